//! Assignment, and the operators that update a place.

use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{ExprId, ExprKind, Yields};
use hoist_middle::ir::Expr;

impl Lowerer<'_> {
    /// Makes an assignment, and returns the place and what was stored in it. If that `is_used`, it is safe from
    /// later changes to the source and to the place.
    pub(super) fn assign(
        &mut self,
        id: ExprId,
        target: ExprId,
        source: ExprId,
        is_used: bool,
    ) -> (Place, Value) {
        if self.is_private_aggregate(target) {
            let place = self.place(target);
            self.at(self.body[id].span);
            self.evaluate_into(source, place.address());
            return (place, Value::Memory(place.address()));
        }
        // The address is computed last, so that it need not outlive a call on the right.
        let ty = self.body[source].ty;
        let value = if is_used && self.unit.representation(ty) == Representation::Memory {
            let copy = self.temporary(ty);
            self.evaluate_into(source, copy);
            Value::Memory(copy)
        } else {
            self.value(source)
        };
        let place = self.place(target);
        self.at(self.body[id].span);
        (place, self.store(place, value))
    }

    /// Whether a place is a struct, union or vector in a local that no pointer leads to.
    fn is_private_aggregate(&self, mut place: ExprId) -> bool {
        let ty = self.body[place].ty;
        if self.unit.representation(ty) != Representation::Memory || ty.is_volatile() {
            return false;
        }
        while let ExprKind::Member { base, .. } = self.body[place].kind {
            place = base;
        }
        matches!(self.body[place].kind, ExprKind::Local(local) if !self.body.locals[local].is_address_taken)
    }

    /// `+=`, `++` and their kin. The result is [`Value::Void`] if none is wanted.
    pub(super) fn update(&mut self, id: ExprId, wanted: Option<Yields>) -> Value {
        let ExprKind::Update { place, operator, operand, computation, .. } = self.body[id].kind else {
            unreachable!("the expression is an update")
        };
        let right = self.right_operand(operator, operand);
        let place = self.place(place);
        self.at(self.body[id].span);
        let mut old = self.load(place);
        if let (Some(Yields::Old), Some(var)) = (wanted, place.variable()) {
            let ty = self.builder.type_of(var.into());
            old = Value::Scalar(self.builder.compute(ty, Expr::Copy(var.into())));
        }
        let current = place.variable().map_or(old, |var| Value::Scalar(var.into()));
        let left = self.convert_operand(current, place.ty, computation);
        let result = self.binary(operator, left, right, computation);
        let result = self.convert(result, computation, place.ty);
        if let (Some(Yields::Old), Value::Memory(_)) = (wanted, old) {
            old = Value::Memory(self.spill(old, place.ty.unqualified()));
        }
        let stored = self.store(place, result);
        match wanted {
            None => Value::Void,
            Some(Yields::Old) => old,
            Some(Yields::New) => self.as_stored(place, stored),
        }
    }
}
