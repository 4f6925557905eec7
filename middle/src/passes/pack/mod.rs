//! Computes and stores neighbouring elements together, in a vector: the fields of a small struct, or what
//! is left of an unrolled loop.
//!
//! 1. `trace` reads a block, and finds the stores that fill 16 bytes between them.
//! 2. `tree` follows their values back, for as long as every lane is made in the same way.
//! 3. Each vector instruction goes beside the last of the instructions that it stands for. The scalar stores
//!    go, and the rest is left for `dead-vars`. Keeps the flow graph.

mod trace;
mod tree;

use trace::Trace;
use tree::{Forest, Step};

use super::rebuild::Rebuild;
use super::{Changed, Context};
use crate::analysis::{Aliases, Variables};
use crate::ir::{Block, Expr, Function, Op};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    // A vector is computed where it is stored, and the rounding mode may have changed by then.
    if !context.options.machine.vectors || function.float_environment.rounding {
        return Changed::No;
    }
    let (mut analyses, mut changed) = (None, Changed::No);
    for block in function.layout.clone() {
        let Some(trace) = Trace::new(function, block) else { continue };
        let groups = trace.store_groups();
        if groups.is_empty() {
            continue;
        }
        let (aliases, variables) = analyses
            .get_or_insert_with(|| (Aliases::new(function, context.symbols), Variables::new(function)));
        let mut forest = Forest::new(context.weighs_costs());
        for group in groups {
            if forest.grow(function, &trace, (aliases, variables), &group) {
                context.remark(function, function[block].insts[group[0]], |_| {
                    format!("{} neighbouring elements are computed and stored together", group.len())
                });
            }
        }
        changed |= Changed::Instructions.when(!forest.steps.is_empty());
        install(function, block, forest);
    }
    changed
}

fn install(function: &mut Function, block: Block, mut forest: Forest) {
    forest.steps.sort_by_key(|&(at, _)| at);
    let mut steps = forest.steps.into_iter().peekable();
    let (mut out, insts) = Rebuild::start(function, block);
    for (index, inst) in insts.into_iter().enumerate() {
        let op = out.take(inst);
        // The vector instruction goes first, since the scalar one may assign one of its own operands.
        while let Some((_, step)) = steps.next_if(|&(at, _)| at == index) {
            let op = match step {
                Step::Compute(var, expr) => Op::Assign(var, expr),
                Step::Load(var, span) => {
                    Op::Assign(var, Expr::Load(out.displaced(span.last, span.back), span.access))
                }
                Step::Store(var, span) => {
                    Op::Store(out.displaced(span.last, span.back), var.into(), span.access)
                }
            };
            out.emit(op);
        }
        out.put(inst, if forest.replaced.contains(&index) { Op::Nop } else { op });
    }
}
