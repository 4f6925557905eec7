//! Cranelift's x86-64 code as machine IR, without the checks that C does not ask for.

use super::decode::{Decoded, RELATIVE, decode};
use super::operation::{Operand, Operation, condition};
use super::table::{Op, Row};
use crate::machine::ir::{Address, BASE, Block, Instruction, Place, Role, Traits};
use crate::machine::read::{Flow, Reader, Unknown};
use crate::translate::Placeholder;

/// The most bytes of one of Cranelift's constants that an instruction reaches through its address: a mask for each
/// of the eight counts by which bytes can be shifted.
const LARGEST_CONSTANT: usize = 128;

/// An instruction and the offset after it.
fn decode_at(reader: &Reader<'_>, offset: usize) -> Result<(Operation, usize), Unknown> {
    let Decoded { operation, length, .. } = decode(reader.bytes.get(offset..).unwrap_or_default())?;
    Ok((operation, offset + length))
}

fn target(operation: &Operation, end: usize) -> usize {
    end.wrapping_add(operation.immediate as usize)
}

pub(super) fn read(reader: &mut Reader<'_>, offset: usize) -> Result<(usize, Flow), Unknown> {
    let Decoded { mut operation, length, immediate } = decode(&reader.bytes[offset..])?;
    let end = offset + length;
    if let Some(Placeholder::Table(entries)) = reader.placeholder
        && let Some(found) = read_table_part(reader, operation, end, entries)?
    {
        return Ok(found);
    }
    if operation.op == Op::Mulx && operation.reg == operation.source {
        operation.op = Op::MulxHigh;
    }
    let instruction = match (operation.op, operation.general) {
        (Op::Jump, _) => return Ok((end, Flow::Jump(target(&operation, end)))),
        (Op::Return, _) => return Ok((end, Flow::Return)),
        (Op::Trap, _) => return Ok((end, Flow::Trap)),
        (Op::Branch, _) => {
            reader.code.push(Operation { immediate: 0, ..operation }.build());
            return Ok((end, Flow::Branch(target(&operation, end))));
        }
        (Op::JumpIndirect, _) => return Err(Unknown("a jump is not through a table")),
        (Op::CmpImmediate, _) if let Some(found) = skip_check(reader, &operation, end) => return Ok(found),
        (Op::Call, _) => Instruction::call(),
        (Op::CallIndirect, Operand::Register(callee)) => Instruction::call().with(BASE, callee, Role::Read),
        (Op::CallIndirect, _) => return Err(Unknown("a call is through memory")),
        (Op::MovWhole | Op::MovImmediate, Operand::Register(to)) => Instruction::constant(
            to,
            if operation.size == 8 { immediate } else { i64::from(immediate as u32) },
        ),
        (_, Operand::Memory(Address { place: RELATIVE, displacement, .. })) => {
            let start = end.wrapping_add(displacement as usize);
            if operation.op == Op::Lea {
                let size = reader.bytes.len().saturating_sub(start).min(LARGEST_CONSTANT);
                Instruction::address_of(operation.reg, reader.constant(start, size)?, 0)
            } else {
                // A constant is aligned to its size, and a packed operand must be.
                operation.general =
                    Operand::Memory(Address::of(reader.constant(start, operation.access_size().into())?, 0));
                on_constant(operation)
            }
        }
        _ => normalized(operation),
    };
    reader.code.push(instruction);
    Ok((end, Flow::Next))
}

fn on_constant(operation: Operation) -> Instruction {
    let mut instruction = operation.build();
    instruction.traits.set(Traits::REPEATABLE, instruction.has(Traits::TRANSFER));
    instruction
}

/// The form that the shared passes know, or else the one that reads its general operand and names no idle register.
fn normalized(operation: Operation) -> Instruction {
    let Operand::Register(other) = operation.general else { return operation.build() };
    let is_on_itself = other == if operation.is_vex() { operation.source } else { operation.reg };
    let made = |op| Operation { op, general: Operand::None, ..operation }.build();
    match operation.op {
        Op::Xor | Op::XorTo if is_on_itself && operation.size >= 4 => Instruction::constant(other, 0),
        Op::Xorps | Op::Xorpd | Op::Pxor if is_on_itself => made(Op::Zeros),
        Op::Pcmpeqb | Op::Pcmpeqw | Op::Pcmpeqd | Op::Pcmpeqq if is_on_itself => made(Op::Ones),
        op => match operation.build() {
            store if store.has(Traits::TRANSFER) && store.roles[BASE].writes() => {
                Instruction::copy(other, operation.reg)
            }
            load if load.has(Traits::TRANSFER) => Instruction::copy(operation.reg, other),
            built => operation
                .reversed()
                .filter(|_| op != Op::Test && op.row().format.is_general_first)
                .map_or(built, Operation::build),
        },
    }
}

