//! What can be decided about an entity only at the end of the translation unit.

use hoist_middle::ir::SymbolData;

use crate::check::builtin::returns_twice;
use crate::check::{Checked, Checker, recover};
use crate::diagnostics::Warning;
use crate::typed::{Definition, EntityId, Linkage, StaticData};
use crate::types::{ArrayLength, TypeKind};

impl Checker<'_> {
    pub(crate) fn finish_entities(&mut self) {
        self.apply_pragmas();
        for id in self.entities.keys() {
            if self.types.is_function(self.entities[id].ty) {
                self.finish_function(id);
            } else {
                recover(self.finish_object(id));
            }
        }
        self.resolve_aliases();
        self.check_asm_labels();
        if !self.diagnostics.has_errors() {
            self.entities.keys().for_each(|id| self.warn_if_unused(id));
        }
    }

    fn finish_function(&mut self, id: EntityId) {
        if let Definition::Function(body) = &self.entities[id].definition
            && self.is_inline_only(id)
        {
            // glibc wraps a function in an inline one that calls it by another name for the same symbol.
            if body.references.iter().any(|&other| other != id && self.symbol(other) == self.symbol(id)) {
                self.entities[id].definition = Definition::None;
            } else {
                self.entities[id].linkage = Linkage::Inline;
            }
        }
        let is_setjmp = returns_twice(self.symbol(id))
            || self.entities[id].name.is_some_and(|name| returns_twice(self.text(name)));
        let is_explicit = self.is_explicit_builtin(id);
        let (entity, state) = (&mut self.entities[id], &self.entity_states[id]);
        let is_imported = !entity.is_defined() && state.alias.is_none();
        entity.attributes.returns_twice |= is_setjmp && entity.linkage == Linkage::External;
        if let Some(library) = state.library.filter(|_| is_imported) {
            if let Some(label) = entity.asm_label.as_mut().filter(|_| is_explicit) {
                label.insert_str(0, SymbolData::BUILTIN_PREFIX);
            }
            library.describe(&mut entity.attributes);
            entity.attributes.builtin = entity.name.is_none() || entity.asm_label.is_none();
        }
        if is_imported && entity.linkage == Linkage::Internal {
            entity.linkage = Linkage::External;
            let (span, is_used) = (entity.span, state.is_used);
            let message = format!("'{}' is declared 'static' but never defined", self.symbol(id));
            self.warn(
                if is_used { Warning::UndefinedInternal } else { Warning::UnusedFunction },
                span,
                message,
            );
        }
    }

    /// Whether it is a builtin's library function, and the plain name does not mean the same: there are no other
    /// builtins, or the program defines that function or calls it as an ordinary one.
    fn is_explicit_builtin(&self, id: EntityId) -> bool {
        let is_ordinary = |&declared: &EntityId| {
            let (entity, state) = (&self.entities[declared], &self.entity_states[declared]);
            let is_defined =
                entity.is_defined() && !self.is_inline_only(declared) && entity.linkage != Linkage::Inline;
            is_defined || state.is_used && state.library.is_none()
        };
        let declared = || self.linked.get(&self.names.find(self.symbol(id))?);
        self.entities[id].name.is_none() && (!self.options.builtins || declared().is_some_and(is_ordinary))
    }

    fn finish_object(&mut self, id: EntityId) -> Checked<()> {
        let state = &self.entity_states[id];
        if state.is_tentative && state.alias.is_none() && !self.entities[id].is_defined() {
            self.define_tentative(id)?;
        }
        let entity = &mut self.entities[id];
        if let Definition::Data(data) = &mut entity.definition {
            let usual =
                entity.name.map_or(1, |_| self.types.usual_alignment_of_variable(entity.ty, data.size));
            data.alignment = data.alignment.max(entity.attributes.alignment.unwrap_or(usual));
        }
        Ok(())
    }

    /// Gives an object that was never initialized its zeros (C17 6.9.2).
    fn define_tentative(&mut self, id: EntityId) -> Checked<()> {
        let (mut ty, span) = (self.entities[id].ty, self.entities[id].span);
        if let TypeKind::Array(element, ArrayLength::Unknown) = self.types.kind(ty) {
            self.warn(Warning::TentativeDefinitionArray, span, "array is assumed to have one element");
            ty = self.types.array_of(element, ArrayLength::Fixed(1)).with(ty.qualifiers());
        }
        if !self.types.is_complete(ty) {
            return self.incomplete(span, "variable has incomplete type", ty);
        }
        let data = self.static_data(StaticData::default(), ty, 0);
        let entity = &mut self.entities[id];
        let can_be_common = entity.linkage == Linkage::External
            && !entity.is_thread_local
            && !entity.attributes.weak
            && entity.attributes.section.is_none();
        let is_common = can_be_common && self.entity_states[id].common.unwrap_or(self.options.common);
        if is_common {
            entity.linkage = Linkage::Common;
        }
        entity.ty = ty;
        entity.definition =
            Definition::Data(StaticData { is_read_only: data.is_read_only && !is_common, ..data });
        Ok(())
    }
}
