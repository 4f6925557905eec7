//! What is known of an integer: an interval of signed values, and the bits that may be set.

use crate::ir::{BinaryOp, Conversion, Expr, Immediate, Operand, Overflow, Relation, Type, UnaryOp};

/// The values that an integer of up to 64 bits, or a pointer, may have. For other types it says nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub(crate) low: i64,
    pub(crate) high: i64,
    /// The bits that may be set, sign-extended like the bounds.
    pub(super) ones: i64,
}

impl Range {
    pub(super) fn describes(ty: Type) -> bool {
        ty.offset_type().is_integer() && ty != Type::I128
    }

    pub(crate) fn full(ty: Type) -> Range {
        let unused = 64u32.saturating_sub(ty.bits());
        Range { low: i64::MIN >> unused, high: i64::MAX >> unused, ones: -1 }
    }

    pub(crate) fn exactly(constant: Immediate) -> Range {
        Range { low: constant.signed(), high: constant.signed(), ones: constant.signed() }
    }

    fn between(low: i64, high: i64) -> Range {
        let ones = if low >= 0 {
            i64::MAX.checked_shr(high.leading_zeros().saturating_sub(1)).unwrap_or(0)
        } else {
            -1
        };
        Range { low, high, ones }
    }

    fn with_ones(ty: Type, ones: i64) -> Range {
        let ones = Immediate::new(ty, ones).signed();
        if ones >= 0 { Range { low: 0, high: ones, ones } } else { Range { ones, ..Range::full(ty) } }
    }

    /// The constant of that type, if only one value is left.
    pub(super) fn constant(self, ty: Type) -> Option<Operand> {
        (self.low == self.high).then(|| Operand::int(ty, self.low))
    }

    pub(crate) fn is_natural(self) -> bool {
        self.low >= 0
    }

    pub(super) fn is_boolean(self) -> bool {
        self.is_within(0, 1)
    }

    pub(crate) fn is_within(self, low: i64, high: i64) -> bool {
        low <= self.low && self.high <= high
    }

    /// The values in both. If there are none the code cannot run, and any answer will do.
    pub(super) fn and(self, other: Range) -> Range {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        if low > high {
            return self;
        }
        Range { low, high, ones: self.ones & other.ones & Range::between(low, high).ones }
    }

