//! Uses a register in place of a spill slot where it still holds what the slot does.
//!
//! The allocator loads a spilled value anew in each block. This follows the general registers forward
//! through the blocks, forgetting everything where a loop starts.

use std::ops::Range;

use cranelift_entity::SecondaryMap;

use super::body::{Body, Label};
use super::instruction::*;
use super::liveness::Effects;
use super::shape::{Role, known_shape};

/// For each general register, the slot that it is equal to.
type Copies = [Option<i32>; FIRST_VECTOR as usize];

/// `spills` says where the spill slots are, from the stack pointer.
pub(super) fn reuse_loads(body: &mut Body, spills: &Range<i32>) {
    if spills.is_empty() {
        return;
    }
    let mut unseen = body.count_entries();
    let mut agreed = SecondaryMap::<Label, Option<Copies>>::with_capacity(body.blocks.len());
    for position in 0..body.order.len() {
        let label = body.order[position];
        let mut copies = agreed[label].filter(|_| unseen[label] == 0).unwrap_or_default();
        body.blocks[label].instructions.retain_mut(|instruction| follow(instruction, &mut copies, spills));
        for next in body.successors(label) {
            unseen[next] -= 1;
            let known = agreed[next].get_or_insert(copies);
            known
                .iter_mut()
                .zip(copies)
                .filter(|(known, here)| **known != *here)
                .for_each(|(known, _)| *known = None);
        }
    }
}

/// Returns false if the instruction changes nothing.
fn follow(instruction: &mut Instruction, copies: &mut Copies, spills: &Range<i32>) -> bool {
    let slot = match instruction.operand {
        Operand::Memory(Memory { base: Some(RSP), index: None, displacement, .. }) => {
            Some(displacement).filter(|at| spills.contains(at))
        }
        _ => None,
    };
    let is_transfer = slot.is_some() && matches!(instruction.whole_move(), Some((Bank::General, _)));
    if is_transfer && copies[instruction.reg as usize] == slot {
        return false;
    }
    let copied = instruction
        .as_copy()
        .filter(|&(to, _)| to < FIRST_VECTOR)
        .map(|(to, from)| (to, copies[from as usize]));
    let effects = Effects::of(instruction);
    if slot.is_some() && known_shape(instruction).operand == (Role::Read, Bank::General) {
        if let Some(holder) = copies.iter().position(|&copy| copy == slot) {
            instruction.operand = Operand::Register(holder as Register);
        }
    } else if slot.is_some() && effects.stores {
        copies.iter_mut().filter(|copy| **copy == slot).for_each(|copy| *copy = None);
    }
    effects
        .writes
        .iter()
        .take_while(|&changed| changed < FIRST_VECTOR)
        .for_each(|changed| copies[changed as usize] = None);
    if let Some((register, equal_to)) = copied.or(is_transfer.then_some((instruction.reg, slot))) {
        copies[register as usize] = equal_to;
    }
    true
}
