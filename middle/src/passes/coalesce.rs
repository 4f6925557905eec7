//! Computes a value straight into the variable that it is copied to: `t = i + 1; i = t` becomes `i = i + 1`.
//!
//! The temporary must be assigned once and be read only in its own block. The variable must not be
//! mentioned between the two instructions, nor change while the temporary is still read. Keeps the flow graph.

use super::{Changed, Context};
use crate::analysis::Variables;
use crate::ir::{Block, Expr, Function, Inst, Op, Operand, Var};

/// How far apart the computation and the temporary's last use may be.
const WINDOW: usize = 40;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let variables = Variables::new(function);
    let mut changed = Changed::No;
    for block in function.layout.clone() {
        for index in 0..function[block].insts.len() {
            let copy = function[block].insts[index];
            if let Op::Assign(var, Expr::Copy(Operand::Var(temporary))) = function[copy].op
                && let Some((_, source)) = variables.only_assignment(temporary)
                && !variables.crosses_blocks(temporary)
                && function[source].op.defined() == Some(temporary)
                && let Some(span) = span(function, &variables, (block, index), source, var, temporary)
            {
                context.remark(function, copy, |names| {
                    format!("`{}` can take the place of `{}`", names.var(var), names.var(temporary))
                });
                for index in span {
                    let inst = function[block].insts[index];
                    function[inst].op.replace(temporary, var.into());
                }
                *function[source].op.defined_mut().expect("it assigns the temporary") = var;
                function[copy].op = Op::Nop;
                changed = Changed::Instructions;
            }
        }
    }
    changed
}

/// The indexes of the instructions that read `temporary`, if `var` is free to hold it all that time.
fn span(
    function: &Function,
    variables: &Variables,
    (block, copy): (Block, usize),
    source: Inst,
    var: Var,
    temporary: Var,
) -> Option<std::ops::Range<usize>> {
    let insts = &function[block].insts;
    let start = (copy.saturating_sub(WINDOW)..copy).rev().find(|&index| insts[index] == source)? + 1;
    let mut unseen = variables.uses(temporary);
    for (index, &inst) in insts.iter().enumerate().skip(start).take(WINDOW) {
        let mut reads_var = false;
        function[inst].op.for_each_operand(|&operand| {
            reads_var |= operand == var.into();
            unseen -= u32::from(operand == temporary.into());
        });
        if index < copy && reads_var {
            return None;
        }
        if unseen == 0 {
            return Some(start..index + 1);
        }
        if index != copy && function[inst].op.defined() == Some(var) {
            return None;
        }
    }
    None
}
