//! The linker's names for entities: aliases, `asm` labels, and the pragmas that give either.

use crate::check::{Checked, Checker, recover};
use crate::diagnostics::Diagnostic;
use crate::syntax::ast::Identifier;
use crate::typed::{Definition, EntityId, Linkage};
use rustc_hash::FxHashMap;

impl Checker<'_> {
    /// The name by which the linker knows an entity with linkage.
    pub(super) fn symbol(&self, id: EntityId) -> &str {
        let entity = &self.entities[id];
        entity.asm_label.as_deref().unwrap_or_else(|| entity.name.map_or("", |name| self.text(name)))
    }

    pub(super) fn apply_pragmas(&mut self) {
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

    /// Reports two definitions that `asm` labels have given one symbol.
    pub(super) fn check_asm_labels(&mut self) {
        let defines_symbol = |id: &EntityId| {
            let entity = &self.entities[*id];
            entity.is_defined() && !matches!(entity.linkage, Linkage::None(_) | Linkage::Inline)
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

    pub(super) fn resolve_aliases(&mut self) {
        let aliases: Vec<_> =
            self.entities.keys().filter(|&id| self.entity_states[id].alias.is_some()).collect();
        if aliases.is_empty() {
            return;
        }
        let is_target = |id: EntityId| {
            let entity = &self.entities[id];
            let is_defined = entity.is_defined() || self.entity_states[id].alias.is_some();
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
        if self.entities[id].is_defined() {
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
