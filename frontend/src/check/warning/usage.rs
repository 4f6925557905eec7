//! Warnings about names and values that go unused, or that should.

use crate::check::Checker;
use crate::check::scope::Meaning;
use crate::diagnostics::{Diagnostic, Warning};
use crate::source::SourceMap;
use crate::syntax::ast::{self, Identifier};
use crate::typed::{Definition, EntityId, ExprId, ExprKind, Linkage};

impl Checker<'_> {
    pub(crate) fn note_use(&mut self, id: EntityId, name: Identifier) {
        // A function that only calls itself is still unused.
        self.entity_states[id].is_used |= self.function.entity != Some(id);
        if let Some(advice) = &self.entity_states[id].advice.deprecated {
            let separator = if advice.is_empty() { "" } else { ": " };
            let message = format!("'{}' is deprecated{separator}{advice}", self.text(name.name));
            let warning = Diagnostic::warning(Warning::DeprecatedDeclarations, name.span, message);
            self.diagnostics.report(warning.with_note(self.entities[id].span, "it is declared here"));
        }
    }

    pub(crate) fn note_discarded(&mut self, expr: &ast::Expr, value: ExprId) {
        match self.kind(value) {
            ExprKind::Assign { place, .. } if let ExprKind::Local(local) = self.kind(place) => {
                self.function.locals[local].assignments += 1
            }
            ExprKind::Call { callee, .. } => {
                if let Some(id) = self.direct_callee(callee)
                    && let (Some(name), true) =
                        (self.entities[id].name, self.entity_states[id].advice.warn_unused_result)
                    && !self.is_unevaluated
                {
                    self.warn(
                        Warning::UnusedResult,
                        expr.span,
                        format!("the result of '{}' should not be ignored", self.text(name)),
                    );
                }
            }
            _ if self.has_no_effect(expr, value) => {
                self.warn(Warning::UnusedValue, expr.span, "the value of this expression is not used")
            }
            _ => {}
        }
    }

    fn has_no_effect(&self, expr: &ast::Expr, value: ExprId) -> bool {
        use ast::BinaryOperator::{LogicalAnd, LogicalOr};
        use ast::UnaryOperator::{PostDecrement, PostIncrement, PreDecrement, PreIncrement};
        // What a macro yields is often there in case it is wanted.
        if self.is_unevaluated || SourceMap::is_from_macro(expr.span) || self.types.is_void(self.ty(value)) {
            return false;
        }
        if matches!(self.kind(value), ExprKind::Load(place) if self.ty(place).is_volatile()) {
            return false;
        }
        use ast::ExprKind::*;
        match &expr.without_parentheses().kind {
            Binary { operator, .. } => !matches!(operator, LogicalAnd | LogicalOr),
            Unary(operator, _) => {
                !matches!(operator, PreIncrement | PreDecrement | PostIncrement | PostDecrement)
            }
            Identifier(_)
            | Number(_)
            | Character(_)
            | String(_)
            | Index { .. }
            | Member { .. }
            | Arrow { .. }
            | Sizeof(_) => true,
            _ => false,
        }
    }

    pub(crate) fn warn_of_unused_locals(&mut self) {
        // A statement with an error may have held the only use.
        if self.diagnostics.has_errors() {
            return;
        }
        for (id, local) in &self.body.locals {
            let state = self.function.locals[id];
            let (Some(name), false) = (local.name, state.may_be_unused || state.mentions > state.assignments)
            else {
                continue;
            };
            let name = self.names.text(name);
            let (warning, message) = match (state.is_parameter, state.mentions) {
                (true, 0) => (Warning::UnusedParameter, format!("unused parameter '{name}'")),
                (false, 0) => (Warning::UnusedVariable, format!("unused variable '{name}'")),
                (false, _) if !local.ty.is_volatile() => {
                    (Warning::UnusedButSetVariable, format!("variable '{name}' is set but never used"))
                }
                _ => continue,
            };
            self.diagnostics.warn(warning, local.span, message);
        }
    }

    pub(crate) fn warn_if_unused(&mut self, id: EntityId) {
        let (entity, state) = (&self.entities[id], &self.entity_states[id]);
        let is_wanted = state.is_used || state.advice.unused || entity.is_root() || entity.attributes.inline;
        let (Some(name), false) = (entity.name, is_wanted) else { return };
        let (warning, what) = match (&entity.definition, entity.linkage) {
            (Definition::Function(_), Linkage::Internal) => (Warning::UnusedFunction, "function"),
            // Headers often define constants that a given file does not need.
            (Definition::Data(data), Linkage::Internal) if data.is_read_only => {
                (Warning::UnusedConstVariable, "variable")
            }
            (Definition::Data(_), Linkage::Internal | Linkage::None(_)) => {
                (Warning::UnusedVariable, "variable")
            }
            _ => return,
        };
        self.warn(warning, entity.span, format!("unused {what} '{}'", self.text(name)));
    }

    pub(crate) fn warn_if_shadowing(&mut self, name: Identifier) {
        if !self.diagnostics.wants(Warning::Shadow)
            || self.scopes.ordinary.lookup_in_current_scope(name.name).is_some()
        {
            return;
        }
        let Some(outer) = self.scopes.ordinary.lookup(name.name) else { return };
        let is_variable = match outer.meaning {
            Meaning::Entity(id) => !self.types.is_function(self.entities[id].ty),
            meaning => matches!(meaning, Meaning::Local(_) | Meaning::Register(_)),
        };
        if is_variable {
            let message = format!("declaration of '{}' hides another variable", self.text(name.name));
            self.diagnostics.report(
                Diagnostic::warning(Warning::Shadow, name.span, message)
                    .with_note(outer.span, "the hidden one is here"),
            );
        }
    }

    /// Called before a function's definition declares it.
    pub(crate) fn warn_if_unprototyped(&mut self, name: Identifier, is_exported: bool) {
        if !is_exported
            || name.name == self.predefined.main
            || !self.diagnostics.wants(Warning::MissingPrototypes)
        {
            return;
        }
        let is_announced = |&id: &EntityId| {
            let entity = &self.entities[id];
            entity.linkage == Linkage::Internal
                || self.types.signature(entity.ty).is_some_and(|signature| signature.is_prototype())
        };
        if !self.linked.get(&name.name).is_some_and(is_announced) {
            self.warn(
                Warning::MissingPrototypes,
                name.span,
                format!("no earlier prototype for '{}'", self.text(name.name)),
            );
        }
    }
}
