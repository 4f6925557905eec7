//! Available copies: each `x = y` that every path has run, with no assignment to `x` or `y` since.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{BitSet, Direction, Meet, Problem, Region, Transfer};
use crate::ir::{Expr, Function, Op, Operand, Var};

/// The distinct copies in a region. Copies of constants are left to constant propagation.
#[derive(Debug, Default)]
pub(crate) struct AvailableCopies {
    copies: Vec<(Var, Operand)>,
    bit_of: FxHashMap<(Var, Operand), usize>,
    mentioning: FxHashMap<Var, SmallVec<[u32; 4]>>,
}

fn as_copy(op: &Op) -> Option<(Var, Operand)> {
    match *op {
        Op::Assign(to, Expr::Copy(from)) if !matches!(from, Operand::Const(_)) && from != to.into() => {
            Some((to, from))
        }
        _ => None,
    }
}

impl AvailableCopies {
    pub(crate) fn new(function: &Function, region: &Region<'_>) -> AvailableCopies {
        let mut analysis = AvailableCopies::default();
        let insts = region.blocks().iter().flat_map(|&block| function.body(block));
        for (to, from) in insts.filter_map(|&inst| as_copy(&function[inst].op)) {
            let next = analysis.copies.len();
            if *analysis.bit_of.entry((to, from)).or_insert(next) == next {
                analysis.copies.push((to, from));
                for var in from.as_var().into_iter().chain([to]) {
                    analysis.mentioning.entry(var).or_default().push(next as u32);
                }
            }
        }
        analysis
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.copies.is_empty()
    }

    /// What `var` is a copy of, given the set of available copies.
    pub(crate) fn source(&self, var: Var, available: &BitSet) -> Option<Operand> {
        let candidates = self.mentioning.get(&var)?.iter().filter(|&&bit| available.contains(bit as usize));
        candidates.map(|&bit| self.copies[bit as usize]).find(|&(to, _)| to == var).map(|(_, from)| from)
    }

    /// Reports, in order, each copy that an operation kills or makes available.
    pub(crate) fn step(&self, op: &Op, mut set: impl FnMut(usize, bool)) {
        let killed = op.defined().and_then(|var| self.mentioning.get(&var));
        killed.into_iter().flatten().for_each(|&bit| set(bit as usize, false));
        if let Some(&bit) = as_copy(op).and_then(|copy| self.bit_of.get(&copy)) {
            set(bit, true);
        }
    }

    pub(crate) fn problem(&self, function: &Function, region: &Region<'_>) -> Problem {
        let transfer = |&block| {
            let mut transfer = Transfer::identity(self.copies.len());
            for &inst in function.body(block) {
                self.step(&function[inst].op, |bit, holds| transfer.then_set(bit, holds));
            }
            transfer
        };
        Problem {
            direction: Direction::Forward,
            meet: Meet::Intersection,
            boundary: BitSet::with_capacity(self.copies.len()),
            transfers: region.blocks().iter().map(transfer).collect(),
        }
    }
}
