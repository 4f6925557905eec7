//! Decides where variables need block parameters, for pruned SSA form.
//!
//! Most variables are assigned once and need none. For each of the others the work is in proportion to
//! its live range, where `cranelift-frontend`'s own construction keeps a table of variables by blocks.

use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::analysis::{Dominators, FlowGraph, Joins};
use hoist_middle::ir::{Block, Function, Symbols, Var};
use smallvec::SmallVec;

/// For each block, the variables that it takes as parameters.
pub(super) type Parameters = SecondaryMap<Block, SmallVec<[Var; 4]>>;

/// Places the parameters of all variables but those that live in memory.
pub(super) fn place_parameters(
    function: &Function,
    graph: &FlowGraph,
    dominators: &Dominators,
    is_in_memory: impl Fn(Var) -> bool,
) -> Parameters {
    let joins = Joins::live(function, graph, dominators);
    graph
        .order()
        .iter()
        .map(|&block| (block, joins.vars_at(block).filter(|&var| !is_in_memory(var)).collect()))
        .collect()
}

/// The variables whose values may be needed after a second return from `setjmp`, and some more: all
/// that are read in another block than they were assigned in, or on the other side of such a call.
pub(super) fn live_across_returns_twice(function: &Function, symbols: &Symbols) -> EntitySet<Var> {
    let mut found = EntitySet::new();
    let mut assigned_in = SecondaryMap::<Var, u32>::new();
    let mut stretch = 1;
    for inst in function.instructions() {
        let op = &function[inst].op;
        function.for_each_use(inst, |var| {
            if assigned_in[var] != stretch {
                found.insert(var);
            }
        });
        stretch += u32::from(op.returns_twice(symbols) || op.is_terminator());
        if let Some(var) = op.defined() {
            assigned_in[var] = stretch;
        }
    }
    found
}
