//! Cranelift's AArch64 code as machine IR.

use super::encode::decode;
use super::immediate::{bit_mask, halfword, ones};
use super::table::{
    BRANCH_CONDITION, CONDITION, EXTENSION, FULL, Op, REGISTER_FIELDS, UXTW, WIDE, condition, distance_field,
    width,
};
use super::{REGISTERS, STACK_POINTER, v};
use crate::machine::ir::{Address, BASE, Block, Field, INDEX, Instruction, RESULT, Register, Role, Traits};
use crate::machine::read::{Flow, Reader, Unknown};
use crate::translate::Placeholder;

/// A load from a distance to the instruction: the bits that all have, and those that tell which row it stands for.
const LITERAL_LOAD: (u32, u32) = (0x1800_0000, 0x3b00_0000);
const LITERAL_ROWS: [(u32, Op, usize); 5] = [
    (0x18, Op::LdrWord, 4),
    (0x58, Op::Ldr, 8),
    (0x1c, Op::LdrSingle, 4),
    (0x5c, Op::LdrDouble, 8),
    (0x9c, Op::LdrVector, 16),
];
const SCRATCH: Register = REGISTERS.scratch[0];
const LITERAL_DISTANCE: Field = Field { at: 5, width: 19 };

fn target(field: Field, word: u32, offset: usize) -> usize {
    offset.wrapping_add_signed(4 * field.get_signed(word) as isize)
}

pub(super) fn read(reader: &mut Reader<'_>, offset: usize) -> Result<(usize, Flow), Unknown> {
    let (word, end) = (reader.word(offset)?, offset + 4);
    if word & LITERAL_LOAD.1 == LITERAL_LOAD.0 {
        return read_literal_load(reader, word, offset).map(|()| (end, Flow::Next));
    }
    let mut instruction = decode(word)?;
    let op = Op::of(&instruction).expect("what is decoded is a row");
    match (op, reader.placeholder) {
        (Op::Jump, _) => return Ok((end, Flow::Jump(target(distance_field(op), word, offset)))),
        (Op::Return, _) => return Ok((end, Flow::Return)),
        (Op::Trap, _) => return Ok((end, Flow::Trap)),
        (Op::Branch | Op::Cbz | Op::Cbnz | Op::Tbz | Op::Tbnz, _) => {
            reader
                .code
                .push(Instruction { bits: instruction.bits & !distance_field(op).mask(), ..instruction });
            return Ok((end, Flow::Branch(target(distance_field(op), word, offset))));
        }
        (Op::Csel, Some(Placeholder::Table(entries))) => {
            return read_table_jump(reader, &instruction, end, entries);
        }
        (Op::Adr | Op::Adrp | Op::JumpIndirect, _) => {
            return Err(Unknown("an address is not where one was asked for"));
        }
        _ => instruction = normalized(op, instruction),
    }
    if let Some(constant) = instruction.as_constant()
        && instruction.registers[RESULT] == SCRATCH
        && let Some((access, end)) = read_far_spill(reader, constant, end)
    {
        reader.code.push(access);
        return Ok((end, Flow::Next));
    }
    reader.code.push(instruction);
    Ok((end, Flow::Next))
}

/// The form that the shared passes know, if there is one.
fn normalized(op: Op, instruction: Instruction) -> Instruction {
    let [result, _, left, right] = instruction.registers;
    let (bits, is_from_zero) = (instruction.bits, instruction.register(BASE).is_none());
    let constant = |value: u64| Instruction::constant(result, (value & ones(width(&instruction))) as i64);
    match op {
        Op::Call => Instruction::call(),
        Op::CallIndirect => Instruction::call().with(BASE, left, Role::Read),
        Op::SmulhLax => Instruction { opcode: Op::Smulh.opcode(), ..instruction },
        Op::UmulhLax => Instruction { opcode: Op::Umulh.opcode(), ..instruction },
        _ if instruction.result().is_none() => instruction,
        Op::Movz => constant(halfword(bits).0),
        Op::Movn => constant(!halfword(bits).0),
        Op::OrrImmediate if is_from_zero => constant(bit_mask(&instruction)),
        Op::Orr if is_from_zero && instruction.register(INDEX).is_none() => constant(0),
        Op::Orr if is_from_zero && bits == WIDE => Instruction::copy(result, right),
        Op::AddImmediate if bits == WIDE && left == STACK_POINTER => Instruction::copy(result, left),
        Op::OrrLanes if bits == FULL && left == right => Instruction::copy(result, left),
        _ => instruction,
    }
}

