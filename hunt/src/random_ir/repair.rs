//! Makes a draft into a valid program by running it and mending each instruction that fails.

use hoist_middle::interpret::Fault;
use hoist_middle::ir::{BinaryOp, Expr, Function, Inst, Module, Op, Overflow};

use crate::interpreted::interpret;

const MOST_REPAIRS: usize = 60;
/// A draft that runs for longer than this is thrown away.
const STEP_LIMIT: u64 = 40_000;

/// The program, unless it cannot be mended.
pub(super) fn repair(mut module: Module) -> Option<Module> {
    for _ in 0..MOST_REPAIRS {
        match interpret(&module, STEP_LIMIT) {
            Ok(_) => return Some(module),
            Err(fault) => mend(&mut module, &fault)?,
        }
    }
    None
}

fn mend(module: &mut Module, fault: &Fault) -> Option<()> {
    let culprit =
        |function: &Function| function.instructions().find(|&inst| function[inst].position == fault.position);
    let (inst, function) =
        module.functions.iter_mut().find_map(|function| Some((culprit(function)?, function)))?;
    function[inst].op = harmless(function, inst)?;
    function.sweep();
    Some(())
}

fn harmless(function: &Function, inst: Inst) -> Option<Op> {
    use BinaryOp::{Div, Rem, UnsignedDiv, UnsignedRem, Xor};
    Some(match function[inst].op {
        Op::Assign(var, expr @ Expr::Binary(_, Overflow::Never, ..)) => Op::Assign(var, expr.wrapping()),
        Op::Assign(var, Expr::Binary(Div | Rem | UnsignedDiv | UnsignedRem, _, left, right)) => {
            Op::Assign(var, Expr::binary(Xor, left, right))
        }
        _ => return None,
    })
}
