//! Moves a computation past a branch, into the one successor that needs it.
//!
//! Its variable must be assigned only there, and the rest of its block must leave its operands alone and,
//! for a load, write no memory. What may raise an exception stays before a call, which may test for it. Keeps the flow graph.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Changed, Context};
use crate::analysis::Variables;
use crate::ir::{Block, Function, Inst, Op, Var};

/// A value with more readers is seldom needed on one side only.
const MOST_READERS: u32 = 4;
/// How many branches one instruction may move past, which keeps the work linear.
const MOST_MOVES: u8 = 4;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let (graph, dominators) = (context.graph(function), context.dominators(function));
    let variables = Variables::new(function);
    let mut home = SecondaryMap::with_default(function.entry());
    let mut readers: SecondaryMap<Var, SmallVec<[Inst; MOST_READERS as usize]>> =
        SecondaryMap::with_capacity(function.vars.len());
    let is_movable = |var| variables.definitions(var) == 1 && variables.uses(var) <= MOST_READERS;
    for &block in graph.order() {
        for &inst in &function[block].insts {
            home[inst] = block;
            function.for_each_use(inst, |var| readers[var].extend(is_movable(var).then_some(inst)));
        }
    }
    let mut moves = SecondaryMap::<Inst, u8>::new();
    let mut changed = Changed::No;
    for &block in graph.order().iter().filter(|&&block| graph.successors(block).len() == 2) {
        let (mut assigned_later, mut writes_later, mut observes_later) = (FxHashSet::default(), false, false);
        for index in (0..function.body(block).len()).rev() {
            let inst = function[block].insts[index];
            let effects = function.effects(inst, context.symbols);
            let would_change = effects.reads && writes_later
                || effects.traps && !effects.reads && observes_later
                || function.uses_any(inst, |var| assigned_later.contains(&var));
            let is_free = moves[inst] < MOST_MOVES && !effects.observable && !would_change;
            if let Op::Assign(var, _) = function[inst].op
                && is_free
                && !readers[var].is_empty()
                && let Some(&target) = graph.successors(block).iter().find(|&&next: &&Block| {
                    graph.predecessors(next).len() == 1
                        && readers[var].iter().all(|&reader| dominators.dominates(next, home[reader]))
                })
            {
                context.remark(function, inst, |names| {
                    format!("only {} needs `{}`", names.block(target), names.var(var))
                });
                function[block].insts.remove(index);
                function[target].insts.insert(0, inst);
                (home[inst], moves[inst], changed) = (target, moves[inst] + 1, Changed::Instructions);
            } else {
                assigned_later.extend(function[inst].op.defined());
                writes_later |= effects.writes;
                observes_later |= effects.observable;
            }
        }
    }
    changed
}
