//! Floating-point arithmetic in software, so that every format is exact on every host.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round, Status};

use super::Value;
use crate::ir::{BinaryOp, Conversion, Type, UnaryOp};

/// Evaluates `$body` with `$format` naming the software type for `$ty`.
macro_rules! in_format {
    ($ty:expr, $format:ident => $body:expr) => {
        in_format!($ty, $format => $body; F32 Single, F64 Double, F80 X87DoubleExtended, F128 Quad)
    };
    ($ty:expr, $format:ident => $body:expr; $($variant:ident $software:ty),*) => {
        match $ty {
            $(Type::$variant => {
                type $format = $software;
                $body
            })*
            other => unreachable!("`{other}` is not a float"),
        }
    };
}

fn sign_bit(ty: Type) -> u128 {
    in_format!(ty, Format => 1 << (Format::BITS - 1))
}

pub(super) fn unary(op: UnaryOp, operand: Value) -> u128 {
    match (op, operand.ty) {
        (UnaryOp::Neg, ty) => operand.bits ^ sign_bit(ty),
        (UnaryOp::Abs, ty) => operand.bits & !sign_bit(ty),
        (UnaryOp::Sqrt, Type::F32) => f32::from_bits(operand.bits as u32).sqrt().to_bits().into(),
        (UnaryOp::Sqrt, Type::F64) => f64::from_bits(operand.bits as u64).sqrt().to_bits().into(),
        (_, ty) => unreachable!("the verifier rejects `{op}` on `{ty}`"),
    }
}

pub(super) fn binary(op: BinaryOp, left: Value, right: Value) -> u128 {
    in_format!(left.ty, Format => {
        let (a, b) = (Format::from_bits(left.bits), Format::from_bits(right.bits));
        match op {
            BinaryOp::Add => (a + b).value,
            BinaryOp::Sub => (a - b).value,
            BinaryOp::Mul => (a * b).value,
            BinaryOp::Div => (a / b).value,
            BinaryOp::CopySign => a.copy_sign(b),
            _ => unreachable!("the verifier rejects `{op}` on floats"),
        }
        .to_bits()
    })
}

pub(super) fn compare(left: Value, right: Value) -> Option<Ordering> {
    in_format!(left.ty, Format => Format::from_bits(left.bits).partial_cmp(&Format::from_bits(right.bits)))
}

pub(super) fn from_signed(to: Type, integer: i128) -> u128 {
    in_format!(to, Format => Format::from_i128(integer).value.to_bits())
}

pub(super) fn from_unsigned(to: Type, integer: u128) -> u128 {
    in_format!(to, Format => Format::from_u128(integer).value.to_bits())
}

pub(super) fn to_signed(from: Value, to: Type) -> u128 {
    in_format!(from.ty, Format => Format::from_bits(from.bits).to_i128(to.bits() as usize).value as u128)
}

pub(super) fn to_unsigned(from: Value, to: Type) -> u128 {
    in_format!(from.ty, Format => Format::from_bits(from.bits).to_u128(to.bits() as usize).value)
}

pub(super) fn to_float(from: Value, to: Type) -> u128 {
    in_format!(from.ty, From => in_format!(to, To => {
        let converted: To = From::from_bits(from.bits).convert(&mut false).value;
        converted.to_bits()
    }))
}

/// What `left op right` raises. A sum of zero counts as inexact if its sign depends on the rounding mode.
pub(super) fn binary_status(op: BinaryOp, left: Value, right: Value) -> Status {
    in_format!(left.ty, Format => {
        let (a, b) = (Format::from_bits(left.bits), Format::from_bits(right.bits));
        let sum = |b| {
            let (nearest, downward) = (a + b, a.add_r(b, Round::TowardNegative));
            let differs = nearest.value.is_zero() && !nearest.value.bitwise_eq(downward.value);
            nearest.status | if differs { Status::INEXACT } else { Status::OK }
        };
        match op {
            BinaryOp::Add => sum(b),
            BinaryOp::Sub => sum(-b),
            BinaryOp::Mul => (a * b).status,
            BinaryOp::Div => (a / b).status,
            _ => Status::OK,
        }
    })
}

/// What taking the square root of `square` raises, given its result.
pub(super) fn root_status(square: Value, root: Value) -> Status {
    in_format!(square.ty, Format => {
        let (square, root) = (Format::from_bits(square.bits), Format::from_bits(root.bits));
        let product = root * root;
        match (root.is_nan(), square.is_nan()) {
            (true, false) => Status::INVALID_OP,
            (false, _) if product.status != Status::OK || product.value != square => Status::INEXACT,
            _ => Status::OK,
        }
    })
}

/// What a conversion raises. One to an integer truncates in any rounding mode, so it never counts as inexact.
pub(super) fn conversion_status(conversion: Conversion, to: Type, from: Value) -> Status {
    let width = to.bits() as usize;
    match conversion {
        Conversion::SignedToFloat => in_format!(to, To => To::from_i128(from.signed()).status),
        Conversion::UnsignedToFloat => in_format!(to, To => To::from_u128(from.bits).status),
        Conversion::FloatToSigned => {
            in_format!(from.ty, From => From::from_bits(from.bits).to_i128(width).status) & Status::INVALID_OP
        }
        Conversion::FloatToUnsigned => {
            in_format!(from.ty, From => From::from_bits(from.bits).to_u128(width).status) & Status::INVALID_OP
        }
        Conversion::FloatToFloat => in_format!(from.ty, From => in_format!(to, To => {
            FloatConvert::<To>::convert(From::from_bits(from.bits), &mut false).status
        })),
        _ => Status::OK,
    }
}
