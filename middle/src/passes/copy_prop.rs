//! After `x = y`, reads `y` in place of `x` wherever that copy is available.
//!
//! The copy itself is left for dead-code elimination. Keeps the flow graph.

use smallvec::SmallVec;

use super::{Changed, Context};
use crate::analysis::{AvailableCopies, BitSet};
use crate::ir::{Function, Inst, Operand, Var};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut changed = Changed::No;
    for region in context.graph(function).regions() {
        let copies = AvailableCopies::new(function, &region);
        if copies.is_empty() {
            continue;
        }
        let solution = copies.problem(function, &region).solve(&region);
        for (&block, mut available) in region.blocks().iter().zip(solution.entering) {
            for inst in function[block].insts.clone() {
                let replacements = replacements(function, inst, &copies, &available);
                copies.step(&function[inst].op, |bit, holds| available.set(bit, holds));
                for (var, source) in replacements {
                    context.remark(function, inst, |names| {
                        format!(
                            "`{}` is a copy of `{}` here",
                            names.var(var),
                            names.operand(function, source)
                        )
                    });
                    function[inst].op.replace(var, source);
                    changed = Changed::Instructions;
                }
            }
        }
    }
    changed
}

/// Each variable that the instruction reads and that is a copy, with the far end of its chain of copies.
fn replacements(
    function: &Function,
    inst: Inst,
    copies: &AvailableCopies,
    available: &BitSet,
) -> SmallVec<[(Var, Operand); 2]> {
    let source = |operand: &Operand| copies.source(operand.as_var()?, available);
    let mut found = SmallVec::new();
    function[inst].op.for_each_operand(|operand| {
        if let Some(pair) = operand.as_var().zip(std::iter::successors(source(operand), source).last())
            && !found.contains(&pair)
        {
            found.push(pair);
        }
    });
    found
}
