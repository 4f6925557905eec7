//! Drops the moves that the allocator's simple rules leave, and that change nothing or that nothing reads.

use crate::machine::ir::{Area, BASE, Block, Body, Class, FIRST_VECTOR, Instruction, Opcode, Place};
use crate::machine::ir::{RESULT, Registers, Traits};
use crate::machine::liveness::{Effects, Live};
use crate::machine::target::RegisterFile;

/// The spill slots that the general registers are equal to.
#[derive(Clone, Copy, Default)]
struct Copies {
    known: Registers,
    slots: [u32; FIRST_VECTOR as usize],
}

impl Copies {
    fn holders(&self, slot: u32) -> Registers {
        self.known.iter().filter(|&register| self.slots[register as usize] == slot).collect()
    }

    fn slot_in(&self, register: u32) -> Option<u32> {
        self.known.contains(register).then(|| self.slots[register as usize])
    }
}

/// Uses a register in place of a spill slot where it still holds what the slot does.
///
/// The allocator loads a spilled value anew in each block. This follows the general registers forward
/// through the blocks, forgetting everything where a loop starts.
pub(super) fn reuse_loads(body: &mut Body, classes: &[Class], file: &RegisterFile) {
    let mut unseen = body.count_entries();
    let mut agreed = body.table::<Option<Copies>>();
    for position in 0..body.order.len() {
        let label = body.order[position];
        let mut copies = agreed[label].filter(|_| unseen[label] == 0).unwrap_or_default();
        body.blocks[label]
            .instructions
            .retain_mut(|instruction| follow(instruction, &mut copies, classes, file));
        for next in body.successors(label) {
            unseen[next] -= 1;
            let known = agreed[next].get_or_insert(copies);
            known.known =
                known.known.iter().filter(|&held| known.slot_in(held) == copies.slot_in(held)).collect();
        }
    }
}

/// Returns false if the instruction changes nothing.
fn follow(
    instruction: &mut Instruction,
    copies: &mut Copies,
    classes: &[Class],
    file: &RegisterFile,
) -> bool {
    let slot = match instruction.place {
        Place::Spill(slot) if classes[slot as usize] == Class::General => Some(slot),
        _ => None,
    };
    let (is_transfer, register) =
        (matches!(instruction.opcode, Opcode::Spill | Opcode::Reload), instruction.registers[RESULT]);
    if let Some(slot) = slot {
        let holders = copies.holders(slot);
        match holders.iter().next() {
            _ if is_transfer && holders.contains(register) => return false,
            _ if instruction.has(Traits::STORES) => copies.known = copies.known - holders,
            Some(holder) if is_transfer => {
                *instruction = Instruction::copy(register, holder).beside(instruction)
            }
            Some(holder) => {
                *instruction = Instruction { place: Place::None, ..instruction.reading(BASE, Some(holder)) }
            }
            None => {}
        }
    }
    let equal_to =
        instruction.as_copy().map_or(slot.filter(|_| is_transfer), |(_, from)| copies.slot_in(from));
    copies.known = copies.known - Effects::of(instruction, file).writes.registers;
    if let Some(slot) = equal_to {
        copies.slots[register as usize] = slot;
        copies.known |= Registers::only(register);
    }
    true
}

/// A value that is saved round calls is loaded after each, even if the next call comes before its use.
pub(crate) fn drop_dead_moves(block: &mut Block, mut live: Live, file: &RegisterFile) {
    for instruction in block.instructions.iter_mut().rev() {
        let is_reload =
            instruction.opcode == Opcode::Reload && instruction.place == Place::Frame(Area::Spills);
        let is_move = is_reload || instruction.opcode == Opcode::Copy || instruction.has(Traits::REPEATABLE);
        let is_idle = instruction.as_copy().is_some_and(|(to, from)| to == from);
        if is_idle || is_move && !live.registers.contains(instruction.registers[RESULT]) {
            *instruction = Instruction::deleted();
        } else {
            live = Effects::of(instruction, file).before(live);
        }
    }
    block.instructions.retain(|instruction| !instruction.is_deleted());
}
