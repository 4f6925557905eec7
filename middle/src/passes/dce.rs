//! Deletes instructions whose results nothing needs.
//!
//! Starts from the instructions with effects and follows use-def chains backward, so a variable that only
//! feeds itself is never reached. Keeps the flow graph.

use cranelift_entity::EntitySet;

use super::{Changed, Context};
use crate::analysis::{Def, Source, UseDef};
use crate::ir::{Destination, Expr, Function, Inst, Op};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let graph = context.graph(function);
    let chains = UseDef::new(function, &graph, &context.dominators(function));
    let insts: Vec<Inst> = graph.order().iter().flat_map(|&block| &function[block].insts).copied().collect();
    let (removable, essential): (Vec<Inst>, Vec<Inst>) =
        insts.iter().partition(|&&inst| function.effects(inst, context.symbols).is_removable());
    let needed = needed_by(&essential, &chains);

    let mut changed = Changed::No;
    for inst in removable {
        if !needed.contains(chains.made_by(inst)) || copies_itself(&function[inst].op) {
            changed |= delete(function, context, inst);
        }
    }
    for inst in essential.into_iter().filter(|&inst| !needed.contains(chains.made_by(inst))) {
        if let Op::Call(call) = &mut function[inst].op
            && let Destination::Var(var) = call.destination
        {
            call.destination = Destination::Discard;
            context.remark(function, inst, |names| format!("nothing needs `{}`", names.var(var)));
            changed = Changed::Instructions;
        }
    }
    changed
}

/// The definitions that the instructions read, directly or through others.
fn needed_by(roots: &[Inst], chains: &UseDef) -> EntitySet<Def> {
    let read_by = |inst: Inst| chains.uses(inst).iter().map(|&(_, def)| def);
    let mut needed = EntitySet::with_capacity(chains.def_count());
    let mut worklist: Vec<Def> = roots.iter().flat_map(|&inst| read_by(inst)).collect();
    while let Some(def) = worklist.pop() {
        if needed.insert(def) {
            match chains.source(def) {
                Source::Inst(inst) => worklist.extend(read_by(inst)),
                Source::Join(..) => worklist.extend(chains.inputs(def)),
                Source::Entry(_) => {}
            }
        }
    }
    needed
}

pub(super) fn delete(function: &mut Function, context: &mut Context<'_>, inst: Inst) -> Changed {
    context.remark(function, inst, |names| {
        format!("nothing needs the result of `{}`", names.op(function, &function[inst].op))
    });
    function[inst].op = Op::Nop;
    Changed::Instructions
}

pub(super) fn copies_itself(op: &Op) -> bool {
    matches!(*op, Op::Assign(to, Expr::Copy(from)) if from == to.into())
}
