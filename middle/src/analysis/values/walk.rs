//! Carries a value graph down the dominator tree.
//!
//! A block starts with what its immediate dominator ended with, less what the paths between them may
//! change: the variables that join there, and the memory that those paths write.

use cranelift_entity::EntityRef;

use super::conditions::Test;
use super::{Checkpoint, ValueGraph};
use crate::analysis::{Aliases, Dominators, FlowGraph, Footprint, Joins, Variables, Visit};
use crate::ir::{Block, Function};

/// How many blocks and writes to look through at one join before forgetting all of memory.
const SEARCH_BUDGET: usize = 150;

/// Calls `visit` on each reachable block, with what is known at its start. `visit` must move the graph past
/// the block's body. It may rewrite that block, as long as it adds no edge.
pub(crate) fn walk(
    function: &mut Function,
    (graph, dominators): (&FlowGraph, &Dominators),
    (aliases, variables): (&Aliases<'_>, &Variables),
    mut visit: impl FnMut(&mut Function, &mut ValueGraph<'_>, Block),
) {
    let joins = Joins::complete(function, graph, dominators, variables);
    let mut writes = Writes::new(function, graph, aliases);
    let mut values = ValueGraph::new(function, aliases);
    values.naturals = super::naturals::find(function, variables);
    let mut ancestors: Vec<(Block, Test, Checkpoint)> = Vec::new();
    for &step in dominators.tour() {
        let Visit::Enter(block) = step else {
            ancestors.pop();
            continue;
        };
        if let Some((parent, test, checkpoint)) = ancestors.last() {
            values.restore(checkpoint);
            joins.vars_at(block).for_each(|var| values.set_current(var, None));
            if graph.predecessors(block).len() == 1 {
                values.take_edge(function.terminator(*parent), *test, block);
            } else {
                writes.apply_between(graph, *parent, block, &mut values);
            }
        }
        visit(function, &mut values, block);
        let test = values.test(function, function.terminator(block));
        // A variable that is reused from block to block has no joins, so its value must not outlive the block.
        for var in function.body(block).iter().filter_map(|&inst| function[inst].op.defined()) {
            if variables.definitions(var) > 1 && !variables.crosses_blocks(var) {
                values.set_current(var, None);
            }
        }
        ancestors.push((block, test, values.checkpoint()));
    }
}

/// The memory that each block may write.
struct Writes {
    footprints: Vec<Footprint>,
    /// The last join whose search came by each block.
    searched_for: Vec<Option<Block>>,
}

impl Writes {
    fn new(function: &Function, graph: &FlowGraph, aliases: &Aliases<'_>) -> Writes {
        let mut footprints: Vec<Footprint> = (0..graph.block_count()).map(|_| Footprint::default()).collect();
        for &block in graph.order() {
            for write in function.body(block).iter().filter_map(|&inst| aliases.writes(function, inst)) {
                footprints[block.index()].shared |= write.shared;
                footprints[block.index()].locations.extend(write.locations);
            }
        }
        Writes { footprints, searched_for: vec![None; graph.block_count()] }
    }

    /// Forgets what may be written on the way from the end of `dominator` to the start of `join`.
    fn apply_between(
        &mut self,
        graph: &FlowGraph,
        dominator: Block,
        join: Block,
        values: &mut ValueGraph<'_>,
    ) {
        let mut worklist = smallvec::SmallVec::<[Block; 16]>::from_elem(join, 1);
        let mut work = 0;
        while let Some(block) = worklist.pop().filter(|_| !values.cells.is_empty()) {
            for &before in graph.predecessors(block) {
                if before != dominator && self.searched_for[before.index()].replace(join) != Some(join) {
                    work += 1 + self.footprints[before.index()].locations.len();
                    if work > SEARCH_BUDGET {
                        return values.cells.clear();
                    }
                    values.clobber(&self.footprints[before.index()]);
                    worklist.push(before);
                }
            }
        }
    }
}
