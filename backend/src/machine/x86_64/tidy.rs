//! Shortens single instructions and pairs, once registers are allocated.

use super::operation::{CONDITION, Operand, Operation, condition};
use super::table::Op;
use super::{REGISTERS, RSP};
use crate::machine::ir::{Address, Block, Instruction, Place, RESULT, Register, Traits};
use crate::machine::liveness::{Effects, Live};

pub(super) fn tidy(block: &mut Block, mut live: Live) {
    let passes_flags = live.flags;
    for index in (0..block.instructions.len()).rev() {
        let (before, [instruction, ..]) = block.instructions.split_at_mut(index) else { continue };
        if !live.flags
            && let Some(shorter) = shorten(instruction, before.last_mut())
        {
            *instruction = shorter.build().beside(instruction);
        }
        live = Effects::of(instruction, &REGISTERS).before(live);
    }
    block.instructions.retain(|instruction| !instruction.is_deleted());
    if !passes_flags {
        drop_test(block);
    }
}

/// The shorter form of an instruction, where the flags are free to change. It may take in the copy before it.
fn shorten(instruction: &Instruction, previous: Option<&mut Instruction>) -> Option<Operation> {
    let own = Operand::Register(instruction.registers[RESULT]);
    if instruction.as_constant() == Some(0) {
        return Some(Operation::new(Op::XorTo, 4, instruction.registers[RESULT], own));
    }
    let operation = Operation::of(instruction)?;
    match (operation.op, operation.general) {
        (Op::Movzb | Op::Movzw, _) => Some(Operation { size: 4, ..operation }),
        (Op::Lea, Operand::Memory(address @ Address { place: Place::Memory, base: Some(base), .. })) => {
            match address {
                Address { index: None, displacement, .. } if base == operation.reg => {
                    Some(Operation::with_immediate(Op::AddImmediate, operation.size, own, displacement))
                }
                Address { index: Some(index), scale: 0, displacement: 0, .. }
                    if address.mentions(operation.reg) =>
                {
                    let other = if base == operation.reg { index } else { base };
                    Some(Operation { op: Op::Add, general: Operand::Register(other), ..operation })
                }
                _ => None,
            }
        }
        _ => {
            let copy = previous?;
            let merged = merged_with_copy(&operation, copy.as_copy()?)?;
            *copy = Instruction::deleted();
            Some(merged)
        }
    }
}

/// A copy and the operation on it that follows, as one instruction.
fn merged_with_copy(operation: &Operation, (to, from): (Register, Register)) -> Option<Operation> {
    let address = match (operation.op, operation.general, operation.immediate) {
        _ if operation.size < 4 || from == RSP => return None,
        (Op::Add, Operand::Register(other), _) if operation.reg == to && other != to && other != RSP => {
            Address::indexed(from, other, 0)
        }
        (_, general, _) if general != Operand::Register(to) => return None,
        (Op::AndImmediate, _, 0xff) => {
            return Some(Operation::new(Op::Movzb, 4, to, Operand::Register(from)));
        }
        (Op::AndImmediate, _, 0xffff) => {
            return Some(Operation::new(Op::Movzw, 4, to, Operand::Register(from)));
        }
        (Op::Shl, _, 1) => Address::indexed(from, from, 0),
        (Op::Shl, _, count @ 2..=3) => Address { base: None, ..Address::indexed(from, from, count as u8) },
        _ => return None,
    };
    Some(Operation::new(Op::Lea, operation.size, to, Operand::Memory(address)))
}

/// Drops a block's last test of a value, if the operation that computed the value set the same flags.
fn drop_test(block: &mut Block) {
    let [.., computation, test, branch] = &mut block.instructions[..] else { return };
    let (Some(operation), Some(test)) = (Operation::of(computation), Operation::of(test)) else { return };
    let sets_same = test.tests_itself() && test.size == operation.size && computation.assigns(test.reg);
    if !sets_same || !branch.has(Traits::READS_FLAGS) {
        return;
    }
    let is_sum = matches!(operation.op, Op::Add | Op::Sub | Op::AddImmediate | Op::SubImmediate);
    let asked = match (operation.op, CONDITION.get(branch.bits)) {
        (Op::And | Op::Or | Op::Xor | Op::AndImmediate | Op::OrImmediate | Op::XorImmediate, any) => any,
        (_, same @ (condition::EQUAL | condition::NOT_EQUAL)) if is_sum => same,
        (_, condition::LESS) if is_sum => condition::NEGATIVE,
        (_, condition::NOT_LESS) if is_sum => condition::NOT_NEGATIVE,
        _ => return,
    };
    branch.bits = CONDITION.replace(branch.bits, asked);
    block.instructions.remove(block.instructions.len() - 2);
}
