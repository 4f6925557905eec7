//! Declarations: from specifiers and declarators to types, and from names to what they declare.

mod attribute;
mod declarator;
mod entity;
mod enumeration;
mod finish;
mod function;
mod object;
mod record;
mod register;
mod specifier;
mod symbol;

pub(super) use attribute::Format;
pub(crate) use attribute::{has_attribute, has_c_attribute};
pub(super) use entity::EntityState;
pub(super) use register::GlobalRegister;

use super::scope::{Binding, Meaning};
use super::{Checked, Checker, Position, Reported, recover};
use crate::diagnostics::{Diagnostic, Warning};
use crate::options::Standard;
use crate::source::Span;
use crate::syntax::Feature;
use crate::syntax::ast::{self, Identifier, SpecifierKind, StorageClass};
use crate::typed::ExprId;
use crate::types::{Type, TypeKind};
use attribute::AttributeSet;
use specifier::Specified;

/// One name of a declaration, with all that is said about it.
struct Declared<'d> {
    name: Identifier,
    ty: Type,
    specified: &'d Specified,
    attributes: AttributeSet,
    asm_label: Option<String>,
}

impl Checker<'_> {
    pub(crate) fn declaration(&mut self, declaration: &ast::Declaration) {
        if declaration.declarators.is_empty() {
            return self.declaration_without_names(declaration);
        }
        let specified = self.specifiers(&declaration.specifiers);
        for declarator in &declaration.declarators {
            let name = declarator.declarator.name.expect("an init-declarator has a name");
            let failed = self.init_declarator(&specified, name, declarator).is_err();
            if failed && self.scopes.ordinary.lookup_in_current_scope(name.name).is_none() {
                self.scopes.ordinary.bind(name, Meaning::Invalid);
            }
        }
    }

    fn declaration_without_names(&mut self, declaration: &ast::Declaration) {
        let list = &declaration.specifiers.list;
        if let [ast::Specifier { kind: SpecifierKind::Record(record), .. }] = &list[..]
            && let (Some(tag), None) = (record.tag, &record.members)
        {
            return recover(self.record_in_current_scope(record.kind, tag).map(drop));
        }
        self.specifiers(&declaration.specifiers);
        self.emit_pending_lengths();
        let has_tag =
            list.iter().any(|item| matches!(item.kind, SpecifierKind::Record(_) | SpecifierKind::Enum(_)));
        if !has_tag && !list.is_empty() {
            self.warn(
                Warning::MissingDeclarations,
                declaration.span,
                "declaration does not declare anything",
            );
        }
    }

    fn init_declarator(
        &mut self,
        specified: &Specified,
        name: Identifier,
        item: &ast::InitDeclarator,
    ) -> Checked<()> {
        let asm_label = item.asm_label.as_ref().map(|label| self.string_text(label)).transpose()?;
        if specified.is_inferred {
            let (ty, value) = self.infer_type(specified, item)?;
            let attributes = self.declarator_attributes(specified, &item.declarator);
            return self.object(
                Declared { name, ty, specified, attributes, asm_label },
                Some(InitialValue::Checked(value)),
            );
        }
        let (ty, attributes) = self.declarator(specified, &item.declarator)?;
        self.emit_pending_lengths();
        let mut declared = Declared { name, ty, specified, attributes, asm_label };
        self.drop_misplaced_attributes(&mut declared);
        let is_typedef = specified.storage == Some(StorageClass::Typedef);
        if !is_typedef && !self.types.is_function(ty) {
            return self.object(declared, item.initializer.as_ref().map(InitialValue::Written));
        }
        if item.initializer.is_some() {
            return self.error(
                name.span,
                format!("'{}' is not a variable, so it cannot be initialized", self.text(name.name)),
            );
        }
        self.forbid_alignas(
            &declared.attributes,
            if is_typedef { "a typedef" } else { "a function" },
            name.span,
        )?;
        if is_typedef { self.typedef(declared) } else { self.declare_function(declared, false).map(drop) }
    }

    /// Warns of the attributes that mean nothing on this kind of declaration, and removes them.
    fn drop_misplaced_attributes(
        &mut self,
        Declared { name, ty, specified, attributes, .. }: &mut Declared<'_>,
    ) {
        let is_typedef = specified.storage == Some(StorageClass::Typedef);
        let is_function = !is_typedef && self.types.is_function(*ty);
        let is_static = self.scopes.is_at_file_scope()
            || matches!(specified.storage, Some(StorageClass::Static | StorageClass::Extern));
        let is_automatic = !is_typedef && !is_function && !is_static;
        let has_symbol = !is_typedef && !is_automatic;
        let entity = &mut attributes.entity;
        let misplaced = [
            ("packed", std::mem::take(&mut attributes.packed)),
            ("cleanup", attributes.cleanup.take_if(|_| !is_automatic).is_some()),
            ("constructor", entity.constructor.take_if(|_| !is_function).is_some()),
            ("destructor", entity.destructor.take_if(|_| !is_function).is_some()),
            ("alias", attributes.alias.take_if(|_| !has_symbol).is_some()),
            (
                "weak",
                (!has_symbol || specified.storage == Some(StorageClass::Static))
                    && std::mem::take(&mut entity.weak),
            ),
        ];
        for (attribute, _) in misplaced.into_iter().filter(|&(_, is_present)| is_present) {
            let message = format!(
                "attribute '{attribute}' has no meaning for '{}', and is ignored",
                self.text(name.name)
            );
            self.warn(Warning::Attributes, name.span, message);
        }
    }

    /// The type of a variable declared with `auto` or `__auto_type`, and its initial value.
    fn infer_type(&mut self, specified: &Specified, item: &ast::InitDeclarator) -> Checked<(Type, ExprId)> {
        let span = item.declarator.span;
        if !item.declarator.derivations.is_empty() {
            return self.error(span, "a declaration with an inferred type needs a plain identifier");
        }
        let Some(ast::Initializer::Expr(expr)) = &item.initializer else {
            return self
                .error(span, "a declaration with an inferred type needs an expression to initialize it");
        };
        let value = self.value(expr)?;
        Ok((self.apparent_type(value).with(specified.ty.qualifiers()), value))
    }

    fn typedef(&mut self, Declared { name, ty, attributes, .. }: Declared<'_>) -> Checked<()> {
        if self.restates_float_type(name.name, ty) {
            return Ok(());
        }
        if let Some(earlier) = self.scopes.ordinary.lookup_in_current_scope(name.name) {
            match earlier.meaning {
                Meaning::Typedef(old) if self.types.same(old, ty) => {
                    if !self.sources.is_in_system_header(earlier.span) {
                        self.note_feature(Feature::since(Standard::C11, "a repeated typedef"), name.span);
                    }
                }
                Meaning::Typedef(old) => {
                    let message = format!(
                        "typedef redefinition with different types ({} and {})",
                        self.quote(ty),
                        self.quote(old)
                    );
                    return self.fail(
                        Diagnostic::error(name.span, message)
                            .with_note(earlier.span, "previous definition is here"),
                    );
                }
                _ => return self.redeclared_as_other_kind(name, earlier),
            }
        }
        if let TypeKind::Record(id) = self.types.kind(ty) {
            self.types.record_mut(id).is_transparent |= attributes.transparent_union;
        }
        if self.types.is_variably_modified(ty) {
            self.open_barrier(name.span, "a variably modified type");
        }
        let decorated = self.apply_type_attributes(ty, &attributes);
        let named = self.types.decorate(decorated, |decoration| decoration.typedef = Some((name.name, ty)));
        self.scopes.ordinary.bind(name, Meaning::Typedef(named));
        Ok(())
    }

    /// Binds a name that has no linkage, and so can be declared only once in a scope.
    fn bind_unique(&mut self, name: Identifier, meaning: Meaning) -> Checked<()> {
        match self.scopes.ordinary.lookup_in_current_scope(name.name) {
            None | Some(Binding { meaning: Meaning::Invalid, .. }) => {
                self.scopes.ordinary.bind(name, meaning);
                Ok(())
            }
            Some(earlier) => self.redefinition(name, earlier.span),
        }
    }

    fn redefinition<T>(&mut self, name: Identifier, earlier: Span) -> Checked<T> {
        let message = format!("redefinition of '{}'", self.text(name.name));
        self.fail(Diagnostic::error(name.span, message).with_note(earlier, "previous definition is here"))
    }

    fn redeclared_as_other_kind<T>(&mut self, name: Identifier, earlier: Binding<Meaning>) -> Checked<T> {
        if matches!(earlier.meaning, Meaning::Invalid) {
            return Err(Reported);
        }
        let message = format!("'{}' is redeclared as a different kind of symbol", self.text(name.name));
        self.fail(
            Diagnostic::error(name.span, message).with_note(earlier.span, "previous declaration is here"),
        )
    }

    /// Makes statements of the array lengths that the latest declarator left to evaluate.
    fn emit_pending_lengths(&mut self) {
        if self.position == Position::Function {
            for length in std::mem::take(&mut self.pending_lengths) {
                self.emit_expression(length);
            }
        }
    }
}

/// What a variable is initialized with.
#[derive(Clone, Copy)]
pub(super) enum InitialValue<'d> {
    Written(&'d ast::Initializer),
    /// The value from which its type was inferred.
    Checked(ExprId),
}
