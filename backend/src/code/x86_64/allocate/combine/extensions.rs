//! Drops the extensions that change no bit.

use super::Combiner;
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::shape::word_size;

impl Combiner<'_> {
    /// Turns an extension into a copy if the bits that it clears are clear already.
    pub(super) fn drop_extension(&mut self, index: usize) {
        let instruction = self.program.code[index];
        let (kept, source) = match (instruction.opcode, instruction.operand) {
            (opcode::MOV_FROM, Operand::Register(source)) if word_size(&instruction) == 4 => (32, source),
            (opcode::EXTEND_32, Operand::Register(source)) => (31, source),
            (opcode::ZERO_EXTEND_8, Operand::Register(source)) => (8, source),
            (opcode::ZERO_EXTEND_16, Operand::Register(source)) => (16, source),
            _ => return,
        };
        if self.significant_bits(source) <= kept {
            self.replace(
                index,
                Instruction::copy(Bank::General, instruction.reg, source).beside(&instruction),
            );
        }
    }

    /// How many low bits of a value may be set.
    fn significant_bits(&self, register: Register) -> u32 {
        let Some((_, definition)) = self.definition(register) else { return 64 };
        let width = if word_size(&definition) == 4 { 32 } else { 64 };
        let of_immediate = (64 - definition.immediate.leading_zeros()).min(width);
        match (definition.opcode, definition.reg) {
            _ if word_size(&definition) == 2 || definition.is_vex => 64,
            (opcode::ZERO_EXTEND_8, _) => 8,
            (opcode::ZERO_EXTEND_16, _) => 16,
            (opcode::MOV_IMMEDIATE, _) | (opcode::ARITHMETIC | opcode::ARITHMETIC_SHORT, extension::AND) => {
                of_immediate
            }
            (opcode::SHIFT, extension::SHR) => width - (definition.immediate as u32 & (width - 1)),
            (opcode::SHIFT_ONCE, extension::SHR) => width - 1,
            (opcode::MOV_FROM, _) if width == 64 => match definition.operand {
                Operand::Register(source) if source < register => self.significant_bits(source),
                _ => 64,
            },
            (code, _) if definition.is_basic_arithmetic() && code & 1 == 1 => width,
            (
                opcode::ARITHMETIC
                | opcode::ARITHMETIC_SHORT
                | opcode::SHIFT
                | opcode::MOV_FROM
                | opcode::LEA,
                _,
            ) => width,
            // A multiplication or a conditional move.
            (0x69 | 0x6b | 0x140..=0x14f | opcode::MULTIPLY, _) => width,
            _ => 64,
        }
    }
}
