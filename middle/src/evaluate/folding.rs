//! Whether an operation on constants may be done at compile time, given what the program may notice of it.
//!
//! As with gcc, losing "inexact" or "underflow" is no obstacle unless the rounding mode may change.

use rustc_apfloat::Status;

use super::{Value, float};
use crate::ir::{BinaryOp, Conversion, Expr, FloatEnvironment, Operand, Relation, Type, UnaryOp};

impl FloatEnvironment {
    /// Whether `left op right` may be folded.
    pub fn folds_binary(self, op: BinaryOp, left: Value, right: Value) -> bool {
        let folds = |lane| self.ignores(float::binary_status(op, left.lane(lane), right.lane(lane)));
        !left.ty.lane().is_float() || (0..left.ty.lanes()).all(folds)
    }

    /// Whether a comparison may be folded.
    pub fn folds_comparison(self, relation: Relation, left: Value, right: Value) -> bool {
        let is_ordered = |lane| float::compare(left.lane(lane), right.lane(lane)).is_some();
        !self.trapping
            || !left.ty.lane().is_float()
            || relation.is_equality()
            || (0..left.ty.lanes()).all(is_ordered)
    }

    /// Whether a conversion to the type `to` may be folded.
    pub fn folds_conversion(self, conversion: Conversion, to: Type, from: Value) -> bool {
        let folds = |lane| self.ignores(float::conversion_status(conversion, to.lane(), from.lane(lane)));
        !to.lane().is_float() && !from.ty.lane().is_float() || (0..from.ty.lanes()).all(folds)
    }

    /// The value of an expression of type `ty`, if `value_of` knows its operands and it may be folded.
    #[inline]
    pub(crate) fn fold(
        self,
        expr: &Expr,
        ty: Type,
        value_of: impl Fn(Operand) -> Option<Value>,
    ) -> Option<Value> {
        let value = super::expression(expr, ty, &value_of)?.ok()?;
        let folds = match *expr {
            _ if self == FloatEnvironment::default() => true,
            Expr::Unary(UnaryOp::Sqrt, operand) => {
                let operand = value_of(operand)?;
                (0..ty.lanes())
                    .all(|lane| self.ignores(float::root_status(operand.lane(lane), value.lane(lane))))
            }
            Expr::Binary(op, _, left, right) => self.folds_binary(op, value_of(left)?, value_of(right)?),
            Expr::Compare(compared) => {
                self.folds_comparison(compared.relation, value_of(compared.left)?, value_of(compared.right)?)
            }
            Expr::Convert(conversion, operand) => self.folds_conversion(conversion, ty, value_of(operand)?),
            _ => true,
        };
        folds.then_some(value)
    }

    fn ignores(self, status: Status) -> bool {
        let raises = status.intersects(Status::INVALID_OP | Status::DIV_BY_ZERO | Status::OVERFLOW);
        !(self.trapping && raises || self.rounding && status.contains(Status::INEXACT))
    }
}
