//! Instructions from bytes. This covers legacy, REX and VEX prefixes, which is all that Cranelift emits without
//! AVX-512.

use std::sync::LazyLock;

use super::encode::{DIRECTION, LOCK, REX_B, REX_R, REX_W, REX_X, SHIFT_ONCE, SHORT_BRANCH, SHORT_JUMP};
use super::encode::{NO_BASE, NO_INDEX, PREFIX_BYTES, THREAD_SEGMENT};
use super::operation::{CONDITION, IN_THREAD, LOCKED, Operand, Operation, VEX};
use super::table::{ARITHMETIC, General, Immediate, Op, Prefix, ROWS, Row, Sizes, Width};
use super::{RAX, xmm};
use crate::machine::ir::{Address, Bank, Place, Role};
use crate::machine::read::Unknown;
use crate::machine::table::Index;

/// The place of an operand that is relative to the instruction pointer, until it is looked up.
pub(super) const RELATIVE: Place = Place::Local(0);

const UNKNOWN: Unknown = Unknown("an instruction is not in the table");

/// The rows by their escape and their opcode.
static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let pattern = |row: &Row| {
        let open = match row.format {
            format if format.is_conditional => 15,
            format if format.kind == General::InOpcode => 7,
            format => u32::from(format.sizes == Sizes::WordsAndBytes),
        };
        (!open, u32::from(row.escape) << 8 | u32::from(row.byte))
    };
    Index::new(10, ROWS.iter().map(pattern))
});

/// An instruction, with its length and all 64 bits of its immediate.
pub(super) struct Decoded {
    pub(super) operation: Operation,
    pub(super) length: usize,
    pub(super) immediate: i64,
}

struct Decoder<'a> {
    bytes: &'a [u8],
    bits: u32,
    rex: u8,
    has_66: bool,
    /// `F2` or `F3`, or else none.
    repeat: Prefix,
    source: u8,
}

/// An opcode, in the form that the table has.
struct Opcode {
    escape: u8,
    byte: u8,
    /// The size of the immediate, if a shorter form has another than the row.
    immediate_size: Option<usize>,
    /// For a short form on the accumulator, which has no ModRM byte, the one that it stands for.
    modrm: Option<u8>,
}

pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, Unknown> {
    let mut decoder = Decoder { bytes, bits: 0, rex: 0, has_66: false, repeat: Prefix::None, source: 0 };
    let opcode = decoder.opcode()?;
    let modrm = opcode.modrm.or(decoder.bytes.first().copied()).unwrap_or(0);
    let candidates = INDEX.rows(u32::from(opcode.escape) << 8 | u32::from(opcode.byte));
    let row = candidates.map(|index| &ROWS[index]).find(|row| decoder.matches(row, modrm)).ok_or(UNKNOWN)?;
    let mut operation = decoder.operands(row, &opcode, modrm)?;
    let immediate = match opcode.immediate_size {
        Some(0) => 1,
        size => decoder.signed(size.unwrap_or(super::encode::immediate_size(row, operation.size)))?,
    };
    operation.immediate = match row.format.immediate {
        Immediate::Register => xmm(immediate as u32 >> 4 & 15) as i32,
        _ => immediate as i32,
    };
    if operation.is_vex() && operation.roles()[1] == Role::Unused && decoder.source != 0 {
        return Err(UNKNOWN);
    }
    Ok(Decoded { operation, length: bytes.len() - decoder.bytes.len(), immediate })
}

fn bank(width: Width) -> Bank {
    if matches!(width, Width::Vector(_)) { Bank::Vector } else { Bank::General }
}

