//! Drops the extensions that change no bit.

use super::Merger;
use crate::machine::ir::{BASE, Instruction, Place, RESULT, Register};
use crate::machine::x86_64::operation::Operation;
use crate::machine::x86_64::table::{ARITHMETIC, Op};

impl Merger<'_, '_> {
    /// Turns an extension into a copy if the bits that it clears are clear already.
    pub(super) fn drop_extension(&mut self, index: usize) {
        let instruction = &self.combiner.code()[index];
        let kept = match Op::of(instruction) {
            _ if instruction.place != Place::None => return,
            Some(Op::Mov) if instruction.size == 4 => 32,
            Some(Op::Movsl) => 31,
            Some(Op::Movzb) => 8,
            Some(Op::Movzw) => 16,
            _ => return,
        };
        let (result, source) = (instruction.registers[RESULT], instruction.registers[BASE]);
        if self.significant_bits(source) <= kept {
            self.combiner.replace(index, Instruction::copy(result, source));
        }
    }

    /// How many low bits of a value may be set.
    fn significant_bits(&self, register: Register) -> u32 {
        let Some((_, definition)) = self.combiner.definition(register) else { return 64 };
        let Some(operation) =
            Operation::of(&definition).filter(|operation| operation.size >= 4 && !operation.is_vex())
        else {
            return match (definition.as_copy(), definition.as_constant()) {
                (Some((_, source)), _) if source < register => self.significant_bits(source),
                (_, constant) => constant.map_or(64, |value| 64 - value.leading_zeros()),
            };
        };
        let width = 8 * u32::from(operation.size);
        match operation.op {
            Op::Movzb => 8,
            Op::Movzw => 16,
            Op::AndImmediate => (64 - i64::from(operation.immediate).leading_zeros()).min(width),
            Op::Shr => width - (operation.immediate as u32 & (width - 1)),
            Op::Mov
            | Op::Lea
            | Op::Imul
            | Op::ImulImmediate
            | Op::Cmov
            | Op::Shl
            | Op::Sar
            | Op::Rol
            | Op::Ror => width,
            op if ARITHMETIC.as_flattened().contains(&op) => width,
            _ => 64,
        }
    }
}
