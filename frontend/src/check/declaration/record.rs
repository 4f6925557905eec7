//! Structure and union specifiers.

use rustc_hash::FxHashMap;

use super::attribute::AttributeSet;
use super::declarator::LARGEST_TYPE;
use super::specifier::Specified;
use crate::check::scope::{Binding, Tag};
use crate::check::{Checked, Checker, Reported, recover};
use crate::diagnostics::{Diagnostic, Warning};
use crate::intern::Name;
use crate::source::Span;
use crate::syntax::ast::{self, Identifier, SpecifierKind};
use crate::types::{
    ArrayLength, FieldDeclaration, RecordId, RecordKind, RecordLayoutOptions, Type, TypeKind,
};

impl Checker<'_> {
    pub(super) fn record_specifier(&mut self, specifier: &ast::RecordSpecifier, span: Span) -> Checked<Type> {
        let kind = specifier.kind;
        let id = match (specifier.tag, &specifier.members) {
            (None, _) => self.types.declare_record(kind, None, span),
            (Some(tag), None) if let Some(earlier) = self.scopes.tags.lookup(tag.name) => {
                self.earlier_record(kind, tag, earlier)?
            }
            (Some(tag), _) => self.record_in_current_scope(kind, tag)?,
        };
        if let Some(members) = &specifier.members {
            self.define_record(id, specifier, members, span)?;
        }
        Ok(self.types.intern(TypeKind::Record(id)))
    }

    pub(super) fn record_in_current_scope(&mut self, kind: RecordKind, tag: Identifier) -> Checked<RecordId> {
        if let Some(earlier) = self.scopes.tags.lookup_in_current_scope(tag.name) {
            return self.earlier_record(kind, tag, earlier);
        }
        let id = self.types.declare_record(kind, Some(tag.name), tag.span);
        self.scopes.tags.bind(tag, Tag::Record(id));
        Ok(id)
    }

    fn earlier_record(
        &mut self,
        kind: RecordKind,
        tag: Identifier,
        earlier: Binding<Tag>,
    ) -> Checked<RecordId> {
        match earlier.meaning {
            Tag::Record(id) if self.types.record(id).kind == kind => Ok(id),
            _ => self.wrong_kind_of_tag(tag, earlier),
        }
    }

    pub(super) fn wrong_kind_of_tag<T>(&mut self, tag: Identifier, earlier: Binding<Tag>) -> Checked<T> {
        let ty = self.tag_type(earlier.meaning);
        let message = format!("tag '{}' already names {}", self.text(tag.name), self.quote(ty));
        self.fail(
            Diagnostic::error(tag.span, message).with_note(earlier.span, "previous declaration is here"),
        )
    }

    pub(crate) fn tag_type(&mut self, tag: Tag) -> Type {
        self.types.intern(match tag {
            Tag::Record(id) => TypeKind::Record(id),
            Tag::Enum(id) => TypeKind::Enum(id),
        })
    }

    fn define_record(
        &mut self,
        id: RecordId,
        specifier: &ast::RecordSpecifier,
        members: &[ast::Member],
        span: Span,
    ) -> Checked<()> {
        let mut fields = Vec::with_capacity(members.len());
        for member in members {
            self.member_declaration(member, &mut fields);
        }
        // Only now, since the members may hold a definition of the same tag.
        if let (Some(tag), true) = (specifier.tag, self.types.record(id).is_complete) {
            return self.redefinition(tag, self.types.record(id).span);
        }
        self.note_features_of_members(&fields, span);
        let mut attributes = AttributeSet::default();
        self.read_attributes(&specifier.attributes, &mut attributes);
        fields.iter_mut().for_each(|field| field.is_packed |= attributes.packed);
        recover(self.check_flexible_arrays(specifier.kind, &fields));
        // As in gcc, the `#pragma pack` in force at the closing brace holds for every member.
        let pack = self.pragmas.pack_at(specifier.closing_brace);
        let options = RecordLayoutOptions { alignment: attributes.entity.alignment, pack };
        self.types.lay_out(id, &fields, options);

        let record = self.types.record_mut(id);
        record.span = specifier.tag.map_or(span, |tag| tag.span);
        record.is_transparent = attributes.transparent_union && specifier.kind == RecordKind::Union;
        record.may_alias = attributes.may_alias;
        if record.size > LARGEST_TYPE {
            return self.error(span, format!("type is larger than the limit of {LARGEST_TYPE} bytes"));
        }
        self.check_member_names(id, &mut FxHashMap::default());
        Ok(())
    }

    fn member_declaration(&mut self, member: &ast::Member, declared: &mut Vec<FieldDeclaration>) {
        let (specifiers, fields) = match member {
            ast::Member::StaticAssert(assertion) => return recover(self.static_assertion(assertion)),
            ast::Member::Fields { specifiers, fields } => (specifiers, fields),
        };
        let specified = self.specifiers(specifiers);
        if specified.storage.is_some()
            || specified.is_thread_local
            || specified.is_inferred
            || specified.is_inline
        {
            recover(self.error(specifiers.span, "a member cannot have a storage class or be 'inline'"));
        }
        if fields.is_empty() {
            let is_anonymous = |item: &ast::Specifier| match &item.kind {
                SpecifierKind::Record(record) => record.tag.is_none(),
                _ => false,
            };
            if specifiers.list.iter().any(is_anonymous) {
                declared.push(field_declaration(None, specified.ty, &specified.attributes, specifiers.span));
            } else if !specifiers.list.is_empty() {
                self.warn(
                    Warning::MissingDeclarations,
                    specifiers.span,
                    "declaration does not declare anything",
                );
            }
        }
        for field in fields {
            let (name, span) = (field.declarator.name, field.declarator.span);
            let invalid = |Reported| field_declaration(name, Type::ERROR, &specified.attributes, span);
            declared.push(self.field(&specified, field).unwrap_or_else(invalid));
        }
    }

    fn field(&mut self, specified: &Specified, field: &ast::Field) -> Checked<FieldDeclaration> {
        let (ty, attributes) = self.declarator(specified, &field.declarator)?;
        let mut declaration =
            field_declaration(field.declarator.name, ty, &attributes, field.declarator.span);
        let span = declaration.span;
        if self.types.is_variable_length(ty) {
            return self.error(span, "a member of variable length is not supported");
        }
        if self.types.is_function(ty) {
            return self.error(span, "a member cannot be a function");
        }
        if !self.types.is_complete(ty) && !self.types.is_array(ty) {
            return self.incomplete(span, "member has incomplete type", ty);
        }
        self.check_alignas(ty, &attributes, span)?;
        if let Some(width) = &field.width {
            self.forbid_alignas(&attributes, "a bit-field", span)?;
            declaration.width = Some(self.bit_field_width(&declaration, width)?);
        }
        Ok(declaration)
    }

    fn bit_field_width(&mut self, field: &FieldDeclaration, expr: &ast::Expr) -> Checked<u8> {
        let Some(kind) = self.types.integer_kind(field.ty).filter(|_| !field.ty.is_atomic()) else {
            return self.error(field.span, format!("a bit-field cannot have type {}", self.quote(field.ty)));
        };
        match self.integer_constant(expr, "bit-field width")?.0 {
            ..0 => self.error(expr.span, "bit-field has a negative width"),
            0 if field.name.is_some() => {
                self.error(expr.span, "a bit-field of zero width cannot have a name")
            }
            width if width > kind.width().into() => self.error(
                expr.span,
                format!("width of bit-field ({width}) exceeds that of its type ({})", kind.width()),
            ),
            width => Ok(width as u8),
        }
    }

    fn check_flexible_arrays(&mut self, kind: RecordKind, fields: &[FieldDeclaration]) -> Checked<()> {
        let is_flexible = |field: &FieldDeclaration| {
            matches!(self.types.kind(field.ty), TypeKind::Array(_, ArrayLength::Unknown))
        };
        match fields.iter().position(is_flexible) {
            Some(index) if kind == RecordKind::Struct && index + 1 < fields.len() => {
                self.error(fields[index].span, "a flexible array member must come last")
            }
            _ => Ok(()),
        }
    }

    /// Reports names that occur twice, counting those of anonymous members.
    fn check_member_names(&mut self, id: RecordId, seen: &mut FxHashMap<Name, Span>) {
        for index in 0..self.types.record(id).members.len() {
            let member = self.types.record(id).members[index];
            match (member.name, self.types.kind(member.ty)) {
                (Some(name), _) => {
                    if let Some(earlier) = seen.insert(name, member.span) {
                        let error =
                            Diagnostic::error(member.span, format!("duplicate member '{}'", self.text(name)));
                        self.diagnostics.report(error.with_note(earlier, "previous declaration is here"));
                    }
                }
                (None, TypeKind::Record(inner)) => self.check_member_names(inner, seen),
                (None, _) => {}
            }
        }
    }

    /// Reports "`problem` 'type'", with a note at the tag's declaration.
    pub(crate) fn incomplete<T>(&mut self, span: Span, problem: &str, ty: Type) -> Checked<T> {
        let error = Diagnostic::error(span, format!("{problem} {}", self.quote(ty)));
        let declaration = match self.types.kind(ty) {
            TypeKind::Record(id) => self.types.record(id).span,
            TypeKind::Enum(id) => self.types.enumeration(id).span,
            _ => return self.fail(error),
        };
        self.fail(error.with_note(declaration, "it is declared here, but not yet defined"))
    }
}

fn field_declaration(
    name: Option<Identifier>,
    ty: Type,
    attributes: &AttributeSet,
    span: Span,
) -> FieldDeclaration {
    FieldDeclaration {
        name: name.map(|name| name.name),
        ty,
        width: None,
        alignment: attributes.entity.alignment,
        is_packed: attributes.packed,
        span: name.map_or(span, |name| name.span),
    }
}