/// Skips a check for a case that the IR leaves undefined, given its comparison. Such a check is inside the code for
/// one of Cranelift's instructions.
fn skip_check(reader: &Reader<'_>, comparison: &Operation, end: usize) -> Option<(usize, Flow)> {
    if comparison.immediate.abs_diff(0) != 1 {
        return None;
    }
    let (branch, end) =
        decode_at(reader, end).ok().filter(|(next, end)| next.op == Op::Branch && *end < reader.limit)?;
    let usual = target(&branch, end);
    let is_check = match (comparison.immediate, branch.condition()) {
        // A float out of an integer's range is made to saturate.
        (1, condition::NO_OVERFLOW) => {
            matches!(reader.code.last().and_then(Op::of), Some(Op::Cvttss2si | Op::Cvttsd2si))
        }
        // A remainder by -1 is made zero, so that it cannot overflow.
        (-1, condition::NOT_EQUAL) => decode_at(reader, usual).is_ok_and(|(first, _)| first.op == Op::Idiv),
        _ => false,
    };
    is_check.then_some((end, Flow::Jump(usual)))
}

/// Cranelift extends the index and clamps it with `cmp` and `cmovb`. It then takes the table's address, and loads and
/// adds a distance. The index is known to be in range as 64 bits, and our tables hold whole addresses.
fn read_table_part(
    reader: &mut Reader<'_>,
    operation: Operation,
    end: usize,
    entries: u32,
) -> Result<Option<(usize, Flow)>, Unknown> {
    match (operation.op, operation.general) {
        (Op::Cmp | Op::CmpTo | Op::CmpImmediate, Operand::Register(_)) => {}
        (Op::MovTo, Operand::Register(to)) => reader.code.push(Instruction::copy(to, operation.reg)),
        (Op::Mov | Op::Cmov, Operand::Register(index))
            if matches!(operation.condition(), 0 | condition::BELOW) =>
        {
            reader.code.push(Instruction::copy(operation.reg, index));
        }
        (Op::Lea, Operand::Memory(Address { place: RELATIVE, displacement, .. })) => {
            return read_table_jump(
                reader,
                operation.reg,
                end,
                end.wrapping_add(displacement as usize),
                entries,
            )
            .map(Some);
        }
        _ => return Ok(None),
    }
    Ok(Some((end, Flow::Next)))
}

/// Reads `movslq (base,index,4), distance; add distance, base; jmp *base`, which the table follows.
fn read_table_jump(
    reader: &mut Reader<'_>,
    base: u32,
    start: usize,
    table: usize,
    entries: u32,
) -> Result<(usize, Flow), Unknown> {
    let (load, after_load) = decode_at(reader, start)?;
    let (add, after_add) = decode_at(reader, after_load)?;
    let (jump, end) = decode_at(reader, after_add)?;
    let add = add.reversed().filter(|_| add.op == Op::AddTo).unwrap_or(add);
    let is_usual = (load.op, add.op, jump.op, end) == (Op::Movsl, Op::Add, Op::JumpIndirect, table)
        && (add.reg, add.general) == (base, Operand::Register(load.reg))
        && jump.general == Operand::Register(base);
    let entry = match load.general {
        Operand::Memory(entry @ Address { scale: 2, displacement: 0, .. })
            if is_usual && entry.base == Some(base) =>
        {
            entry
        }
        _ => return Err(Unknown("a jump through a table has not its usual form")),
    };
    let place: Place = reader.next_table();
    reader.code.extend([
        Instruction::address_of(base, place, 0),
        Instruction::jump().at(Address { scale: 3, ..entry }),
    ]);
    Ok((end, Flow::Table(reader.distances(table, entries)?)))
}

/// Cranelift makes each comparison just before its use, and asks about the carry only for an ordering.
pub(super) fn make_orderings_signal(block: &mut Block) {
    let mut is_ordering = false;
    for instruction in block.instructions.iter_mut().rev() {
        match Row::of(instruction) {
            Some(row) if row.format.is_conditional => {
                let asked = super::operation::CONDITION.get(instruction.bits) & !1;
                is_ordering = matches!(asked, condition::BELOW | condition::BELOW_OR_EQUAL);
            }
            Some(Row { op: Op::Ucomiss, .. }) if is_ordering => instruction.opcode = Op::Comiss.opcode(),
            Some(Row { op: Op::Ucomisd, .. }) if is_ordering => instruction.opcode = Op::Comisd.opcode(),
            _ => {}
        }
    }
}
