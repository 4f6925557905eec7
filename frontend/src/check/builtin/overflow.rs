//! Checked arithmetic: `__builtin_add_overflow` and its kin.
//!
//! Each computes as if with unbounded integers, stores the low bits, and says whether that lost anything.

use super::Call;
use crate::check::build::Steps;
use crate::check::{Checked, Checker};
use crate::typed::{BinaryOperator, Builtin, Comparison, ExprId, UnaryOperator};
use crate::types::{IntegerKind, Type, TypeKind};

const WIDEST: Type = Type::integer(IntegerKind::Int128);
const WIDEST_UNSIGNED: Type = Type::integer(IntegerKind::UnsignedInt128);

#[derive(Clone, Copy)]
pub(super) enum Form {
    /// The third argument points to an integer of any type.
    Generic,
    /// `_p`: the third argument gives only a type, and the width of a bit-field.
    Predicate,
    /// All three have this type.
    Typed(Type),
}

/// An operator on operands that can be used many times, and the type that its result must fit.
#[derive(Clone, Copy)]
struct Arithmetic {
    operator: BinaryOperator,
    operands: [ExprId; 2],
    ty: Type,
}

/// The operation of `__builtin_NAME`.
pub(super) fn named(name: &str) -> Option<(BinaryOperator, Form)> {
    let operators =
        [("add", BinaryOperator::Add), ("sub", BinaryOperator::Subtract), ("mul", BinaryOperator::Multiply)];
    let (operator, (prefix, suffix)) =
        operators.into_iter().find_map(|(stem, operator)| Some((operator, name.split_once(stem)?)))?;
    let kind = match (prefix, suffix) {
        ("", "_overflow") => return Some((operator, Form::Generic)),
        ("", "_overflow_p") => return Some((operator, Form::Predicate)),
        ("s" | "u", "_overflow") => IntegerKind::Int,
        ("s" | "u", "l_overflow") => IntegerKind::Long,
        ("s" | "u", "ll_overflow") => IntegerKind::LongLong,
        _ => return None,
    };
    Some((operator, Form::Typed(Type::integer(if prefix == "u" { kind.to_unsigned() } else { kind }))))
}

