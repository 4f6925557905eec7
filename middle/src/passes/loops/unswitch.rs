//! Takes a branch on invariants out of a small innermost loop, by making one copy of the loop for each outcome.
//!
//! The branch may then run where it did not, which is harmless: a comparison cannot trap.

use super::editor::{Editor, Order, for_each_loop};
use crate::Level;
use crate::analysis::loops::Body;
use crate::ir::{Block, Branch, Comparison, Function, Op};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::InnermostOnly, unswitch)
}

fn unswitch(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let branch_at = |block: Block| match *editor.function.terminator(block) {
        Op::Branch(branch) => Some((block, branch)),
        _ => None,
    };
    let branches: Vec<(Block, Branch)> = body.blocks().iter().filter_map(|&block| branch_at(block)).collect();
    let is_invariant = |Comparison { left, right, .. }| {
        body.is_fixed(left) && body.is_fixed(right) && left.as_var().or(right.as_var()).is_some()
    };
    let Some(&(block, chosen)) = branches.iter().find(|(_, branch)| is_invariant(branch.condition)) else {
        return Changed::No;
    };
    if !editor.may_grow(body) || !is_profitable(editor, body, block) {
        return Changed::No;
    }
    editor.remark(editor.function.last(block), |names, _| {
        format!(
            "this condition is invariant, so the loop at {} gets one copy for each outcome",
            names.block(body.header())
        )
    });
    let copies = editor.copy_loop(body);
    for (block, branch) in branches.into_iter().filter(|(_, branch)| branch.condition == chosen.condition) {
        *editor.function.terminator_mut(copies[&block]) =
            Op::Jump(*copies.get(&branch.then).unwrap_or(&branch.then));
        *editor.function.terminator_mut(block) = Op::Jump(branch.otherwise);
    }
    let (then, otherwise) = (copies[&body.header()], body.header());
    *editor.function.terminator_mut(editor.preheader) = Op::Branch(Branch { then, otherwise, ..chosen });
    Changed::FlowGraph
}

/// A predictable branch costs little beside a call or a long body.
fn is_profitable(editor: &Editor<'_, '_>, body: &Body, block: Block) -> bool {
    let budget = if editor.context.options.level == Level::O3 { 120 } else { 40 };
    body.size(editor.function) <= budget
        && (!editor.context.weighs_costs() || body.runs_every_iteration(block) && !editor.has_call(body))
}
