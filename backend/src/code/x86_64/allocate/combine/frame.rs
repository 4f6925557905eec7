//! Addresses what is in the frame directly, and not through a register that holds its address.

use super::Combiner;
use crate::code::x86_64::instruction::*;

impl Combiner<'_> {
    /// Addresses an element of an array in the frame from the stack pointer.
    pub(super) fn fold_slot_address(&mut self, index: usize) {
        let instruction = self.program.code[index];
        let Operand::Memory(memory) = instruction.operand else { return };
        let swapped = (memory.scale == 0).then_some((memory.index, memory.base));
        for (base, other) in [(memory.base, memory.index)].into_iter().chain(swapped) {
            if let Some((at, definition)) = base.and_then(|base| self.definition(base))
                && let (opcode::LEA, Operand::Memory(slot @ Memory { base: Some(RSP), index: None, .. })) = (definition.opcode, definition.operand)
                && other != Some(RSP)
                && let Some(displacement) = slot.displacement.checked_add(memory.displacement)
                // The arguments at the bottom of the frame and the slots may yet be moved apart.
                && slot.displacement.min(displacement) >= self.setting.outgoing as i32
                && displacement < self.setting.slots_end as i32
            {
                let operand =
                    Operand::Memory(Memory { base: Some(RSP), index: other, displacement, ..memory });
                self.replace(index, Instruction { operand, ..instruction });
                return self.delete_if_dead(at);
            }
        }
    }

    /// Addresses an argument on the stack from the frame pointer itself, and not from a copy of it.
    pub(super) fn fold_frame_pointer(&mut self, index: usize) {
        let instruction = self.program.code[index];
        if let Operand::Memory(memory @ Memory { base: Some(base), .. }) = instruction.operand
            && let Some((at, definition)) = self.definition(base)
            && definition.as_copy() == Some((base, RBP))
            && self.setting.reserved.contains(RBP)
        {
            let operand = Operand::Memory(Memory { base: Some(RBP), ..memory });
            self.replace(index, Instruction { operand, ..instruction });
            self.delete_if_dead(at);
        }
    }
}
