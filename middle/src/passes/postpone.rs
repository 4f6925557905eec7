//! Puts off a step until the old value has been used: `t = p; p = p + 1; x = *t` becomes `x = *p; p = p + 1`.
//!
//! The old and the new value then never need a register each. The copy's variable must be read only in its own
//! block, and nothing up to its last read may mention the variable that steps. Keeps the flow graph.

use super::{Changed, Context};
use crate::analysis::Variables;
use crate::ir::{BinaryOp, Block, Expr, Function, Op, Operand, Var};

/// How far a step may move.
const WINDOW: usize = 12;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut variables = None;
    let mut changed = Changed::No;
    for block in function.layout.clone() {
        for index in (1..function.body(block).len()).rev() {
            let Some((old, var)) = step_after_copy(function, block, index) else { continue };
            let variables = variables.get_or_insert_with(|| Variables::new(function));
            let Some(last) = last_read(function, variables, (block, index), old, var) else { continue };
            let (copy, step) = (function[block].insts[index - 1], function[block].insts[index]);
            context.remark(function, step, |names| {
                format!("`{}` can change after its old value is used", names.var(var))
            });
            for at in index..=last {
                let reader = function[block].insts[at];
                function[reader].op.replace(old, var.into());
            }
            function[copy].op = Op::Nop;
            function[block].insts[index..=last].rotate_left(1);
            changed = Changed::Instructions;
        }
    }
    changed
}

/// For `old = var; var = var + constant` ending at that index, the two variables.
fn step_after_copy(function: &Function, block: Block, index: usize) -> Option<(Var, Var)> {
    let op = |index: usize| &function[function[block].insts[index]].op;
    match (op(index - 1), op(index)) {
        (
            &Op::Assign(old, Expr::Copy(Operand::Var(var))),
            &Op::Assign(
                stepped,
                Expr::Binary(BinaryOp::Add | BinaryOp::Sub, _, Operand::Var(from), Operand::Const(_)),
            ),
        ) if stepped == var && old != var && [old, var].contains(&from) => Some((old, var)),
        _ => None,
    }
}

/// The index of the last read of `old`, if the step at `start` can move past it.
fn last_read(
    function: &Function,
    variables: &Variables,
    (block, start): (Block, usize),
    old: Var,
    var: Var,
) -> Option<usize> {
    let mut unseen = Some(variables.uses(old)).filter(|_| variables.definitions(old) == 1)?;
    for (index, &inst) in function.body(block).iter().enumerate().skip(start).take(WINDOW) {
        let mut mentions_var = function[inst].op.defined() == Some(var);
        function.for_each_use(inst, |read| {
            mentions_var |= read == var;
            unseen = unseen.saturating_sub((read == old).into());
        });
        if mentions_var && index > start {
            return None;
        }
        if unseen == 0 {
            return Some(index);
        }
    }
    None
}
