//! Algebraic identities, cheaper operators and reassociation, on canonical expressions: a constant
//! stands on the right, and is added rather than subtracted.
//!
//! Floats follow IEEE 754, so they are never reassociated and `x + 0.0` is not `x`.

use super::{Range, Term, ValueGraph};
use crate::evaluate::{self, Value};
use crate::ir::{BinaryOp, Conversion, Expr, Operand, Overflow, Type, UnaryOp};

impl ValueGraph<'_> {
    /// A simpler way to the value of an expression, if there is one.
    pub(super) fn simplify(&mut self, ty: Type, expr: Expr) -> Option<Term> {
        match expr {
            Expr::Unary(op, operand) => self.simplify_unary(op, operand),
            _ if ty.is_vector() => None,
            Expr::Binary(op, _, left, right) if ty.is_float() => self.simplify_float(ty, op, left, right),
            Expr::Binary(op, overflow, left, right) => self.simplify_integer(ty, op, overflow, left, right),
            Expr::Compare(comparison) => self.simplify_comparison(ty, comparison),
            Expr::Convert(conversion, operand) => self.simplify_conversion(ty, conversion, operand),
            Expr::Select(condition, then, otherwise) => self.simplify_select(ty, condition, then, otherwise),
            Expr::Copy(_) | Expr::Wide(_) | Expr::Lane(..) | Expr::Load(..) => None,
        }
    }

    /// The operands of a value that is `left op right`.
    #[inline]
    pub(super) fn operands(&self, op: BinaryOp, value: Term) -> Option<(Term, Term)> {
        match self.recipe(value)? {
            Expr::Binary(actual, _, left, right) if actual == op => Some((left, right)),
            _ => None,
        }
    }

    /// The operands of a value that is `left op constant`.
    #[inline]
    pub(super) fn with_constant(&self, op: BinaryOp, value: Term) -> Option<(Term, i64)> {
        let (left, right) = self.operands(op, value)?;
        Some((left, right.as_int()?))
    }

    pub(super) fn never_overflows(&self, value: Term) -> bool {
        matches!(self.recipe(value), Some(Expr::Binary(_, Overflow::Never, ..)))
    }

    pub(super) fn operand_of(&self, op: UnaryOp, value: Term) -> Option<Term> {
        match self.recipe(value)? {
            Expr::Unary(actual, operand) if actual == op => Some(operand),
            _ => None,
        }
    }

    fn simplify_unary(&mut self, op: UnaryOp, operand: Term) -> Option<Term> {
        match op {
            UnaryOp::Neg | UnaryOp::Not | UnaryOp::ByteSwap => self.operand_of(op, operand),
            UnaryOp::Abs => self.range(operand).is_natural().then_some(operand),
            _ => None,
        }
    }

    fn simplify_integer(
        &mut self,
        ty: Type,
        op: BinaryOp,
        overflow: Overflow,
        left: Term,
        right: Term,
    ) -> Option<Term> {
        use BinaryOp::*;
        let zero = Operand::int(ty, 0);
        match (op, right.as_int()) {
            (Add | Or | Xor | Shl | Shr | UnsignedShr | RotateLeft, Some(0))
            | (Mul | Div | UnsignedDiv, Some(1))
            | (And, Some(-1)) => return Some(left),
            (Mul | And, Some(0)) | (Rem | UnsignedRem, Some(1)) | (Rem, Some(-1)) => return Some(zero),
            (Or, Some(-1)) => return Some(right),
            (Mul, Some(-1)) => return Some(self.make(ty, Expr::Unary(UnaryOp::Neg, left))),
            (Shl | Shr | UnsignedShr | RotateLeft, _) if left == zero => return Some(left),
            (Shr | RotateLeft, _) if left.as_int() == Some(-1) => return Some(left),
            (Sub | Xor, _) if left == right => return Some(zero),
            (And | Or | Min | Max | UnsignedMin | UnsignedMax, _) if left == right => return Some(left),
            _ if !Range::describes(ty) => return None,
            (Add | Mul | And | Or | Xor, Some(_)) => {
                if let Some(combined) = self.combine_constants(ty, op, overflow, left, right) {
                    return Some(combined);
                }
            }
            _ => {}
        }
        match op {
            _ if ty == Type::Ptr => None,
            Add => self.simplify_sum(left, right).or_else(|| self.simplify_sum(right, left)),
            Mul => {
                // A power of two is left alone, for it may become the scale of an address.
                let (value, count) = self
                    .operands(Shl, left)
                    .filter(|_| right.as_int().is_some_and(|by| by.count_ones() > 1))?;
                let factor = count.as_int().map(|_| self.make_binary(Shl, right, count))?;
                Some(self.make_binary(Mul, value, factor))
            }
            Sub => self.simplify_difference(ty, left, right),
            Div | Rem | UnsignedDiv | UnsignedRem => self.simplify_division(ty, op, left, right),
            And | Or | Xor => self.simplify_logic(ty, op, left, right),
            Shl | Shr | UnsignedShr | RotateLeft => self.simplify_shift(ty, op, left, right),
            _ => None,
        }
    }

    /// `(x op a) op b` is `x op (a op b)`. It cannot overflow if none of the three steps does.
    fn combine_constants(
        &mut self,
        ty: Type,
        op: BinaryOp,
        overflow: Overflow,
        left: Term,
        right: Term,
    ) -> Option<Term> {
        let (inner, first) = self.operands(op, left)?;
        let exact =
            self.never_overflows(left) && !evaluate::overflows(op, Value::of(first)?, Value::of(right)?);
        first.as_int()?;
        let constant = self.make_binary(op, first, right);
        Some(self.make(ty, Expr::Binary(op, if exact { overflow } else { Overflow::Wraps }, inner, constant)))
    }

    fn simplify_sum(&mut self, left: Term, right: Term) -> Option<Term> {
        if let Some((minuend, subtrahend)) = self.operands(BinaryOp::Sub, left) {
            if subtrahend == right {
                return Some(minuend);
            }
            if minuend.as_int().is_some() && right.as_int().is_some() {
                let constant = self.make_binary(BinaryOp::Add, minuend, right);
                return Some(self.make_binary(BinaryOp::Sub, constant, subtrahend));
            }
        }
        match self.operand_of(UnaryOp::Neg, right) {
            Some(negated) => Some(self.make_binary(BinaryOp::Sub, left, negated)),
            None => self.as_rotation(left, right, false),
        }
    }

    fn simplify_difference(&mut self, ty: Type, left: Term, right: Term) -> Option<Term> {
        if left.as_int() == Some(0) {
            return Some(self.make(ty, Expr::Unary(UnaryOp::Neg, right)));
        }
        if let Some(negated) = self.operand_of(UnaryOp::Neg, right) {
            return Some(self.make_binary(BinaryOp::Add, left, negated));
        }
        if let Some((_, subtrahend)) =
            self.operands(BinaryOp::Sub, right).filter(|&(minuend, _)| minuend == left)
        {
            return Some(subtrahend);
        }
        let address = |value| {
            self.converted(Conversion::Bitcast, value).filter(|&from| self.type_of(from) == Type::Ptr)
        };
        let (left, right) = address(left).zip(address(right)).unwrap_or((left, right));
        match self.operands(BinaryOp::Add, left) {
            Some((same, other) | (other, same)) if same == right => return Some(other),
            _ => {}
        }
        let split = |value| self.with_constant(BinaryOp::Add, value).unwrap_or((value, 0));
        let ((left, a), (right, b)) = (split(left), split(right));
        (left == right).then(|| Operand::int(ty, a.wrapping_sub(b)))
    }

    fn simplify_division(&mut self, ty: Type, op: BinaryOp, left: Term, right: Term) -> Option<Term> {
        let power = Value::of(right).map(Value::bits).filter(|bits| bits.is_power_of_two());
        let naturals =
            self.range(left).is_natural() && self.range(right).is_natural() && right.as_int() != Some(0);
        let (op, right) = match (op, power) {
            (BinaryOp::UnsignedDiv, Some(power)) => {
                (BinaryOp::UnsignedShr, Operand::int(ty, power.ilog2().into()))
            }
            (BinaryOp::UnsignedRem, Some(power)) => (BinaryOp::And, Operand::int(ty, (power - 1) as i64)),
            (BinaryOp::Div, _) if naturals => (BinaryOp::UnsignedDiv, right),
            (BinaryOp::Rem, _) if naturals => (BinaryOp::UnsignedRem, right),
            (BinaryOp::Div, _) if self.never_overflows(left) && right.as_int().is_some_and(|by| by != 0) => {
                return self
                    .operands(BinaryOp::Mul, left)
                    .filter(|&(_, factor)| factor == right)
                    .map(|(value, _)| value);
            }
            _ => return None,
        };
        Some(self.make_binary(op, left, right))
    }

    fn simplify_float(&mut self, ty: Type, op: BinaryOp, left: Term, right: Term) -> Option<Term> {
        let Operand::Const(constant) = right else { return None };
        let number = match ty {
            Type::F32 => f32::from_bits(constant.unsigned() as u32).into(),
            Type::F64 => f64::from_bits(constant.unsigned()),
            _ => return None,
        };
        let is_modest_power_of_two = number.to_bits() << 12 == 0 && (1e-30..1e30).contains(&number.abs());
        match op {
            BinaryOp::Mul | BinaryOp::Div if number == 1.0 => Some(left),
            BinaryOp::Sub if number.to_bits() == 0 => Some(left),
            BinaryOp::Add if number == 0.0 && number.is_sign_negative() => Some(left),
            BinaryOp::Mul if number == 2.0 => Some(self.make_binary(BinaryOp::Add, left, left)),
            BinaryOp::Div if is_modest_power_of_two => {
                let inverse = 1.0 / number;
                let bits =
                    if ty == Type::F32 { (inverse as f32).to_bits().into() } else { inverse.to_bits() };
                Some(self.make_binary(BinaryOp::Mul, left, Operand::int(ty, bits as i64)))
            }
            _ => None,
        }
    }

    /// For `inner op other`, where `inner` is `a op b` and some variable holds `a op other`: that and `b`.
    pub(crate) fn regrouped(
        &self,
        ty: Type,
        op: BinaryOp,
        inner: Term,
        other: Term,
    ) -> Option<(Operand, Operand)> {
        use BinaryOp::*;
        let (a, b) = self
            .operands(op, inner)
            .filter(|_| ty.is_integer() && matches!(op, Add | Mul | And | Or | Xor))?;
        [(a, b), (b, a)].into_iter().find_map(|(grouped, rest)| {
            let group = self.find(ty, Expr::binary(op, grouped, other)).filter(|&group| group != inner)?;
            self.holder(group).zip(self.holder(rest))
        })
    }
}
