//! Merges instructions, and deletes those that nothing needs.
//!
//! Cranelift merges a load into its user only when no other access comes between, and never one from a
//! slot or a global. It also ties a result to the left operand, whichever of the two dies.

use super::{Program, Setting};
use crate::code::x86_64::body::Body;
use crate::code::x86_64::instruction::*;
use crate::code::x86_64::liveness::Effects;
use crate::code::x86_64::registers::Registers;
use crate::code::x86_64::shape::{Role, known_shape, word_size};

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
        combiner.trace_source(index);
        combiner.update_in_memory(index);
    }
    (0..count).for_each(|index| combiner.untie_addition(index));
    (0..count).for_each(|index| combiner.sink_increment(index));
}

/// Whether it is a conditional move.
fn is_choice(instruction: &Instruction) -> bool {
    instruction.opcode & !15 == opcode::CMOV && !instruction.is_vex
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

    /// Addresses an element of an array in the frame from the stack pointer.
    fn fold_slot_address(&mut self, index: usize) {
        let instruction = self.program.code[index];
        let Operand::Memory(memory) = instruction.operand else { return };
        let swapped = (memory.scale == 0).then_some((memory.index, memory.base));
        for (base, other) in [(memory.base, memory.index)].into_iter().chain(swapped) {
            if let Some((at, definition)) = base.and_then(|base| self.definition(base))
                && let (opcode::LEA, Operand::Memory(slot @ Memory { base: Some(RSP), index: None, .. })) = (definition.opcode, definition.operand)
                && other != Some(RSP)
                && let Some(displacement) = slot.displacement.checked_add(memory.displacement)
                // The arguments at the bottom of the frame and the slots may yet be moved apart.
                && slot.displacement.min(displacement) >= self.setting.outgoing as i32
                && displacement < self.setting.slots_end as i32
            {
                let operand =
                    Operand::Memory(Memory { base: Some(RSP), index: other, displacement, ..memory });
                self.replace(index, Instruction { operand, ..instruction });
                return self.delete_if_dead(at);
            }
        }
    }

    /// Addresses an argument on the stack from the frame pointer itself, and not from a copy of it.
    fn fold_frame_pointer(&mut self, index: usize) {
        let instruction = self.program.code[index];
        if let Operand::Memory(memory @ Memory { base: Some(base), .. }) = instruction.operand
            && let Some((at, definition)) = self.definition(base)
            && definition.as_copy() == Some((base, RBP))
            && self.setting.reserved.contains(RBP)
        {
            let operand = Operand::Memory(Memory { base: Some(RBP), ..memory });
            self.replace(index, Instruction { operand, ..instruction });
            self.delete_if_dead(at);
        }
    }

    /// Turns an extension into a copy if the bits that it clears are clear already.
    fn drop_extension(&mut self, index: usize) {
        let instruction = self.program.code[index];
        let (kept, source) = match (instruction.opcode, instruction.operand) {
            (opcode::MOV_FROM, Operand::Register(source)) if word_size(&instruction) == 4 => (32, source),
            (opcode::EXTEND_32, Operand::Register(source)) => (31, source),
            (opcode::ZERO_EXTEND_8, Operand::Register(source)) => (8, source),
            (opcode::ZERO_EXTEND_16, Operand::Register(source)) => (16, source),
            _ => return,
        };
        if self.significant_bits(source) <= kept {
            self.replace(
                index,
                Instruction::copy(Bank::General, instruction.reg, source).beside(&instruction),
            );
        }
    }

    /// How many low bits of a value may be set.
    fn significant_bits(&self, register: Register) -> u32 {
        let Some((_, definition)) = self.definition(register) else { return 64 };
        let width = if word_size(&definition) == 4 { 32 } else { 64 };
        let of_immediate = (64 - definition.immediate.leading_zeros()).min(width);
        match (definition.opcode, definition.reg) {
            _ if word_size(&definition) == 2 || definition.is_vex => 64,
            (opcode::ZERO_EXTEND_8, _) => 8,
            (opcode::ZERO_EXTEND_16, _) => 16,
            (opcode::MOV_IMMEDIATE, _) | (opcode::ARITHMETIC | opcode::ARITHMETIC_SHORT, extension::AND) => {
                of_immediate
            }
            (opcode::SHIFT, extension::SHR) => width - (definition.immediate as u32 & (width - 1)),
            (opcode::SHIFT_ONCE, extension::SHR) => width - 1,
            (opcode::MOV_FROM, _) if width == 64 => match definition.operand {
                Operand::Register(source) if source < register => self.significant_bits(source),
                _ => 64,
            },
            (code, _) if definition.is_basic_arithmetic() && code & 1 == 1 => width,
            (
                opcode::ARITHMETIC
                | opcode::ARITHMETIC_SHORT
                | opcode::SHIFT
                | opcode::MOV_FROM
                | opcode::LEA,
                _,
            ) => width,
            // A multiplication or a conditional move.
            (0x69 | 0x6b | 0x140..=0x14f | opcode::MULTIPLY, _) => width,
            _ => 64,
        }
    }

    /// For an operation on two registers that can be exchanged, the one that its result is copied from.
    fn left_operand(&self, index: usize) -> Option<(Register, Register)> {
        let instruction = self.program.code[index];
        let (Operand::Register(right), true) =
            (instruction.operand, instruction.is_commutative() || is_choice(&instruction))
        else {
            return None;
        };
        let (to, left) = self.program.code[index.checked_sub(1)?].as_copy()?;
        (to == instruction.reg && right != to && left.min(right) >= FIRST_VIRTUAL).then_some((left, right))
    }

    fn commute(&mut self, index: usize) {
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

    /// The variable that a register is, or whose register it is likely to have.
    fn source(&self, register: Register) -> Option<Register> {
        let usage = self.usages[register as usize];
        if usage.definitions > 1 && register >= FIRST_VIRTUAL { Some(register) } else { usage.from }
    }

    fn trace_source(&mut self, index: usize) {
        if let Some((to, from)) = index.checked_sub(1).and_then(|before| self.program.code[before].as_copy())
        {
            self.usages[to as usize].from = self.source(from);
        }
    }

    /// Of several copies to variables, the first is taken, which is the one round the innermost loop.
    fn trace_destination(&mut self, index: usize) {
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
    fn prefers_other_operand(&self, index: usize) -> bool {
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

    /// The memory that a value comes from, if the instruction at `user` can read that itself instead.
    fn foldable_load(&self, register: Register, user: usize, size: u8) -> Option<(usize, Operand)> {
        let (at, load) = self.private_definition(register, user)?;
        let is_load = matches!(
            load.opcode,
            opcode::MOV_FROM | opcode::ZERO_EXTEND_8 | opcode::ZERO_EXTEND_16 | opcode::MOVUPS_FROM
        );
        let fits = is_load
            && load.operand.is_memory()
            && load.prefixes & THREAD_SEGMENT == 0
            && known_shape(&load).size == size;
        (fits && size < 16 && self.can_move_load(at, user)).then_some((at, load.operand))
    }

    fn can_move_load(&self, from: usize, to: usize) -> bool {
        let address = self.program.code[from].operand;
        let is_constant = self.body.is_constant(address);
        let is_harmless = |between: &Instruction| {
            let effects = Effects::of(between);
            let interferes = effects.stores || effects.loads && self.setting.orders_loads;
            let assigns = between.as_copy().is_some_and(|(to, _)| address.mentions(to));
            (is_constant || !interferes) && !assigns && !between.is_call()
        };
        !self.body.is_relaxed(address)
            && to - from <= REACH
            && self.program.code[from + 1..to].iter().all(is_harmless)
    }

    fn fold_load(&mut self, index: usize) -> bool {
        let mut instruction = self.program.code[index];
        let Operand::Register(operand) = instruction.operand else { return false };
        let shape = known_shape(&instruction);
        if shape.size == 0 || shape.operand.0 != Role::Read || instruction.as_copy().is_some() {
            return false;
        }
        if instruction.is_test() && operand == instruction.reg {
            return self.fold_into_test(index, shape.size);
        }
        let mut found = self.foldable_load(operand, index, shape.size);
        if found.is_none()
            && (instruction.is_test()
                || matches!(instruction.opcode, opcode::CMP_BYTE_FROM | opcode::CMP_FROM))
        {
            (found, instruction) =
                (self.foldable_load(instruction.reg, index, shape.size), instruction.reversed());
        } else if let (None, Some((left, _))) = (found, self.left_operand(index))
            && self.prefers_other_operand_to_load(index)
        {
            found = self.foldable_load(left, index, shape.size).inspect(|_| self.commute(index));
            instruction = self.program.code[index];
        }
        let Some((at, operand)) = found else { return false };
        self.remove(at);
        self.replace(index, Instruction { operand, ..instruction });
        true
    }

    /// Whether the right operand can be overwritten without being copied first.
    fn prefers_other_operand_to_load(&self, index: usize) -> bool {
        self.prefers_other_operand(index)
            || self.left_operand(index).is_some_and(|(_, right)| self.usages[right as usize].reads == 1)
    }

    /// A test of a register against itself becomes a comparison of memory with zero.
    fn fold_into_test(&mut self, index: usize, size: u8) -> bool {
        let test = self.program.code[index];
        self.usages[test.reg as usize].reads -= 1;
        let found = self.foldable_load(test.reg, index, size);
        self.usages[test.reg as usize].reads += 1;
        let Some((at, operand)) = found else { return false };
        self.remove(at);
        self.replace(index, test.as_comparison_with_zero(operand));
        true
    }

    /// Turns a load, an operation and a store back to the same place into one instruction.
    fn update_in_memory(&mut self, index: usize) {
        let store = self.program.code[index];
        let is_store =
            matches!(store.opcode, opcode::MOV_BYTE_TO | opcode::MOV_TO) && store.operand.is_memory();
        let Some((at, operation)) = is_store.then(|| self.private_definition(store.reg, index)).flatten()
        else {
            return;
        };
        let Some((copy, source, update)) = self.as_update(at, operation) else { return };
        let size = known_shape(&store).size;
        let Some((loaded_at, address)) = self.foldable_load(source, at, size) else { return };
        let is_adjacent = self.program.code[at + 1..index].iter().all(Instruction::is_deleted);
        // Cranelift has no flags live across a store.
        if self.body.is_same_place(address, store.operand)
            && is_adjacent
            && size >= 4
            && word_size(&update) == size
        {
            copy.into_iter().chain([loaded_at, at]).for_each(|dead| _ = self.remove(dead));
            self.replace(index, Instruction { operand: store.operand, ..update });
        }
    }

    /// An operation as the copy that starts it, the value that it changes, and its form on memory.
    fn as_update(&self, at: usize, operation: Instruction) -> Option<(Option<usize>, Register, Instruction)> {
        if let (opcode::LEA, Operand::Memory(Memory { base: Some(base), index: None, displacement, .. })) =
            (operation.opcode, operation.operand)
        {
            let update = Instruction::arithmetic(extension::ADD, Operand::None, displacement);
            return Some((
                None,
                base,
                Instruction { is_wide: operation.is_wide, ..update }.beside(&operation),
            ));
        }
        let update = match (operation.opcode, operation.operand) {
            (opcode::ARITHMETIC | opcode::ARITHMETIC_SHORT, _) if !matches!(operation.reg, 2 | 3 | 7) => {
                operation
            }
            // `add`, `or`, `and`, `sub` or `xor`.
            (0x03 | 0x0b | 0x23 | 0x2b | 0x33, Operand::Register(_)) => operation.reversed(),
            _ => return None,
        };
        let (to, source) = self.program.code[at.checked_sub(1)?].as_copy()?;
        (update.operand == Operand::Register(to)).then_some((Some(at - 1), source, update))
    }

    /// Turns a copy and an addition to it into `lea`, whose result is free to go anywhere.
    fn untie_addition(&mut self, index: usize) {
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
    fn sink_increment(&mut self, index: usize) {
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
