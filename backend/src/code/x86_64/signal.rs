//! Makes `<` and its kin raise "invalid" for a quiet NaN. Cranelift compares all floats quietly.

use super::body::{Body, Condition, Exit};
use super::instruction::{Instruction, opcode};

pub(super) fn make_orderings_signal(body: &mut Body) {
    for block in body.blocks.values_mut() {
        // What is next asked of the flags. Cranelift makes each comparison just before its use.
        let mut asked = match block.exit {
            Exit::Branch(condition, ..) => Some(condition),
            _ => None,
        };
        for instruction in block.instructions.iter_mut().rev() {
            asked = condition_of(instruction).or(asked);
            if instruction.opcode == opcode::COMPARE_QUIETLY && asked.is_some_and(Condition::reads_carry) {
                instruction.opcode = opcode::COMPARE_SIGNALLING;
            }
        }
    }
}

fn condition_of(instruction: &Instruction) -> Option<Condition> {
    matches!(instruction.opcode & !15, opcode::CMOV | opcode::SET)
        .then_some(Condition(instruction.opcode as u8 & 15))
}
