//! Gives each value a new name where the frame opens, so that it can wait until then to move into a
//! register that calls preserve. A variable that the two sides only share a name for is parted too.

use super::ranges::{Bundle, reading};
use super::{Phase, Program};
use crate::code::x86_64::instruction::{Instruction, Register};

pub(super) fn separate(program: &mut Program, bundles: &[Bundle]) {
    let mut new_names: Vec<Option<Register>> = vec![None; program.banks.len()];
    let mut copies = vec![Vec::new(); program.blocks.len()];
    for (number, copies) in copies.iter_mut().enumerate() {
        if program.blocks[number].phase != Phase::Opening {
            continue;
        }
        let start = reading(program.blocks[number].instructions.start);
        for (old, _) in bundles.iter().enumerate().filter(|(_, bundle)| bundle.is_live_at(start)) {
            let bank = program.banks[old];
            let new = *new_names[old].get_or_insert_with(|| program.new_register(bank));
            copies.push(Instruction::copy(bank, new, old as Register));
        }
    }
    for (old, bundle) in bundles.iter().enumerate() {
        if bundle
            .occurrences
            .iter()
            .any(|occurrence| program.block_at(occurrence.at()).phase == Phase::Frameless)
        {
            let bank = program.banks[old];
            new_names[old].get_or_insert_with(|| program.new_register(bank));
        }
    }
    let old_code = std::mem::take(&mut program.code);
    for (block, copies) in program.blocks.iter_mut().zip(copies) {
        let start = program.code.len();
        program.code.extend(copies);
        for mut instruction in old_code[block.instructions.clone()].iter().copied() {
            if block.phase != Phase::Frameless {
                instruction.rename(|old| new_names[old as usize].unwrap_or(old));
            }
            program.code.push(instruction);
        }
        block.instructions = start..program.code.len();
    }
    program.compact();
}
