//! Values of the form `scale * i + offset`, and what each operation makes of them.

use super::{Reading, Sum};
use crate::ir::{Operand, Var};

/// Where a basic induction variable stands at some point of an iteration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Progress {
    pub(crate) var: Var,
    /// The place that the distance is measured from: zero for the header, and otherwise a join of paths
    /// that step the variable differently.
    pub(super) origin: usize,
    /// How far the variable has been stepped since the origin.
    pub(crate) distance: Sum,
}

/// `scale * i + offset`, where `i` is the value that a basic induction variable had at its origin.
/// Without such a variable the scale is zero, and the value is invariant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Affine {
    pub(crate) basic: Option<Progress>,
    pub(crate) scale: Sum,
    pub(crate) offset: Sum,
    /// The reading under which the value equals the formula. Without one, they agree only in the bits of
    /// the value's type.
    pub(crate) exact: Option<Reading>,
}

impl Affine {
    pub(crate) fn fixed(operand: Operand, reading: Reading) -> Affine {
        Affine { basic: None, scale: 0.into(), offset: Sum::of(operand, reading), exact: Some(reading) }
    }

    /// The basic induction variable.
    pub(crate) fn var(&self) -> Option<Var> {
        self.basic.as_ref().map(|progress| progress.var)
    }

    /// The value, if it is invariant.
    pub(crate) fn invariant(&self) -> Option<&Sum> {
        self.basic.is_none().then_some(&self.offset)
    }

    /// Whether the formula is in terms of the value that the variable had when the iteration began.
    pub(crate) fn is_from_header(&self) -> bool {
        self.basic.as_ref().is_none_or(|progress| progress.origin == 0)
    }

    /// The offset that goes with the value that the variable has now.
    pub(crate) fn current_offset(&self) -> Option<Sum> {
        match &self.basic {
            Some(progress) => self.offset.minus(&self.scale.times(&progress.distance)?),
            None => Some(self.offset.clone()),
        }
    }

    /// `self + other * multiplier`, both being read at the same point.
    pub(super) fn plus_multiple(&self, other: &Affine, multiplier: i64) -> Option<Affine> {
        if self.var().zip(other.var()).is_some_and(|(left, right)| left != right) {
            return None;
        }
        let scale = self.scale.plus_multiple(&other.scale, multiplier)?;
        let offset = self.offset.plus_multiple(&other.offset, multiplier)?;
        Some(self.combined(other, scale, offset))
    }

    pub(super) fn times(&self, other: &Affine) -> Option<Affine> {
        let (varying, multiplier) =
            if self.basic.is_some() { (self, other.invariant()?) } else { (other, &self.offset) };
        Some(self.combined(other, varying.scale.times(multiplier)?, varying.offset.times(multiplier)?))
    }

    /// The result of an operation on two values, on the assumption that it does not overflow as signed.
    fn combined(&self, other: &Affine, scale: Sum, offset: Sum) -> Affine {
        let basic = self.basic.as_ref().or(other.basic.as_ref()).filter(|_| !scale.is(0)).cloned();
        let exact =
            Some(Reading::Signed).filter(|&signed| self.exact == Some(signed) && other.exact == Some(signed));
        Affine { basic, scale, offset, exact }
    }

    /// The formula in terms of the variable's current value.
    pub(crate) fn spell(&self, name: &dyn Fn(Operand) -> String) -> String {
        let offset = self.current_offset().unwrap_or_else(|| self.offset.clone());
        offset.spell(self.var().map(|var| (&self.scale, var)), name)
    }
}
