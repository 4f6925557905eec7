//! Floating-point arithmetic in software, so that every format is exact on every host.

use std::cmp::Ordering;

use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert};

use super::Value;
use crate::ir::{BinaryOp, Type, UnaryOp};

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
