//! Cranelift's RISC-V code as machine IR.

use super::encode::decode;
use super::table::{DYNAMIC_ROUNDING, Immediate, Op, ROUNDING, Rounding, Row};
use super::{RA, REGISTERS, SP};
use crate::machine::ir::{Address, BASE, INDEX, Instruction, RESULT, Register, Role, Traits};
use crate::machine::read::{Flow, Reader, Unknown};
use crate::translate::Placeholder;

/// The register that Cranelift keeps for its own sequences.
const TEMPORARY: Register = REGISTERS.scratch[0];

fn decode_at(reader: &Reader<'_>, offset: usize) -> Result<Instruction, Unknown> {
    decode(reader.word(offset)?)
}

fn target(offset: usize, distance: i32) -> usize {
    offset.wrapping_add_signed(distance as isize)
}

pub(super) fn read(reader: &mut Reader<'_>, offset: usize) -> Result<(usize, Flow), Unknown> {
    let (instruction, end) = (decode_at(reader, offset)?, offset + 4);
    let row = Row::of(&instruction).expect("what is decoded is a row");
    let is_temporary = instruction.result() == Some(TEMPORARY);
    let instruction = match (row.op, reader.placeholder) {
        (Op::Jump, _) => return Ok((end, Flow::Jump(target(offset, instruction.immediate)))),
        (Op::Trap, _) => return Ok((end, Flow::Trap)),
        (Op::Auipc, _) => return read_relative(reader, &instruction, offset),
        (Op::Slli, Some(Placeholder::Table(entries))) if is_temporary => {
            return read_table_jump(reader, &instruction, end, entries);
        }
        (Op::Lui, _)
            if is_temporary && let Some((access, end)) = read_far_spill(reader, &instruction, end) =>
        {
            reader.code.push(access);
            return Ok((end, Flow::Next));
        }
        (Op::Jalr, _) if instruction.immediate == 0 && instruction.result() == Some(RA) => {
            Instruction::call().reading(BASE, instruction.register(BASE))
        }
        (Op::Jalr, _) if instruction == Op::Jalr.make([None, None, Some(RA), None], 0) => {
            return Ok((end, Flow::Return));
        }
        (Op::Jalr | Op::Jal, _) => return Err(Unknown("a jump has not its usual form")),
        _ if row.format.immediate == Immediate::Branch => {
            reader.code.push(Instruction { immediate: 0, ..instruction });
            return Ok((end, Flow::Branch(target(offset, instruction.immediate))));
        }
        _ => normalized(row, instruction),
    };
    reader.code.push(instruction);
    Ok((end, Flow::Next))
}

/// The form that the shared passes know, if there is one. Arithmetic is made to follow `fesetround`.
fn normalized(row: &Row, instruction: Instruction) -> Instruction {
    match (row.op, instruction.result(), instruction.register(BASE)) {
        (Op::Lui | Op::Addi | Op::Addiw, Some(result), None) => {
            Instruction::constant(result, instruction.immediate.into())
        }
        (Op::Addi, Some(result), Some(source)) if instruction.immediate == 0 => {
            Instruction::copy(result, source)
        }
        (Op::Fsgnj, Some(result), Some(source)) if instruction.register(INDEX) == Some(source) => {
            Instruction::copy(result, source)
        }
        (Op::FmvFromWord | Op::FmvFromLong, _, None) => {
            Instruction { traits: Traits::REPEATABLE, ..instruction }
        }
        _ if row.format.rounding == Rounding::Dynamic => {
            Instruction { bits: ROUNDING.replace(instruction.bits, DYNAMIC_ROUNDING), ..instruction }
        }
        _ => instruction,
    }
}

/// Where an `auipc` at that offset and the `jalr` after it jump, if that is what they are.
fn far_jump(reader: &Reader<'_>, offset: usize) -> Option<usize> {
    let (upper, jump) = (decode_at(reader, offset).ok()?, decode_at(reader, offset + 4).ok()?);
    let is_jump = Op::of(&upper) == Some(Op::Auipc)
        && jump == Op::Jalr.make([None, None, upper.result(), None], jump.immediate);
    is_jump.then(|| target(target(offset, upper.immediate), jump.immediate))
}

