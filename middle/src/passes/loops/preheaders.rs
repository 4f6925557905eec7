//! Gives each loop a preheader: a block outside it that alone leads to the header, and leads nowhere else.
//!
//! The other loop passes do this for themselves where it has not been done.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Function, Op};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let added = add(function, context);
    for &(preheader, header) in &added {
        context.remark(function, function.last(preheader), |names| {
            format!("the loop at {} gets a preheader", names.block(header))
        });
    }
    Changed::FlowGraph.when(!added.is_empty())
}

/// Adds the missing preheaders, and gives each with its header.
pub(super) fn add(function: &mut Function, context: &mut Context<'_>) -> Vec<(Block, Block)> {
    let (graph, loops) = (context.graph(function), context.loops(function));
    let mut added = Vec::new();
    for id in loops.iter() {
        let header = loops.header(id);
        if loops.preheader(id, &graph).is_none_or(|block| !matches!(function.terminator(block), Op::Jump(_)))
        {
            let preheader = function.new_block();
            function[preheader].cold = function[header].cold;
            function.append(preheader, Op::Jump(header), function[function[header].insts[0]].position);
            added.push((preheader, header));
        }
    }
    if added.is_empty() {
        return added;
    }
    let preheader_of: FxHashMap<Block, Block> =
        added.iter().map(|&(preheader, header)| (header, preheader)).collect();
    for block in std::mem::take(&mut function.layout) {
        function.layout.extend(preheader_of.get(&block).into_iter().chain([&block]));
        function.terminator_mut(block).for_each_target_mut(|target| {
            let enters = loops.innermost(*target).is_some_and(|id| !loops.contains(id, block));
            if enters && let Some(&preheader) = preheader_of.get(target) {
                *target = preheader;
            }
        });
    }
    context.invalidate(Changed::FlowGraph);
    added
}

/// Takes out again those of the added preheaders that received no code.
pub(super) fn remove_unused(function: &mut Function, context: &mut Context<'_>, added: &[(Block, Block)]) {
    let is_unused = |&(preheader, header): &(Block, Block)| {
        function.body(preheader).is_empty() && *function.terminator(preheader) == Op::Jump(header)
    };
    let unused: FxHashMap<Block, Block> = added.iter().copied().filter(is_unused).collect();
    function.layout.retain(|block| !unused.contains_key(block));
    for block in function.layout.clone() {
        function
            .terminator_mut(block)
            .for_each_target_mut(|target| *target = *unused.get(target).unwrap_or(target));
    }
    context.invalidate(Changed::FlowGraph);
}