impl Decoder<'_> {
    fn byte(&mut self) -> Result<u8, Unknown> {
        self.bytes.split_off_first().copied().ok_or(Unknown("the code ends too soon"))
    }

    fn signed(&mut self, size: usize) -> Result<i64, Unknown> {
        let bytes = self.bytes.split_off(..size).ok_or(Unknown("the code ends too soon"))?;
        let sign = bytes.last().map_or(0, |&last| i64::from(last as i8 >> 7));
        Ok(bytes.iter().rev().fold(sign, |value, &byte| value << 8 | i64::from(byte)))
    }

    fn number(&self, field: u8, extension: u8) -> u32 {
        u32::from(field & 7) | if self.rex & extension != 0 { 8 } else { 0 }
    }

    fn note_prefix(&mut self, prefix: Prefix) {
        if prefix == Prefix::X66 { self.has_66 = true } else { self.repeat = prefix }
    }

    /// Reads the last byte of a VEX prefix.
    fn vex(&mut self, last: u8) -> Result<(), Unknown> {
        (self.bits, self.source) = (self.bits | VEX, !last >> 3 & 15);
        self.note_prefix([Prefix::None, Prefix::X66, Prefix::XF3, Prefix::XF2][usize::from(last & 3)]);
        if last & 4 == 0 { Ok(()) } else { Err(Unknown("a vector has 256 bits")) }
    }

    /// Reads up to the end of the opcode.
    fn opcode(&mut self) -> Result<Opcode, Unknown> {
        let mut byte = self.byte()?;
        loop {
            match byte {
                LOCK => self.bits |= LOCKED,
                THREAD_SEGMENT => self.bits |= IN_THREAD,
                _ if let Some(&(prefix, _)) = PREFIX_BYTES.iter().find(|known| known.1 == byte) => {
                    self.note_prefix(prefix)
                }
                _ => break,
            }
            byte = self.byte()?;
        }
        if byte >> 4 == 4 {
            (self.rex, byte) = (byte, self.byte()?);
        }
        let (escape, byte) = match byte {
            super::encode::LONG_VEX => {
                let (first, last) = (self.byte()?, self.byte()?);
                self.rex = !first >> 5 | if last >> 7 == 1 { REX_W } else { 0 };
                self.vex(last)?;
                (first & 3, self.byte()?)
            }
            super::encode::SHORT_VEX => {
                let last = self.byte()?;
                self.rex = !last >> 5 & REX_R;
                self.vex(last)?;
                (1, self.byte()?)
            }
            0x0f => match self.byte()? {
                0x38 => (2, self.byte()?),
                0x3a => (3, self.byte()?),
                byte => (1, byte),
            },
            _ => return Ok(as_long_form(byte)),
        };
        Ok(Opcode { escape, byte, immediate_size: None, modrm: None })
    }

    fn matches(&self, row: &Row, modrm: u8) -> bool {
        let format = &row.format;
        let has_prefix = match row.prefix {
            Prefix::None => self.repeat == Prefix::None && (!self.has_66 || format.sizes != Sizes::Fixed),
            Prefix::X66 => self.repeat == Prefix::None && self.has_66,
            repeat => self.repeat == repeat,
        };
        let has_kind = match format.kind {
            General::Register => modrm >> 6 == 3,
            General::Memory => modrm >> 6 != 3,
            _ => true,
        };
        let is_vector = bank(format.reg.1) == Bank::Vector || bank(format.general.1) == Bank::Vector;
        let has_form = is_vector || (self.bits & VEX != 0) == format.source.is_some();
        has_prefix && has_kind && has_form && row.digit.is_none_or(|digit| digit == modrm >> 3 & 7)
    }

    fn operands(&mut self, row: &Row, opcode: &Opcode, modrm: u8) -> Result<Operation, Unknown> {
        let format = &row.format;
        let size = match format.sizes {
            Sizes::WordsAndBytes if opcode.byte != row.byte => 1,
            _ if self.rex & REX_W != 0 => 8,
            Sizes::Words | Sizes::WordsAndBytes if self.has_66 => 2,
            _ => 4,
        };
        let general = match format.kind {
            General::Absent => Operand::None,
            General::InOpcode => Operand::Register(self.number(opcode.byte, REX_B)),
            _ if opcode.modrm.is_some() => Operand::Register(RAX),
            _ => self.general_operand(bank(format.general.1))?,
        };
        let reg = bank(format.reg.1).register(self.number(modrm >> 3, REX_R));
        let bits = self.bits | if format.is_conditional { CONDITION.put(opcode.byte.into()) } else { 0 };
        let source = if format.source.is_some() { self.source.into() } else { xmm(self.source.into()) };
        let operation = Operation { op: row.op, size, bits, reg, source, general, immediate: 0 };
        if self.rex == 0 && super::encode::names_new_byte(&operation) {
            return Err(Unknown("an operand is the second byte of a register"));
        }
        Ok(operation)
    }

    fn general_operand(&mut self, bank: Bank) -> Result<Operand, Unknown> {
        let modrm = self.byte()?;
        let (mode, mut base) = (modrm >> 6, modrm & 7);
        if mode == 3 {
            return Ok(Operand::Register(bank.register(self.number(base, REX_B))));
        }
        if (mode, base) == (0, NO_BASE) {
            return Ok(Operand::Memory(Address::of(RELATIVE, self.signed(4)? as i32)));
        }
        let mut address = Address::of(Place::Memory, 0);
        if base == NO_INDEX {
            let sib = self.byte()?;
            address.index = Some(self.number(sib >> 3, REX_X)).filter(|&index| index != u32::from(NO_INDEX));
            (address.scale, base) = (sib >> 6, sib & 7);
        }
        address.base = ((mode, base) != (0, NO_BASE)).then(|| self.number(base, REX_B));
        address.displacement =
            self.signed(if mode == 2 || address.base.is_none() { 4 } else { mode.into() })? as i32;
        Ok(Operand::Memory(address))
    }
}

/// The table has one form of each instruction. The others are shorter: for a small immediate, for a near target,
/// or for the accumulator.
fn as_long_form(byte: u8) -> Opcode {
    const TEST_ACCUMULATOR: u8 = 0xa8;
    const MOVE_BYTE: u8 = 0xb0;
    let long = |op: Op, low_bits: u8, immediate_size, modrm| Opcode {
        escape: op.row().escape,
        byte: op.row().byte & !u8::from(op.row().format.sizes == Sizes::WordsAndBytes) | low_bits,
        immediate_size,
        modrm,
    };
    let on_accumulator = |op: Op| long(op, byte & 1, None, op.row().digit.map(|digit| 3 << 6 | digit << 3));
    match byte {
        _ if byte >> 6 == 0 && byte & 6 == 4 => on_accumulator(ARITHMETIC[usize::from(byte >> 3)][2]),
        _ if byte & !1 == TEST_ACCUMULATOR => on_accumulator(Op::TestImmediate),
        _ if byte == Op::AddImmediate.row().byte | DIRECTION => long(Op::AddImmediate, 1, Some(1), None),
        _ if byte == Op::ImulImmediate.row().byte | DIRECTION => long(Op::ImulImmediate, 0, Some(1), None),
        _ if byte | 1 == SHIFT_ONCE => long(Op::Shl, byte & 1, Some(0), None),
        _ if byte & !7 == MOVE_BYTE => long(Op::MovWhole, byte & 7, Some(1), None),
        _ if byte & !15 == SHORT_BRANCH => long(Op::Branch, byte & 15, Some(1), None),
        SHORT_JUMP => long(Op::Jump, 0, Some(1), None),
        _ => Opcode { escape: 0, byte, immediate_size: None, modrm: None },
    }
}
