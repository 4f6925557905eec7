//! Functions and static objects: their linkage, and the merging of their declarations (C17 6.2.2).

use super::Declared;
use super::attribute::{Advice, AttributeSet};
use crate::check::builtin::LibraryFunction;
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker};
use crate::diagnostics::{Diagnostic, Warning};
use crate::source::Span;
use crate::syntax::ast::{Identifier, StorageClass};
use crate::typed::{Attributes, Definition, Entity, EntityId, Linkage, StaticData};
use crate::types::{Signature, SignatureForm, Type};

/// What only the checker needs to know about an entity.
#[derive(Clone, Debug, Default)]
pub(crate) struct EntityState {
    pub advice: Advice,
    pub is_used: bool,
    pub is_constexpr: bool,
    /// The library function that it was declared as.
    pub library: Option<LibraryFunction>,
    /// Whether only a call has declared it.
    pub is_implicit: bool,
    pub(super) is_tentative: bool,
    pub(super) common: Option<bool>,
    pub(super) alias: Option<(String, Span)>,
    pub(super) is_weakref: bool,
    pub(super) inline: InlineState,
}

/// What the declarations of a function say about whether its definition is the external one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct InlineState {
    has_gnu_attribute: bool,
    /// A declaration at file scope has `extern` or lacks `inline`, so C99 emits the function.
    is_external_in_c99: bool,
    /// The definition lacks `inline`, or a declaration has it without `extern`, so GNU C emits the function.
    is_external_in_gnu: bool,
}

