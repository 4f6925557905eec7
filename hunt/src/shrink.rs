//! Makes a failing program in the IR smaller, one instruction at a time.

use hoist_middle::analysis::FlowGraph;
use hoist_middle::ir::{Expr, Function, Inst, Module, Op, Operand, Type};

/// A smaller program for which `fails` still holds. That test must itself reject an invalid program.
pub(crate) fn shrink(mut module: Module, mut fails: impl FnMut(&Module) -> bool) -> Module {
    let mut progress = true;
    while std::mem::take(&mut progress) {
        for index in (0..module.functions.len()).rev() {
            let (jumps, others): (Vec<Inst>, Vec<Inst>) = {
                let function = &module.functions[index];
                function.instructions().partition(|&inst| function[inst].op.is_terminator())
            };
            for inst in jumps.into_iter().chain(others.into_iter().rev()) {
                let attempt = |op| {
                    let mut smaller = module.clone();
                    replace(&mut smaller.functions[index], inst, op);
                    Some(smaller).filter(|smaller| fails(smaller))
                };
                if let Some(smaller) = simpler(&module.functions[index], inst).into_iter().find_map(attempt) {
                    (module, progress) = (smaller, true);
                }
            }
        }
    }
    module
}

fn replace(function: &mut Function, inst: Inst, op: Op) {
    function[inst].op = op;
    function.sweep();
    let graph = FlowGraph::new(function);
    function.layout.retain(|&block| graph.contains(block));
}

/// What could stand in an instruction's place, the simplest first.
fn simpler(function: &Function, inst: Inst) -> Vec<Op> {
    let op = &function[inst].op;
    let mut choices = Vec::new();
    match (op, op.defined()) {
        _ if function.instructions().all(|other| other != inst) => {}
        (Op::Branch(_) | Op::Switch(_), _) => op.for_each_target(|target| choices.push(Op::Jump(target))),
        _ if op.is_terminator() => {}
        (_, Some(var)) if is_read(function, var.into()) => {
            if !matches!(op, Op::Assign(_, Expr::Copy(Operand::Const(_)))) && function[var].ty != Type::Ptr {
                choices.extend([0, 1].map(|value| Op::copy(var, Operand::int(function[var].ty, value))));
            }
            if function.instructions().any(|other| other != inst && function[other].op.defined() == Some(var))
            {
                choices.insert(0, Op::Nop);
            }
        }
        _ => choices.push(Op::Nop),
    }
    choices
}

fn is_read(function: &Function, wanted: Operand) -> bool {
    let mut found = false;
    function
        .instructions()
        .for_each(|inst| function[inst].op.for_each_operand(|&operand| found |= operand == wanted));
    found
}
