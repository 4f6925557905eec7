//! Bytes from instructions.

use super::operation::{CONDITION, IN_THREAD, LOCKED, Operand, Operation};
use super::table::{General, Immediate, Op, Prefix, Row, Sizes, Width};
use crate::image::relocation::*;
use crate::machine::ir::{Address, Instruction, Place, Role};
use crate::machine::write::Encoder;
use crate::reference::{Reference, Referent};

pub(super) const LOCK: u8 = 0xf0;
pub(super) const THREAD_SEGMENT: u8 = 0x64;
pub(super) const PREFIX_BYTES: [(Prefix, u8); 3] =
    [(Prefix::X66, 0x66), (Prefix::XF3, 0xf3), (Prefix::XF2, 0xf2)];
pub(super) const LONG_VEX: u8 = 0xc4;
pub(super) const SHORT_VEX: u8 = 0xc5;
const ESCAPES: [&[u8]; 4] = [&[], &[0x0f], &[0x0f, 0x38], &[0x0f, 0x3a]];

/// The bits of a REX prefix: 64-bit operands, and the extensions of the `reg` field, an index and a base.
const REX: u8 = 0x40;
pub(super) const REX_W: u8 = 8;
pub(super) const REX_R: u8 = 4;
pub(super) const REX_X: u8 = 2;
pub(super) const REX_B: u8 = 1;

/// What the fields of `rsp` and `rbp` mean instead, in an address.
pub(super) const NO_INDEX: u8 = 4;
pub(super) const NO_BASE: u8 = 5;

/// The bit of an opcode that also marks its form with an immediate of one byte.
pub(super) const DIRECTION: u8 = 2;
pub(super) const SHIFT_ONCE: u8 = 0xd1;
pub(super) const SHORT_BRANCH: u8 = 0x70;
pub(super) const SHORT_JUMP: u8 = 0xeb;

pub(super) fn immediate_size(row: &Row, size: u8) -> usize {
    match row.format.immediate {
        Immediate::None => 0,
        Immediate::Byte | Immediate::Count | Immediate::Register => 1,
        Immediate::Word | Immediate::WordOrByte => size.min(4).into(),
        Immediate::Whole => size.into(),
        Immediate::Distance => 4,
    }
}

/// Whether it names the low byte of a register that only has a name for that after a REX prefix.
pub(super) fn names_new_byte(operation: &Operation) -> bool {
    let format = &operation.op.row().format;
    let is_new = |(role, width), register| {
        role != Role::Unused
            && matches!(width, Width::Word | Width::Byte)
            && operation.bytes(width) == 1
            && register >= 4
    };
    is_new(format.reg, operation.reg)
        || matches!(operation.general, Operand::Register(register) if is_new(format.general, register))
}

pub(super) fn encode(instruction: &Instruction, out: &mut Encoder<'_>) {
    let mut operation = Operation::of(instruction).expect("only rows of the table are encoded");
    let row = operation.op.row();
    match row.op {
        Op::CallThreadAddress => return encode_thread_address(instruction, out),
        Op::Zeros | Op::Ones => {
            (operation.source, operation.general) = (operation.reg, Operand::Register(operation.reg))
        }
        Op::MulxHigh => operation.source = operation.reg,
        Op::Mfence => operation.general = Operand::Register(0),
        _ if operation.is_vex() && operation.roles()[1] == Role::Unused => operation.source = 0,
        _ => {}
    }
    let (byte, size) = shortest_form(row, &operation);
    let reg =
        row.digit.unwrap_or(if row.format.reg.0 == Role::Unused { 0 } else { operation.reg as u8 & 15 });
    encode_prefixes(row, &operation, reg, out.bytes);
    match (row.format.kind, operation.general) {
        (General::Absent, _) => out.bytes.push(byte),
        (General::InOpcode, Operand::Register(register)) => out.bytes.push(byte | register as u8 & 7),
        (_, general) => {
            out.bytes.push(byte);
            encode_general_operand(reg, general, out.bytes);
        }
    }
    let immediate = match row.format.immediate {
        Immediate::Whole => {
            i64::from(instruction.displacement) << 32 | i64::from(instruction.immediate as u32)
        }
        Immediate::Register => i64::from(operation.immediate & 15) << 4,
        _ => operation.immediate.into(),
    };
    out.bytes.extend_from_slice(&immediate.to_le_bytes()[..size]);
    if let Some(reference) = out.references.get(instruction.place) {
        let is_transfer = row.format.immediate == Immediate::Distance;
        let kind = match reference {
            Reference::Loaded(_) => R_X86_64_REX_GOTPCRELX,
            Reference::ThreadOffset(_) => R_X86_64_GOTTPOFF,
            _ if is_transfer => R_X86_64_PLT32,
            _ => R_X86_64_PC32,
        };
        let (to_end, referent) = (if is_transfer { 4 } else { 4 + size as u32 }, reference.referent());
        let addend = i64::from(instruction.displacement) - i64::from(to_end);
        out.relocate(out.position() - to_end, kind, referent.expect("the reference has a symbol"), addend);
    }
}

/// The last byte of the opcode, and the size of the immediate.
fn shortest_form(row: &Row, operation: &Operation) -> (u8, usize) {
    let is_bytes = operation.size == 1 && row.format.sizes == Sizes::WordsAndBytes;
    match row.format.immediate {
        Immediate::WordOrByte if !is_bytes && i8::try_from(operation.immediate).is_ok() => {
            (row.byte | DIRECTION, 1)
        }
        Immediate::Count if operation.immediate == 1 => (SHIFT_ONCE - u8::from(is_bytes), 0),
        _ => (
            (row.byte - u8::from(is_bytes)) | operation.condition() as u8,
            immediate_size(row, operation.size),
        ),
    }
}

