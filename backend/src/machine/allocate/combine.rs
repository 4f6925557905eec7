//! What a target needs to merge instructions: where each value is defined and how often it is read. Deletes the
//! instructions that nothing needs, before and after the target has had its turn.

use smallvec::SmallVec;

use super::program::Program;
use super::{Setting, hoist};
use crate::machine::ir::{Address, BASE, FIRST_VIRTUAL, Instruction, Opcode, Place};
use crate::machine::ir::{Class, RESULT, Register, Role, Traits};

/// How many instructions another is moved past, at most.
const REACH: usize = 12;

#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    /// The reads by other instructions than the one that updates it.
    pub(crate) reads: u32,
    /// The instructions that replace it, and those that update it.
    pub(crate) definitions: u32,
    updates: u32,
    /// The last instruction that writes it, and the last that reads it.
    pub(crate) written_at: u32,
    pub(crate) read_at: u32,
}

pub(crate) struct Combiner<'a> {
    pub(super) program: &'a mut Program,
    pub(super) setting: &'a Setting<'a>,
    usages: Vec<Usage>,
}

/// Leaves the program compact.
pub(super) fn combine(program: &mut Program, setting: &Setting<'_>) {
    let usages = vec![Usage::default(); program.classes.len()];
    let mut combiner = Combiner { program, setting, usages };
    (0..combiner.length()).for_each(|index| combiner.count(index));
    combiner.delete_dead_code();
    if setting.loops.is_some() {
        setting.machine.combine(&mut combiner);
    }
    match hoist::hoist_constants(&mut combiner) {
        hoisted if hoisted.is_empty() => program.compact(),
        hoisted => program.insert(hoisted),
    }
}

