//! Saves the copy that a two-address instruction needs when the operand that it overwrites lives on.
//!
//! Cranelift ties a result to the left operand, whichever of the two dies.

use super::Merger;
use crate::machine::ir::{Address, BASE, Class, FIRST_VIRTUAL, Instruction, Place, RESULT, Register, Role};
use crate::machine::x86_64::operation::{CONDITION, Operand, Operation};
use crate::machine::x86_64::table::Op;

/// How many instructions an increment is moved past, at most.
const REACH: usize = 48;

/// The variable that a value is tied to by copies, and the one that it is on its way to.
#[derive(Clone, Copy, Default)]
pub(super) struct Tie {
    from: Option<Register>,
    to: Option<Register>,
}

impl Merger<'_, '_> {
    /// For an operation on two registers that can be exchanged: the one that its result is copied from, and the other.
    pub(super) fn commutable_operands(&self, index: usize) -> Option<(Register, Register)> {
        let instruction = &self.combiner.code()[index];
        if instruction.roles[RESULT] != Role::Updated || instruction.place != Place::None {
            return None;
        }
        Op::of(instruction).filter(|&op| op.is_commutative() || op == Op::Cmov)?;
        let ((to, left), right) = (self.copy_before(index)?, instruction.registers[BASE]);
        (to == instruction.registers[RESULT] && right != to && left.min(right) >= FIRST_VIRTUAL)
            .then_some((left, right))
    }

    pub(super) fn commute(&mut self, index: usize) {
        let Some((left, right)) = self.commutable_operands(index) else { return };
        let mut operation = self.combiner.code()[index].with(BASE, left, Role::Read);
        if Op::of(&operation) == Some(Op::Cmov) {
            operation.bits ^= CONDITION.put(1);
        }
        self.combiner.replace(index - 1, Instruction::copy(operation.registers[RESULT], right));
        self.combiner.replace(index, operation);
    }

    /// Has a float that is combined with itself read from its copy, so that the original can die there.
    pub(super) fn square_in_place(&mut self, index: usize) {
        if self
            .commutable_operands(index)
            .is_some_and(|(left, right)| left == right && self.combiner.class(left) != Class::General)
        {
            let operation = self.combiner.code()[index];
            self.combiner.replace(index, operation.with(BASE, operation.registers[RESULT], Role::Read));
        }
    }

    fn is_variable(&self, register: Register) -> bool {
        register >= FIRST_VIRTUAL && self.combiner.usage(register).definitions > 1
    }

    /// The variable that a register is, or whose register it is likely to have.
    fn source(&self, register: Register) -> Option<Register> {
        if self.is_variable(register) { Some(register) } else { self.ties[register as usize].from }
    }

    pub(super) fn trace_source(&mut self, index: usize) {
        if let Some((to, from)) = self.copy_before(index) {
            self.ties[to as usize].from = self.source(from);
        }
    }

    /// Of several copies to variables, the first is taken, which is the one round the innermost loop.
    pub(super) fn trace_destination(&mut self, index: usize) {
        let instruction = &self.combiner.code()[index];
        let onward = self.ties[instruction.registers[RESULT] as usize].to;
        match (instruction.as_copy(), self.commutable_operands(index)) {
            (Some((to, from)), _) if self.is_variable(to) => self.ties[from as usize].to = Some(to),
            (Some((_, from)), _) | (_, Some((_, from))) => {
                self.ties[from as usize].to = self.ties[from as usize].to.or(onward)
            }
            _ => {}
        }
    }

    /// The result is best tied to the variable that it is assigned to, and otherwise to a value that dies.
    pub(super) fn prefers_other_operand(&self, index: usize) -> bool {
        let Some((left, right)) = self.commutable_operands(index) else { return false };
        let destination = self.ties[self.combiner.code()[index].registers[RESULT] as usize].to;
        let merit = |register: Register| {
            let is_assigned = destination.is_some() && self.source(register) == destination;
            let is_local = self
                .combiner
                .definition(register)
                .is_some_and(|(at, _)| self.combiner.are_in_one_block(at, index));
            (is_assigned, is_local && self.combiner.usage(register).read_at as usize <= index)
        };
        merit(right) > merit(left)
    }

    /// Turns a copy and an addition to it into `lea`, whose result is free to go anywhere.
    pub(super) fn untie_addition(&mut self, index: usize) -> Option<()> {
        let ((to, from), addition) = (self.copy_before(index)?, self.operation(index)?);
        let address = match (addition.op, addition.general) {
            (Op::Add, Operand::Register(other)) if addition.reg == to && other != to => {
                Address::indexed(from, other, 0)
            }
            (_, general) if general != Operand::Register(to) => return None,
            (Op::AddImmediate, _) => Address::at(from, addition.immediate),
            (Op::SubImmediate, _) => Address::at(from, addition.immediate.checked_neg()?),
            _ => return None,
        };
        (to >= FIRST_VIRTUAL && addition.size > 2 && !self.combiner.are_flags_read_after(index)).then(|| {
            self.combiner.remove(index - 1);
            self.combiner
                .replace(index, Operation::new(Op::Lea, addition.size, to, Operand::Memory(address)).build());
        })
    }

    /// Moves `new = old + constant` down past the reads of `old`, so that the two can share a register.
    pub(super) fn sink_increment(&mut self, index: usize) {
        let code = self.combiner.code();
        let (Some(Op::Lea), Some(Address { base: Some(old), index: None, .. })) =
            (Op::of(&code[index]), code[index].address())
        else {
            return;
        };
        if self.is_variable(old) {
            self.combiner.sink_past_reads(index, old, REACH, |reader| Op::of(reader) != Some(Op::Lea));
        }
    }
}
