//! Instructions from words, and words from instructions.

use std::sync::LazyLock;

use super::immediate::is_scaled;
use super::table::{ADDEND, Access, EXTENSION, FULL, Kind, Op, REGISTER_FIELDS, ROWS, Row, UPDATES_AFTER};
use super::{STACK_POINTER, v};
use crate::image::relocation::*;
use crate::machine::ir::{Address, BASE, Field, INDEX, Instruction, Place, Role, Traits};
use crate::machine::read::Unknown;
use crate::machine::table::Index;
use crate::machine::write::Encoder;
use crate::reference::Reference;

/// The addressing modes of a single access. Without this bit, `MODE` and `HAS_INDEX` choose among the others.
const SCALED: u32 = 1 << 24;
const HAS_INDEX: u32 = 1 << 21;
const INDEX_SCALED: u32 = 1 << 12;
const MODE: Field = Field { at: 10, width: 2 };
const UNSCALED_OFFSET: Field = Field { at: 12, width: 9 };
const PAIR_MODE: Field = Field { at: 23, width: 2 };
const PAIR_OFFSET: Field = Field { at: 15, width: 7 };
/// The modes. A pair's plain offset has the number of a single access's index.
const UNSCALED: u32 = 0;
const AFTER: u32 = 1;
const INDEXED: u32 = 2;
const BEFORE: u32 = 3;

const KEY: Field = Field { at: 21, width: 10 };

static INDEX_OF_ROWS: LazyLock<Index> = LazyLock::new(|| {
    Index::new(KEY.width, ROWS.iter().map(|row| (KEY.get(row.format.fixed), KEY.get(row.bits))))
});

pub(super) fn decode(word: u32) -> Result<Instruction, Unknown> {
    let mut candidates = INDEX_OF_ROWS.rows(KEY.get(word)).map(|index| &ROWS[index]);
    let row = candidates
        .find(|row| word & row.format.fixed == row.bits)
        .ok_or(Unknown("an instruction is not in the table"))?;
    let mut open = !row.format.fixed;
    let registers = std::array::from_fn(|position| {
        let ((role, kind), field) = (row.format.registers[position], REGISTER_FIELDS[position]);
        open &= if role == Role::Unused { u32::MAX } else { !field.mask() };
        match (role, kind, field.get(word)) {
            (Role::Unused, ..) | (_, Kind::Zero, STACK_POINTER) => None,
            (_, Kind::Vector, number) => Some(v(number)),
            (.., number) => Some(number),
        }
    });
    let mut instruction = row.op.make(word & open, registers);
    if instruction.has(Traits::REPEATABLE) && word & FULL != 0 {
        instruction.traits |= Traits::WHOLE_VECTOR;
    }
    match row.format.access {
        Access::None => Ok(instruction),
        access => decode_address(instruction, access, word).ok_or(Unknown("an addressing mode is not known")),
    }
}

fn decode_address(access: Instruction, kind: Access, word: u32) -> Option<Instruction> {
    let base = access.registers[BASE];
    let (mode, displacement) = match kind {
        Access::Pair(bytes) => (PAIR_MODE.get(word), PAIR_OFFSET.get_signed(word) * i32::from(bytes)),
        Access::Single(bytes) if word & SCALED != 0 => {
            (UNSCALED, (ADDEND.get(word) * u32::from(bytes)) as i32)
        }
        Access::Single(bytes) if word & HAS_INDEX != 0 => {
            let (index, scale) =
                (REGISTER_FIELDS[INDEX].get(word), if word & INDEX_SCALED != 0 { bytes.ilog2() } else { 0 });
            let address = Address {
                index: Some(index).filter(|&index| index != STACK_POINTER),
                ..Address::indexed(base, 0, scale as u8)
            };
            return (MODE.get(word) == INDEXED)
                .then(|| Instruction { bits: word & EXTENSION.mask(), ..access.at(address) });
        }
        _ => (MODE.get(word), UNSCALED_OFFSET.get_signed(word)),
    };
    let access = Instruction {
        bits: if mode == AFTER { UPDATES_AFTER } else { 0 },
        ..access.at(Address::at(base, displacement))
    };
    Some(if matches!(mode, AFTER | BEFORE) { access.with(BASE, base, Role::Updated) } else { access })
}