impl Combiner<'_> {
    pub(crate) fn length(&self) -> usize {
        self.program.code.len()
    }

    pub(crate) fn code(&self) -> &[Instruction] {
        &self.program.code
    }

    pub(crate) fn register_count(&self) -> usize {
        self.usages.len()
    }

    pub(crate) fn usage(&self, register: Register) -> Usage {
        self.usages[register as usize]
    }

    pub(crate) fn class(&self, register: Register) -> Class {
        self.program.classes[register as usize]
    }

    pub(crate) fn are_in_one_block(&self, first: usize, second: usize) -> bool {
        self.program.block_of[first] == self.program.block_of[second]
    }

    /// The index of the terminator of an instruction's block.
    pub(crate) fn terminator_after(&self, index: usize) -> usize {
        self.program.block_at(index).instructions.end - 1
    }

    /// Whether the flags that an instruction leaves may be read.
    pub(crate) fn are_flags_read_after(&self, index: usize) -> bool {
        let rest = &self.program.code[index + 1..=self.terminator_after(index)];
        let next = rest.iter().find(|next| next.has(Traits::READS_FLAGS | Traits::WRITES_FLAGS));
        next.map_or(self.program.block_at(index).passes_flags, |next| next.has(Traits::READS_FLAGS))
    }

    fn count(&mut self, index: usize) {
        self.program.for_each_operand(index, |register, role| {
            let usage = &mut self.usages[register as usize];
            if role == Role::Read {
                (usage.reads, usage.read_at) = (usage.reads + 1, usage.read_at.max(index as u32));
            } else {
                usage.definitions += u32::from(role != Role::Updated);
                usage.updates += u32::from(role == Role::Updated);
                usage.written_at = index as u32;
            }
        });
    }

    pub(crate) fn remove(&mut self, index: usize) {
        let instruction = std::mem::take(&mut self.program.code[index]);
        for (register, role) in instruction.operands() {
            let usage = &mut self.usages[register as usize];
            usage.reads -= u32::from(role == Role::Read);
            usage.definitions -= u32::from(!role.reads());
            usage.updates -= u32::from(role == Role::Updated);
        }
    }

    pub(crate) fn replace(&mut self, index: usize, instruction: Instruction) {
        let placed = instruction.beside(&self.program.code[index]);
        self.remove(index);
        self.program.code[index] = placed;
        self.count(index);
    }

    /// Replaces an instruction, and deletes what only the old one needed.
    pub(crate) fn absorb(&mut self, index: usize, instruction: Instruction) {
        let mut released: SmallVec<[_; 8]> = self.program.code[index].operands().collect();
        self.replace(index, instruction);
        while let Some((register, role)) = released.pop() {
            if let Some((at, definition)) = self.definition(register).filter(|_| role == Role::Read)
                && self.is_dead(at, || true)
            {
                released.extend(definition.operands());
                self.remove(at);
            }
        }
    }

    /// Moves an instruction that only computes its result from `old` down its block, past the last reader of `old`
    /// within reach that `counts`.
    pub(crate) fn sink_past_reads(
        &mut self,
        index: usize,
        old: Register,
        reach: usize,
        counts: impl Fn(&Instruction) -> bool,
    ) {
        let (code, end) = (&self.program.code, self.terminator_after(index).min(index + reach));
        let is_barrier = |next: &Instruction| {
            let sets_argument = next.as_copy().is_some_and(|(to, _)| to < FIRST_VIRTUAL);
            next.mentions(code[index].registers[RESULT])
                || next.assigns(old)
                || sets_argument
                || next.is_call()
                || next.opcode == Opcode::Asm
        };
        let passed = (index + 1..end).take_while(|&next| !is_barrier(&code[next]));
        if let Some(last) = passed.filter(|&next| code[next].mentions(old) && counts(&code[next])).last() {
            self.sink(index, last);
        }
    }

    fn sink(&mut self, index: usize, after: usize) {
        self.program.code[index..=after].rotate_left(1);
        for moved in index..=after {
            self.program.for_each_operand(moved, |register, role| {
                let Usage { written_at, read_at, .. } = &mut self.usages[register as usize];
                let last = if role == Role::Read { read_at } else { written_at };
                *last = if (*last as usize) <= after { moved as u32 } else { *last };
            });
        }
    }

    /// The last instruction that writes a value that is assigned in one place.
    pub(crate) fn definition(&self, register: Register) -> Option<(usize, Instruction)> {
        let Usage { definitions, written_at, .. } = self.usages[register as usize];
        let at = written_at as usize;
        (register >= FIRST_VIRTUAL && definitions == 1 && self.program.code[at].assigns(register))
            .then(|| (at, self.program.code[at]))
    }

    /// The same, for a value that only this instruction of the same block reads.
    pub(crate) fn private_definition(&self, register: Register, user: usize) -> Option<(usize, Instruction)> {
        let is_near = |&(at, _): &(usize, Instruction)| at < user && self.are_in_one_block(at, user);
        (self.usages[register as usize].reads == 1).then(|| self.definition(register))?.filter(is_near)
    }

    /// The value of a register that is only ever given one constant.
    pub(crate) fn constant(&self, register: Register) -> Option<i64> {
        self.definition(register)?.1.as_constant()
    }

    /// Whether the sources of the instruction at `from` still have their values at `to`, which it dominates.
    pub(crate) fn sources_last(&self, from: usize, to: usize) -> bool {
        let is_near = from < to && to - from <= 4 * REACH && self.are_in_one_block(from, to);
        let lasts = |register: Register| {
            let is_assigned = || self.program.code[from..to].iter().any(|next| next.assigns(register));
            register >= FIRST_VIRTUAL
                && (self.usages[register as usize].definitions == 1 || is_near && !is_assigned())
        };
        self.program.code[from]
            .operands()
            .all(|(register, role)| !role.reads() || role == Role::Read && lasts(register))
    }

    /// Whether the load at `from` would give the same at `to`, further down its block.
    pub(crate) fn can_move_load(&self, from: usize, to: usize) -> bool {
        let load = &self.program.code[from];
        let obstacles = match (load.has(Traits::REPEATABLE), self.setting.has_volatile) {
            (true, _) => Traits::empty(),
            (false, true) => Traits::STORES | Traits::LOADS,
            (false, false) => Traits::STORES,
        };
        let is_harmless = |between: &Instruction| !between.has(obstacles) && !between.is_call();
        to - from <= REACH
            && self.program.code[from + 1..to].iter().all(is_harmless)
            && self.sources_last(from, to)
    }

    /// Where a register points, if that is a fixed place in the frame.
    pub(crate) fn frame_address(&self, register: Register) -> Option<Address> {
        let (_, definition) = self.definition(register)?;
        let is_fixed = definition.opcode == Opcode::Address && definition.has(Traits::REPEATABLE);
        definition.address().filter(|address| is_fixed && matches!(address.place, Place::Frame(_)))
    }

    /// Has an instruction read the source of each copy that it reads, where both are assigned once.
    pub(crate) fn propagate_copies(&mut self, index: usize) {
        for position in 0..4 {
            let instruction = &self.program.code[index];
            if instruction.roles[position] == Role::Read
                && let Some((_, copy)) = self.definition(instruction.registers[position])
                && copy.opcode == Opcode::Copy
                && self.definition(copy.registers[BASE]).is_some()
            {
                self.absorb(index, instruction.with(position, copy.registers[BASE], Role::Read));
            }
        }
    }

    fn is_dead(&self, index: usize, are_flags_live: impl FnOnce() -> bool) -> bool {
        let instruction = &self.program.code[index];
        // An update that is kept for its flags or its effects needs the value that it starts from.
        let is_unread = |(register, role): (Register, Role)| {
            let Usage { reads, updates, .. } = self.usages[register as usize];
            !role.writes()
                || register >= FIRST_VIRTUAL && reads == 0 && updates == u32::from(role == Role::Updated)
        };
        instruction.operands().all(is_unread)
            && !instruction.has(Traits::HAS_EFFECT | Traits::STORES)
            && (instruction.has(Traits::REPEATABLE) || !instruction.has(Traits::LOADS))
            && instruction.writes.is_empty()
            && !(instruction.has(Traits::WRITES_FLAGS) && are_flags_live())
    }

    pub(crate) fn delete_dead_code(&mut self) {
        for number in (0..self.program.blocks.len()).rev() {
            let mut are_flags_live = self.program.blocks[number].passes_flags;
            for index in self.program.blocks[number].instructions.clone().rev() {
                let traits = self.program.code[index].traits;
                if self.is_dead(index, || are_flags_live) {
                    self.remove(index);
                } else {
                    are_flags_live &= !traits.contains(Traits::WRITES_FLAGS);
                    are_flags_live |= traits.contains(Traits::READS_FLAGS);
                }
            }
        }
    }
}
