//! Conversions that undo or extend one another.

use std::cmp::Ordering;

use super::{Range, Term, ValueGraph};
use crate::evaluate::{self, Value};
use crate::ir::{BinaryOp, Conversion, Expr, Immediate, Type};

impl ValueGraph<'_> {
    /// The operand of a value that is that conversion of it.
    pub(super) fn converted(&self, conversion: Conversion, value: Term) -> Option<Term> {
        match self.recipe(value)? {
            Expr::Convert(actual, operand) if actual == conversion => Some(operand),
            _ => None,
        }
    }

    pub(super) fn simplify_conversion(
        &mut self,
        ty: Type,
        conversion: Conversion,
        operand: Term,
    ) -> Option<Term> {
        use BinaryOp::{Add, Div, Mul, Sub};
        use Conversion::*;
        match (conversion, self.recipe(operand)?) {
            (SignExtend | ZeroExtend | Truncate, comparison @ Expr::Compare(_)) if ty != Type::I128 => {
                Some(self.make(ty, comparison))
            }
            (SignExtend | ZeroExtend | Truncate, Expr::Convert(ZeroExtend, source)) => {
                Some(self.resize(ty, ZeroExtend, source))
            }
            (SignExtend | Truncate, Expr::Convert(SignExtend, source))
            | (Truncate, Expr::Convert(Truncate, source)) => Some(self.resize(ty, SignExtend, source)),
            (SignExtend | ZeroExtend, Expr::Convert(Truncate, source))
                if Range::describes(self.type_of(source)) =>
            {
                let narrow = Range::full(self.type_of(operand));
                let (low, high) = if conversion == SignExtend {
                    (narrow.low, narrow.high)
                } else {
                    (0, 2 * narrow.high + 1)
                };
                self.range(source).is_within(low, high).then(|| self.resize(ty, conversion, source))
            }
            (Truncate, Expr::Binary(..)) if Range::describes(self.type_of(operand)) => {
                let kept = self.without_ignored_bits(operand, Immediate::new(ty, -1).unsigned() as i64);
                (kept != operand).then(|| self.resize(ty, conversion, kept))
            }
            (Bitcast, Expr::Convert(Bitcast, source)) if self.type_of(operand) != Type::F80 => {
                (self.type_of(source) == ty).then_some(source)
            }
            (FloatToFloat, Expr::Convert(FloatToFloat, source))
                if ty.bytes() < self.type_of(operand).bytes() =>
            {
                (self.type_of(source) == ty).then_some(source)
            }
            // A `double` has more than twice the digits of a `float`, so rounding twice changes nothing.
            (FloatToFloat, Expr::Binary(op @ (Add | Sub | Mul | Div), _, left, right))
                if (ty, self.type_of(operand)) == (Type::F32, Type::F64) =>
            {
                let (left, right) = (self.as_single(left)?, self.as_single(right)?);
                Some(self.make_binary(op, left, right))
            }
            // An unsigned conversion is a long sequence on x86-64.
            (UnsignedToFloat, _) if self.range(operand).is_natural() => {
                Some(self.make(ty, Expr::Convert(SignedToFloat, operand)))
            }
            _ => None,
        }
    }

    /// The `f32` that an `f64` is exactly, if that is known.
    fn as_single(&self, value: Term) -> Option<Term> {
        let Some(constant) = Value::of(value) else {
            return self
                .converted(Conversion::FloatToFloat, value)
                .filter(|&from| self.type_of(from) == Type::F32);
        };
        let single = evaluate::convert(Conversion::FloatToFloat, Type::F32, constant);
        single
            .to_operand()
            .filter(|_| evaluate::convert(Conversion::FloatToFloat, Type::F64, single) == constant)
    }

    /// An integer in the type `ty`, by truncation or by that extension.
    pub(super) fn resize(&mut self, ty: Type, extension: Conversion, value: Term) -> Term {
        match ty.bytes().cmp(&self.type_of(value).bytes()) {
            Ordering::Less => self.make(ty, Expr::Convert(Conversion::Truncate, value)),
            Ordering::Equal => value,
            Ordering::Greater => self.make(ty, Expr::Convert(extension, value)),
        }
    }
}
