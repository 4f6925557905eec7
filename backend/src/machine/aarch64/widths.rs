//! How much of its register each instruction's result needs.

use super::immediate::{BitField, addend, bit_mask};
use super::table::{Op, WIDE, width};
use crate::machine::allocate::{Width, Widths};
use crate::machine::ir::{BASE, INDEX, Instruction};

pub(super) fn result_width(instruction: &Instruction, widths: &Widths) -> Width {
    let (left, right) = (widths.at(instruction, BASE), widths.at(instruction, INDEX));
    let is_unshifted = instruction.bits & !WIDE == 0;
    let Some(op) = Op::of(instruction) else { return Width::WHOLE };
    let computed = match op {
        Op::Ldrb => return Width::unsigned(8),
        Op::Ldrh => return Width::unsigned(16),
        Op::LdrWord | Op::LdpWord | Op::LdrsbWord | Op::LdrshWord | Op::RevWord => {
            return Width::unsigned(32);
        }
        Op::Ldrsb => return Width::signed(8),
        Op::Ldrsh => return Width::signed(16),
        Op::Ldrsw => return Width::signed(32),
        _ if let Some((field, source)) = BitField::of(instruction) => of_bit_field(field, widths.of(source)),
        Op::AndImmediate | Op::AndsImmediate => left.masked(Width::of_constant(bit_mask(instruction) as i64)),
        Op::OrrImmediate | Op::EorImmediate => left.either(Width::of_constant(bit_mask(instruction) as i64)),
        Op::AddImmediate => left.plus(Width::of_constant(addend(instruction.bits))),
        Op::And if is_unshifted => left.masked(right),
        Op::Orr | Op::Eor if is_unshifted => left.either(right),
        Op::Add if is_unshifted => left.plus(right),
        Op::Csel => left.either(right),
        Op::Csinc => left.either(right.plus(Width::unsigned(1))),
        Op::And | Op::Bic | Op::Lsr | Op::Udiv => Width::unsigned(left.unsigned.into()),
        Op::Clz => Width::unsigned(7),
        Op::SubImmediate
        | Op::AddsImmediate
        | Op::SubsImmediate
        | Op::Add
        | Op::Sub
        | Op::Adds
        | Op::Subs => Width::WHOLE,
        Op::AddExtended
        | Op::SubExtended
        | Op::Orr
        | Op::Orn
        | Op::Eor
        | Op::Eon
        | Op::Extr
        | Op::Bfm
        | Op::Movk => Width::WHOLE,
        Op::Csinv
        | Op::Csneg
        | Op::Lsl
        | Op::Asr
        | Op::Ror
        | Op::Sdiv
        | Op::Madd
        | Op::Msub
        | Op::Rbit
        | Op::Rev16 => Width::WHOLE,
        Op::Fcvtzs | Op::Fcvtzu | Op::FmovToGeneral => Width::WHOLE,
        // The other rows have no bit for their width.
        _ => return Width::WHOLE,
    };
    if width(instruction) == 32 { Width::unsigned(computed.unsigned.min(32).into()) } else { computed }
}

fn of_bit_field(field: BitField, source: Width) -> Width {
    let left = u32::from(source.unsigned).saturating_sub(field.from);
    match field.is_signed && left >= field.length {
        true => Width::signed(field.to + field.length),
        false => Width::unsigned(field.to + left.min(field.length)),
    }
}
