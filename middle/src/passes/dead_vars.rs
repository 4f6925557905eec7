//! Deletes the assignments of variables that nothing needs.
//!
//! It is `dce` by name and not by definition, so it needs no analysis. After `webs` that finds nearly as much,
//! and the pipelines can afford it after every step. Keeps the flow graph.

use cranelift_entity::EntityRef;

use super::{Changed, Context, dce};
use crate::ir::{Function, Inst};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut is_needed = vec![false; function.vars.len()];
    // The removable assignments, each with the index of the one before it to the same variable.
    let mut removable: Vec<(Inst, Option<u32>)> = Vec::with_capacity(function.vars.len());
    let mut latest: Vec<Option<u32>> = vec![None; function.vars.len()];
    let mut worklist = Vec::new();
    let mut changed = Changed::No;
    for index in 0..function.layout.len() {
        for position in 0..function[function.layout[index]].insts.len() {
            let inst = function[function.layout[index]].insts[position];
            match (function.effects(inst, context.symbols).is_removable(), function[inst].op.defined()) {
                (true, Some(var)) if !dce::copies_itself(&function[inst].op) => {
                    removable.push((inst, latest[var.index()].replace(removable.len() as u32)));
                }
                (true, _) => changed |= dce::delete(function, context, inst),
                (false, _) => function.for_each_use(inst, |var| worklist.push(var)),
            }
        }
    }
    while let Some(var) = worklist.pop() {
        is_needed[var.index()] = true;
        while let Some(index) = latest[var.index()] {
            let (inst, earlier) = removable[index as usize];
            latest[var.index()] = earlier;
            function.for_each_use(inst, |read| worklist.extend((!is_needed[read.index()]).then_some(read)));
        }
    }
    for last in latest {
        for index in std::iter::successors(last, |&index| removable[index as usize].1) {
            changed |= dce::delete(function, context, removable[index as usize].0);
        }
    }
    changed
}
