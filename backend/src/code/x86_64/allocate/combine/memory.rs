//! Merges loads and stores into the instructions that use them.
//!
//! Cranelift merges a load only when no other access comes between, and never one from a slot or a global.

use super::{Combiner, REACH};
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::liveness::Effects;
use crate::code::x86_64::shape::{Role, known_shape, word_size};

impl Combiner<'_> {
    pub(super) fn fold_load(&mut self, index: usize) -> bool {
        let mut instruction = self.program.code[index];
        let Operand::Register(operand) = instruction.operand else { return false };
        let shape = known_shape(&instruction);
        if shape.size == 0 || shape.operand.0 != Role::Read || instruction.as_copy().is_some() {
            return false;
        }
        if instruction.is_test() && operand == instruction.reg {
            return self.fold_into_test(index, shape.size);
        }
        let mut found = self.foldable_load(operand, index, shape.size);
        if found.is_none()
            && (instruction.is_test()
                || matches!(instruction.opcode, opcode::CMP_BYTE_FROM | opcode::CMP_FROM))
        {
            (found, instruction) =
                (self.foldable_load(instruction.reg, index, shape.size), instruction.reversed());
        } else if let (None, Some((left, _))) = (found, self.left_operand(index))
            && self.prefers_other_operand_to_load(index)
        {
            found = self.foldable_load(left, index, shape.size).inspect(|_| self.commute(index));
            instruction = self.program.code[index];
        }
        let Some((at, operand)) = found else { return false };
        self.remove(at);
        self.replace(index, Instruction { operand, ..instruction });
        true
    }

    /// The memory that a value comes from, if the instruction at `user` can read that itself instead.
    fn foldable_load(&self, register: Register, user: usize, size: u8) -> Option<(usize, Operand)> {
        let (at, load) = self.private_definition(register, user)?;
        let is_load = matches!(
            load.opcode,
            opcode::MOV_FROM | opcode::ZERO_EXTEND_8 | opcode::ZERO_EXTEND_16 | opcode::MOVUPS_FROM
        );
        let fits = is_load
            && load.operand.is_memory()
            && load.prefixes & THREAD_SEGMENT == 0
            && known_shape(&load).size == size;
        (fits && size < 16 && self.can_move_load(at, user)).then_some((at, load.operand))
    }

    fn can_move_load(&self, from: usize, to: usize) -> bool {
        let address = self.program.code[from].operand;
        let is_constant = self.body.is_constant(address);
        let is_harmless = |between: &Instruction| {
            let effects = Effects::of(between);
            let interferes = effects.stores || effects.loads && self.setting.orders_loads;
            let assigns = between.as_copy().is_some_and(|(to, _)| address.mentions(to));
            (is_constant || !interferes) && !assigns && !between.is_call()
        };
        !self.body.is_relaxed(address)
            && to - from <= REACH
            && self.program.code[from + 1..to].iter().all(is_harmless)
    }

    /// Whether the right operand can be overwritten without being copied first.
    fn prefers_other_operand_to_load(&self, index: usize) -> bool {
        self.prefers_other_operand(index)
            || self.left_operand(index).is_some_and(|(_, right)| self.usages[right as usize].reads == 1)
    }

    /// A test of a register against itself becomes a comparison of memory with zero.
    fn fold_into_test(&mut self, index: usize, size: u8) -> bool {
        let test = self.program.code[index];
        self.usages[test.reg as usize].reads -= 1;
        let found = self.foldable_load(test.reg, index, size);
        self.usages[test.reg as usize].reads += 1;
        let Some((at, operand)) = found else { return false };
        self.remove(at);
        self.replace(index, test.as_comparison_with_zero(operand));
        true
    }

    /// Turns a load, an operation and a store back to the same place into one instruction.
    pub(super) fn update_in_memory(&mut self, index: usize) {
        let store = self.program.code[index];
        let is_store =
            matches!(store.opcode, opcode::MOV_BYTE_TO | opcode::MOV_TO) && store.operand.is_memory();
        let Some((at, operation)) = is_store.then(|| self.private_definition(store.reg, index)).flatten()
        else {
            return;
        };
        let Some((copy, source, update)) = self.as_update(at, operation) else { return };
        let size = known_shape(&store).size;
        let Some((loaded_at, address)) = self.foldable_load(source, at, size) else { return };
        let is_adjacent = self.program.code[at + 1..index].iter().all(Instruction::is_deleted);
        // Cranelift has no flags live across a store.
        if self.body.is_same_place(address, store.operand)
            && is_adjacent
            && size >= 4
            && word_size(&update) == size
        {
            copy.into_iter().chain([loaded_at, at]).for_each(|dead| _ = self.remove(dead));
            self.replace(index, Instruction { operand: store.operand, ..update });
        }
    }

    /// An operation as the copy that starts it, the value that it changes, and its form on memory.
    fn as_update(&self, at: usize, operation: Instruction) -> Option<(Option<usize>, Register, Instruction)> {
        if let (opcode::LEA, Operand::Memory(Memory { base: Some(base), index: None, displacement, .. })) =
            (operation.opcode, operation.operand)
        {
            let update = Instruction::arithmetic(extension::ADD, Operand::None, displacement);
            return Some((
                None,
                base,
                Instruction { is_wide: operation.is_wide, ..update }.beside(&operation),
            ));
        }
        let update = match (operation.opcode, operation.operand) {
            (opcode::ARITHMETIC | opcode::ARITHMETIC_SHORT, _) if !matches!(operation.reg, 2 | 3 | 7) => {
                operation
            }
            // `add`, `or`, `and`, `sub` or `xor`.
            (0x03 | 0x0b | 0x23 | 0x2b | 0x33, Operand::Register(_)) => operation.reversed(),
            _ => return None,
        };
        let (to, source) = self.program.code[at.checked_sub(1)?].as_copy()?;
        (update.operand == Operand::Register(to)).then_some((Some(at - 1), source, update))
    }
}
