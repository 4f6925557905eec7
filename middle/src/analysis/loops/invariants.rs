//! The assignments of a loop that compute the same value in every iteration.

use rustc_hash::FxHashSet;

use super::Body;
use crate::analysis::{Aliases, Footprint, Location};
use crate::ir::{Block, Function, Inst, Op, Operand};

/// Past this many writes in a loop, every further one is taken to change any memory. That keeps the
/// number of comparisons between loads and stores linear.
const MOST_WRITES: usize = 100;

/// The instructions of a loop that write memory.
#[derive(Clone, Debug)]
pub(crate) struct Writes {
    known: Vec<(Inst, Footprint)>,
    first_untracked: Option<Inst>,
}

impl Writes {
    pub(crate) fn new(function: &Function, body: &Body, aliases: &Aliases) -> Writes {
        let mut known: Vec<(Inst, Footprint)> = Vec::new();
        let mut has_shared = false;
        for (_, inst) in body.instructions(function) {
            let Some(footprint) = aliases.writes(function, inst) else { continue };
            if has_shared && footprint.locations.is_empty() {
                continue;
            }
            if known.len() == MOST_WRITES {
                return Writes { known, first_untracked: Some(inst) };
            }
            has_shared |= footprint.shared;
            known.push((inst, footprint));
        }
        Writes { known, first_untracked: None }
    }

    /// Whether every write is known by itself.
    pub(crate) fn is_complete(&self) -> bool {
        self.first_untracked.is_none()
    }

    /// Any one of them.
    fn first(&self) -> Option<Inst> {
        self.known.first().map(|&(inst, _)| inst)
    }

    /// The writes that may change a location whose address is the same in every iteration. If there are
    /// any, at least one is given.
    pub(crate) fn changing<'a>(
        &'a self,
        location: &'a Location,
        body: &'a Body,
        aliases: &'a Aliases,
    ) -> impl Iterator<Item = Inst> + 'a {
        let is_steady = |base: Operand| {
            base.as_var().and_then(|var| body.assignments(var)).is_none_or(|known| !known.carried)
        };
        let same_base = move |base| base == location.base() && is_steady(base);
        let touching =
            self.known.iter().filter(move |(_, footprint)| aliases.touches(footprint, location, same_base));
        touching
            .map(|&(inst, _)| inst)
            .chain(self.first_untracked.filter(|_| !aliases.is_constant(location.object)))
    }
}

/// The invariant assignments of a loop.
#[derive(Clone, Debug, Default)]
pub struct Invariants {
    pub(crate) found: Vec<(Block, Inst)>,
    /// Each load from an invariant address that is not invariant, and a write that may change what it reads.
    pub(crate) overwritten: Vec<(Inst, Inst)>,
}

impl Invariants {
    /// An assignment is invariant if each operand is never assigned in the loop, or has one assignment
    /// there that is invariant and comes first, and if the loop writes nothing that it loads. So is a call
    /// to a `const` function, or to a `pure` one in a loop that writes nothing.
    pub fn new(function: &Function, body: &Body, aliases: &Aliases) -> Invariants {
        let mut invariants = Invariants::default();
        let mut marked = FxHashSet::default();
        let mut writes = None;
        for (block, inst) in body.instructions(function) {
            let op = &function[inst].op;
            let effects = function.effects(inst, aliases.symbols());
            let mut is_invariant = matches!(op, Op::Assign(..) | Op::Call(_))
                && op.defined().is_some()
                && effects.is_removable();
            function.for_each_use(inst, |var| {
                let is_marked = |(home, assignment)| {
                    marked.contains(&assignment) && body.dominators.dominates(home, block)
                };
                is_invariant = is_invariant
                    && (body.is_fixed(var.into()) || body.only_assignment(var).is_some_and(is_marked));
            });
            if !is_invariant {
                continue;
            }
            let write = effects.reads.then(|| {
                let writes = writes.get_or_insert_with(|| Writes::new(function, body, aliases));
                match aliases.location(function, inst) {
                    Some(location) => writes.changing(&location, body, aliases).next(),
                    None => writes.first(),
                }
            });
            let write = write.flatten();
            if let Some(write) = write {
                invariants.overwritten.push((inst, write));
            } else {
                marked.insert(inst);
                invariants.found.push((block, inst));
            }
        }
        invariants
    }

    /// The assignments, each after those that it reads.
    pub fn iter(&self) -> impl Iterator<Item = Inst> + '_ {
        self.found.iter().map(|&(_, inst)| inst)
    }
}
