//! Merges instructions, and deletes those that nothing needs.

mod extensions;
mod frame;
mod memory;
mod ties;

use super::{Program, Setting};
use crate::code::x86_64::body::Body;
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::shape::{Role, known_shape};

/// How many instructions a load or an addition is moved past, at most.
const REACH: usize = 12;

#[derive(Clone, Copy, Default)]
struct Usage {
    /// The reads by other instructions than the one that updates it.
    reads: u32,
    /// The instructions that replace it.
    definitions: u32,
    /// The last instruction that writes it, and the last that reads it.
    written_at: usize,
    read_at: usize,
    /// The variable that it is tied to by copies, and the one that it is on its way to.
    from: Option<Register>,
    to: Option<Register>,
}

struct Combiner<'a> {
    program: &'a mut Program,
    body: &'a Body,
    setting: &'a Setting<'a>,
    usages: Vec<Usage>,
}

pub(super) fn combine(program: &mut Program, body: &Body, setting: &Setting<'_>) {
    let usages = vec![Usage::default(); program.banks.len()];
    let mut combiner = Combiner { program, body, setting, usages };
    let count = combiner.program.code.len();
    (0..count).for_each(|index| combiner.count(index));
    (0..count).rev().for_each(|index| combiner.delete_if_dead(index));
    (0..count).rev().for_each(|index| combiner.trace_destination(index));
    for index in 0..count {
        combiner.fold_slot_address(index);
        combiner.fold_frame_pointer(index);
        combiner.drop_extension(index);
        if !combiner.fold_load(index) && combiner.prefers_other_operand(index) {
            combiner.commute(index);
        }
        combiner.square_in_place(index);
        combiner.trace_source(index);
        combiner.update_in_memory(index);
    }
    (0..count).for_each(|index| combiner.untie_addition(index));
    (0..count).for_each(|index| combiner.sink_increment(index));
}

impl Combiner<'_> {
    fn count(&mut self, index: usize) {
        let mut instruction = self.program.code[index];
        known_shape(&instruction).for_each_register(&mut instruction, |&mut register, role, _| {
            let usage = &mut self.usages[register as usize];
            match role {
                Role::Read => (usage.reads, usage.read_at) = (usage.reads + 1, index),
                _ => {
                    (usage.definitions, usage.written_at) =
                        (usage.definitions + u32::from(role == Role::Written), index)
                }
            }
        });
    }

    /// Deletes an instruction, or takes it out to be put back in another form.
    fn remove(&mut self, index: usize) -> Instruction {
        let mut instruction = std::mem::replace(&mut self.program.code[index], Instruction::deleted());
        known_shape(&instruction).for_each_register(&mut instruction, |&mut register, role, _| match role {
            Role::Read => self.usages[register as usize].reads -= 1,
            _ => self.usages[register as usize].definitions -= u32::from(role == Role::Written),
        });
        instruction
    }

    fn replace(&mut self, index: usize, instruction: Instruction) {
        self.remove(index);
        self.program.code[index] = instruction;
        self.count(index);
    }

    /// The last instruction that writes a value that is assigned in one place.
    fn definition(&self, register: Register) -> Option<(usize, Instruction)> {
        let Usage { definitions, written_at, .. } = self.usages[register as usize];
        (register >= FIRST_VIRTUAL && definitions == 1).then(|| (written_at, self.program.code[written_at]))
    }

    /// The same, for a value that only this instruction of the same block reads.
    fn private_definition(&self, register: Register, user: usize) -> Option<(usize, Instruction)> {
        let is_near = |&(at, _): &(usize, Instruction)| {
            at < user && self.program.block_of[at] == self.program.block_of[user]
        };
        self.definition(register).filter(is_near).filter(|_| self.usages[register as usize].reads == 1)
    }

    fn delete_if_dead(&mut self, index: usize) {
        let instruction = self.program.code[index];
        let result = match (instruction.as_copy(), instruction.opcode, instruction.operand) {
            (Some((to, _)), ..)
            | (_, opcode::MOV_IMMEDIATE | opcode::STORE_IMMEDIATE, Operand::Register(to)) => to,
            (_, opcode::LEA, _) | (_, opcode::MOV_FROM, Operand::Register(_)) => instruction.reg,
            _ => return,
        };
        if self.usages[result as usize].reads == 0
            && self.definition(result).is_some_and(|(at, _)| at == index)
        {
            self.remove(index);
        }
    }
}
