//! Saves the copy that a two-address instruction needs when the operand that it overwrites lives on.
//!
//! Cranelift ties a result to the left operand, whichever of the two dies.

use super::{Combiner, REACH, Usage};
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::liveness::Effects;
use crate::code::x86_64::registers::Registers;
use crate::code::x86_64::shape::word_size;

/// Whether it is a conditional move.
fn is_choice(instruction: &Instruction) -> bool {
    instruction.opcode & !15 == opcode::CMOV && !instruction.is_vex
}

impl Combiner<'_> {
    /// For an operation on two registers that can be exchanged, the one that its result is copied from.
    pub(super) fn left_operand(&self, index: usize) -> Option<(Register, Register)> {
        let instruction = self.program.code[index];
        let (Operand::Register(right), true) =
            (instruction.operand, instruction.is_commutative() || is_choice(&instruction))
        else {
            return None;
        };
        let (to, left) = self.program.code[index.checked_sub(1)?].as_copy()?;
        (to == instruction.reg && right != to && left.min(right) >= FIRST_VIRTUAL).then_some((left, right))
    }

    pub(super) fn commute(&mut self, index: usize) {
        let Some((left, right)) = self.left_operand(index) else { return };
        self.replace(
            index - 1,
            Instruction { operand: Operand::Register(right), ..self.program.code[index - 1] },
        );
        let operation = self.program.code[index];
        // The lowest bit of a condition negates it.
        let opcode = operation.opcode ^ u16::from(is_choice(&operation));
        self.replace(index, Instruction { opcode, operand: Operand::Register(left), ..operation });
    }

    /// Has a float that is combined with itself read from its copy, so that the original can die there.
    pub(super) fn square_in_place(&mut self, index: usize) {
        let operation = self.program.code[index];
        if self.left_operand(index).is_some_and(|(left, right)| left == right)
            && self.program.banks[operation.reg as usize] == Bank::Vector
        {
            self.replace(index, Instruction { operand: Operand::Register(operation.reg), ..operation });
        }
    }

    /// The variable that a register is, or whose register it is likely to have.
    fn source(&self, register: Register) -> Option<Register> {
        let usage = self.usages[register as usize];
        if usage.definitions > 1 && register >= FIRST_VIRTUAL { Some(register) } else { usage.from }
    }

    pub(super) fn trace_source(&mut self, index: usize) {
        if let Some((to, from)) = index.checked_sub(1).and_then(|before| self.program.code[before].as_copy())
        {
            self.usages[to as usize].from = self.source(from);
        }
    }

    /// Of several copies to variables, the first is taken, which is the one round the innermost loop.
    pub(super) fn trace_destination(&mut self, index: usize) {
        let instruction = self.program.code[index];
        if let Some((to, from)) = instruction.as_copy() {
            let usage = &mut self.usages;
            usage[from as usize].to = match usage[to as usize] {
                Usage { definitions: 2.., .. } if to >= FIRST_VIRTUAL => Some(to),
                Usage { to: onward, .. } => usage[from as usize].to.or(onward),
            };
        } else if let Some((_, right)) = self.left_operand(index) {
            self.usages[right as usize].to =
                self.usages[right as usize].to.or(self.usages[instruction.reg as usize].to);
        }
    }

    /// The result is best tied to the variable that it is assigned to, and otherwise to a value that dies.
    pub(super) fn prefers_other_operand(&self, index: usize) -> bool {
        let Some((left, right)) = self.left_operand(index) else { return false };
        let result = self.program.code[index].reg;
        let merit = |register: Register| {
            let is_assigned =
                self.source(register).is_some() && self.source(register) == self.usages[result as usize].to;
            let Usage { read_at, written_at, .. } = self.usages[register as usize];
            let is_local = self.definition(register).is_some()
                && self.program.block_of[written_at] == self.program.block_of[index];
            (is_assigned, is_local && read_at <= index)
        };
        merit(right) > merit(left)
    }

    /// Turns a copy and an addition to it into `lea`, whose result is free to go anywhere.
    pub(super) fn untie_addition(&mut self, index: usize) {
        let addition = self.program.code[index];
        let Some((to, from)) = index.checked_sub(1).and_then(|before| self.program.code[before].as_copy())
        else {
            return;
        };
        let immediate = addition.immediate as i32;
        let operand = match (addition.opcode, addition.reg, addition.operand) {
            (opcode::ADD_FROM, result, Operand::Register(other))
                if result == to && other != to && other != RSP =>
            {
                Operand::Memory(Memory { base: Some(from), index: Some(other), ..Memory::default() })
            }
            (_, _, operand) if operand != Operand::Register(to) => return,
            (opcode::ARITHMETIC | opcode::ARITHMETIC_SHORT, extension::ADD, _) => {
                Operand::at(from, immediate)
            }
            (opcode::ARITHMETIC | opcode::ARITHMETIC_SHORT, extension::SUB, _) if immediate != i32::MIN => {
                Operand::at(from, -immediate)
            }
            _ => return,
        };
        // Cranelift reads flags directly after the instruction that sets them, but for moves.
        let is_move = |next: &&Instruction| {
            next.is_deleted() || next.as_copy().is_some() || next.opcode == opcode::MOV_IMMEDIATE
        };
        let next = self.program.code[index + 1..]
            .iter()
            .find(|next| !is_move(next))
            .expect("a block ends with its exit");
        let sets_branch =
            next.opcode == opcode::EXIT && self.body.branches(self.program.block_at(index).label);
        if to >= FIRST_VIRTUAL
            && word_size(&addition) > 2
            && !sets_branch
            && !Effects::of(next).reads.meets(Registers::FLAGS)
        {
            self.remove(index - 1);
            self.replace(
                index,
                Instruction { is_wide: addition.is_wide, ..Instruction::new(opcode::LEA, to, operand) }
                    .beside(&addition),
            );
        }
    }

    /// Moves `new = old + constant` down past the reads of `old`, so that the two can share a register.
    pub(super) fn sink_increment(&mut self, index: usize) {
        let increment = self.program.code[index];
        let (opcode::LEA, Operand::Memory(Memory { base: Some(old), index: None, .. })) =
            (increment.opcode, increment.operand)
        else {
            return;
        };
        let end = (self.program.block_at(index).instructions.end - 1).min(index + 4 * REACH);
        let is_barrier = |next: &Instruction| {
            next.mentions(increment.reg)
                || next.is_call()
                || next.as_copy().is_some_and(|(to, _)| to == old || to < FIRST_VIRTUAL)
        };
        if old < FIRST_VIRTUAL || self.definition(old).is_some() {
            return;
        }
        let passed =
            self.program.code[index + 1..end].iter().take_while(|next| !is_barrier(next)).enumerate();
        if let Some((last, _)) =
            passed.filter(|(_, next)| next.mentions(old) && next.opcode != opcode::LEA).last()
        {
            self.program.code[index..=index + 1 + last].rotate_left(1);
        }
    }
}
