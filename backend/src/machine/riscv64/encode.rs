//! Instructions from words, and bytes from instructions.

use std::sync::LazyLock;

use super::compress::{compress, compress_jump};
use super::table::{Immediate, Op, Piece, ROWS, Row, split};
use crate::image::relocation::*;
use crate::machine::ir::{Address, BASE, Bank, Field, Instruction, Place, RESULT, Role};
use crate::machine::read::Unknown;
use crate::machine::table::Index;
use crate::machine::write::Encoder;
use crate::reference::{Reference, Referent};

/// The major opcode without its two low bits, and the three bits that go on with it.
fn key(word: u32) -> u32 {
    Field { at: 2, width: 5 }.get(word) << 3 | Field { at: 12, width: 3 }.get(word)
}

static INDEX: LazyLock<Index> =
    LazyLock::new(|| Index::new(8, ROWS.iter().map(|row| (key(row.format.fixed), key(row.bits)))));

/// Puts each piece of a number in its place.
pub(super) fn scatter(value: i32, pieces: &[Piece]) -> u32 {
    let place = |&(high, low, at): &Piece| Field { at, width: high - low + 1 }.put(value as u32 >> low);
    pieces.iter().map(place).sum()
}

fn gather(word: u32, immediate: Immediate) -> i32 {
    let take = |&(high, low, at): &Piece| Field { at, width: high - low + 1 }.get(word) << low;
    let value = immediate.pieces().iter().map(take).sum::<u32>();
    match immediate.pieces().first() {
        Some(&(sign, ..)) if sign > 5 => Field { at: 0, width: sign + 1 }.get_signed(value),
        _ => value as i32,
    }
}

pub(super) fn decode(word: u32) -> Result<Instruction, Unknown> {
    let mut candidates = INDEX.rows(key(word)).map(|index| &ROWS[index]);
    let row = candidates
        .find(|row| word & row.format.fixed == row.bits)
        .ok_or(Unknown("an instruction is not in the table"))?;
    let mut open = !row.format.fixed & !scatter(-1, row.format.immediate.pieces());
    let registers = row.format.registers.map(|(role, bank, field)| {
        open &= if role == Role::Unused { u32::MAX } else { !field.mask() };
        Some(bank.register(field.get(word))).filter(|&register| role != Role::Unused && register != 0)
    });
    let immediate = gather(word, row.format.immediate);
    Ok(match row.format.immediate {
        Immediate::Load | Immediate::Store => {
            row.op.access(registers[RESULT], Address { base: registers[BASE], ..Address::at(0, immediate) })
        }
        _ => Instruction { bits: word & open, ..row.op.make(registers, immediate) },
    })
}

/// The immediate or the displacement, where the linker does not fill that in.
pub(super) fn number(instruction: &Instruction) -> i32 {
    if instruction.place == Place::Memory { instruction.displacement } else { instruction.immediate }
}

fn word(instruction: &Instruction, number: i32) -> u32 {
    let row = Row::of(instruction).expect("only rows of the table are encoded");
    let field = |position: usize| {
        instruction.register(position).map_or(0, |register| row.format.registers[position].2.put(register))
    };
    row.bits
        | instruction.bits
        | (0..4).map(field).sum::<u32>()
        | scatter(number, row.format.immediate.pieces())
}

/// An instruction with a linked place stands for two. An `auipc` comes first, and puts the upper bits in its base.
pub(super) fn encode(instruction: &Instruction, out: &mut Encoder<'_>) {
    let Some(reference) = out.references.get(instruction.place) else {
        return match compress(instruction) {
            Some(short) => out.bytes.extend(short.to_le_bytes()),
            None => out.word(word(instruction, number(instruction))),
        };
    };
    let (start, op) = (out.position(), Op::of(instruction));
    let upper = match (reference, op) {
        (_, Some(Op::Jal | Op::Jump)) => R_RISCV_JAL,
        (_, Some(Op::Jalr)) => R_RISCV_CALL_PLT,
        (Reference::Loaded(_), _) => R_RISCV_GOT_HI20,
        (Reference::ThreadOffset(_), _) => R_RISCV_TLS_GOT_HI20,
        (Reference::ThreadAddress(_), _) => R_RISCV_TLS_GD_HI20,
        _ => R_RISCV_PCREL_HI20,
    };
    out.relocate(
        start,
        upper,
        reference.referent().expect("the reference has a symbol"),
        instruction.displacement.into(),
    );
    if let Some(base) = instruction.register(BASE) {
        out.word(word(&Op::Auipc.make([Some(base), None, None, None], 0), 0));
    }
    if !matches!(op, Some(Op::Jal | Op::Jump | Op::Jalr)) {
        let lower = if instruction.roles[RESULT] == Role::Written {
            R_RISCV_PCREL_LO12_I
        } else {
            R_RISCV_PCREL_LO12_S
        };
        out.relocate(out.position(), lower, Referent::Label(start), 0);
    }
    debug_assert!(instruction.register(BASE).is_none_or(|base| Bank::of(base) == Bank::General));
    out.word(word(instruction, 0));
}

pub(super) fn jump_size(jump: &Instruction, distance: i64) -> Option<u32> {
    let reaches = |bits: u32| (-1 << bits..1 << bits).contains(&distance);
    match Op::of(jump) {
        _ if reaches(12) && compress_jump(jump, distance as i32).is_some() => Some(2),
        Some(Op::Jump) if reaches(20) => Some(4),
        Some(Op::Jump) => reaches(30).then_some(8),
        _ => reaches(12).then_some(4),
    }
}

pub(super) fn encode_jump(jump: &Instruction, distance: i32, size: u32, bytes: &mut Vec<u8>) {
    match size {
        2 => {
            bytes.extend(compress_jump(jump, distance).expect("the jump was found to be short").to_le_bytes())
        }
        4 => bytes.extend(word(jump, distance).to_le_bytes()),
        _ => {
            let ((upper, lower), scratch) = (split(distance.into()), Some(jump.registers[RESULT]));
            bytes.extend(word(&Op::Auipc.make([scratch, None, None, None], 0), upper as i32).to_le_bytes());
            bytes.extend(word(&Op::Jalr.make([None, None, scratch, None], 0), lower).to_le_bytes());
        }
    }
}
