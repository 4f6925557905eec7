//! Walks conditions into branches, and decides those whose outcome is plain to see.

use super::{Builder, Test};
use crate::typed::{Builtin, Comparison, ExprId, ExprKind};
use hoist_middle::ir::Block;

impl Builder<'_> {
    pub(super) fn either(
        &mut self,
        condition: ExprId,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        let [if_true, if_false, join] = self.new_blocks();
        self.branch(condition, if_true, if_false);
        self.start(if_true);
        then(self);
        self.link(join);
        self.start(if_false);
        otherwise(self);
        self.fall_into(join);
    }

    /// Ends the current block with a test of `condition`.
    pub(super) fn branch(&mut self, condition: ExprId, if_true: Block, if_false: Block) {
        match self.body[condition].kind {
            ExprKind::Not(operand) => self.branch(operand, if_false, if_true),
            ExprKind::And(left, right) => {
                let [second] = self.new_blocks();
                self.branch(left, second, if_false);
                self.start(second);
                self.branch(right, if_true, if_false);
            }
            ExprKind::Or(left, right) => {
                let [second] = self.new_blocks();
                self.branch(left, if_true, second);
                self.start(second);
                self.branch(right, if_true, if_false);
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.branch(second, if_true, if_false);
            }
            _ => match self.wrapped_condition(condition) {
                Some(inner) => self.branch(inner, if_true, if_false),
                None => self.test(condition, if_true, if_false),
            },
        }
    }

    /// The condition inside what `likely(condition)` and its kin expand to.
    fn wrapped_condition(&self, condition: ExprId) -> Option<ExprId> {
        match self.body[condition].kind {
            ExprKind::Builtin(Builtin::Expect, operands) => Some(self.body[operands][0]),
            ExprKind::Compare(Comparison::NotEqual, inner, zero) => {
                matches!(self.body[zero].kind, ExprKind::Integer(bits) if bits.get() == 0).then_some(inner)
            }
            ExprKind::Convert(inner) => {
                matches!(self.body[inner].kind, ExprKind::Not(_) | ExprKind::And(..) | ExprKind::Or(..))
                    .then_some(inner)
            }
            _ => None,
        }
    }

    fn test(&mut self, condition: ExprId, if_true: Block, if_false: Block) {
        let is_address =
            matches!(self.body[condition].kind, ExprKind::AddressOf(place) if self.is_literal(place));
        let known = if is_address { Some(true) } else { self.constant(condition).map(|value| value != 0) };
        let first_step = self.steps.len();
        self.value(condition);
        match known {
            Some(holds) => self.link(if holds { if_true } else { if_false }),
            None => {
                self.set_test(condition, first_step, None);
                self.link(if_true);
                self.link(if_false);
            }
        }
    }

    pub(super) fn set_test(&mut self, value: ExprId, first_step: usize, unmatched: Option<Block>) {
        let steps = first_step..self.steps.len();
        self.nodes[self.current].test = Some(Test { span: self.body[value].span, steps, unmatched });
    }

    fn is_literal(&self, place: ExprId) -> bool {
        matches!(self.body[place].kind, ExprKind::Global(entity) if self.unit.entities[entity].name.is_none())
    }

    /// The value of a constant, of a local that was just given one, or of a comparison of those.
    pub(super) fn constant(&self, value: ExprId) -> Option<i128> {
        let ExprKind::Compare(comparison, left, right) = self.body[value].kind else {
            return self.simple_constant(value);
        };
        let order = self.simple_constant(left)?.cmp(&self.simple_constant(right)?);
        Some(i128::from(match comparison {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterEqual => order.is_ge(),
        }))
    }

    fn simple_constant(&self, value: ExprId) -> Option<i128> {
        match self.body[value].kind {
            ExprKind::Integer(bits) => Some(bits.get() as i128),
            // Every type but `_Bool` has these values.
            ExprKind::Convert(operand) if !self.unit.types.is_bool(self.body[value].ty) => {
                self.simple_constant(operand).filter(|small| (0..=i8::MAX.into()).contains(small))
            }
            _ => self.constants[self.loaded_local(value)?]
                .and_then(|(block, known)| (block == self.current).then_some(known)),
        }
    }
}
