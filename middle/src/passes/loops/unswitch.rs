//! Takes a branch on invariants out of a small innermost loop, by making one copy of the loop for each outcome.
//!
//! The branch may then run where it did not, which is harmless unless it may raise a floating-point exception.

use super::editor::{Editor, Order, for_each_loop};
use crate::Level;
use crate::analysis::loops::Body;
use crate::ir::{Block, Branch, Comparison, Expr, Function, Op, Type};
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
    let function = &*editor.function;
    let is_safe = |block: Block, condition: Comparison| {
        function.expr_effects(&Expr::Compare(condition), Type::I32).is_speculable()
            || block == body.header()
                && body.certain(function, editor.context.symbols).len() >= function.body(block).len()
    };
    let is_fit = |&&(block, branch): &&(Block, Branch)| {
        is_invariant(branch.condition) && is_safe(block, branch.condition)
    };
    let Some(&(block, chosen)) = branches.iter().find(is_fit) else {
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
