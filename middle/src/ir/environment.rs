//! The floating-point environment: the rounding mode, and the exceptions that arithmetic raises.

use super::{BinaryOp, Conversion, Expr, Type, UnaryOp};

/// How much of the floating-point environment the program may use while a function runs. By default it
/// uses none, and rounding is to nearest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FloatEnvironment {
    /// It may test or trap exceptions (`-ftrapping-math`). An operation that may raise one then runs on no new
    /// path, though it may still be deleted or merged with an equal one.
    pub trapping: bool,
    /// It may change the rounding mode (`-frounding-math`), on which each inexact operation then depends.
    pub rounding: bool,
}

impl FloatEnvironment {
    /// What code from two functions needs.
    pub(crate) fn and(self, other: FloatEnvironment) -> FloatEnvironment {
        FloatEnvironment {
            trapping: self.trapping | other.trapping,
            rounding: self.rounding | other.rounding,
        }
    }
}

/// What an operation has to do with the environment. Signalling NaNs are left out of account.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FloatEffect {
    None,
    /// It may raise an exception.
    Raises,
    /// It may raise one, and its result depends on the rounding mode.
    Rounds,
}

impl Expr {
    /// The effect of computing a result of type `ty`. `type_of` gives the types of the operands.
    pub(crate) fn float_effect(&self, ty: Type, type_of: impl Fn(super::Operand) -> Type) -> FloatEffect {
        use BinaryOp::{Add, Div, Mul, Sub};
        match *self {
            Expr::Binary(Add | Sub | Mul | Div, ..) | Expr::Unary(UnaryOp::Sqrt, _)
                if ty.lane().is_float() =>
            {
                FloatEffect::Rounds
            }
            Expr::Compare(comparison) if comparison.signals(type_of(comparison.left)) => FloatEffect::Raises,
            Expr::Convert(Conversion::FloatToSigned | Conversion::FloatToUnsigned, _) => FloatEffect::Raises,
            // A wider float holds every value of a narrower float or integer.
            Expr::Convert(
                Conversion::SignedToFloat | Conversion::UnsignedToFloat | Conversion::FloatToFloat,
                from,
            ) if type_of(from).lane().bytes() >= ty.lane().bytes() => FloatEffect::Rounds,
            _ => FloatEffect::None,
        }
    }
}