impl Checker<'_> {
    pub(crate) fn new_entity(
        &mut self,
        name: Option<Identifier>,
        ty: Type,
        linkage: Linkage,
        span: Span,
    ) -> EntityId {
        self.entities.push(Entity {
            name: name.map(|name| name.name),
            asm_label: None,
            ty,
            linkage,
            definition: Definition::None,
            is_thread_local: false,
            attributes: Attributes::default(),
            span,
        })
    }

    /// A string or compound literal.
    pub(crate) fn literal_entity(&mut self, ty: Type, data: StaticData, span: Span) -> EntityId {
        let id = self.new_entity(None, ty, Linkage::None(None), span);
        self.entities[id].definition = Definition::Data(data);
        id
    }

    pub(super) fn declare_function(
        &mut self,
        declared: Declared<'_>,
        is_definition: bool,
    ) -> Checked<EntityId> {
        let Declared { name, specified, .. } = declared;
        let is_at_file_scope = self.scopes.is_at_file_scope();
        let is_allowed = match specified.storage {
            None | Some(StorageClass::Extern) => true,
            Some(storage) => storage == StorageClass::Static && is_at_file_scope,
        };
        if !is_allowed || specified.is_thread_local || specified.is_constexpr {
            return self
                .error(name.span, format!("invalid storage class for function '{}'", self.text(name.name)));
        }
        let has_gnu_attribute = declared.attributes.gnu_inline;
        let id = self.declare_linked(declared, is_definition)?;
        let (is_inline, is_extern) = (specified.is_inline, specified.storage == Some(StorageClass::Extern));
        self.entities[id].attributes.inline |= is_inline;
        let state = &mut self.entity_states[id].inline;
        state.has_gnu_attribute |= has_gnu_attribute;
        state.is_external_in_c99 |= is_at_file_scope && (is_extern || !is_inline);
        state.is_external_in_gnu |= if is_inline { !is_extern } else { is_definition };
        Ok(id)
    }

    /// Whether the function's body is only for inlining, as far as its declarations so far say.
    pub(crate) fn is_inline_only(&self, id: EntityId) -> bool {
        let (entity, state) = (&self.entities[id], self.entity_states[id].inline);
        let is_external =
            if self.has_gnu_inline_rules(id) { state.is_external_in_gnu } else { state.is_external_in_c99 };
        entity.linkage == Linkage::External && entity.attributes.inline && !is_external
    }

    fn has_gnu_inline_rules(&self, id: EntityId) -> bool {
        self.entity_states[id].inline.has_gnu_attribute || self.options.has_gnu_inline()
    }

    /// Declares the function that a call names for the first time (C89 6.3.2.2).
    pub(crate) fn declare_implicitly(&mut self, name: Identifier) -> EntityId {
        let id = self.linked.get(&name.name).copied().unwrap_or_else(|| {
            let library = self.enabled_library_function(self.text(name.name));
            let ty = match library {
                Some(function) => self.library_type(function),
                None => self.types.function(Signature {
                    result: Type::INT,
                    parameters: Box::default(),
                    form: SignatureForm::Unspecified,
                }),
            };
            let id = self.new_entity(Some(name), ty, Linkage::External, name.span);
            self.entity_states[id] = EntityState { library, is_implicit: true, ..EntityState::default() };
            self.linked.insert(name.name, id);
            id
        });
        self.scopes.ordinary.bind(name, Meaning::Entity(id));
        id
    }

    /// Declares a function or object that has linkage.
    pub(super) fn declare_linked(
        &mut self,
        declared: Declared<'_>,
        is_definition: bool,
    ) -> Checked<EntityId> {
        let Declared { name, ty, specified, .. } = declared;
        if let Some(earlier) = self.scopes.ordinary.lookup_in_current_scope(name.name) {
            let is_same_kind = match earlier.meaning {
                Meaning::Entity(id) => self.linked.get(&name.name) == Some(&id),
                meaning => matches!(meaning, Meaning::Invalid),
            };
            if !is_same_kind {
                return self.redeclared_as_other_kind(name, earlier);
            }
        }
        let id = match self.linked.get(&name.name) {
            Some(&id) => self.redeclare(id, &declared, is_definition)?,
            None => {
                let linkage = if is_internal(&declared) { Linkage::Internal } else { Linkage::External };
                let id = self.new_entity(Some(name), ty, linkage, name.span);
                self.entities[id].is_thread_local = specified.is_thread_local;
                self.linked.insert(name.name, id);
                if linkage == Linkage::External && self.types.is_function(ty) {
                    self.entity_states[id].library = self.recognize_library_function(name, ty);
                }
                id
            }
        };
        self.scopes.ordinary.bind(name, Meaning::Entity(id));
        self.merge_attributes(id, declared.attributes, name.span);
        self.merge_asm_label(id, declared.asm_label, name.span)?;
        Ok(id)
    }

    fn redeclare(&mut self, id: EntityId, declared: &Declared<'_>, is_definition: bool) -> Checked<EntityId> {
        let Declared { name, ty, specified, .. } = *declared;
        let is_replaceable = self.is_inline_only(id) && self.has_gnu_inline_rules(id);
        let is_defined = self.entities[id].is_defined();
        if is_definition && is_defined && !is_replaceable {
            return self.redefinition(name, self.entities[id].span);
        }
        let merged = self.merged_type(id, name, ty, is_definition)?;
        let entity = &self.entities[id];
        let inherits_linkage = specified.storage == Some(StorageClass::Extern) || self.types.is_function(ty);
        let conflict = match (entity.linkage == Linkage::Internal, is_internal(declared)) {
            (false, true) if !is_replaceable => Some("static declaration of '@' follows a non-static one"),
            (true, false) if !inherits_linkage => Some("non-static declaration of '@' follows a static one"),
            _ if entity.is_thread_local != specified.is_thread_local => {
                Some("declarations of '@' disagree on whether it is thread-local")
            }
            _ => None,
        };
        if let Some(message) = conflict {
            let error = Diagnostic::error(name.span, message.replace('@', self.text(name.name)));
            return self.fail(error.with_note(entity.span, self.earlier_declaration_note(id)));
        }
        let entity = &mut self.entities[id];
        entity.ty = merged;
        if is_internal(declared) {
            entity.linkage = Linkage::Internal;
        }
        if is_definition || !is_defined {
            entity.span = name.span;
        }
        self.entity_states[id].is_implicit = false;
        Ok(id)
    }

    fn merged_type(
        &mut self,
        id: EntityId,
        name: Identifier,
        ty: Type,
        is_definition: bool,
    ) -> Checked<Type> {
        let Entity { ty: earlier, span, .. } = self.entities[id];
        if self.types.compatible(earlier, ty) {
            return Ok(if is_definition {
                self.types.composite(ty, earlier)
            } else {
                self.types.composite(earlier, ty)
            });
        }
        let message = format!(
            "conflicting types for '{}': {} here, but {} before",
            self.text(name.name),
            self.quote(ty),
            self.quote(earlier)
        );
        let note = self.earlier_declaration_note(id);
        // Old programs call a function that returns nothing before they define it.
        let state = &mut self.entity_states[id];
        let is_forgiven =
            |signature: &Signature| self.types.is_void(signature.result) || state.library.is_some();
        if state.is_implicit && self.types.signature(ty).is_some_and(is_forgiven) {
            state.library = None;
            self.diagnostics.report(
                Diagnostic::warning(Warning::ImplicitFunctionDeclaration, name.span, message)
                    .with_note(span, note),
            );
            return Ok(ty);
        }
        self.fail(Diagnostic::error(name.span, message).with_note(span, note))
    }

    fn earlier_declaration_note(&self, id: EntityId) -> &'static str {
        match self.entities[id].definition {
            Definition::None if self.entity_states[id].is_implicit => "this call declared it implicitly",
            Definition::None => "previous declaration is here",
            _ => "previous definition is here",
        }
    }

    pub(super) fn merge_asm_label(&mut self, id: EntityId, label: Option<String>, span: Span) -> Checked<()> {
        let Some(label) = label else { return Ok(()) };
        if label.is_empty() || label.contains('\0') {
            return self.error(span, "invalid symbol name in 'asm' label");
        }
        if *self.entities[id].asm_label.get_or_insert_with(|| label.clone()) != label {
            return self.error(span, "'asm' label conflicts with that of an earlier declaration");
        }
        Ok(())
    }

    pub(super) fn merge_attributes(&mut self, id: EntityId, set: AttributeSet, span: Span) {
        let (old, new) = (&mut self.entities[id].attributes, set.entity);
        *old = Attributes {
            alignment: old.alignment.max(new.alignment),
            section: new.section.or(old.section.take()),
            visibility: new.visibility.or(old.visibility).or_else(|| self.pragmas.visibility_at(span)),
            constructor: new.constructor.or(old.constructor),
            destructor: new.destructor.or(old.destructor),
            purity: old.purity.max(new.purity),
            weak: old.weak | new.weak,
            used: old.used | new.used,
            noreturn: old.noreturn | new.noreturn,
            returns_twice: old.returns_twice | new.returns_twice,
            always_inline: old.always_inline | new.always_inline,
            noinline: old.noinline | new.noinline,
            no_strict_aliasing: old.no_strict_aliasing | new.no_strict_aliasing,
            wrapping_overflow: old.wrapping_overflow | new.wrapping_overflow,
            cold: old.cold | new.cold,
            hot: old.hot | new.hot,
            opaque: old.opaque | new.opaque,
            no_plt: old.no_plt | new.no_plt,
            canary: new.canary.or(old.canary),
            thread_model: new.thread_model.or(old.thread_model),
            malloc: old.malloc | new.malloc,
            inline: old.inline,
            builtin: old.builtin,
        };
        let state = &mut self.entity_states[id];
        state.common = set.common.or(state.common);
        state.alias = set.alias.or(state.alias.take());
        state.is_weakref |= set.weakref;
        let (old, new) = (&mut state.advice, set.advice);
        *old = Advice {
            unused: old.unused | new.unused,
            warn_unused_result: old.warn_unused_result | new.warn_unused_result,
            deprecated: new.deprecated.or(old.deprecated.take()),
            format: new.format.or(old.format),
        };
    }
}

fn is_internal(declared: &Declared<'_>) -> bool {
    declared.specified.storage == Some(StorageClass::Static) || declared.specified.is_constexpr
}
