//! The frame, and the operations that every target has, as rows of the table.

use super::operation::{CONDITION, IN_THREAD, Operand, Operation, condition};
use super::table::Op;
use super::{R11, RBP, RSP};
use crate::machine::frame::{Needs, PAGE, Plan, Saved, Step};
use crate::machine::ir::{
    Address, BASE, Bank, Instruction, Opcode, Place, RESULT, References, Register, Registers,
};
use crate::machine::write::Expansion;
use crate::reference::Reference;

/// The saved registers are pushed, the frame pointer first, and the other areas lie under them.
pub(super) fn plan_frame(needs: &Needs) -> Plan {
    let push = |first| Step::Save(Saved { first, second: None, lowers: 8, at: 0 });
    let (mut plan, mut others) = (Plan::default(), needs.saved);
    if needs.has_pointer {
        plan.steps.extend([push(RBP), Step::SetPointer(0)]);
        others = others - Registers::only(RBP);
    }
    plan.steps.extend(others.iter().map(push));
    // The return address counts too, and the stack pointer must end up a multiple of 16.
    let is_padded =
        needs.saved.count().is_multiple_of(2) && (needs.calls || needs.is_dynamic || needs.room() > 0);
    plan.make_room(needs.room() + if is_padded { 8 } else { 0 }, needs.probes);
    plan
}

fn load_address(to: Register, address: Address) -> Operation {
    Operation::new(Op::Lea, 8, to, Operand::Memory(address))
}

pub(super) fn expand_step(step: Step, is_late: bool, out: &mut Expansion<'_>) {
    let on_stack_pointer =
        |op, bytes: u32| Operation::with_immediate(op, 8, Operand::Register(RSP), bytes as i32);
    let touch = Operation::with_immediate(Op::OrImmediate, 8, Operand::Memory(Address::at(RSP, 0)), 0);
    let operation = match step {
        Step::Save(saved) => Operation::new(Op::Push, 8, 0, Operand::Register(saved.first)),
        Step::Restore(saved) => Operation::new(Op::Pop, 8, 0, Operand::Register(saved.first)),
        Step::SetPointer(_) => Operation::new(Op::MovTo, 8, RSP, Operand::Register(RBP)),
        Step::Lower(bytes) if is_late => load_address(RSP, Address::at(RSP, -(bytes as i32))),
        Step::Lower(bytes) => on_stack_pointer(Op::SubImmediate, bytes),
        Step::Raise(bytes) => on_stack_pointer(Op::AddImmediate, bytes),
        Step::ResetStack(bytes) => load_address(RSP, Address::at(RBP, -(bytes as i32))),
        Step::SetLimit(bytes) => load_address(R11, Address::at(RSP, -(bytes as i32))),
        Step::Touch => touch,
        Step::DropPointer => return,
        Step::Probe(_) => {
            let compare = Operation::new(Op::CmpTo, 8, R11, Operand::Register(RSP));
            let again =
                Operation { bits: CONDITION.put(condition::NOT_EQUAL), ..Operation::bare(Op::Branch) };
            out.put(Instruction::label(0));
            out.code.extend([on_stack_pointer(Op::SubImmediate, PAGE), touch, compare].map(Operation::build));
            return out.put(again.build().to_label(0));
        }
    };
    out.put(operation.build());
}

pub(super) fn expand(instruction: &Instruction, references: &References) -> Instruction {
    let (register, general) = (instruction.registers[RESULT], Operand::of(instruction));
    let by_bank = |general: Op, vector: Op, operand| match Bank::of(register) {
        Bank::General => Operation::new(general, 8, register, operand),
        Bank::Vector => Operation::new(vector, 4, register, operand),
    };
    let operation = match instruction.opcode {
        Opcode::Target(_) => return *instruction,
        Opcode::Copy => {
            by_bank(Op::MovTo, Op::Movaps, general).as_copy(register, instruction.registers[BASE])
        }
        Opcode::Spill => by_bank(Op::MovTo, Op::MovupsTo, general),
        Opcode::Reload => by_bank(Op::Mov, Op::Movups, general),
        Opcode::Constant => return constant(register, instruction.as_constant().unwrap_or_default()),
        Opcode::Address => match references.get(instruction.place) {
            None | Some(Reference::Direct(_)) => Operation::new(Op::Lea, 8, register, general),
            Some(Reference::ThreadPointer) => {
                let start = Operand::Memory(Address::of(Place::Memory, 0));
                Operation { bits: IN_THREAD, ..Operation::new(Op::Mov, 8, register, start) }
            }
            Some(_) => Operation::new(Op::Mov, 8, register, general),
        },
        Opcode::Call | Opcode::Jump => {
            // A linked place is the callee itself, unless it is loaded from.
            let is_direct = matches!(instruction.place, Place::Linked(_)) && instruction.size == 0;
            let op = match (instruction.opcode, is_direct) {
                _ if matches!(references.get(instruction.place), Some(Reference::ThreadAddress(_))) => {
                    Op::CallThreadAddress
                }
                (Opcode::Call, true) => Op::Call,
                (Opcode::Call, false) => Op::CallIndirect,
                (_, true) => Op::Jump,
                (_, false) => Op::JumpIndirect,
            };
            Operation::new(op, if is_direct { 4 } else { 8 }, 0, general)
        }
        other => unreachable!("{other:?} does not reach the writer"),
    };
    operation.build()
}

impl Operation {
    /// The same move, in the direction that copies one register to another.
    fn as_copy(self, to: Register, from: Register) -> Operation {
        let (reg, general) = if self.op == Op::MovTo { (from, to) } else { (to, from) };
        Operation { reg, general: Operand::Register(general), ..self }
    }
}

fn constant(to: Register, value: i64) -> Instruction {
    let (op, size) = match (u32::try_from(value), i32::try_from(value)) {
        (Ok(_), _) => (Op::MovWhole, 4),
        (_, Ok(_)) => (Op::MovImmediate, 8),
        _ => (Op::MovWhole, 8),
    };
    let low = Operation::with_immediate(op, size, Operand::Register(to), value as i32).build();
    Instruction { displacement: (value >> 32) as i32, ..low }
}