impl Checker<'_> {
    pub(super) fn overflow_builtin(
        &mut self,
        operator: BinaryOperator,
        form: Form,
        call: Call<'_>,
    ) -> Checked<ExprId> {
        let [mut left, mut right, mut third] = self.operands(call)?;
        if let Form::Typed(ty) = form {
            let pointer = self.types.pointer_to(ty);
            (left, right, third) = (self.pass(left, ty)?, self.pass(right, ty)?, self.pass(third, pointer)?);
        }
        if let Some(operand) =
            [left, right].into_iter().find(|&operand| !self.types.is_integer(self.ty(operand)))
        {
            return self.wrong_operand(call, operand, "an integer");
        }
        let is_predicate = matches!(form, Form::Predicate);
        let target = if is_predicate { Some(self.ty(third)) } else { self.types.pointee(self.ty(third)) };
        let is_plain = |&ty: &Type| {
            matches!(self.types.kind(ty), TypeKind::Integer(kind) if kind != IntegerKind::Bool)
                && !ty.is_const()
        };
        let Some(ty) = target.filter(is_plain).map(Type::unqualified) else {
            return self.wrong_operand(
                call,
                third,
                if is_predicate { "an integer" } else { "a pointer to a modifiable integer" },
            );
        };

        let mut steps = Steps::new();
        let operands = [left, right].map(|operand| self.save(operand, &mut steps));
        let arithmetic = Arithmetic { operator, operands, ty };
        let mut overflowed = self.overflows(arithmetic, &mut steps);
        if is_predicate {
            self.save(third, &mut steps);
            if let Some(width) = self.field_width(third) {
                let is_cut = self.exceeds_width(arithmetic, width);
                overflowed = self.or(overflowed, is_cut, call.span);
            }
        } else {
            let (place, result) = (self.dereference(third, call.span), self.wrapping(arithmetic));
            steps.push(self.write(place, result, call.span));
        }
        let overflowed = self.convert(overflowed, Type::BOOL);
        Ok(self.sequence(steps, overflowed))
    }

    /// The low bits of the result, in type `ty`.
    fn wrapping(&mut self, Arithmetic { operator, operands, ty }: Arithmetic) -> ExprId {
        let unsigned = self
            .types
            .integer_kind(self.types.promote(ty))
            .map_or(ty, |kind| Type::integer(kind.to_unsigned()));
        let result = self.apply_in(unsigned, operator, operands);
        self.convert(result, ty)
    }

    /// Whether a result that fits its type is still too much for a bit-field of that type.
    fn exceeds_width(&mut self, arithmetic: Arithmetic, width: u32) -> ExprId {
        let result = self.wrapping(arithmetic);
        let result = self.promote(result);
        let is_signed = self.types.is_signed(arithmetic.ty);
        let largest = (u128::MAX >> (128 - width) >> u32::from(is_signed)) as i128;
        let is_above = self.compare_with(Comparison::Greater, result, largest);
        let is_below = self.compare_with(Comparison::Less, result, if is_signed { !largest } else { 0 });
        self.or(is_above, is_below, self.span(result))
    }

    fn apply_in(&mut self, ty: Type, operator: BinaryOperator, operands: [ExprId; 2]) -> ExprId {
        let [left, right] = operands.map(|operand| self.convert(operand, ty));
        self.binary(operator, left, right, self.span(left))
    }

    /// Whether every value that `operand` can have is one of `ty`.
    fn always_fits(&self, operand: ExprId, ty: Type) -> bool {
        let own = self.ty(operand);
        let (size, own_size) = (self.types.size(ty), self.types.size(own));
        match (self.types.is_signed(own), self.types.is_signed(ty)) {
            _ if own_size < Some(16)
                && let Some(known) = self.as_integer(operand) =>
            {
                self.fits(known, ty)
            }
            (true, false) => false,
            (false, true) => own_size < size,
            _ => own_size <= size,
        }
    }

    fn overflows(&mut self, arithmetic: Arithmetic, steps: &mut Steps) -> ExprId {
        let Arithmetic { operator, operands, ty } = arithmetic;
        let span = self.span(operands[0]);
        let size = |ty| self.types.size(ty).unwrap_or(0);
        let sizes = operands.map(|operand| size(self.ty(operand)));
        let is_constant = operands.iter().all(|&operand| self.is_constant(operand));
        if !is_constant
            && matches!(size(ty), 4 | 8)
            && operands.iter().all(|&operand| self.always_fits(operand, ty))
        {
            let operands = operands.map(|operand| self.convert(operand, ty));
            return self.builtin(Builtin::Overflows(operator), &operands, Type::INT, span);
        }
        if sizes.contains(&16) || size(ty) == 16 {
            return self.overflows_by_magnitude(arithmetic, steps);
        }
        // A type that holds the exact result, and in which the values of `ty` stay distinct.
        let is_unsigned_product = operator == BinaryOperator::Multiply
            && operands.iter().all(|&operand| !self.types.is_signed(self.ty(operand)));
        let wide = match (sizes[0].max(sizes[1]).max(size(ty)) <= 4, is_unsigned_product) {
            (true, false) => Type::LONG,
            (true, true) => Type::SIZE,
            (false, false) => WIDEST,
            (false, true) => WIDEST_UNSIGNED,
        };
        let exact = self.apply_in(wide, operator, operands);
        let exact = self.save(exact, steps);
        if is_unsigned_product {
            return self.compare_with(Comparison::Greater, exact, self.largest(ty) as i128);
        }
        let kept = self.convert(exact, ty);
        let kept = self.convert(kept, wide);
        self.compare(Comparison::NotEqual, kept, exact, span)
    }

    fn largest(&self, ty: Type) -> u128 {
        let width = self.types.integer_kind(ty).map_or(0, IntegerKind::width);
        u128::MAX >> (128 - width + u32::from(self.types.is_signed(ty)))
    }

    /// With no wider type to compute in, works on signs and magnitudes.
    fn overflows_by_magnitude(&mut self, arithmetic: Arithmetic, steps: &mut Steps) -> ExprId {
        let Arithmetic { operator, operands, ty } = arithmetic;
        let span = self.span(operands[0]);
        let [(left_sign, left), (mut right_sign, right)] =
            operands.map(|operand| self.sign_and_magnitude(operand, steps));
        if operator == BinaryOperator::Subtract {
            right_sign = self.not(right_sign, span);
        }
        let signs_differ = self.compare(Comparison::NotEqual, left_sign, right_sign, span);
        let (is_negative, magnitude, carries) = if operator == BinaryOperator::Multiply {
            let product = self.binary(operator, left, right, span);
            let quotient = self.binary(BinaryOperator::Divide, product, left, span);
            let is_inexact = self.compare(Comparison::NotEqual, quotient, right, span);
            (signs_differ, product, self.and(left, is_inexact, span))
        } else {
            let left_is_larger = self.compare(Comparison::GreaterEqual, left, right, span);
            let [sum, forward, backward] = [
                (BinaryOperator::Add, left, right),
                (BinaryOperator::Subtract, left, right),
                (BinaryOperator::Subtract, right, left),
            ]
            .map(|(operator, first, second)| self.binary(operator, first, second, span));
            let difference = self.select(left_is_larger, forward, backward, span);
            let (signs_agree, wraps) =
                (self.not(signs_differ, span), self.compare(Comparison::Less, sum, left, span));
            (
                self.select(left_is_larger, left_sign, right_sign, span),
                self.select(signs_differ, difference, sum, span),
                self.and(signs_agree, wraps, span),
            )
        };
        let most_negative = if self.types.is_signed(ty) { self.largest(ty) + 1 } else { 0 };
        let [below, above] =
            [most_negative, self.largest(ty)].map(|bound| self.integer(bound as i128, WIDEST_UNSIGNED, span));
        let bound = self.select(is_negative, below, above, span);
        let exceeds = self.compare(Comparison::Greater, magnitude, bound, span);
        self.or(carries, exceeds, span)
    }

    fn sign_and_magnitude(&mut self, value: ExprId, steps: &mut Steps) -> (ExprId, ExprId) {
        let (span, promoted) = (self.span(value), self.promote(value));
        let (is_negative, bits) =
            (self.compare_with(Comparison::Less, promoted, 0), self.convert(value, WIDEST_UNSIGNED));
        let negated = self.unary(UnaryOperator::Negate, bits, span);
        let magnitude = self.select(is_negative, negated, bits, span);
        (is_negative, self.save(magnitude, steps))
    }
}
