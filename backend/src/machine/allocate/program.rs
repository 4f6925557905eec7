//! A function over virtual registers, with its blocks end to end.

use std::ops::Range;

use hoist_middle::analysis::Heat;
use smallvec::SmallVec;

use crate::machine::ir::{Body, Class, FIRST_VIRTUAL, Instruction, Label, Opcode, Register, Role};
use crate::machine::wrap::Wrapping;

#[derive(Clone, Default)]
pub(super) struct Program {
    pub(super) code: Vec<Instruction>,
    pub(super) blocks: Vec<PlacedBlock>,
    /// For each instruction, the index of its block.
    pub(super) block_of: Vec<u32>,
    /// For each register, physical ones included.
    pub(super) classes: Vec<Class>,
    /// For each `asm` statement, the instructions that hold its operands.
    pub(super) carriers: Vec<Vec<Instruction>>,
}

#[derive(Clone)]
pub(super) struct PlacedBlock {
    pub(super) label: Label,
    /// The last is its terminator.
    pub(super) instructions: Range<usize>,
    pub(super) predecessors: SmallVec<[u32; 2]>,
    pub(super) heat: Heat,
    pub(super) phase: Phase,
    /// Whether a successor reads the flags that it leaves.
    pub(super) passes_flags: bool,
}

/// Where a block is expected to be, relative to the prologue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Frameless,
    Opening,
    Framed,
}

impl Program {
    pub(super) fn new_register(&mut self, class: Class) -> Register {
        self.classes.push(class);
        self.classes.len() as Register - 1
    }

    pub(super) fn virtual_registers(&self) -> Range<Register> {
        FIRST_VIRTUAL..self.classes.len() as Register
    }

    pub(super) fn block_at(&self, instruction: usize) -> &PlacedBlock {
        &self.blocks[self.block_of[instruction] as usize]
    }

    pub(super) fn frequency(&self, instruction: usize) -> f32 {
        self.block_at(instruction).heat.frequency
    }

    /// What names the registers of an instruction: itself or, for an `asm` statement, its carriers.
    #[inline]
    pub(super) fn parts(&self, index: usize) -> &[Instruction] {
        match &self.code[index] {
            Instruction { opcode: Opcode::Asm, immediate, .. } => &self.carriers[*immediate as usize],
            own => std::slice::from_ref(own),
        }
    }

    /// Visits the registers that the parts of an instruction name.
    #[inline]
    pub(super) fn for_each_operand(&self, index: usize, mut visit: impl FnMut(Register, Role)) {
        for part in self.parts(index) {
            for (register, role) in part.operands() {
                visit(register, role);
            }
        }
    }

    /// Changes each virtual register of an instruction.
    pub(super) fn rename(&mut self, index: usize, mut change: impl FnMut(Register) -> Register) {
        match &mut self.code[index] {
            Instruction { opcode: Opcode::Asm, immediate, .. } => {
                self.carriers[*immediate as usize].iter_mut().for_each(|part| part.rename(&mut change));
            }
            own => own.rename(change),
        }
    }

    /// Drops the instructions that were deleted, and indexes the rest by block.
    pub(super) fn compact(&mut self) {
        self.block_of.clear();
        for (number, block) in self.blocks.iter_mut().enumerate() {
            let start = self.block_of.len();
            for index in block.instructions.clone() {
                if !self.code[index].is_deleted() {
                    self.code[self.block_of.len()] = self.code[index];
                    self.block_of.push(number as u32);
                }
            }
            block.instructions = start..self.block_of.len();
        }
        self.code.truncate(self.block_of.len());
    }

    /// Puts each addition before the instruction at its index, and compacts the result.
    pub(super) fn insert(&mut self, mut additions: Vec<(usize, Instruction)>) {
        additions.sort_by_key(|&(at, _)| at);
        let room = Vec::with_capacity(self.code.len() + additions.len());
        let (old, mut additions) =
            (std::mem::replace(&mut self.code, room), additions.into_iter().peekable());
        for block in &mut self.blocks {
            let (start, mut done) = (self.code.len(), block.instructions.start);
            while let Some((at, added)) = additions.next_if(|&(at, _)| at < block.instructions.end) {
                self.code.extend_from_slice(&old[std::mem::replace(&mut done, at)..at]);
                self.code.push(added);
            }
            self.code.extend_from_slice(&old[done..block.instructions.end]);
            block.instructions = start..self.code.len();
        }
        self.compact();
    }

    pub(super) fn link_blocks(&mut self, body: &Body) {
        let numbers = body.positions();
        for number in 0..self.blocks.len() {
            for next in body.successors(self.blocks[number].label) {
                let predecessors = &mut self.blocks[numbers[next]].predecessors;
                if predecessors.last() != Some(&(number as u32)) {
                    predecessors.push(number as u32);
                }
            }
        }
    }

    pub(super) fn mark_phases(&mut self, wrapping: &Wrapping) {
        for block in self.blocks.iter_mut().filter(|_| !wrapping.frameless.is_empty()) {
            if wrapping.frameless.contains(block.label) {
                block.phase = Phase::Frameless;
            } else if wrapping.openings.contains(&block.label) {
                block.phase = Phase::Opening;
            }
        }
    }
}

/// Disjoint sets of registers, each known by its leader.
pub(super) struct Partition(Vec<Register>);

impl Partition {
    pub(super) fn new(program: &Program) -> Partition {
        Partition((0..program.classes.len() as Register).collect())
    }

    pub(super) fn leader(&mut self, mut register: Register) -> Register {
        let Partition(leaders) = self;
        while leaders[register as usize] != register {
            leaders[register as usize] = leaders[leaders[register as usize] as usize];
            register = leaders[register as usize];
        }
        register
    }

    /// Both must be leaders.
    pub(super) fn join(&mut self, follower: Register, leader: Register) {
        self.0[follower as usize] = leader;
    }
}