fn read_literal_load(reader: &mut Reader<'_>, word: u32, offset: usize) -> Result<(), Unknown> {
    let &(_, op, size) =
        LITERAL_ROWS.iter().find(|row| row.0 == word >> 24).ok_or(Unknown("a load is not in the table"))?;
    let place = reader.constant(target(LITERAL_DISTANCE, word, offset), size)?;
    let number = REGISTER_FIELDS[RESULT].get(word);
    let mut load = op.access(
        Some(if matches!(op, Op::LdrWord | Op::Ldr) { number } else { v(number) }),
        Address::of(place, 0),
    );
    load.traits |= Traits::REPEATABLE;
    reader.code.push(load);
    Ok(())
}

/// Cranelift reaches a far spill slot by putting its offset in the scratch register, as an index. The offset starts as
/// a constant of one instruction, whose halfwords may then be replaced.
fn read_far_spill(reader: &Reader<'_>, constant: i64, mut end: usize) -> Option<(Instruction, usize)> {
    let mut distance = constant as u64;
    loop {
        let next = decode(reader.word(end).ok()?).ok()?;
        end += 4;
        match (Op::of(&next), next.address()) {
            (Some(Op::Movk), _) if next.result() == Some(SCRATCH) => {
                let (value, mask) = halfword(next.bits);
                distance = distance & !mask | value;
            }
            (_, address) if address == Some(Address::indexed(STACK_POINTER, SCRATCH, 0)) => {
                return Some((next.at(Address::at(STACK_POINTER, distance.try_into().ok()?)), end));
            }
            _ => return None,
        }
    }
}

/// Cranelift clamps the index with `csel`, and goes on with `adr`, `ldrsw`, `add` and `br`, which the table follows.
/// The index is known to be in range, and our tables hold whole addresses.
fn read_table_jump(
    reader: &mut Reader<'_>,
    clamp: &Instruction,
    start: usize,
    entries: u32,
) -> Result<(usize, Flow), Unknown> {
    const FOUR_INSTRUCTIONS_ON: u32 = LITERAL_DISTANCE.put(4);
    let [address, load, add, jump] = [0, 4, 8, 12].map(|into| reader.word(start + into).and_then(decode));
    let (address, end) = (address?, start + 16);
    let (base, clamped) = (address.registers[RESULT], clamp.registers[RESULT]);
    let entry = |op: Op, register, index, scale| Instruction {
        bits: EXTENSION.put(UXTW),
        ..op.access(Some(register), Address::indexed(base, index, scale))
    };
    let usual = [
        Op::Adr.make(FOUR_INSTRUCTIONS_ON, [Some(base), None, None, None]),
        entry(Op::Ldrsw, clamped, clamped, 2),
        Op::Add.binary(WIDE, base, base, clamped),
        Op::JumpIndirect.make(0, [None, None, Some(base), None]),
    ];
    let Some(index) =
        clamp.register(BASE).filter(|_| [Some(address), load.ok(), add.ok(), jump.ok()] == usual.map(Some))
    else {
        return Err(Unknown("a jump through a table has not its usual form"));
    };
    let table = Instruction::address_of(base, reader.next_table(), 0);
    reader.code.extend([
        table,
        entry(Op::Ldr, base, index, 3),
        Instruction::jump().with(BASE, base, Role::Read),
    ]);
    Ok((end, Flow::Table(reader.distances(end, entries)?)))
}

/// Cranelift makes each comparison just before the flags are read.
pub(super) fn make_orderings_signal(block: &mut Block) {
    let mut is_ordering = false;
    for instruction in block.instructions.iter_mut().rev() {
        match Op::of(instruction) {
            Some(Op::Fcmp) if is_ordering => instruction.opcode = Op::Fcmpe.opcode(),
            Some(op) if instruction.has(Traits::READS_FLAGS) => {
                let field = if op == Op::Branch { BRANCH_CONDITION } else { CONDITION };
                is_ordering = !matches!(field.get(instruction.bits), condition::EQUAL | condition::NOT_EQUAL);
            }
            _ => {}
        }
    }
}
