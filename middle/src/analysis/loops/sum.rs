//! Integers that a loop does not change, as polynomials in the variables that it never assigns.
//!
//! Arithmetic on them gives `None` where a coefficient would overflow or the result would be unwieldy.

use smallvec::{SmallVec, smallvec};

use crate::ir::{Conversion, Operand, Var};

const MOST_TERMS: usize = 6;

/// How the bits of an integer are read as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Reading {
    Signed,
    Unsigned,
}

impl Reading {
    /// The widening that keeps the number.
    pub(crate) fn extension(self) -> Conversion {
        match self {
            Reading::Signed => Conversion::SignExtend,
            Reading::Unsigned => Conversion::ZeroExtend,
        }
    }
}

/// An unknown of the polynomial: a variable or an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Factor {
    pub(crate) operand: Operand,
    pub(crate) reading: Reading,
}

/// `coefficient * first * second`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub(crate) coefficient: i64,
    pub(crate) first: Factor,
    pub(crate) second: Option<Factor>,
}

/// A constant plus some terms, which are sorted so that equal sums compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sum {
    pub(crate) constant: i64,
    pub(crate) terms: Vec<Term>,
}

impl From<i64> for Sum {
    fn from(constant: i64) -> Sum {
        Sum { constant, terms: Vec::new() }
    }
}

impl Sum {
    /// The number that an integer or a pointer holds.
    pub(crate) fn of(operand: Operand, reading: Reading) -> Sum {
        match (operand, reading) {
            (Operand::Const(constant), Reading::Signed) => constant.signed().into(),
            (Operand::Const(constant), Reading::Unsigned) => (constant.unsigned() as i64).into(),
            _ => Sum {
                constant: 0,
                terms: vec![Term { coefficient: 1, first: Factor { operand, reading }, second: None }],
            },
        }
    }

    pub(crate) fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub(crate) fn is(&self, constant: i64) -> bool {
        self.as_constant() == Some(constant)
    }

    /// The sum without its constant.
    pub(crate) fn variable_part(&self) -> Sum {
        Sum { constant: 0, terms: self.terms.clone() }
    }

    pub(crate) fn plus(&self, other: &Sum) -> Option<Sum> {
        self.plus_multiple(other, 1)
    }

    pub(crate) fn minus(&self, other: &Sum) -> Option<Sum> {
        self.plus_multiple(other, -1)
    }

    /// `self + other * multiplier`
    pub(crate) fn plus_multiple(&self, other: &Sum, multiplier: i64) -> Option<Sum> {
        let mut sum = self.clone();
        sum.constant = sum.constant.checked_add(other.constant.checked_mul(multiplier)?)?;
        for term in &other.terms {
            sum.add_term(Term { coefficient: term.coefficient.checked_mul(multiplier)?, ..*term })?;
        }
        Some(sum)
    }

    pub(crate) fn times(&self, other: &Sum) -> Option<Sum> {
        let mut product = Sum::default().plus_multiple(self, other.constant)?;
        for right in &other.terms {
            product
                .add_term(Term { coefficient: right.coefficient.checked_mul(self.constant)?, ..*right })?;
            for left in &self.terms {
                if left.second.is_some() || right.second.is_some() {
                    return None;
                }
                product.add_term(Term {
                    coefficient: left.coefficient.checked_mul(right.coefficient)?,
                    first: left.first.min(right.first),
                    second: Some(left.first.max(right.first)),
                })?;
            }
        }
        Some(product)
    }

    fn add_term(&mut self, term: Term) -> Option<()> {
        match self.terms.binary_search_by_key(&(term.first, term.second), |known| (known.first, known.second))
        {
            Ok(index) => {
                self.terms[index].coefficient = self.terms[index].coefficient.checked_add(term.coefficient)?
            }
            Err(index) => self.terms.insert(index, term),
        }
        self.terms.retain(|term| term.coefficient != 0);
        (self.terms.len() <= MOST_TERMS).then_some(())
    }

    /// Spells `multiplier * var + self`, or `self` alone.
    pub(crate) fn spell(&self, multiple: Option<(&Sum, Var)>, name: &dyn Fn(Operand) -> String) -> String {
        let mut parts: Vec<(i64, SmallVec<[String; 2]>)> = Vec::new();
        if let Some((multiplier, var)) = multiple {
            parts.push(match multiplier.as_constant() {
                Some(constant) => (constant, smallvec![name(var.into())]),
                None if multiplier.constant == 0 && multiplier.terms.len() == 1 => {
                    (1, smallvec![multiplier.spell(None, name), name(var.into())])
                }
                None => (1, smallvec![format!("({})", multiplier.spell(None, name)), name(var.into())]),
            });
        }
        for term in &self.terms {
            let factors = [term.first].into_iter().chain(term.second);
            parts.push((term.coefficient, factors.map(|factor| name(factor.operand)).collect()));
        }
        if self.constant != 0 || parts.is_empty() {
            parts.push((self.constant, SmallVec::new()));
        }
        let mut text = String::new();
        for (coefficient, mut factors) in parts {
            if coefficient.unsigned_abs() != 1 || factors.is_empty() {
                factors.insert(0, coefficient.unsigned_abs().to_string());
            }
            text += match (text.is_empty(), coefficient < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &factors.join(" * ");
        }
        text
    }
}
