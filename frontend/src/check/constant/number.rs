//! The meaning of C's operators on known values.

use std::cmp::Ordering;

use super::Real;
use crate::typed::{BinaryOperator, Comparison, UnaryOperator};
use crate::types::{Type, Types};

/// A value of a real or pointer type, which the caller keeps track of.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Number {
    /// Extended as its type's signedness says. An `unsigned __int128` can look negative.
    Integer(i128),
    Float(Real),
}

/// The number of bits in an integer or pointer type.
fn width(types: &Types, ty: Type) -> u32 {
    types.integer_kind(ty).map_or(64, |kind| kind.width())
}

/// The low `width` bits of `value`, extended.
pub(crate) fn wrap_to_width(value: i128, width: u32, is_signed: bool) -> i128 {
    let unused = 128 - width;
    if is_signed { (value << unused) >> unused } else { ((value << unused) as u128 >> unused) as i128 }
}

fn wrap(types: &Types, value: i128, ty: Type) -> Number {
    Number::Integer(wrap_to_width(value, width(types, ty), types.is_signed(ty)))
}

impl Number {
    pub(crate) fn is_true(self) -> bool {
        match self {
            Self::Integer(value) => value != 0,
            Self::Float(value) => !value.is_zero(),
        }
    }

    pub(crate) fn is_finite(self) -> bool {
        match self {
            Self::Integer(_) => true,
            Self::Float(value) => value.is_finite(),
        }
    }

    pub(crate) fn convert(self, types: &Types, from: Type, to: Type) -> Self {
        match (self, types.float_format(to)) {
            _ if types.is_bool(to) => Self::Integer(self.is_true().into()),
            (Self::Integer(value), None) => wrap(types, value, to),
            (Self::Integer(value), Some(format)) => {
                Self::Float(Real::from_integer(format, value, types.is_signed(from)))
            }
            (Self::Float(value), None) => {
                wrap(types, value.to_integer(width(types, to), types.is_signed(to)), to)
            }
            (Self::Float(value), Some(format)) => Self::Float(value.convert(format)),
        }
    }

    /// Whether converting it leaves its value as it is.
    pub(crate) fn survives(self, types: &Types, from: Type, to: Type) -> bool {
        let converted = self.convert(types, from, to);
        let is_negative = |number: Self, ty| {
            number.compare(types, Comparison::Less, Self::Integer(0).convert(types, Type::INT, ty), ty)
        };
        let is_nan = self.compare(types, Comparison::NotEqual, self, from);
        let returns = converted.convert(types, to, from).compare(types, Comparison::Equal, self, from);
        is_nan || returns && is_negative(self, from) == is_negative(converted, to)
    }

    pub(crate) fn unary(self, types: &Types, operator: UnaryOperator, ty: Type) -> Self {
        match (self, operator) {
            (Self::Integer(value), UnaryOperator::Negate) => wrap(types, value.wrapping_neg(), ty),
            (Self::Integer(value), UnaryOperator::Complement) => wrap(types, !value, ty),
            (Self::Float(value), UnaryOperator::Negate) => Self::Float(value.with_sign(!value.is_negative())),
            (Self::Float(_), UnaryOperator::Complement) => unreachable!("`~` takes no floating operand"),
        }
    }

    /// The result, unless there is none: a division by zero, or a negative shift.
    pub(crate) fn binary(
        self,
        types: &Types,
        operator: BinaryOperator,
        other: Self,
        ty: Type,
    ) -> Option<Self> {
        match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => {
                Some(wrap(types, integer_operation(operator, left, right, types.is_signed(ty))?, ty))
            }
            (Self::Float(left), Self::Float(right)) => left.binary(operator, right).map(Self::Float),
            _ => None,
        }
    }

    pub(crate) fn compare(self, types: &Types, comparison: Comparison, other: Self, ty: Type) -> bool {
        let ordering = match (self, other) {
            (Self::Integer(left), Self::Integer(right)) if types.is_signed(ty) => Some(left.cmp(&right)),
            (Self::Integer(left), Self::Integer(right)) => Some((left as u128).cmp(&(right as u128))),
            (Self::Float(left), Self::Float(right)) => left.compare(right),
            _ => None,
        };
        let test = match comparison {
            Comparison::NotEqual => return ordering != Some(Ordering::Equal),
            Comparison::Equal => Ordering::is_eq,
            Comparison::Less => Ordering::is_lt,
            Comparison::LessEqual => Ordering::is_le,
            Comparison::Greater => Ordering::is_gt,
            Comparison::GreaterEqual => Ordering::is_ge,
        };
        ordering.is_some_and(test)
    }
}

/// The result in 128 bits. A shift past the width shifts everything out, as it does in gcc's folder.
fn integer_operation(operator: BinaryOperator, left: i128, right: i128, is_signed: bool) -> Option<i128> {
    use BinaryOperator::*;
    let (unsigned_left, unsigned_right) = (left as u128, right as u128);
    Some(match operator {
        Add | Offset => left.wrapping_add(right),
        Subtract => left.wrapping_sub(right),
        Multiply => left.wrapping_mul(right),
        Divide | ExactDivide | Remainder if right == 0 => return None,
        Divide | ExactDivide if is_signed => left.wrapping_div(right),
        Divide | ExactDivide => (unsigned_left / unsigned_right) as i128,
        Remainder if is_signed => left.wrapping_rem(right),
        Remainder => (unsigned_left % unsigned_right) as i128,
        ShiftLeft => left.unbounded_shl(u32::try_from(right).ok()?),
        ShiftRight if is_signed => left.unbounded_shr(u32::try_from(right).ok()?),
        ShiftRight => unsigned_left.unbounded_shr(u32::try_from(right).ok()?) as i128,
        And => left & right,
        Or => left | right,
        Xor => left ^ right,
    })
}
