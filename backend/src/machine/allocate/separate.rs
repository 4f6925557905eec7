//! Gives each value a new name where the frame opens, so that it can wait until then to move into a
//! register that calls preserve. A variable that the two sides only share a name for is parted too.

use super::program::{Phase, Program};
use super::ranges::{Bundle, reading};
use crate::machine::ir::{Instruction, Register};

pub(super) fn separate(program: &mut Program, bundles: &[Bundle]) {
    let mut new_names: Vec<Option<Register>> = vec![None; program.classes.len()];
    let mut rename = |program: &mut Program, old: usize| {
        *new_names[old].get_or_insert_with(|| program.new_register(program.classes[old]))
    };
    let mut copies = Vec::new();
    for number in 0..program.blocks.len() {
        if program.blocks[number].phase != Phase::Opening {
            continue;
        }
        let start = program.blocks[number].instructions.start;
        for (old, _) in bundles.iter().enumerate().filter(|(_, bundle)| bundle.is_live_at(reading(start))) {
            copies.push((start, Instruction::copy(rename(program, old), old as Register)));
        }
    }
    for (old, bundle) in bundles.iter().enumerate() {
        if bundle
            .occurrences
            .iter()
            .any(|occurrence| program.block_at(occurrence.at()).phase == Phase::Frameless)
        {
            rename(program, old);
        }
    }
    for index in 0..program.code.len() {
        if program.block_at(index).phase != Phase::Frameless {
            program.rename(index, |old| new_names[old as usize].unwrap_or(old));
        }
    }
    program.insert(copies);
}
