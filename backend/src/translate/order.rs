//! Chooses the order of a function's blocks, and which of them are cold.
//!
//! Each block comes after its dominators, as Cranelift requires. Each loop is in one piece, since the
//! register allocator reads the nesting off the order. A branch falls through to its likelier target.

use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::analysis::loops::Loops;
use hoist_middle::analysis::{Dominators, FlowGraph};
use hoist_middle::ir::{Block, Function, Op, Operand};

use super::Heat;
use crate::unit::Unit;

pub(super) struct Order {
    pub(super) blocks: Vec<Block>,
    /// Known only in optimized code. Cold blocks go out of line, wherever they are in the order.
    pub(super) heat: SecondaryMap<Block, Option<Heat>>,
}

/// Unoptimized code comes without its loops.
pub(super) fn arrange(
    unit: &Unit<'_>,
    function: &Function,
    graph: &FlowGraph,
    dominators: &Dominators,
    loops: Option<&Loops>,
) -> Order {
    let Some(loops) = loops else {
        return Order { blocks: as_written(function, graph, dominators), heat: SecondaryMap::new() };
    };
    let cold = find_cold_blocks(unit, function, graph, dominators);
    let blocks = depth_first(function, graph, &cold);
    let heat_of = |block| if cold.contains(block) { Heat::COLD } else { Heat::in_loops(loops.depth(block)) };
    let heat = blocks.iter().map(|&block| (block, Some(heat_of(block)))).collect();
    Order { blocks: gather_loops(blocks, loops), heat }
}

/// The layout, which follows the source, with any dominator that comes too late brought forward.
fn as_written(function: &Function, graph: &FlowGraph, dominators: &Dominators) -> Vec<Block> {
    let (mut blocks, mut placed) = (Vec::with_capacity(graph.order().len()), EntitySet::new());
    for &block in function.layout.iter().filter(|&&block| graph.contains(block)) {
        let start = blocks.len();
        let chain = std::iter::successors(Some(block), |&block| dominators.parent(block));
        blocks.extend(chain.take_while(|&block| placed.insert(block)));
        blocks[start..].reverse();
    }
    blocks
}

/// A block is cold if it says so, if it only leads to cold blocks, or if only cold edges lead to it.
fn find_cold_blocks(
    unit: &Unit<'_>,
    function: &Function,
    graph: &FlowGraph,
    dominators: &Dominators,
) -> EntitySet<Block> {
    let calls_cold = |op: &Op| {
        matches!(op, Op::Call(call)
            if matches!(call.callee, Operand::Symbol(callee) if unit.module.symbols[callee].attributes.cold))
    };
    let mut doomed = EntitySet::new();
    for &block in graph.order().iter().rev() {
        let successors = graph.successors(block);
        let is_doomed = function[block].cold
            || matches!(function.terminator(block), Op::Trap | Op::Unreachable)
            || function.body(block).iter().any(|&inst| calls_cold(&function[inst].op))
            || !successors.is_empty() && successors.iter().all(|&next| doomed.contains(next));
        if is_doomed {
            doomed.insert(block);
        }
    }
    let mut cold = EntitySet::new();
    for &block in &graph.order()[1..] {
        let is_cold_edge = |from: Block| {
            let is_unexpected = matches!(function.terminator(from), Op::Branch(branch)
                if branch.then != branch.otherwise && branch.expected == Some(branch.otherwise == block));
            // Where there is no way round it, a block that never returns is as hot as what leads to it.
            let is_avoidable = graph.successors(from).iter().any(|&other| !doomed.contains(other));
            cold.contains(from) || is_unexpected || doomed.contains(block) && is_avoidable
        };
        let mut entries =
            graph.predecessors(block).iter().filter(|&&from| !dominators.dominates(block, from));
        if function[block].cold || entries.all(|&from| is_cold_edge(from)) {
            cold.insert(block);
        }
    }
    cold
}

/// A reverse postorder in which each block's preferred successor comes directly after it, if it can.
fn depth_first(function: &Function, graph: &FlowGraph, cold: &EntitySet<Block>) -> Vec<Block> {
    let mut written = SecondaryMap::<Block, usize>::with_capacity(function.blocks.len());
    function.layout.iter().enumerate().for_each(|(index, &block)| written[block] = index);
    let (mut postorder, mut seen) = (Vec::with_capacity(graph.order().len()), EntitySet::new());
    let mut pending = vec![(function.entry(), false)];
    while let Some((block, is_finished)) = pending.pop() {
        if is_finished {
            postorder.push(block);
        } else if seen.insert(block) {
            pending.push((block, true));
            let start = pending.len();
            pending.extend(graph.successors(block).iter().map(|&next| (next, false)));
            // What is pushed first is searched last, and so comes first in the order.
            pending[start..].sort_by_key(|&(next, _)| (cold.contains(next), written[next]));
        }
    }
    postorder.reverse();
    postorder
}

/// Moves the blocks of each loop up to its header, keeping their order.
fn gather_loops(blocks: Vec<Block>, loops: &Loops) -> Vec<Block> {
    if loops.is_empty() {
        return blocks;
    }
    // What comes directly inside each loop, by its header. An inner loop is there as its own header.
    let mut members = SecondaryMap::<Block, Vec<Block>>::new();
    let mut pending = Vec::new();
    for &block in blocks.iter().rev() {
        let innermost = loops.innermost(block);
        let around =
            if loops.is_header(block) { innermost.and_then(|own| loops.parent(own)) } else { innermost };
        around.map_or(&mut pending, |around| &mut members[loops.header(around)]).push(block);
    }
    let mut gathered = Vec::with_capacity(blocks.len());
    while let Some(block) = pending.pop() {
        gathered.push(block);
        pending.append(&mut members[block]);
    }
    gathered
}
