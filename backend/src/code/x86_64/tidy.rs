//! Shortens single instructions and pairs, once registers are given out.

use std::ops::Range;

use super::body::{Block, Body, Condition, Exit};
use super::instruction::*;
use super::liveness::{Effects, Liveness};
use super::registers::Registers;
use super::shape::word_size;

/// `spills` says where the spill slots are, from the stack pointer.
pub(super) fn tidy(body: &mut Body, results: Registers, spills: Range<i32>) {
    let liveness = Liveness::new(body, results);
    for position in 0..body.order.len() {
        let label = body.order[position];
        let mut live = liveness.before_exit(body, label);
        let passes_flags = body.successors(label).any(|next| liveness.entering(next).meets(Registers::FLAGS));
        let block = &mut body.blocks[label];
        block.instructions.retain(|instruction| instruction.as_copy().is_none_or(|(to, from)| to != from));
        for index in (0..block.instructions.len()).rev() {
            let (before, [instruction, ..]) = block.instructions.split_at_mut(index) else { continue };
            if is_dead_move(instruction, live, &spills) {
                *instruction = Instruction::deleted();
            } else if !live.meets(Registers::FLAGS) {
                shorten(instruction, before.last_mut());
            }
            live = Effects::of(instruction).before(live);
        }
        block.instructions.retain(|instruction| !instruction.is_deleted());
        if !passes_flags {
            drop_test(block);
        }
    }
}

/// A value that is saved round calls is loaded after each, even if the next call comes before its use.
fn is_dead_move(instruction: &Instruction, live: Registers, spills: &Range<i32>) -> bool {
    let is_removable = match (instruction.opcode, instruction.operand) {
        (opcode::LEA | opcode::MOV_IMMEDIATE, _) => true,
        (_, Operand::Memory(Memory { base: Some(RSP), index: None, displacement, .. })) => {
            spills.contains(&displacement) && matches!(instruction.whole_move(), Some((_, false)))
        }
        _ => instruction.as_copy().is_some(),
    };
    is_removable && !Effects::of(instruction).writes.meets(live | Registers::only(RSP))
}

/// Picks the shorter form where the flags are free to change, or not to.
fn shorten(instruction: &mut Instruction, previous: Option<&mut Instruction>) {
    let own = Operand::Register(instruction.reg);
    let shorter = match (instruction.opcode, instruction.operand) {
        (opcode::MOV_IMMEDIATE, Operand::Register(register)) if instruction.immediate == 0 => {
            Instruction::new(opcode::XOR_FROM, register, instruction.operand)
        }
        (opcode::ZERO_EXTEND_8 | opcode::ZERO_EXTEND_16, _) => Instruction { is_wide: false, ..*instruction },
        (opcode::LEA, Operand::Memory(Memory { base: Some(base), index: None, displacement, .. }))
            if base == instruction.reg =>
        {
            Instruction {
                is_wide: instruction.is_wide,
                ..Instruction::arithmetic(extension::ADD, own, displacement)
            }
        }
        (
            opcode::LEA,
            Operand::Memory(Memory { base: Some(base), index: Some(index), scale: 0, displacement: 0 }),
        ) if [base, index].contains(&instruction.reg) => {
            let other = if base == instruction.reg { index } else { base };
            Instruction { opcode: opcode::ADD_FROM, operand: Operand::Register(other), ..*instruction }
        }
        _ => match previous.and_then(|copy| Some((merged_with_copy(instruction, copy.as_copy()?)?, copy))) {
            Some((merged, copy)) => {
                *copy = Instruction::deleted();
                merged
            }
            None => return,
        },
    };
    *instruction = shorter.beside(instruction);
}

/// A copy and the operation on it that follows, as one instruction.
fn merged_with_copy(operation: &Instruction, (to, from): (Register, Register)) -> Option<Instruction> {
    let sum = |index, scale| {
        Operand::Memory(Memory { base: Some(from), index: Some(index), scale, displacement: 0 })
    };
    let (opcode, operand) = match (operation.opcode, operation.reg, operation.operand) {
        _ if word_size(operation) == 2 || from == RSP => return None,
        (opcode::ADD_FROM, result, Operand::Register(other))
            if result == to && other != to && other != RSP =>
        {
            (opcode::LEA, sum(other, 0))
        }
        (_, _, operand) if operand != Operand::Register(to) => return None,
        (opcode::ARITHMETIC, extension::AND, _) if matches!(operation.immediate, 0xff | 0xffff) => {
            let opcode =
                if operation.immediate == 0xff { opcode::ZERO_EXTEND_8 } else { opcode::ZERO_EXTEND_16 };
            return Some(Instruction::new(opcode, to, Operand::Register(from)));
        }
        (opcode::SHIFT_ONCE, extension::SHL, _) => (opcode::LEA, sum(from, 0)),
        (opcode::SHIFT, extension::SHL, _) if (2..=3).contains(&operation.immediate) => (
            opcode::LEA,
            Operand::Memory(Memory {
                index: Some(from),
                scale: operation.immediate as u8,
                ..Memory::default()
            }),
        ),
        _ => return None,
    };
    Some(Instruction { is_wide: operation.is_wide, ..Instruction::new(opcode, to, operand) })
}

/// Drops a block's last test of a value, if the operation that computed the value set the same flags.
fn drop_test(block: &mut Block) {
    let (Exit::Branch(condition, _, _), [.., operation, test]) = (&mut block.exit, &block.instructions[..])
    else {
        return;
    };
    let tested = Operand::Register(test.reg);
    let (kind, result) = match operation.opcode {
        opcode::ARITHMETIC | opcode::ARITHMETIC_SHORT => (operation.reg, operation.operand),
        code @ ..0x40 if code & 7 == 3 => (Register::from(code >> 3), Operand::Register(operation.reg)),
        _ => return,
    };
    let sets_same = (test.opcode, test.operand, word_size(test))
        == (opcode::TEST, tested, word_size(operation))
        && result == tested;
    *condition = match (kind, *condition) {
        _ if !sets_same => return,
        (extension::AND | extension::OR | extension::XOR, any) => any,
        (extension::ADD | extension::SUB, Condition::EQUAL | Condition::NOT_EQUAL) => *condition,
        (extension::ADD | extension::SUB, Condition::LESS) => Condition::NEGATIVE,
        (extension::ADD | extension::SUB, Condition::NOT_LESS) => Condition::NEGATIVE.negated(),
        _ => return,
    };
    block.instructions.pop();
}
