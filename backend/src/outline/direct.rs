//! Statements for x86-64 that only want a few integers in registers of any kind.
//!
//! These are the ones found in hot loops, such as a `cmov` or a `bswap`. Each operand is seated in the
//! register that passes it, outputs included, and the outputs are returned as a function's results are.

use hoist_middle::Target;
use hoist_middle::ir::{AsmOperand, InlineAsm, Type};

use super::immediate::{self, Constant};
use super::machine::{self, Bank, Register};
use super::{Assigned, Seat, function_text, template};

const ARGUMENTS: [u8; 6] = [7, 6, 2, 1, 8, 9];
const RESULTS: [&str; 2] = ["%rax", "%rdx"];

/// Whether an operand can only be an integer or a pointer in a register, of the compiler's choice.
pub(crate) fn wants_any_register(operand: &AsmOperand) -> bool {
    let is_integer = matches!(operand.ty, Some(Type::I8 | Type::I16 | Type::I32 | Type::I64 | Type::Ptr));
    is_integer && matches!(operand.constraint.trim_start_matches(['=', '+', '&', '%']), "r" | "rm" | "g")
}

pub(crate) fn is_output(operand: &AsmOperand) -> bool {
    operand.constraint.contains(['=', '+'])
}

/// The function's text, or `None` if the statement needs a buffer.
pub(crate) fn write(
    target: Target,
    name: &str,
    asm: &InlineAsm,
    constants: &[Option<Constant>],
) -> Option<String> {
    let is_immediate =
        |(operand, constant): (_, &Option<_>)| immediate::is_preferred(target, operand, constant.as_ref());
    let outputs = asm.operands.iter().filter(|operand| is_output(operand)).count();
    let is_simple = target == Target::X86_64
        && asm.operands.len() <= ARGUMENTS.len()
        && outputs <= RESULTS.len()
        && asm.operands.iter().all(wants_any_register)
        && !asm.operands.iter().zip(constants).any(is_immediate)
        && asm.clobbers.iter().all(|name| machine::is_never_kept(name))
        // The stack is not aligned for a call.
        && !asm.template.contains("call");
    if !is_simple {
        return None;
    }
    let seats = ARGUMENTS.map(|number| Register { bank: Bank::General, number });
    let seated = |(operand, seat): (&AsmOperand, Register)| Assigned {
        seat: Seat::Register(seat),
        is_read: true,
        is_written: is_output(operand),
        ty: operand.ty,
    };
    let operands: Vec<Assigned> = asm.operands.iter().zip(seats).map(seated).collect();
    let mut lines = vec![template::expand(target, asm, &operands, name).ok()?];
    lines.extend(
        (0..outputs).map(|index| format!("movq {}, {}", machine::name(target, seats[index]), RESULTS[index])),
    );
    Some(function_text(name, &lines))
}
