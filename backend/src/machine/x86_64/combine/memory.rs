//! Merges loads, stores and addresses in the frame into the instructions that use them.
//!
//! Cranelift merges a load only when no other access comes between, and never one from the frame or from a global.

use super::Merger;
use crate::machine::ir::{Address, BASE, Instruction, Opcode, Place, Register, Role, Traits};
use crate::machine::x86_64::operation::{Operand, Operation};
use crate::machine::x86_64::table::{General, Op, Width};

impl Merger<'_, '_> {
    /// Addresses an element of an array in the frame from the stack pointer.
    pub(super) fn fold_frame_address(&mut self, index: usize) {
        let instruction = &self.combiner.code()[index];
        let Some(address) = instruction.address().filter(|address| address.place == Place::Memory) else {
            return;
        };
        let swapped = (address.scale == 0).then_some((address.index, address.base));
        for (base, other) in [(address.base, address.index)].into_iter().chain(swapped) {
            if let Some(start) = base.and_then(|base| self.combiner.frame_address(base))
                && let Some(displacement) = start.displacement.checked_add(address.displacement)
                && displacement.unsigned_abs() < 1 << 29
            {
                let folded = instruction.at(Address {
                    place: start.place,
                    base: None,
                    index: other,
                    displacement,
                    ..address
                });
                return self.combiner.absorb(index, folded);
            }
        }
    }

    pub(super) fn fold_load(&mut self, index: usize) -> bool {
        let instruction = &self.combiner.code()[index];
        if instruction.place != Place::None || instruction.roles[BASE] != Role::Read {
            return false;
        }
        let (operand, is_call) = (instruction.registers[BASE], instruction.is_call());
        let folded = match self.operation(index) {
            Some(operation) if operation.op.row().format.kind == General::Foldable => {
                self.with_load(index, operation, operand)
            }
            None if is_call => self
                .foldable_load(operand, index, 8, 1)
                .map(|(at, address)| (at, call_through(instruction, address))),
            _ => None,
        };
        let Some((at, folded)) = folded else { return false };
        self.combiner.remove(at);
        self.combiner.replace(index, folded);
        true
    }

    /// The load that an operation can take in, and the operation then.
    fn with_load(
        &mut self,
        index: usize,
        mut operation: Operation,
        operand: Register,
    ) -> Option<(usize, Instruction)> {
        let size = operation.access_size();
        if operation.tests_itself() {
            let (at, address) = self.foldable_load(operand, index, size, 2)?;
            return Some((at, comparison_with_zero(&operation, address)));
        }
        let mut found = self.foldable_load(operand, index, size, 1);
        if found.is_none() && matches!(operation.op, Op::Test | Op::Cmp) {
            (found, operation) = (self.foldable_load(operation.reg, index, size, 1), operation.reversed()?);
        } else if let (None, Some((left, right))) = (found, self.commutable_operands(index))
            && (self.prefers_other_operand(index) || self.combiner.usage(right).reads == 1)
        {
            // The right operand can be overwritten without being copied first.
            found = self.foldable_load(left, index, size, 1).inspect(|_| self.commute(index));
            operation = self.operation(index)?;
        }
        found.map(|(at, address)| (at, Operation { general: Operand::Memory(address), ..operation }.build()))
    }

    /// The memory that a value comes from, if the instruction at `user`, which has all its reads, can read that instead.
    fn foldable_load(
        &self,
        register: Register,
        user: usize,
        size: u8,
        reads: u32,
    ) -> Option<(usize, Address)> {
        let (at, load) =
            (self.combiner.usage(register).reads == reads).then(|| self.combiner.definition(register))??;
        let operation =
            Operation::of(&load).filter(|_| at < user && self.combiner.are_in_one_block(at, user))?;
        let is_load = matches!(operation.op, Op::Mov | Op::Movzb | Op::Movzw | Op::Movss | Op::Movsd);
        let address = load.address().filter(|_| is_load && operation.access_size() == size)?;
        self.combiner.can_move_load(at, user).then_some((at, address))
    }

