//! Local optimization: rebuilds each block from its DAG.
//!
//! Common subexpressions share a node, algebra simplifies the nodes, and a root with no live label goes.

use cranelift_entity::SecondaryMap;

use super::renumber::{Renumbering, Style};
use super::{Changed, Context, coalesce};
use crate::analysis::{Aliases, Coverage, Liveness, ValueGraph, Variables};
use crate::ir::{Block, Function, Op, Var};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let graph = context.graph(function);
    let (aliases, variables) = (Aliases::new(function, context.symbols), &Variables::new(function));
    let values = &mut ValueGraph::new(function, &aliases);
    let nothing_known = values.checkpoint();
    let mut changed = Changed::No;
    for &block in graph.order() {
        changed |=
            Renumbering { function, values, context, variables, style: Style::Textbook }.rewrite_block(block);
        values.restore(&nothing_known);
    }
    let liveness = Liveness::new(function, &graph, Coverage::Sparse);
    let mut next_mention = SecondaryMap::new();
    for &block in graph.order() {
        changed |= remove_dead_nodes(function, context, block, &liveness, &mut next_mention);
    }
    function.sweep();
    let variables = Variables::new(function);
    changed |=
        coalesce::with_liveness(function, context, &variables, |block, var| liveness.is_live_out(block, var));
    changed
}

/// `next_mention` says, for the variables that the block mentions further down, whether that is a read.
fn remove_dead_nodes(
    function: &mut Function,
    context: &mut Context<'_>,
    block: Block,
    liveness: &Liveness,
    next_mention: &mut SecondaryMap<Var, Option<(Block, bool)>>,
) -> Changed {
    let mut changed = Changed::No;
    for index in (0..function[block].insts.len()).rev() {
        let inst = function[block].insts[index];
        if let Some(var) = function[inst].op.defined() {
            let is_live = match next_mention[var] {
                Some((home, is_read)) if home == block => is_read,
                _ => liveness.is_live_out(block, var),
            };
            if !is_live && function.effects(inst, context.symbols).is_removable() {
                context.remark(function, inst, |names| format!("`{}` is not live afterward", names.var(var)));
                function[inst].op = Op::Nop;
                changed = Changed::Instructions;
                continue;
            }
            next_mention[var] = Some((block, false));
        }
        function.for_each_use(inst, |var| next_mention[var] = Some((block, true)));
    }
    changed
}
