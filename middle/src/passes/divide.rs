//! Divides by a constant with a multiplication and shifts, after Granlund and Montgomery. Keeps the flow graph.

use super::rebuild::Rebuild;
use super::{Changed, Context};
use crate::ir::BinaryOp::{self, *};
use crate::ir::{Conversion, Expr, Function, Immediate, Op, Operand, Type, UnaryOp};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut changed = Changed::No;
    for block in function.layout.clone() {
        if !function.body(block).iter().any(|&inst| division(&function[inst].op).is_some()) {
            continue;
        }
        let (mut out, insts) = Rebuild::start(function, block);
        for inst in insts {
            let mut op = out.take(inst);
            if let Some((kind, dividend, divisor)) = division(&op)
                && let Op::Assign(_, expr) = &mut op
            {
                let function = &*out.function;
                context.remark(function, inst, |names| {
                    format!("`{}` needs no division", names.expr(function, expr))
                });
                *expr = Expr::Copy(expand(&mut out, kind, dividend, divisor));
                changed = Changed::Instructions;
            }
            out.put(inst, op);
        }
    }
    changed
}

fn division(op: &Op) -> Option<(BinaryOp, Operand, Immediate)> {
    match *op {
        Op::Assign(
            _,
            Expr::Binary(op @ (Div | Rem | UnsignedDiv | UnsignedRem), _, left, Operand::Const(divisor)),
        ) if matches!(divisor.ty(), Type::I32 | Type::I64) && !(-1..=1).contains(&divisor.signed()) => {
            Some((op, left, divisor))
        }
        _ => None,
    }
}

fn expand(out: &mut Rebuild<'_>, op: BinaryOp, dividend: Operand, divisor: Immediate) -> Operand {
    let ty = divisor.ty();
    let magnitude =
        if matches!(op, Div | Rem) { divisor.signed().unsigned_abs() } else { divisor.unsigned() };
    let quotient = match op {
        Div | Rem => signed_quotient(out, ty, dividend, magnitude),
        _ => unsigned_quotient(out, ty, dividend, magnitude),
    };
    match op {
        Div if divisor.signed() < 0 => out.compute(ty, Expr::Unary(UnaryOp::Neg, quotient)),
        Div | UnsignedDiv => quotient,
        _ => {
            let product = out.binary(Mul, quotient, Operand::int(ty, magnitude as i64));
            out.binary(Sub, dividend, product)
        }
    }
}

fn shift(out: &mut Rebuild<'_>, op: BinaryOp, value: Operand, count: u32) -> Operand {
    out.binary(op, value, Operand::int(Type::I32, count.into()))
}

/// The least `shift` and its `multiplier` such that `x * multiplier >> (width + shift)` is `x / divisor`
/// for every `x` below `2^precision`. The divisor is not a power of two; the multiplier may need `width + 1` bits.
fn reciprocal(divisor: u64, width: u32, precision: u32) -> (u128, u32) {
    let divisor = u128::from(divisor);
    let (mut quotient, mut remainder) = ((1 << width) / divisor, (1 << width) % divisor);
    let mut shift = 0;
    while divisor - remainder > 1 << (width + shift - precision) {
        (quotient, remainder) = (2 * quotient + 2 * remainder / divisor, 2 * remainder % divisor);
        shift += 1;
    }
    (quotient + 1, shift)
}

/// `value * multiplier >> (32 + count)` for an `i32`, whose whole product fits in a register.
fn multiply_wide(
    out: &mut Rebuild<'_>,
    extension: Conversion,
    value: Operand,
    multiplier: u128,
    count: u32,
) -> Operand {
    let wide = out.convert(extension, Type::I64, value);
    let product = out.binary(Mul, wide, Operand::int(Type::I64, multiplier as i64));
    let high =
        shift(out, if extension == Conversion::SignExtend { Shr } else { UnsignedShr }, product, 32 + count);
    out.convert(Conversion::Truncate, Type::I32, high)
}

fn unsigned_quotient(out: &mut Rebuild<'_>, ty: Type, dividend: Operand, divisor: u64) -> Operand {
    if divisor.is_power_of_two() {
        return shift(out, UnsignedShr, dividend, divisor.ilog2());
    }
    let multiply = |out: &mut Rebuild<'_>, value, multiplier: u128, count| match ty {
        Type::I32 => multiply_wide(out, Conversion::ZeroExtend, value, multiplier & 0xffff_ffff, count),
        _ => {
            let high = out.binary(UnsignedMulHigh, value, Operand::int(ty, multiplier as i64));
            shift(out, UnsignedShr, high, count)
        }
    };
    let (multiplier, count) = reciprocal(divisor, ty.bits(), ty.bits());
    if multiplier >> ty.bits() == 0 {
        return multiply(out, dividend, multiplier, count);
    }
    // Taking out the factors of two first leaves a smaller dividend, whose multiplier fits.
    let twos = divisor.trailing_zeros();
    if twos > 0 {
        let (multiplier, count) = reciprocal(divisor >> twos, ty.bits(), ty.bits() - twos);
        let reduced = shift(out, UnsignedShr, dividend, twos);
        return multiply(out, reduced, multiplier, count);
    }
    // The multiplier's extra bit adds the dividend once more. Halving first keeps the sum from overflowing.
    let high = multiply(out, dividend, multiplier, 0);
    let rest = out.binary(Sub, dividend, high);
    let half = shift(out, UnsignedShr, rest, 1);
    let sum = out.binary(Add, half, high);
    shift(out, UnsignedShr, sum, count - 1)
}

/// The shifts round down, so a negative dividend needs a correction toward zero.
fn signed_quotient(out: &mut Rebuild<'_>, ty: Type, dividend: Operand, divisor: u64) -> Operand {
    let sign = shift(out, Shr, dividend, ty.bits() - 1);
    if divisor.is_power_of_two() {
        let bias =
            shift(out, UnsignedShr, if divisor == 2 { dividend } else { sign }, ty.bits() - divisor.ilog2());
        let biased = out.binary(Add, dividend, bias);
        return shift(out, Shr, biased, divisor.ilog2());
    }
    let (multiplier, count) = reciprocal(divisor, ty.bits(), ty.bits() - 1);
    let floor = if ty == Type::I32 {
        multiply_wide(out, Conversion::SignExtend, dividend, multiplier, count)
    } else {
        let high = out.binary(MulHigh, dividend, Operand::int(ty, multiplier as i64));
        let high = if multiplier >> 63 == 0 { high } else { out.binary(Add, high, dividend) };
        shift(out, Shr, high, count)
    };
    out.binary(Sub, floor, sign)
}
