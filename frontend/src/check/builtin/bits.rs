//! The builtins that count and swap bits.

use super::Call;
use crate::check::build::Steps;
use crate::check::{Checked, Checker};
use crate::typed::{BinaryOperator, Builtin, ExprId};
use crate::types::{IntegerKind, Type};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    LeadingZeros,
    TrailingZeros,
    Population,
    Parity,
    FirstSet,
    RedundantSignBits,
    ByteSwap,
}

/// The operation of `__builtin_NAME`, and the unsigned type that it works in.
pub(super) fn named(name: &str) -> Option<(Operation, Type)> {
    if let Some(bits) = name.strip_prefix("bswap") {
        let size =
            [("16", 2), ("32", 4), ("64", 8), ("128", 16)].into_iter().find(|&(suffix, _)| suffix == bits)?.1;
        return Some((Operation::ByteSwap, Type::integer(IntegerKind::signed_of_size(size)?.to_unsigned())));
    }
    let stem = name.trim_end_matches('l');
    let operation = match stem {
        "clz" => Operation::LeadingZeros,
        "ctz" => Operation::TrailingZeros,
        "popcount" => Operation::Population,
        "parity" => Operation::Parity,
        "ffs" => Operation::FirstSet,
        "clrsb" => Operation::RedundantSignBits,
        _ => return None,
    };
    [Type::UNSIGNED, Type::SIZE, Type::SIZE].get(name.len() - stem.len()).map(|&ty| (operation, ty))
}

impl Checker<'_> {
    pub(super) fn bit_builtin(&mut self, operation: Operation, ty: Type, call: Call<'_>) -> Checked<ExprId> {
        let [value] = self.operands(call)?;
        let value = self.pass(value, ty)?;
        let count = match operation {
            Operation::ByteSwap => return Ok(self.byte_swap(value)),
            Operation::LeadingZeros => self.count_bits(Builtin::CountLeadingZeros, value),
            Operation::TrailingZeros => self.count_bits(Builtin::CountTrailingZeros, value),
            Operation::Population => self.count_bits(Builtin::PopulationCount, value),
            Operation::Parity => {
                let population = self.count_bits(Builtin::PopulationCount, value);
                self.binary_with(BinaryOperator::And, population, 1)
            }
            Operation::FirstSet => self.first_set(value),
            Operation::RedundantSignBits => self.redundant_sign_bits(value),
        };
        Ok(self.convert(count, Type::INT))
    }

    fn width_of(&self, value: ExprId) -> u32 {
        self.types.integer_kind(self.ty(value)).map_or(0, IntegerKind::width)
    }

    fn count_bits(&mut self, builtin: Builtin, value: ExprId) -> ExprId {
        let (ty, span, width) = (self.ty(value), self.span(value), self.width_of(value));
        let Some(known) = self.as_integer(value) else { return self.builtin(builtin, &[value], ty, span) };
        let count = match builtin {
            Builtin::CountLeadingZeros => known.leading_zeros() - (128 - width),
            Builtin::CountTrailingZeros => known.trailing_zeros().min(width),
            _ => known.count_ones(),
        };
        self.integer(count, ty, span)
    }

    fn first_set(&mut self, value: ExprId) -> ExprId {
        let mut steps = Steps::new();
        let value = self.save(value, &mut steps);
        let zeros = self.count_bits(Builtin::CountTrailingZeros, value);
        let position = self.binary_with(BinaryOperator::Add, zeros, 1);
        let result = self.select(value, position, value, self.span(value));
        self.sequence(steps, result)
    }

    /// A bit of `value ^ (value << 1)` is set where a bit differs from the one below it.
    fn redundant_sign_bits(&mut self, value: ExprId) -> ExprId {
        let mut steps = Steps::new();
        let value = self.save(value, &mut steps);
        let shifted = self.binary_with(BinaryOperator::ShiftLeft, value, 1);
        let changes = self.binary(BinaryOperator::Xor, value, shifted, self.span(value));
        let changes = self.binary_with(BinaryOperator::Or, changes, 1);
        let count = self.count_bits(Builtin::CountLeadingZeros, changes);
        self.sequence(steps, count)
    }

    fn byte_swap(&mut self, value: ExprId) -> ExprId {
        let (ty, span, width) = (self.ty(value), self.span(value), self.width_of(value));
        if let Some(known) = self.as_integer(value) {
            return self.integer(((known as u128).swap_bytes() >> (128 - width)) as i128, ty, span);
        }
        if width <= 64 {
            return self.builtin(Builtin::ByteSwap, &[value], ty, span);
        }
        let mut steps = Steps::new();
        let value = self.save(value, &mut steps);
        let [high, low] = [value, self.binary_with(BinaryOperator::ShiftRight, value, 64)].map(|half| {
            let half = self.convert(half, Type::SIZE);
            let swapped = self.byte_swap(half);
            self.convert(swapped, ty)
        });
        let high = self.binary_with(BinaryOperator::ShiftLeft, high, 64);
        let result = self.binary(BinaryOperator::Or, high, low, span);
        self.sequence(steps, result)
    }
}
