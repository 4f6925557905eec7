//! Integer arithmetic. The caller truncates each result to its type.

use super::{Trap, Value};
use crate::ir::{BinaryOp, UnaryOp};

pub(super) fn unary(op: UnaryOp, operand: Value) -> u128 {
    let (bits, width) = (operand.bits, operand.ty.bits());
    match op {
        UnaryOp::Neg => bits.wrapping_neg(),
        UnaryOp::Not => !bits,
        UnaryOp::Abs => operand.signed().unsigned_abs(),
        UnaryOp::LeadingZeros => (bits.leading_zeros() - (128 - width)).into(),
        UnaryOp::TrailingZeros => bits.trailing_zeros().min(width).into(),
        UnaryOp::PopCount => bits.count_ones().into(),
        UnaryOp::ByteSwap => bits.swap_bytes() >> (128 - width),
        UnaryOp::Sqrt => unreachable!("the verifier allows `{op}` on floats only"),
    }
}

pub(super) fn shift_count(shifted: Value, count: Value) -> u32 {
    count.bits as u32 % shifted.ty.bits()
}

pub(super) fn binary(op: BinaryOp, left: Value, right: Value) -> Result<u128, Trap> {
    let (a, b, width) = (left.bits, right.bits, left.ty.bits());
    let count = shift_count(left, right);
    Ok(match op {
        BinaryOp::Div | BinaryOp::Rem | BinaryOp::UnsignedDiv | BinaryOp::UnsignedRem if b == 0 => {
            return Err(Trap::DivisionByZero);
        }
        BinaryOp::Div | BinaryOp::Rem if right.signed() == -1 && a == 1 << (width - 1) => {
            return Err(Trap::DivisionOverflow);
        }
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => (left.signed() / right.signed()) as u128,
        BinaryOp::Rem => (left.signed() % right.signed()) as u128,
        BinaryOp::UnsignedDiv => a / b,
        BinaryOp::UnsignedRem => a % b,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a << count,
        BinaryOp::Shr => (left.signed() >> count) as u128,
        BinaryOp::UnsignedShr => a >> count,
        BinaryOp::RotateLeft => a << count | a >> ((width - count) % width),
        BinaryOp::MulHigh => ((left.signed() * right.signed()) >> width) as u128,
        BinaryOp::UnsignedMulHigh => (a * b) >> width,
        BinaryOp::Min => left.signed().min(right.signed()) as u128,
        BinaryOp::Max => left.signed().max(right.signed()) as u128,
        BinaryOp::UnsignedMin => a.min(b),
        BinaryOp::UnsignedMax => a.max(b),
        BinaryOp::CopySign | BinaryOp::Narrow => {
            unreachable!("the verifier rejects `{op}` on scalar integers")
        }
    })
}
