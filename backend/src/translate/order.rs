//! Chooses the order of a function's blocks.
//!
//! Each block comes after its dominators, as Cranelift requires. Each loop is in one piece, since the
//! register allocator reads the nesting off the order. A branch falls through to its likelier target.

use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::analysis::loops::Loops;
use hoist_middle::analysis::{Dominators, FlowGraph, Heats};
use hoist_middle::ir::{Block, Function};

/// The order for optimized code. Cranelift takes the cold blocks out of line, wherever they are in it.
pub(super) fn by_heat(function: &Function, graph: &FlowGraph, loops: &Loops, heats: &Heats) -> Vec<Block> {
    gather_loops(depth_first(function, graph, heats), loops)
}

/// The layout, which follows the source, with any dominator that comes too late brought forward.
pub(super) fn as_written(function: &Function, graph: &FlowGraph, dominators: &Dominators) -> Vec<Block> {
    let (mut blocks, mut placed) = (Vec::with_capacity(graph.order().len()), EntitySet::new());
    for &block in function.layout.iter().filter(|&&block| graph.contains(block)) {
        let start = blocks.len();
        let chain = std::iter::successors(Some(block), |&block| dominators.parent(block));
        blocks.extend(chain.take_while(|&block| placed.insert(block)));
        blocks[start..].reverse();
    }
    blocks
}

/// A reverse postorder in which each block's preferred successor comes directly after it, if it can.
fn depth_first(function: &Function, graph: &FlowGraph, heats: &Heats) -> Vec<Block> {
    let mut written = crate::side_table::<Block, usize>(function.blocks.len());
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
            pending[start..].sort_by_key(|&(next, _)| (heats[next].is_cold, written[next]));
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
