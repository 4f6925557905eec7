//! Where different definitions of a variable meet: the iterated dominance frontier of its assignments.
//!
//! Between joins, a walk down the dominator tree knows each variable's one reaching definition. Two kinds
//! of variable need no joins: one whose only assignment dominates its uses, and one that every block
//! assigns before reading, whose value means nothing once its block ends.

use cranelift_entity::EntityRef;

use super::{Dominators, FlowGraph, Variables};
use crate::ir::{Block, Function, Var};

/// The variables whose definitions meet at the start of each block.
#[derive(Clone, Debug)]
pub(crate) struct Joins {
    /// Sorted by block.
    joins: Vec<(Block, Var)>,
    starts: Vec<u32>,
}

impl Joins {
    pub(crate) fn new(
        function: &Function,
        graph: &FlowGraph,
        dominators: &Dominators,
        variables: &Variables,
    ) -> Joins {
        let assignments = assignments_to_join(function, graph, dominators, variables);
        let mut joins = Vec::new();
        if !assignments.is_empty() {
            let frontiers = dominators.frontiers(graph);
            let mut last_joined = vec![None; graph.block_count()];
            let mut worklist = Vec::new();
            for group in assignments.chunk_by(|a, b| a.0 == b.0) {
                let var = group[0].0;
                worklist.extend(group.iter().map(|&(_, block)| block));
                while let Some(block) = worklist.pop() {
                    for &join in frontiers.of(block) {
                        if last_joined[join.index()].replace(var) != Some(var) {
                            joins.push((join, var));
                            worklist.push(join);
                        }
                    }
                }
            }
        }
        joins.sort_unstable();
        let mut starts = vec![0; graph.block_count() + 1];
        joins.iter().for_each(|(block, _)| starts[block.index() + 1] += 1);
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        Joins { joins, starts }
    }

    /// Every join, sorted by block.
    pub(crate) fn all(&self) -> &[(Block, Var)] {
        &self.joins
    }

    /// The indexes in [`all`](Self::all) of one block's joins.
    #[inline]
    pub(crate) fn at(&self, block: Block) -> std::ops::Range<usize> {
        self.starts[block.index()] as usize..self.starts[block.index() + 1] as usize
    }
}

/// The blocks that assign each variable that needs joins, sorted by variable.
fn assignments_to_join(
    function: &Function,
    graph: &FlowGraph,
    dominators: &Dominators,
    variables: &Variables,
) -> Vec<(Var, Block)> {
    let mut assignments = Vec::new();
    let mut assigned = vec![false; function.vars.len()];
    for &block in graph.order() {
        for &inst in &function[block].insts {
            function.for_each_use(inst, |var| {
                if let Some((home, _)) = variables.only_assignment(var)
                    && !(assigned[var.index()] && dominators.dominates(home, block))
                    && graph.contains(home)
                {
                    assignments.push((var, home));
                }
            });
            if let Some(var) = function[inst].op.defined() {
                assigned[var.index()] = true;
                if variables.definitions(var) > 1 && variables.crosses_blocks(var) {
                    assignments.push((var, block));
                }
            }
        }
    }
    assignments.sort_unstable();
    assignments.dedup();
    assignments
}
