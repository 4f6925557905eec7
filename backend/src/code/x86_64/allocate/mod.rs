//! Gives out the registers again, knowing how often each block runs.
//!
//! Cranelift's backtracking allocator weighs a value by its uses per instruction, so the few values that
//! a large loop lives on lose to every temporary, and it takes half of the compile time. Its single-pass
//! allocator is quick, and leaves each value that outlives a block in a stack slot of its own. That is
//! easily read back as code over virtual registers, which is then allocated by priority:
//!
//! 1. `virtualize` names each value, and drops the moves between its registers and its slot.
//! 2. `combine` merges instructions, which is easy while values have one definition.
//! 3. `ranges` finds where each value is live, and `coalesce` joins the values that are copied to each other.
//!    `separate` keeps them apart across the prologue, where that is put off.
//! 4. `assign` gives each a register, or has `split` keep it in memory and try again with pieces of it.
//! 5. `rewrite` puts the registers in, with the loads and stores.

mod assign;
mod coalesce;
mod combine;
mod ranges;
mod rewrite;
mod separate;
mod split;
mod virtualize;

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use hoist_middle::analysis::loops::Loops;
use smallvec::SmallVec;

use super::body::{Block, Body, Label};
use super::instruction::{Bank, FIRST_VIRTUAL, Instruction, RSP, Register};
use super::liveness::Liveness;
use super::registers::Registers;
use super::wrap::{Wrapping, wrap};
use crate::translate::Heat;

/// The longest way to a return that is copied for shrink-wrapping, with Cranelift's moves still in it.
const LONGEST_TAIL: usize = 12;

/// What the allocator needs to know besides the code.
pub(super) struct Setting<'a> {
    pub(super) loops: &'a Loops,
    /// The registers that hold the function's result.
    pub(super) results: Registers,
    /// The registers that are not given out.
    pub(super) reserved: Registers,
    /// The size of the arguments at the bottom of the frame.
    pub(super) outgoing: u32,
    /// Where the function's own slots end, and Cranelift's spill slots start.
    pub(super) slots_end: u32,
    /// Whether loads must stay in their order.
    pub(super) orders_loads: bool,
    /// Whether the prologue may be put off.
    pub(super) may_wrap: bool,
}

/// A function over virtual registers, with its blocks end to end. Each block ends with an instruction
/// that stands for its exit.
struct Program {
    code: Vec<Instruction>,
    blocks: Vec<Stretch>,
    /// For each instruction, the index of its block.
    block_of: Vec<u32>,
    /// For each register, physical ones included.
    banks: Vec<Bank>,
}

struct Stretch {
    label: Label,
    instructions: Range<usize>,
    predecessors: SmallVec<[u32; 2]>,
    heat: Heat,
    phase: Phase,
}

/// Where a block is expected to be, relative to the prologue.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Frameless,
    Opening,
    Framed,
}

impl Program {
    fn new_register(&mut self, bank: Bank) -> Register {
        self.banks.push(bank);
        self.banks.len() as Register - 1
    }

    fn virtual_registers(&self) -> Range<Register> {
        FIRST_VIRTUAL..self.banks.len() as Register
    }

    fn block_at(&self, instruction: usize) -> &Stretch {
        &self.blocks[self.block_of[instruction] as usize]
    }

    fn frequency(&self, instruction: usize) -> f32 {
        self.block_at(instruction).heat.frequency
    }

    /// Drops the instructions that were deleted, and indexes the rest by block.
    fn compact(&mut self) {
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

    fn link_blocks(&mut self, body: &Body) {
        let numbers: SecondaryMap<Label, usize> =
            self.blocks.iter().enumerate().map(|(number, block)| (block.label, number)).collect();
        for number in 0..self.blocks.len() {
            for next in body.successors(self.blocks[number].label) {
                let predecessors = &mut self.blocks[numbers[next]].predecessors;
                if predecessors.last() != Some(&(number as u32)) {
                    predecessors.push(number as u32);
                }
            }
        }
    }
}

/// Returns the size of its spill slots, or `None` if there is an instruction that it does not know.
pub(super) fn reallocate(body: &mut Body, setting: &Setting<'_>) -> Option<u32> {
    let needs_frame = |block: &Block| {
        let uses_slot =
            |next: &Instruction| next.operand.mentions(RSP) && virtualize::as_spill(next, setting).is_none();
        block.instructions.iter().any(|next| next.is_call() || uses_slot(next))
    };
    let wrapping =
        if setting.may_wrap { wrap(body, LONGEST_TAIL, needs_frame) } else { Wrapping::none(body) };
    let liveness = Liveness::new(body, setting.results);
    let mut program = virtualize::virtualize(body, &liveness, setting)?;
    for block in program.blocks.iter_mut().filter(|_| !wrapping.frameless.is_empty()) {
        if wrapping.frameless.contains(block.label) {
            block.phase = Phase::Frameless;
        } else if wrapping.openings.contains(&block.label) {
            block.phase = Phase::Opening;
        }
    }
    program.link_blocks(body);
    program.compact();
    combine::combine(&mut program, body, setting);
    program.compact();
    let mut bundles = ranges::find(&program);
    if !wrapping.frameless.is_empty() {
        separate::separate(&mut program, &bundles);
        bundles = ranges::find(&program);
    }
    coalesce::coalesce(&mut program, &mut bundles);
    let allocation = assign::assign(&mut program, bundles, body, setting);
    Some(rewrite::rewrite(program, &allocation, body, setting))
}
