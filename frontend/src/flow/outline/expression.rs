//! Walks expressions into reads and writes of locals.

use super::{Access, Builder};
use crate::typed::{Builtin, ExprId, ExprKind, LocalId};

impl Builder<'_> {
    /// Evaluates for the effects alone. `(void)x` does not count as a use.
    pub(super) fn discard(&mut self, value: ExprId) {
        match self.body[value].kind {
            ExprKind::Convert(operand) => self.discard(operand),
            _ if self.loaded_local(value).is_some() => {}
            _ => self.value(value),
        }
    }

    /// Evaluates a value. A place that is not loaded may be written.
    pub(super) fn value(&mut self, value: ExprId) {
        let body = self.body;
        match body[value].kind {
            ExprKind::Integer(_) | ExprKind::Float(_) => {}
            ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Dereference(_)
            | ExprKind::Member { .. }
            | ExprKind::Part(..)
            | ExprKind::Initialized(..) => {
                self.place(value).into_iter().for_each(|local| self.write(local, None))
            }
            ExprKind::Load(place) => {
                // Copying a structure does no harm until a member of the copy is used.
                if let Some(local) = self.place(place).filter(|_| !self.unit.types.is_record(body[value].ty))
                {
                    self.step(local, Access::Read(body[place].span));
                }
            }
            ExprKind::Convert(operand) if self.unit.types.is_void(body[value].ty) => self.discard(operand),
            ExprKind::AddressOf(operand)
            | ExprKind::Convert(operand)
            | ExprKind::Reinterpret(operand)
            | ExprKind::Splat(operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Not(operand) => self.value(operand),
            ExprKind::Complex(left, right)
            | ExprKind::Binary(_, left, right)
            | ExprKind::Compare(_, left, right) => {
                self.value(left);
                self.value(right);
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second);
            }
            ExprKind::And(left, right) => self.either(left, |this| this.value(right), |_| {}),
            ExprKind::Or(left, right) => self.either(left, |_| {}, |this| this.value(right)),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.either(condition, |this| this.value(then), |this| this.value(otherwise));
            }
            ExprKind::Assign { place, value } => {
                let constant = self.constant(value);
                self.value(value);
                self.place(place).into_iter().for_each(|local| self.write(local, constant));
            }
            ExprKind::Update { place, operand, .. } => {
                self.value(operand);
                if let Some(local) = self.place(place) {
                    self.step(local, Access::Read(body[place].span));
                    self.write(local, None);
                }
            }
            ExprKind::Call { callee, arguments } => {
                self.value(callee);
                self.operands(&body[arguments], self.never_returns(callee));
            }
            ExprKind::Builtin(builtin, operands) => {
                self.sets_jump |= builtin == Builtin::SetJump;
                self.operands(
                    &body[operands],
                    matches!(builtin, Builtin::Unreachable | Builtin::Trap | Builtin::LongJump),
                )
            }
            ExprKind::Statement(statement, _) => {
                self.statement_expressions += 1;
                self.statement(statement);
            }
        }
    }

    fn operands(&mut self, operands: &[ExprId], never_returns: bool) {
        operands.iter().for_each(|&operand| self.value(operand));
        if never_returns {
            self.stop();
        }
    }

    fn never_returns(&self, callee: ExprId) -> bool {
        let ExprKind::AddressOf(function) = self.body[callee].kind else { return false };
        let ExprKind::Global(entity) = self.body[function].kind else { return false };
        self.unit.entities[entity].attributes.noreturn
    }

    /// Evaluates a place, and says which local it is or is a part of.
    fn place(&mut self, place: ExprId) -> Option<LocalId> {
        match self.body[place].kind {
            ExprKind::Local(local) => return Some(local),
            ExprKind::Member { base, .. } | ExprKind::Part(base, _) => return self.place(base),
            ExprKind::Dereference(pointer) => self.value(pointer),
            ExprKind::Initialized(local, initializer) => self.initialize(local, initializer),
            _ => {}
        }
        None
    }

    pub(super) fn loaded_local(&self, value: ExprId) -> Option<LocalId> {
        let ExprKind::Load(place) = self.body[value].kind else { return None };
        let ExprKind::Local(local) = self.body[place].kind else { return None };
        Some(local)
    }
}