    /// Turns a load, an operation and a store back to the same place into one instruction.
    pub(super) fn update_in_memory(&mut self, index: usize) -> Option<()> {
        let code = self.combiner.code();
        let store = self.operation(index).filter(|store| store.op == Op::MovTo && store.size >= 4)?;
        let (at, operation) = self.combiner.private_definition(store.reg, index)?;
        let (copy, source, update) = self.as_update(at, Operation::of(&operation)?)?;
        let (loaded_at, address) = self.foldable_load(source, at, store.size, 1)?;
        let is_adjacent = code[at + 1..index].iter().all(Instruction::is_deleted);
        let changes_flags = !operation.has(Traits::WRITES_FLAGS);
        if Operand::Memory(address) == store.general
            && is_adjacent
            && update.size == store.size
            && !(changes_flags && self.combiner.are_flags_read_after(index))
        {
            copy.into_iter().chain([loaded_at, at]).for_each(|dead| self.combiner.remove(dead));
            self.combiner.replace(index, Operation { general: store.general, ..update }.build());
        }
        None
    }

    /// An operation as the copy that starts it, the value that it changes, and its form on memory.
    fn as_update(&self, at: usize, operation: Operation) -> Option<(Option<usize>, Register, Operation)> {
        let update = match (operation.op, operation.general) {
            (Op::Lea, Operand::Memory(Address { base: Some(base), index: None, displacement, .. })) => {
                return Some((
                    None,
                    base,
                    Operation::with_immediate(Op::AddImmediate, operation.size, Operand::None, displacement),
                ));
            }
            (
                Op::AddImmediate | Op::OrImmediate | Op::AndImmediate | Op::SubImmediate | Op::XorImmediate,
                _,
            ) => operation,
            (Op::Add | Op::Or | Op::And | Op::Sub | Op::Xor, _) => operation.reversed()?,
            _ => return None,
        };
        let (to, source) = self.copy_before(at)?;
        (update.general == Operand::Register(to) && update.reg != to).then_some((
            Some(at - 1),
            source,
            update,
        ))
    }
}

/// What sets the same flags for memory as a `test` of a register against itself does.
fn comparison_with_zero(test: &Operation, address: Address) -> Instruction {
    Operation::with_immediate(Op::CmpImmediate, test.size, Operand::Memory(address), 0).build()
}

/// A call to the address that is in memory. Its size tells it from a call to a linked place.
fn call_through(call: &Instruction, address: Address) -> Instruction {
    Instruction { size: 8, ..call.at(address) }
}

/// The instruction with what `load` loads in place of a register, if it has such a form.
pub(crate) fn fold_spill(user: &Instruction, register: Register, load: &Instruction) -> Option<Instruction> {
    let (address, is_slot) =
        (load.address().filter(|_| load.has(Traits::LOADS))?, load.opcode == Opcode::Reload);
    if user.is_call() && user.place == Place::None && is_slot {
        return Some(call_through(user, address));
    }
    let mut operation = Operation::of(user).filter(|_| user.place == Place::None)?;
    if operation.tests_itself() && is_slot {
        return Some(comparison_with_zero(&operation, address));
    }
    if operation.reg == register {
        operation = operation.reversed().unwrap_or(operation);
    }
    let (format, size) = (&operation.op.row().format, operation.access_size());
    let is_allowed = match format.general {
        _ if !is_slot => format.general.0 == Role::Read && Operation::of(load)?.access_size() == size,
        (Role::Read, _) => true,
        // A narrower write would leave the upper half as it was, where a register's is cleared.
        (_, width) => width == Width::Word && size == 8,
    };
    let folded = Operation { general: Operand::Memory(address), ..operation }.build();
    let is_general = operation.general == Operand::Register(register) && format.kind == General::Foldable;
    (is_general && is_allowed && !folded.mentions(register)).then_some(folded)
}
