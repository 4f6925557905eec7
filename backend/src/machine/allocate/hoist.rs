//! Makes the constants and addresses that a loop uses most just once, ahead of the outermost loop.
//!
//! That costs nothing where registers are scarce, since the allocator rematerializes such a value where it is used.

use cranelift_entity::SecondaryMap;
use hoist_middle::analysis::loops::{Loop, Loops};
use rustc_hash::FxHashMap;

use super::Combiner;
use super::program::{Phase, Program};
use crate::machine::ir::{FIRST_VIRTUAL, Instruction, Opcode, Place, RESULT, Register, Traits};

/// The most values that are hoisted out of one nest of loops. Each is live in every block of it.
const MOST_HOISTED: usize = 24;
/// How many times as often a value must be made in the loop as ahead of it.
const LEAST_GAIN: f32 = 2.0;

/// What tells the results of two repeatable instructions apart.
pub(super) type Identity = (Opcode, Place, i32, i32, u32, u8);

pub(super) fn identity(made: &Instruction) -> Identity {
    (made.opcode, made.place, made.displacement, made.immediate, made.bits, made.size)
}

/// The instructions of one nest of loops that make the same value.
struct Candidate {
    nest: Loop,
    definitions: Vec<usize>,
    frequency: f32,
    cost: f32,
}

/// Gives the instructions to insert, each with the index that it goes before.
pub(super) fn hoist_constants(combiner: &mut Combiner<'_>) -> Vec<(usize, Instruction)> {
    let setting = combiner.setting;
    let Some(loops) = setting.loops.filter(|loops| setting.may_hoist && !loops.is_empty()) else {
        return Vec::new();
    };
    let nests = outermost_loops(combiner.program, loops);
    let entrances = find_entrances(combiner.program, &nests);
    let mut candidates = find_candidates(combiner, &nests);
    candidates.sort_by(|left, right| (right.frequency * right.cost).total_cmp(&(left.frequency * left.cost)));
    let (program, mut counts) = (&mut *combiner.program, SecondaryMap::<Loop, usize>::new());
    let (mut names, mut hoisted): (Vec<Register>, _) =
        ((0..program.classes.len() as Register).collect(), Vec::new());
    for Candidate { nest, definitions, frequency, .. } in candidates {
        let Some(entrance) = entrances[nest].map(|number| &program.blocks[number as usize]) else { continue };
        if counts[nest] == MOST_HOISTED || frequency < LEAST_GAIN * entrance.heat.frequency {
            continue;
        }
        counts[nest] += 1;
        let made = program.code[definitions[0]];
        hoisted.push((entrance.instructions.end - 1, Instruction { inst: None.into(), ..made }));
        for index in definitions {
            let replaced = std::mem::take(&mut program.code[index]).registers[RESULT];
            names[replaced as usize] = made.registers[RESULT];
        }
    }
    if !hoisted.is_empty() {
        (0..program.code.len()).for_each(|index| program.rename(index, |old| names[old as usize]));
    }
    hoisted
}

/// For each block, the outermost loop round it.
fn outermost_loops(program: &Program, loops: &Loops) -> Vec<Option<Loop>> {
    let mut outermost = SecondaryMap::<Loop, Option<Loop>>::new();
    for id in loops.iter() {
        outermost[id] = loops.parent(id).and_then(|parent| outermost[parent]).or(Some(id));
    }
    program.blocks.iter().map(|block| outermost[block.heat.innermost?]).collect()
}

/// For each nest, a block outside it that every path to it passes, on the same side of the prologue.
fn find_entrances(program: &Program, nests: &[Option<Loop>]) -> SecondaryMap<Loop, Option<u32>> {
    let mut entrances = SecondaryMap::<Loop, Option<u32>>::new();
    for (block, nest) in program.blocks.iter().zip(nests).filter_map(|(block, &nest)| Some((block, nest?))) {
        for &from in block.predecessors.iter().filter(|&&from| nests[from as usize] != Some(nest)) {
            // The function's entry serves a nest that is entered from several blocks.
            entrances[nest] = Some(if entrances[nest].is_none_or(|known| known == from) { from } else { 0 });
        }
    }
    let is_frameless = |number: u32| program.blocks[number as usize].phase == Phase::Frameless;
    for (number, nest) in nests.iter().enumerate().filter_map(|(number, &nest)| Some((number as u32, nest?)))
    {
        entrances[nest] = entrances[nest].filter(|&entrance| is_frameless(entrance) == is_frameless(number));
    }
    entrances
}

fn find_candidates(combiner: &Combiner<'_>, nests: &[Option<Loop>]) -> Vec<Candidate> {
    let (program, mut candidates) = (&*combiner.program, Vec::<Candidate>::new());
    let mut known = FxHashMap::default();
    for (block, nest) in program.blocks.iter().zip(nests).filter_map(|(block, &nest)| Some((block, nest?))) {
        for index in block.instructions.clone().filter(|_| !block.heat.is_cold) {
            let made = &program.code[index];
            let Some(result) =
                made.result().filter(|&result| made.has(Traits::REPEATABLE) && result >= FIRST_VIRTUAL)
            else {
                continue;
            };
            let (usage, cost) = (combiner.usage(result), combiner.setting.machine.repeating_cost(made));
            // A copy from a register would save nothing over one instruction that makes the value.
            let is_only_copied =
                usage.reads == 1 && program.code[usage.read_at as usize].opcode == Opcode::Copy;
            if usage.definitions != 1 || usage.written_at as usize != index || is_only_copied && cost <= 1.0 {
                continue;
            }
            let key = (nest, identity(made), program.classes[result as usize].bytes());
            let number = *known.entry(key).or_insert_with(|| {
                candidates.push(Candidate { nest, definitions: Vec::new(), frequency: 0.0, cost });
                candidates.len() - 1
            });
            candidates[number].definitions.push(index);
            candidates[number].frequency += block.heat.frequency;
        }
    }
    candidates
}
