//! Identities of masks, shifts and rotations, on integers of up to 64 bits.

use super::{Term, ValueGraph};
use crate::ir::{BinaryOp, Conversion, Expr, Immediate, Operand, Type, UnaryOp};

impl ValueGraph<'_> {
    pub(super) fn simplify_logic(&mut self, ty: Type, op: BinaryOp, left: Term, right: Term) -> Option<Term> {
        match (op, right.as_int()) {
            (BinaryOp::And, Some(mask)) => {
                let kept = self.without_ignored_bits(left, mask);
                if self.range(kept).ones & !mask == 0 {
                    return Some(kept);
                }
                (kept != left).then(|| self.make_binary(op, kept, right))
            }
            (BinaryOp::Xor, Some(-1)) => Some(self.make(ty, Expr::Unary(UnaryOp::Not, left))),
            (BinaryOp::Xor, Some(1)) => self.opposite(ty, left),
            (BinaryOp::Or | BinaryOp::Xor, None) => {
                let is_or = op == BinaryOp::Or;
                self.as_rotation(left, right, is_or).or_else(|| self.as_rotation(right, left, is_or))
            }
            _ => None,
        }
    }

    /// A simpler value that agrees with `value` on the bits of `mask`.
    pub(super) fn without_ignored_bits(&self, value: Term, mask: i64) -> Term {
        match self.recipe(value) {
            Some(Expr::Binary(BinaryOp::And, _, left, right))
                if right.as_int().is_some_and(|kept| mask & !kept == 0) =>
            {
                left
            }
            Some(Expr::Binary(BinaryOp::Or | BinaryOp::Xor, _, left, right)) => {
                let is_ignored = |side| self.range(side).ones & mask == 0;
                if is_ignored(right) {
                    left
                } else if is_ignored(left) {
                    right
                } else {
                    value
                }
            }
            _ => value,
        }
    }

    /// `x << n` combined with `x >>> (width - n)` rotates `x`. If `n` can be zero, only `|` combines them rightly.
    pub(super) fn as_rotation(&mut self, left: Term, right: Term, is_or: bool) -> Option<Term> {
        let (value, up) = self.operands(BinaryOp::Shl, left)?;
        let (_, down) = self.operands(BinaryOp::UnsignedShr, right).filter(|&(same, _)| same == value)?;
        let width = i64::from(self.type_of(value).bits());
        let negates = |a, b| match self.operands(BinaryOp::Sub, a) {
            Some((minuend, subtrahend)) => minuend.as_int() == Some(width) && subtrahend == b,
            None => self.operand_of(UnaryOp::Neg, a) == Some(b),
        };
        let complementary = match up.as_int().zip(down.as_int()) {
            Some((up, down)) => (1..width).contains(&up) && down == width - up,
            None => is_or && (negates(up, down) || negates(down, up)),
        };
        complementary.then(|| self.make_binary(BinaryOp::RotateLeft, value, up))
    }

    pub(super) fn simplify_shift(&mut self, ty: Type, op: BinaryOp, left: Term, count: Term) -> Option<Term> {
        let width = i64::from(ty.bits());
        if op == BinaryOp::Shr && self.range(left).is_natural() {
            return Some(self.make_binary(BinaryOp::UnsignedShr, left, count));
        }
        let Some(constant) = count.as_int() else {
            let extended =
                [Conversion::SignExtend, Conversion::ZeroExtend].into_iter().find_map(|extension| {
                    self.converted(extension, count).filter(|&from| self.type_of(from).bits() >= 32)
                });
            let plain = extended.unwrap_or_else(|| self.without_ignored_bits(count, width - 1));
            return (plain != count).then(|| self.make_binary(op, left, plain));
        };
        let Some(Expr::Binary(inner_op, _, inner, first)) = self.recipe(left) else { return None };
        let first =
            first.as_int().filter(|first| (0..width).contains(first) && (0..width).contains(&constant))?;
        let all = Immediate::new(ty, -1).unsigned();
        let (op, right) = match (inner_op, op) {
            _ if inner_op == op && first + constant < width => (op, first + constant),
            (BinaryOp::Shl, BinaryOp::Shr) if first == constant && self.never_overflows(left) => {
                return Some(inner);
            }
            (BinaryOp::Shl, BinaryOp::UnsignedShr)
                if first == constant && all >> constant <= i32::MAX as u64 =>
            {
                (BinaryOp::And, (all >> constant) as i64)
            }
            (BinaryOp::Shr | BinaryOp::UnsignedShr, BinaryOp::Shl) if first == constant && constant < 31 => {
                (BinaryOp::And, -1 << constant)
            }
            _ => return None,
        };
        Some(self.make_binary(op, inner, Operand::int(ty, right)))
    }
}
