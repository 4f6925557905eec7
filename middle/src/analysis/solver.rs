//! The one data-flow solver. An analysis is a direction, a meet, a boundary and a transfer function per block.

use super::Region;

/// A set of an analysis's facts, by number.
pub type BitSet = fixedbitset::FixedBitSet;

/// Which way facts flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the entry, along the edges.
    Forward,
    /// From the exits, against the edges.
    Backward,
}

/// How facts combine where paths meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meet {
    /// A fact holds if it holds on some path.
    Union,
    /// A fact holds if it holds on every path.
    Intersection,
}

/// Which facts get a bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// All of them, as in a textbook's tables.
    Complete,
    /// Only those that a pass could use: names that cross blocks, expressions that occur twice.
    Sparse,
}

/// The function `f(x) = generated ∪ (x − killed)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The facts that it makes true.
    pub generated: BitSet,
    /// The facts that it does not pass on.
    pub killed: BitSet,
}

impl Transfer {
    /// The function that changes none of that many facts.
    pub fn identity(facts: usize) -> Transfer {
        Transfer { generated: BitSet::with_capacity(facts), killed: BitSet::with_capacity(facts) }
    }

    /// Applies the function in place.
    pub fn apply(&self, set: &mut BitSet) {
        set.difference_with(&self.killed);
        set.union_with(&self.generated);
    }

    /// Follows the function by one that makes a fact true or false.
    pub(super) fn then_set(&mut self, fact: usize, holds: bool) {
        self.generated.set(fact, holds);
        self.killed.set(fact, !holds);
    }
}

/// A system of data-flow equations over a region.
#[derive(Clone, Debug)]
pub struct Problem {
    /// Which way facts flow.
    pub direction: Direction,
    /// How they combine.
    pub meet: Meet,
    /// What holds where the flow starts: at the entry or the exits, and on edges from outside the region.
    pub boundary: BitSet,
    /// Each block's transfer function, in the region's order.
    pub transfers: Vec<Transfer>,
}

/// IN and OUT for each block, in the region's order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solution {
    /// What holds on entering each block.
    pub entering: Vec<BitSet>,
    /// What holds on leaving it.
    pub leaving: Vec<BitSet>,
}

impl Problem {
    /// Iterates to the fixed point.
    pub fn solve(&self, region: &Region<'_>) -> Solution {
        self.solve_by_rounds(region, |_| {})
    }

    /// Iterates to the fixed point, showing the initial state and then the state after each sweep over the blocks.
    pub fn solve_by_rounds(&self, region: &Region<'_>, mut show: impl FnMut(&Solution)) -> Solution {
        let (graph, blocks) = (region.graph(), region.blocks());
        let mut top = BitSet::with_capacity(self.boundary.len());
        top.set_range(.., self.meet == Meet::Intersection);
        let mut solution =
            Solution { entering: vec![top.clone(); blocks.len()], leaving: vec![top.clone(); blocks.len()] };
        let mut worklist = BitSet::with_capacity(blocks.len());
        worklist.insert_range(..);
        let mut result = top.clone();
        show(&solution);
        while !worklist.is_clear() {
            for step in 0..blocks.len() {
                let index = if self.direction == Direction::Forward { step } else { blocks.len() - 1 - step };
                if !worklist.contains(index) {
                    continue;
                }
                worklist.remove(index);
                let (before, after) = (graph.predecessors(blocks[index]), graph.successors(blocks[index]));
                let (sources, sinks, input, outputs) = match self.direction {
                    Direction::Forward => {
                        (before, after, &mut solution.entering[index], &mut solution.leaving)
                    }
                    Direction::Backward => {
                        (after, before, &mut solution.leaving[index], &mut solution.entering)
                    }
                };
                input.clone_from(if sources.is_empty() { &self.boundary } else { &top });
                for &source in sources {
                    self.meet_into(
                        input,
                        region.index(source).map_or(&self.boundary, |source| &outputs[source]),
                    );
                }
                result.clone_from(input);
                self.transfers[index].apply(&mut result);
                if result != outputs[index] {
                    std::mem::swap(&mut result, &mut outputs[index]);
                    worklist.extend(sinks.iter().filter_map(|&sink| region.index(sink)));
                }
            }
            show(&solution);
        }
        solution
    }

    fn meet_into(&self, set: &mut BitSet, other: &BitSet) {
        match self.meet {
            Meet::Union => set.union_with(other),
            Meet::Intersection => set.intersect_with(other),
        }
    }
}