/// The encoding, without a jump's distance or what the linker fills in.
pub(super) fn word(instruction: &Instruction) -> u32 {
    let row = Row::of(instruction).expect("only rows of the table are encoded");
    let number = |position: usize| instruction.register(position).unwrap_or(STACK_POINTER);
    let mut word = row.bits;
    for position in (0..4).filter(|&position| row.format.registers[position].0 != Role::Unused) {
        word |= REGISTER_FIELDS[position].put(number(position));
    }
    let displacement = if instruction.place == Place::Memory { instruction.displacement } else { 0 };
    let updating = (instruction.roles[BASE] == Role::Updated)
        .then_some(if instruction.bits & UPDATES_AFTER != 0 { AFTER } else { BEFORE });
    word | match row.format.access {
        Access::None => instruction.bits,
        Access::Pair(bytes) => {
            PAIR_MODE.put(updating.unwrap_or(INDEXED))
                | PAIR_OFFSET.put((displacement / i32::from(bytes)) as u32)
        }
        Access::Single(_) if instruction.register(INDEX).is_some() => {
            let scaled = if instruction.scale > 0 { INDEX_SCALED } else { 0 };
            HAS_INDEX
                | MODE.put(INDEXED)
                | instruction.bits & EXTENSION.mask()
                | scaled
                | REGISTER_FIELDS[INDEX].put(number(INDEX))
        }
        Access::Single(bytes) if updating.is_none() && is_scaled(displacement, bytes) => {
            SCALED | ADDEND.put(displacement as u32 / u32::from(bytes))
        }
        Access::Single(_) => {
            MODE.put(updating.unwrap_or(UNSCALED)) | UNSCALED_OFFSET.put(displacement as u32)
        }
    }
}

pub(super) fn encode(instruction: &Instruction, out: &mut Encoder<'_>) {
    if let Some(reference) = out.references.get(instruction.place) {
        let (kind, referent) =
            (relocation(instruction, reference), reference.referent().expect("the reference has a symbol"));
        out.relocate(out.position(), kind, referent, instruction.displacement.into());
    }
    out.word(word(instruction));
}

fn relocation(instruction: &Instruction, reference: &Reference) -> RelocationKind {
    let row = Row::of(instruction).expect("only rows of the table are encoded");
    match (reference, row.op, row.format.access) {
        (Reference::Loaded(_), Op::Adrp, _) => R_AARCH64_ADR_GOT_PAGE,
        (Reference::Loaded(_), ..) => R_AARCH64_LD64_GOT_LO12_NC,
        (Reference::ThreadOffset(_), Op::Adrp, _) => R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21,
        (Reference::ThreadOffset(_), ..) => R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC,
        (Reference::ThreadAddress(_), Op::Adrp, _) => R_AARCH64_TLSDESC_ADR_PAGE21,
        (Reference::ThreadAddress(_), Op::Ldr, _) => R_AARCH64_TLSDESC_LD64_LO12,
        (Reference::ThreadAddress(_), Op::AddImmediate, _) => R_AARCH64_TLSDESC_ADD_LO12,
        (Reference::ThreadAddress(_), ..) => R_AARCH64_TLSDESC_CALL,
        (_, Op::Adrp, _) => R_AARCH64_ADR_PREL_PG_HI21,
        (_, Op::Call, _) => R_AARCH64_CALL26,
        (_, Op::Jump, _) => R_AARCH64_JUMP26,
        (.., Access::Single(1)) => R_AARCH64_LDST8_ABS_LO12_NC,
        (.., Access::Single(2)) => R_AARCH64_LDST16_ABS_LO12_NC,
        (.., Access::Single(4)) => R_AARCH64_LDST32_ABS_LO12_NC,
        (.., Access::Single(8)) => R_AARCH64_LDST64_ABS_LO12_NC,
        (.., Access::Single(_)) => R_AARCH64_LDST128_ABS_LO12_NC,
        _ => R_AARCH64_ADD_ABS_LO12_NC,
    }
}