/// An `auipc` starts a call, a far jump or the load of a constant.
fn read_relative(
    reader: &mut Reader<'_>,
    upper: &Instruction,
    offset: usize,
) -> Result<(usize, Flow), Unknown> {
    let (second, end) = (decode_at(reader, offset + 4)?, offset + 8);
    let is_paired = second.register(BASE) == upper.result() && second.result() == upper.result();
    let instruction = match (Op::of(&second), far_jump(reader, offset)) {
        (_, Some(target)) => return Ok((end, Flow::Jump(target))),
        (Some(Op::Jalr), _) if is_paired && upper.result() == Some(RA) => Instruction::call(),
        (Some(Op::Ld), _) if is_paired => {
            let start = target(target(offset, upper.immediate), second.displacement);
            Instruction::constant(
                second.registers[RESULT],
                i64::from(reader.word(start + 4)?) << 32 | i64::from(reader.word(start)?),
            )
        }
        _ => return Err(Unknown("an address is not where one was asked for")),
    };
    reader.code.push(instruction);
    Ok((end, Flow::Next))
}

/// A constant that `lui`, `addi` or both put in a register, and the offset after them.
fn read_constant(reader: &Reader<'_>, first: &Instruction, end: usize) -> Option<(i32, usize)> {
    let register = first
        .result()
        .filter(|_| matches!(Op::of(first), Some(Op::Lui | Op::Addi)) && first.register(BASE).is_none())?;
    let next = decode_at(reader, end).ok()?;
    match next == Op::Addi.unary(register, register, next.immediate) {
        true => Some((first.immediate.checked_add(next.immediate)?, end + 4)),
        false => Some((first.immediate, end)),
    }
}

/// Cranelift reaches a far spill slot by adding its offset to the stack pointer, in the temporary register.
fn read_far_spill(reader: &Reader<'_>, first: &Instruction, end: usize) -> Option<(Instruction, usize)> {
    let (distance, end) = read_constant(reader, first, end)?;
    let (sum, access) = (decode_at(reader, end).ok()?, decode_at(reader, end + 4).ok()?);
    let is_usual = sum == Op::Add.binary(TEMPORARY, TEMPORARY, SP)
        && access.address() == Some(Address::at(TEMPORARY, 0));
    is_usual.then(|| (access.at(Address::at(SP, distance)), end + 8))
}

/// Cranelift extends and checks the index again, and then jumps into a list of jumps:
///
/// ```text
/// slli t6, index, 32;  srli t6, t6, 32;  li second, last;  bltu t6, second, 1f;  auipc; jr (the last entry)
/// 1: auipc first, 0;  slli second, t6, 3;  add first, first, second;  jr 16(first)
/// auipc; jr  (each other entry)
/// ```
///
/// The index is known to be in range as 64 bits, and our tables hold whole addresses.
fn read_table_jump(
    reader: &mut Reader<'_>,
    extension: &Instruction,
    start: usize,
    entries: u32,
) -> Result<(usize, Flow), Unknown> {
    const UNUSUAL: Unknown = Unknown("a jump through a table has not its usual form");
    let limit = decode_at(reader, start + 4)?;
    let (_, check) = read_constant(reader, &limit, start + 8).ok_or(UNUSUAL)?;
    let (last, computed, list) = (check + 4, check + 12, check + 28);
    let (first, second) = (decode_at(reader, computed)?.registers[RESULT], limit.registers[RESULT]);
    let usual = [
        (start, Op::Srli.unary(TEMPORARY, TEMPORARY, 32)),
        (check, Op::Bltu.make([None, None, Some(TEMPORARY), Some(second)], 12)),
        (computed, Op::Auipc.make([Some(first), None, None, None], 0)),
        (computed + 4, Op::Slli.unary(second, TEMPORARY, 3)),
        (computed + 8, Op::Add.binary(first, first, second)),
        (computed + 12, Op::Jalr.make([None, None, Some(first), None], 16)),
    ];
    if extension.immediate != 32
        || usual.into_iter().any(|(offset, expected)| decode_at(reader, offset).ok() != Some(expected))
    {
        return Err(UNUSUAL);
    }
    let end = list + 8 * (entries as usize - 1);
    let targets = (list..end)
        .step_by(8)
        .chain([last])
        .map(|offset| far_jump(reader, offset))
        .collect::<Option<_>>()
        .ok_or(UNUSUAL)?;
    let table = reader.next_table();
    reader.code.extend([
        Op::Slli.make([Some(TEMPORARY), None, extension.register(BASE), None], 3),
        Instruction::address_of(first, table, 0),
        Op::Add.binary(first, first, TEMPORARY),
        Op::Ld.access(Some(first), Address::at(first, 0)),
        Instruction::jump().with(BASE, first, Role::Read),
    ]);
    Ok((end, Flow::Table(targets)))
}