/// Writes all that comes before the last byte of the opcode.
fn encode_prefixes(row: &Row, operation: &Operation, reg: u8, out: &mut Vec<u8>) {
    let (index, base) = match operation.general {
        Operand::Register(register) => (0, register),
        Operand::Memory(address) => (address.index.unwrap_or(0), address.base.unwrap_or(0)),
        Operand::None => (0, 0),
    };
    let rex = reg / 8 * REX_R + (index as u8 & 15) / 8 * REX_X + (base as u8 & 15) / 8 * REX_B;
    let is_wide =
        operation.size == 8 && !matches!(row.op, Op::Push | Op::Pop | Op::CallIndirect | Op::JumpIndirect);
    if operation.is_vex() {
        let last = (!operation.source as u8 & 15) << 3 | row.prefix as u8;
        return match row.escape == 1 && !is_wide && rex & !REX_R == 0 {
            true => out.extend([SHORT_VEX, (!rex & REX_R) << 5 | last]),
            false => out.extend([LONG_VEX, !rex << 5 | row.escape, u8::from(is_wide) << 7 | last]),
        };
    }
    out.extend((operation.bits & IN_THREAD != 0).then_some(THREAD_SEGMENT));
    out.extend((operation.size == 2).then_some(PREFIX_BYTES[0].1));
    out.extend((operation.bits & LOCKED != 0).then_some(LOCK));
    out.extend((row.prefix as usize).checked_sub(1).map(|index| PREFIX_BYTES[index].1));
    if is_wide || rex != 0 || names_new_byte(operation) {
        out.push(REX | if is_wide { REX_W } else { 0 } | rex);
    }
    out.extend_from_slice(ESCAPES[usize::from(row.escape)]);
}

fn encode_general_operand(reg: u8, operand: Operand, out: &mut Vec<u8>) {
    let fields = |high: u8, middle: u8, low: u8| high << 6 | (middle & 7) << 3 | low & 7;
    match operand {
        Operand::None => unreachable!("this row has a general operand"),
        Operand::Register(register) => out.push(fields(3, reg, register as u8)),
        Operand::Memory(Address { place: Place::Linked(_), .. }) => {
            out.extend([fields(0, reg, NO_BASE), 0, 0, 0, 0])
        }
        Operand::Memory(Address { base, index, scale, displacement, .. }) => {
            let [base, index] = [base, index].map(|field| field.map(|register| register as u8));
            let (mode, size) = match base {
                None => (0, 4),
                Some(base) if displacement == 0 && base & 7 != NO_BASE => (0, 0),
                Some(_) if i8::try_from(displacement).is_ok() => (1, 1),
                Some(_) => (2, 4),
            };
            match (base, index) {
                (Some(base), None) if base & 7 != NO_INDEX => out.push(fields(mode, reg, base)),
                _ => out.extend([
                    fields(mode, reg, NO_INDEX),
                    fields(scale, index.unwrap_or(NO_INDEX), base.unwrap_or(NO_BASE)),
                ]),
            }
            out.extend_from_slice(&displacement.to_le_bytes()[..size]);
        }
    }
}

/// `lea symbol@tlsgd(%rip), %rdi` and `call __tls_get_addr`, padded with the prefixes that the psABI prescribes.
fn encode_thread_address(call: &Instruction, out: &mut Encoder<'_>) {
    let symbol = out.references.get(call.place).and_then(Reference::referent).expect("the call has a symbol");
    let halves = [
        ([0x66, 0x48, 0x8d, 0x3d], R_X86_64_TLSGD, symbol),
        ([0x66, 0x66, 0x48, 0xe8], R_X86_64_PLT32, Referent::THREAD_ADDRESS_FUNCTION),
    ];
    for (start, kind, referent) in halves {
        out.bytes.extend(start);
        out.relocate(out.position(), kind, referent, -4);
        out.word(0);
    }
}

pub(super) fn jump_size(jump: &Instruction, distance: i64) -> Option<u32> {
    let long = if Op::of(jump) == Some(Op::Branch) { 6 } else { 5 };
    i8::try_from(distance - 2).map(|_| 2).or(i32::try_from(distance - long).map(|_| long as u32)).ok()
}

pub(super) fn encode_jump(jump: &Instruction, distance: i64, size: u32, out: &mut Vec<u8>) {
    let (row, condition) = (Row::of(jump).expect("a jump is a row"), CONDITION.get(jump.bits) as u8);
    let distance = (distance - i64::from(size)).to_le_bytes();
    if size == 2 {
        return out
            .extend([if row.op == Op::Branch { SHORT_BRANCH | condition } else { SHORT_JUMP }, distance[0]]);
    }
    out.extend_from_slice(ESCAPES[usize::from(row.escape)]);
    out.push(row.byte | condition);
    out.extend_from_slice(&distance[..4]);
}

/// Fills the code up to that length with as few instructions as will do nothing.
pub(super) fn pad(bytes: &mut Vec<u8>, length: usize) {
    const NOPS: [&[u8]; 10] = [
        &[0x90],
        &[0x66, 0x90],
        &[0x0f, 0x1f, 0x00],
        &[0x0f, 0x1f, 0x40, 0x00],
        &[0x0f, 0x1f, 0x44, 0x00, 0x00],
        &[0x66, 0x0f, 0x1f, 0x44, 0x00, 0x00],
        &[0x0f, 0x1f, 0x80, 0x00, 0x00, 0x00, 0x00],
        &[0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        &[0x66, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        &[0x66, 0x66, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
    ];
    while bytes.len() < length {
        bytes.extend_from_slice(NOPS[(length - bytes.len()).min(NOPS.len()) - 1]);
    }
}
