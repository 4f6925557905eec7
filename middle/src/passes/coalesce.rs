//! Computes a value straight into the variable that it is copied to: `t = i + 1; i = t` becomes `i = i + 1`.
//!
//! The temporary's value must die in its own block. The variable must not be mentioned between the two
//! instructions, nor change while the temporary is still read. Keeps the flow graph.

use std::ops::Range;

use cranelift_entity::EntitySet;

use super::{Changed, Context};
use crate::analysis::Variables;
use crate::ir::{Block, Expr, Function, Op, Operand, Var};

/// How far from the copy the computation and the temporary's last use may be.
const WINDOW: usize = 40;

/// `var = temporary`, and its index in its block.
#[derive(Clone, Copy)]
struct Move {
    index: usize,
    var: Var,
    temporary: Var,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let variables = Variables::new(function);
    with_liveness(function, context, &variables, |_, var| variables.crosses_blocks(var))
}

/// The pass, given which variables may be live on leaving each block.
pub(super) fn with_liveness(
    function: &mut Function,
    context: &mut Context<'_>,
    variables: &Variables,
    is_live_out: impl Fn(Block, Var) -> bool,
) -> Changed {
    let mut changed = Changed::No;
    // The variables that have gained uses since they were counted.
    let mut recipients = EntitySet::new();
    for &block in context.graph(function).order() {
        for index in 0..function[block].insts.len() {
            let inst = function[block].insts[index];
            let Op::Assign(var, Expr::Copy(Operand::Var(temporary))) = function[inst].op else { continue };
            let uses = (!recipients.contains(temporary)).then(|| variables.uses(temporary));
            let copy = Move { index, var, temporary };
            let Some(span) = copy.span(function, block, uses, is_live_out(block, temporary)) else {
                continue;
            };
            context.remark(function, inst, |names| {
                format!("`{}` can take the place of `{}`", names.var(var), names.var(temporary))
            });
            let source = function[block].insts[span.start - 1];
            context.remark(function, source, |names| {
                format!("the value goes straight into `{}`", names.var(var))
            });
            *function[source].op.defined_mut().expect("it assigns the temporary") = var;
            for index in span {
                let reader = function[block].insts[index];
                function[reader].op.replace(temporary, var.into());
            }
            function[inst].op = Op::Nop;
            recipients.insert(var);
            changed = Changed::Instructions;
        }
    }
    changed
}

impl Move {
    /// The indexes from just after the temporary's assignment to its last read, if the variable is free to
    /// hold it all that time. `uses` counts the temporary's reads in the whole function.
    fn span(
        self,
        function: &Function,
        block: Block,
        mut uses: Option<u32>,
        is_live_out: bool,
    ) -> Option<Range<usize>> {
        let Move { index: copy, var, temporary } = self;
        let insts = &function[block].insts;
        let assigns = |index: usize, var| function[insts[index]].op.defined() == Some(var);
        let start = (copy.saturating_sub(WINDOW)..copy)
            .rfind(|&index| assigns(index, temporary) && var != temporary)?
            + 1;
        let mut var_changed = false;
        for (index, &inst) in insts.iter().enumerate().take(copy + WINDOW).skip(start) {
            let (mut reads, mut reads_var) = (0, false);
            function.for_each_use(inst, |read| {
                reads += u32::from(read == temporary);
                reads_var |= read == var;
            });
            if index < copy && reads_var || reads > 0 && var_changed {
                return None;
            }
            uses = uses.map(|uses| uses.saturating_sub(reads));
            let is_seen_on_exit =
                function[inst].op.is_terminator() && function.live_on_exit.contains(&temporary);
            if !is_seen_on_exit
                && (uses == Some(0) || assigns(index, temporary) || index + 1 == insts.len() && !is_live_out)
            {
                return Some(start..index + 1);
            }
            var_changed |= index != copy && assigns(index, var);
        }
        None
    }
}
