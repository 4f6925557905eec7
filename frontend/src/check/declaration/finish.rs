//! What can be decided about an entity only at the end of the translation unit.

use hoist_middle::Target;
use rustc_hash::FxHashMap;

use crate::check::builtin::returns_twice;
use crate::check::{Checked, Checker, recover};
use crate::diagnostics::{Diagnostic, Warning};
use crate::syntax::ast::Identifier;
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

    fn apply_pragmas(&mut self) {
        for (old, new) in &self.pragmas.renamed {
            if let Some(&id) = self.linked.get(old) {
                self.entities[id].asm_label.get_or_insert_with(|| self.names.text(*new).to_owned());
            }
        }
        for pragma in &self.pragmas.weak {
            let target = pragma.target.and_then(|target| self.linked.get(&target).copied());
            let id = match (self.linked.get(&pragma.name), target) {
                (Some(&id), _) => id,
                (None, Some(target)) => {
                    let name = Identifier { name: pragma.name, span: pragma.span };
                    self.new_entity(Some(name), self.entities[target].ty, Linkage::External, pragma.span)
                }
                (None, None) => continue,
            };
            self.entities[id].attributes.weak = true;
            if let Some(target) = pragma.target {
                self.entity_states[id].alias = Some((self.text(target).to_owned(), pragma.span));
            }
        }
    }

    /// The name by which the linker knows an entity with linkage.
    fn symbol(&self, id: EntityId) -> &str {
        let entity = &self.entities[id];
        entity.asm_label.as_deref().unwrap_or_else(|| entity.name.map_or("", |name| self.text(name)))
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
        let is_overridden = self.is_overridden(id);
        let (entity, state) = (&mut self.entities[id], &self.entity_states[id]);
        let is_imported = matches!(entity.definition, Definition::None) && state.alias.is_none();
        entity.attributes.returns_twice |= is_setjmp && entity.linkage == Linkage::External;
        if let Some(library) = state.library.filter(|_| is_imported && !is_overridden) {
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

    /// Whether a builtin's library function shares its symbol with one that the program
    /// defines, or calls as an ordinary function.
    fn is_overridden(&self, id: EntityId) -> bool {
        let is_ordinary = |&declared: &EntityId| {
            let (entity, state) = (&self.entities[declared], &self.entity_states[declared]);
            let is_defined = !matches!(entity.definition, Definition::None)
                && !self.is_inline_only(declared)
                && entity.linkage != Linkage::Inline;
            is_defined || state.is_used && state.library.is_none()
        };
        let declared = || self.linked.get(&self.names.find(self.symbol(id))?);
        self.entities[id].name.is_none() && declared().is_some_and(is_ordinary)
    }

    fn finish_object(&mut self, id: EntityId) -> Checked<()> {
        let state = &self.entity_states[id];
        if state.is_tentative
            && state.alias.is_none()
            && matches!(self.entities[id].definition, Definition::None)
        {
            self.define_tentative(id)?;
        }
        let entity = &mut self.entities[id];
        if let Definition::Data(data) = &mut entity.definition {
            // The x86-64 psABI promises this of arrays, and code from other compilers relies on it.
            let is_wide_array = self.options.target == Target::X86_64
                && self.types.is_array(entity.ty)
                && data.size >= 16
                && entity.name.is_some();
            let usual = if is_wide_array { 16 } else { 1 };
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

    /// Reports two definitions that `asm` labels have given one symbol.
    fn check_asm_labels(&mut self) {
        let defines_symbol = |id: &EntityId| {
            let entity = &self.entities[*id];
            !matches!(entity.definition, Definition::None)
                && !matches!(entity.linkage, Linkage::None(_) | Linkage::Inline)
        };
        let mut defined: Vec<_> = self.entities.keys().filter(defines_symbol).collect();
        if defined.iter().all(|&id| self.entities[id].asm_label.is_none()) {
            return;
        }
        defined.sort_by_key(|&id| self.symbol(id));
        for pair in defined.windows(2) {
            if let [earlier, later] = *pair
                && self.symbol(earlier) == self.symbol(later)
            {
                let error = Diagnostic::error(
                    self.entities[later].span,
                    format!("symbol '{}' is defined twice", self.symbol(later)),
                );
                self.diagnostics
                    .report(error.with_note(self.entities[earlier].span, "the other definition is here"));
            }
        }
    }

    fn resolve_aliases(&mut self) {
        let aliases: Vec<_> =
            self.entities.keys().filter(|&id| self.entity_states[id].alias.is_some()).collect();
        if aliases.is_empty() {
            return;
        }
        let is_target = |id: EntityId| {
            let entity = &self.entities[id];
            let is_defined =
                !matches!(entity.definition, Definition::None) || self.entity_states[id].alias.is_some();
            is_defined && matches!(entity.linkage, Linkage::External | Linkage::Internal)
        };
        let symbols = self
            .entities
            .keys()
            .filter(|&id| is_target(id))
            .map(|id| (self.symbol(id).to_owned(), id))
            .collect();
        for id in aliases {
            recover(self.resolve_alias(id, &symbols));
        }
    }

    fn resolve_alias(&mut self, id: EntityId, symbols: &FxHashMap<String, EntityId>) -> Checked<()> {
        let (name, span) = self.entity_states[id].alias.clone().expect("the entity is an alias");
        if !matches!(self.entities[id].definition, Definition::None) {
            return self.error(span, format!("'{}' is both defined and an alias", self.symbol(id)));
        }
        let alias_of = |id: &EntityId| symbols.get(&self.entity_states[*id].alias.as_ref()?.0).copied();
        let mut chain = std::iter::successors(Some(id), alias_of).take(symbols.len() + 1);
        match chain.find(|&link| self.entity_states[link].alias.is_none()) {
            Some(target) => {
                self.entity_states[target].is_used = true;
                self.entities[id].definition = Definition::Alias(target);
            }
            None if self.entity_states[id].is_weakref => {
                let entity = &mut self.entities[id];
                (entity.asm_label, entity.linkage, entity.attributes.weak) =
                    (Some(name), Linkage::External, true);
            }
            None => return self.error(span, format!("alias target '{name}' is not defined in this file")),
        }
        Ok(())
    }
}
