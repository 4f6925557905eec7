//! Global value numbering: what `dag` does for a block, along the whole dominator tree.
//!
//! It also knows the ranges of integers and the branches taken, and so decides tests that repeat. A decided
//! branch becomes a jump; the code that it cuts off is left for `jumps`.

use super::renumber::{Renumbering, Style};
use super::{Changed, Context};
use crate::analysis::{Aliases, Variables, walk};
use crate::ir::Function;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let (graph, dominators) = (context.graph(function), context.dominators(function));
    let (aliases, variables) = (Aliases::new(function, context.symbols), &Variables::new(function));
    let mut changed = Changed::No;
    walk(function, (&graph, &dominators), (&aliases, variables), |function, values, block| {
        changed |=
            Renumbering { function, values, context, variables, style: Style::Machine }.rewrite_block(block);
    });
    changed
}