    fn or(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high), ones: self.ones | other.ones }
    }

    /// What is left of it when it stands in that relation to a value of `other`.
    pub(super) fn given(self, relation: Relation, other: Range) -> Range {
        let (low, high) = match relation {
            Relation::Eq => return self.and(other),
            Relation::Ne if other.low == other.high => (
                self.low.saturating_add((self.low == other.low).into()),
                self.high.saturating_sub((self.high == other.low).into()),
            ),
            Relation::Lt => (self.low, other.high.saturating_sub(1)),
            Relation::Le => (self.low, other.high),
            Relation::Gt => (other.low.saturating_add(1), self.high),
            Relation::Ge => (other.low, self.high),
            Relation::UnsignedLt if other.is_natural() => (0, other.high - 1),
            Relation::UnsignedLe if other.is_natural() => (0, other.high),
            Relation::UnsignedGt if self.is_natural() && other.is_natural() => {
                (other.low.saturating_add(1), self.high)
            }
            Relation::UnsignedGe if self.is_natural() && other.is_natural() => (other.low, self.high),
            _ => return self,
        };
        self.and(Range { low, high, ones: -1 })
    }

    /// The range of an expression's result, and whether it is arithmetic that cannot overflow.
    pub(crate) fn of(ty: Type, expr: &Expr, operand: impl Fn(Operand) -> (Type, Range)) -> (Range, bool) {
        let full = Range::full(ty);
        if !ty.is_integer() || !Range::describes(ty) {
            return (full, false);
        }
        let range = match *expr {
            Expr::Compare(_) => Range::between(0, 1),
            Expr::Select(_, then, otherwise) => operand(then).1.or(operand(otherwise).1),
            Expr::Unary(UnaryOp::LeadingZeros | UnaryOp::TrailingZeros | UnaryOp::PopCount, _) => {
                Range::between(0, ty.bits().into())
            }
            Expr::Unary(UnaryOp::Abs, from) => match operand(from).1 {
                range if range.low > full.low => Range::between(0, range.high.max(-range.low)),
                _ => full,
            },
            Expr::Convert(conversion, from) => match (conversion, operand(from)) {
                (Conversion::SignExtend, (_, range)) => range,
                (Conversion::ZeroExtend, (_, range)) if range.is_natural() => range,
                (Conversion::ZeroExtend, (from, range)) => {
                    Range::with_ones(ty, Immediate::new(from, range.ones).unsigned() as i64)
                }
                (Conversion::Truncate, (_, range)) if range.is_within(full.low, full.high) => range,
                (Conversion::Truncate, (_, range)) => Range::with_ones(ty, range.ones),
                _ => full,
            },
            Expr::Binary(op, overflow, left, right) => {
                return Range::of_binary(ty, op, overflow, operand(left).1, operand(right).1);
            }
            _ => full,
        };
        (range, false)
    }

    fn of_binary(ty: Type, op: BinaryOp, overflow: Overflow, a: Range, b: Range) -> (Range, bool) {
        let full = Range::full(ty);
        let count = (b.low == b.high).then_some(b.low as u32 & (ty.bits() - 1));
        let [a_low, a_high, b_low, b_high] = [a.low, a.high, b.low, b.high].map(i128::from);
        let arithmetic = |ends: &[i128], low_zeros: u32| {
            let (low, high) =
                ends.iter().fold((i128::MAX, i128::MIN), |(low, high), &end| (low.min(end), high.max(end)));
            let fits = i128::from(full.low) <= low && high <= i128::from(full.high);
            let clamp = |end: i128| end.clamp(full.low.into(), full.high.into()) as i64;
            let range = if fits || overflow == Overflow::Never {
                Range::between(clamp(low), clamp(high))
            } else {
                full
            };
            (Range { ones: range.ones & -1 << low_zeros.min(ty.bits() - 1), ..range }, fits)
        };
        let zeros = |range: Range| range.ones.trailing_zeros();
        let corners =
            |b_low: i128, b_high: i128| [a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high];
        let range = match (op, count) {
            (BinaryOp::Add, _) => {
                return arithmetic(&[a_low + b_low, a_high + b_high], zeros(a).min(zeros(b)));
            }
            (BinaryOp::Sub, _) => {
                return arithmetic(&[a_low - b_high, a_high - b_low], zeros(a).min(zeros(b)));
            }
            (BinaryOp::Mul, _) => return arithmetic(&corners(b_low, b_high), zeros(a) + zeros(b)),
            (BinaryOp::Shl, Some(count)) => {
                let (range, fits) = arithmetic(&corners(1 << count, 1 << count), count);
                return (range.and(Range::with_ones(ty, a.ones << count)), fits);
            }
            (BinaryOp::And, _) => Range::with_ones(ty, a.ones & b.ones),
            (BinaryOp::Or | BinaryOp::Xor, _) => Range::with_ones(ty, a.ones | b.ones),
            (BinaryOp::Shr, Some(count)) => {
                Range { low: a.low >> count, high: a.high >> count, ones: a.ones >> count }
            }
            (BinaryOp::UnsignedShr, Some(count)) => {
                Range::with_ones(ty, (Immediate::new(ty, a.ones).unsigned() >> count) as i64)
            }
            (BinaryOp::UnsignedDiv | BinaryOp::Div, _) if a.is_natural() && b.low > 0 => {
                Range::between(a.low / b.high, a.high / b.low)
            }
            (BinaryOp::UnsignedShr | BinaryOp::UnsignedDiv, _) if a.is_natural() => Range::between(0, a.high),
            (BinaryOp::UnsignedRem, _) if b.is_natural() && b.high > 0 => Range::between(0, b.high - 1),
            (BinaryOp::Rem, _) if b.low > 0 => Range::between(1 - b.high, b.high - 1),
            (BinaryOp::Min, _) => Range::between(a.low.min(b.low), a.high.min(b.high)),
            (BinaryOp::Max, _) => Range::between(a.low.max(b.low), a.high.max(b.high)),
            (BinaryOp::UnsignedMin, _) if b.is_natural() => Range::between(0, b.high),
            _ => full,
        };
        (range, false)
    }
}
