//! Available expressions: those that every path has computed, with no change to their operands since.
//!
//! A load is an expression, which a store or a call that may write its memory kills. Under
//! [`Coverage::Sparse`] a store also makes the load from its own address available.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Aliases, BitSet, Coverage, Direction, Location, Meet, Problem, Region, Transfer};
use crate::ir::{Access, Expr, Function, Inst, Op, Operand, Type, Var};

/// Past this many loads in a region, the rest get no bit: each is checked against every store.
const MOST_LOADS: usize = 500;

/// The expressions in a region, numbered as they first occur.
#[derive(Clone, Debug)]
pub struct AvailableExpressions<'a> {
    aliases: &'a Aliases<'a>,
    first: Vec<Inst>,
    bit_of: FxHashMap<Inst, u32>,
    reading: FxHashMap<Var, SmallVec<[u32; 4]>>,
    loads: Vec<(u32, Location)>,
}

/// What an instruction leaves available, spelled so that equal computations compare equal.
fn computed(function: &Function, inst: Inst, coverage: Coverage) -> Option<(Expr, Type)> {
    let (expr, ty) = match function[inst].op {
        Op::Assign(var, expr) => (expr, function[var].ty),
        Op::Store(address, value, access) if coverage == Coverage::Sparse => {
            (Expr::Load(address, access), function.type_of(value))
        }
        _ => return None,
    };
    let key = match expr {
        Expr::Copy(_) | Expr::Wide(_) | Expr::Load(_, Access { volatile: true, .. }) => return None,
        _ if function.depends_on_rounding(&expr, ty) => return None,
        Expr::Load(address, _) => Expr::Load(address, Access::default()),
        Expr::Binary(op, _, left, right) if op.is_commutative() && right < left => {
            Expr::binary(op, right, left)
        }
        other => other.wrapping(),
    };
    Some((key, ty))
}

impl<'a> AvailableExpressions<'a> {
    /// Numbers the expressions.
    pub fn new(
        function: &Function,
        region: &Region<'_>,
        aliases: &'a Aliases<'a>,
        coverage: Coverage,
    ) -> Self {
        let mut numbers = FxHashMap::default();
        let mut groups: Vec<(Expr, SmallVec<[Inst; 2]>)> = Vec::new();
        for &inst in region.blocks().iter().flat_map(|&block| function.body(block)) {
            if let Some(key) = computed(function, inst, coverage) {
                let number = *numbers.entry(key).or_insert(groups.len());
                if number == groups.len() {
                    groups.push((key.0, SmallVec::new()));
                }
                groups[number].1.push(inst);
            }
        }
        let mut analysis = AvailableExpressions {
            aliases,
            first: Vec::new(),
            bit_of: FxHashMap::default(),
            reading: FxHashMap::default(),
            loads: Vec::new(),
        };
        for (expr, insts) in &groups {
            let recomputed = insts[1..].iter().any(|&inst| matches!(function[inst].op, Op::Assign(..)));
            let affordable = analysis.loads.len() < MOST_LOADS || !matches!(expr, Expr::Load(..));
            if coverage == Coverage::Complete || recomputed && affordable {
                analysis.add(function, expr, insts);
            }
        }
        analysis
    }

    fn add(&mut self, function: &Function, expr: &Expr, insts: &[Inst]) {
        let bit = self.first.len() as u32;
        self.first.push(insts[0]);
        self.bit_of.extend(insts.iter().map(|&inst| (inst, bit)));
        expr.for_each_operand(|operand| {
            if let Operand::Var(var) = operand {
                self.reading.entry(*var).or_default().push(bit);
            }
        });
        let locations = insts.iter().filter_map(|&inst| self.aliases.location(function, inst));
        self.loads.extend(locations.reduce(Location::either).map(|location| (bit, location)));
    }

    /// For each bit, the first instruction that computes its expression.
    pub fn expressions(&self) -> &[Inst] {
        &self.first
    }

    /// The bit of what an instruction computes.
    pub(crate) fn bit(&self, inst: Inst) -> Option<usize> {
        self.bit_of.get(&inst).map(|&bit| bit as usize)
    }

    /// Reports, in order, each expression that an instruction makes available or kills.
    pub(crate) fn step(&self, function: &Function, inst: Inst, mut set: impl FnMut(usize, bool)) {
        if !self.loads.is_empty()
            && let Some(write) = self.aliases.writes(function, inst)
        {
            for (bit, location) in &self.loads {
                if self.aliases.touches(&write, location, |base| base == location.base()) {
                    set(*bit as usize, false);
                }
            }
        }
        if let Some(bit) = self.bit(inst) {
            set(bit, true);
        }
        let readers = function[inst].op.defined().and_then(|var| self.reading.get(&var));
        readers.into_iter().flatten().for_each(|&bit| set(bit as usize, false));
    }

    /// The transfer function of a run of instructions.
    pub fn transfer(&self, function: &Function, insts: &[Inst]) -> Transfer {
        let mut transfer = Transfer::identity(self.first.len());
        for &inst in insts {
            self.step(function, inst, |bit, holds| transfer.then_set(bit, holds));
        }
        transfer
    }

    /// The equations.
    pub(crate) fn problem(&self, function: &Function, region: &Region<'_>) -> Problem {
        Problem {
            direction: Direction::Forward,
            meet: Meet::Intersection,
            boundary: BitSet::with_capacity(self.first.len()),
            transfers: region
                .blocks()
                .iter()
                .map(|&block| self.transfer(function, &function[block].insts))
                .collect(),
        }
    }
}
