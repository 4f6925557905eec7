//! C's integer types, and arithmetic on expressions whose ranges of values are known.

use std::fmt;

use crate::Random;

/// An integer type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Integer {
    pub(super) bits: u32,
    pub(super) signed: bool,
}

impl Integer {
    pub(super) const INT: Integer = Integer { bits: 32, signed: true };
    pub(super) const LONG: Integer = Integer { bits: 64, signed: true };
    pub(super) const BYTE: Integer = Integer { bits: 8, signed: false };

    pub(super) fn random(random: &mut Random) -> Integer {
        Integer { bits: random.pick(&[8, 16, 32, 32, 32, 64]), signed: random.percent(55) }
    }

    pub(super) fn least(self) -> i128 {
        if self.signed { -1 << (self.bits - 1) } else { 0 }
    }

    pub(super) fn greatest(self) -> i128 {
        self.least() + (1 << self.bits) - 1
    }

    pub(super) fn wrap(self, value: i128) -> i128 {
        (value - self.least()).rem_euclid(1 << self.bits) + self.least()
    }

    pub(super) fn unsigned(self) -> Integer {
        Integer { signed: false, ..self }
    }

    pub(super) fn promoted(self) -> Integer {
        if self.bits < 32 { Integer::INT } else { self }
    }

    /// The type after the usual arithmetic conversions.
    pub(super) fn common(self, other: Integer) -> Integer {
        let rank = |ty: &Integer| (ty.bits, !ty.signed);
        std::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}

/// An integer expression, which needs no parentheses, and bounds on its value.
#[derive(Clone)]
pub(super) struct Term {
    pub(super) text: String,
    pub(super) ty: Integer,
    pub(super) low: i128,
    pub(super) high: i128,
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Term {
    /// An expression that may have any value of its type.
    pub(super) fn any(text: impl Into<String>, ty: Integer) -> Term {
        Term::named(text, ty, ty.least(), ty.greatest())
    }

    pub(super) fn named(text: impl Into<String>, ty: Integer, low: i128, high: i128) -> Term {
        Term { text: text.into(), ty, low, high }
    }

    pub(super) fn int(value: i64) -> Term {
        Term::constant(value.into(), Integer::INT)
    }

    pub(super) fn constant(value: i128, ty: Integer) -> Term {
        let (value, ty) = (ty.wrap(value), ty.promoted());
        let suffix = [if ty.signed { "" } else { "u" }, if ty.bits == 64 { "l" } else { "" }].concat();
        let text = match value {
            0.. => format!("{value}{suffix}"),
            _ if value == ty.least() => format!("({}{suffix} - 1)", value + 1),
            _ => format!("({value}{suffix})"),
        };
        Term::named(text, ty, value, value)
    }

    pub(super) fn is_within(&self, low: i128, high: i128) -> bool {
        low <= self.low && self.high <= high
    }

    /// The value after an implicit conversion.
    pub(super) fn seen_as(&self, ty: Integer) -> Term {
        if self.is_within(ty.least(), ty.greatest()) {
            Term { ty, ..self.clone() }
        } else {
            Term::any(&self.text, ty)
        }
    }

    pub(super) fn cast(&self, ty: Integer) -> Term {
        Term { text: format!("({ty}){self}"), ..self.seen_as(ty) }
    }

    /// `self operator right`, unless that could be undefined.
    pub(super) fn apply(&self, operator: &str, right: &Term) -> Option<Term> {
        let is_shift = matches!(operator, "<<" | ">>");
        let ty = if is_shift { self.ty.promoted() } else { self.ty.common(right.ty) };
        let (a, b) = (self.seen_as(ty), if is_shift { right.clone() } else { right.seen_as(ty) });
        let corners = |f: fn(i128, i128) -> i128| {
            let all = [f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)];
            all.into_iter().fold((i128::MAX, i128::MIN), |(low, high), one| (low.min(one), high.max(one)))
        };
        let may_be = |value| b.low <= value && value <= b.high;
        let (low, high) = match operator {
            "/" | "%" if may_be(0) || may_be(-1) && a.low == ty.least() => return None,
            "<<" | ">>" if !b.is_within(0, i128::from(ty.bits) - 1) => return None,
            "<<" if a.low < 0 => return None,
            "+" => corners(|a, b| a + b),
            "-" => corners(|a, b| a - b),
            "*" => corners(i128::saturating_mul),
            "/" => corners(|a, b| a / b),
            "%" => {
                let most = b.low.abs().max(b.high.abs()) - 1;
                (a.low.clamp(-most, 0), a.high.clamp(0, most))
            }
            "<<" => corners(|a, b| a << b),
            ">>" => corners(|a, b| a >> b),
            "&" if b.low >= 0 => (0, b.high),
            "&" if a.low >= 0 => (0, a.high),
            _ => {
                let largest =
                    [a.low, a.high, b.low, b.high].map(i128::unsigned_abs).into_iter().fold(0, u128::max);
                let bound = (largest + 1).next_power_of_two() as i128;
                (
                    if a.low.min(b.low) < 0 { (-bound).max(ty.least()) } else { 0 },
                    (bound - 1).min(ty.greatest()),
                )
            }
        };
        let exact = Term::named(format!("({self} {operator} {right})"), ty, low, high);
        (!ty.signed || exact.is_within(ty.least(), ty.greatest())).then(|| exact.seen_as(ty))
    }

    /// An operation with a constant that is always defined: a mask, a shift to the right or a remainder.
    pub(super) fn reduced(&self, operator: &str, constant: i64) -> Term {
        self.apply(operator, &Term::int(constant)).expect("the operation is defined for every operand")
    }

    /// The value itself if it is in `0..=high`, and otherwise one derived from it that is.
    pub(super) fn confined(&self, high: i64, random: &mut Random) -> Term {
        if self.is_within(0, high.into()) {
            self.clone()
        } else if self.low >= 0 && random.percent(30) {
            self.reduced("%", high + 1)
        } else {
            self.reduced("&", (1 << (high + 1).ilog2()) - 1)
        }
    }

    /// A value derived from this one with far fewer bits.
    pub(super) fn narrowed(&self, random: &mut Random) -> Term {
        match random.below(5) {
            0 => self.reduced("&", random.pick(&[1, 7, 0xff, 0x3fff])),
            1 => self.reduced("%", random.pick(&[3, 8, 10, 1000])),
            2 => self.reduced(">>", i64::from(self.ty.promoted().bits) - random.pick(&[4, 8, 15])),
            _ => self.cast(Integer { bits: random.pick(&[8, 16]), signed: random.percent(50) }),
        }
    }
}
