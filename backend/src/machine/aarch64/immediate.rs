//! Which constants fit in an instruction, and what the fields of one that has a constant mean.

use super::table::{
    ADDEND, ADDEND_SHIFTED, Access, BIT_MASK, HALFWORD, HALFWORD_POSITION, LAST_BIT, Op, ROTATION, WIDE,
    width,
};
use crate::machine::ir::{Instruction, Register};

/// The bit of a bit mask or a bit field that goes with 64-bit elements.
const LONG_ELEMENT: u32 = 1 << 22;

pub(super) fn ones(count: u32) -> u64 {
    u64::MAX.checked_shr(64 - count).unwrap_or(0)
}

/// The fields for what `add` takes: twelve bits, which may be shifted by twelve.
pub(super) fn encode_addend(value: u64) -> Option<u32> {
    match value {
        ..0x1000 => Some(ADDEND.put(value as u32)),
        _ => (value & !0xff_f000 == 0).then_some(ADDEND.put((value >> 12) as u32) | ADDEND_SHIFTED),
    }
}

pub(crate) fn is_addend(value: i64) -> bool {
    encode_addend(value as u64).is_some()
}

pub(super) fn addend(bits: u32) -> i64 {
    i64::from(ADDEND.get(bits)) << if bits & ADDEND_SHIFTED != 0 { 12 } else { 0 }
}

/// What an instruction adds to its source, if it adds a constant.
pub(super) fn increment(instruction: &Instruction) -> Option<i64> {
    match Op::of(instruction)? {
        Op::AddImmediate => Some(addend(instruction.bits)),
        Op::SubImmediate => Some(-addend(instruction.bits)),
        _ => None,
    }
}

/// One instruction that adds a constant to all 64 bits of a register, if there is one.
pub(super) fn add(to: Register, from: Register, value: i64) -> Option<Instruction> {
    let op = if value < 0 { Op::SubImmediate } else { Op::AddImmediate };
    Some(op.unary(WIDE | encode_addend(value.unsigned_abs())?, to, from))
}

/// The fields for what `and` takes: a rotated run of ones, repeated every 2, 4, 8, 16, 32 or 64 bits.
pub(super) fn encode_bit_mask(value: u64, width: u32) -> Option<u32> {
    let value = if width == 32 { value & ones(32) | value << 32 } else { value };
    let runs = (value ^ value.rotate_left(1)).count_ones() / 2;
    let size = runs.is_power_of_two().then(|| 64 / runs).filter(|&size| value == value.rotate_left(size))?;
    let start = (value & !value.rotate_left(1)).trailing_zeros();
    let last = (!(2 * size - 1) & 63) | (value.count_ones() / runs - 1);
    Some(ROTATION.put((size - start) % size) | LAST_BIT.put(last) | if size == 64 { LONG_ELEMENT } else { 0 })
}

pub(crate) fn is_bit_mask(value: u64) -> bool {
    encode_bit_mask(value, 64).is_some()
}

/// The constant of a logical operation, as wide as that is.
pub(super) fn bit_mask(instruction: &Instruction) -> u64 {
    let bits = instruction.bits & BIT_MASK.mask();
    let size = if bits & LONG_ELEMENT != 0 {
        64
    } else {
        1 << (!LAST_BIT.get(bits) & 63).checked_ilog2().unwrap_or(0)
    };
    let element = ones(LAST_BIT.get(bits) % size + 1) * (u64::MAX / ones(size));
    element.rotate_right(ROTATION.get(bits) % size) & ones(width(instruction))
}

/// The sixteen bits of a move, in their place, and the mask of that place.
pub(super) fn halfword(bits: u32) -> (u64, u64) {
    let position = 16 * HALFWORD_POSITION.get(bits);
    (u64::from(HALFWORD.get(bits)) << position, ones(16) << position)
}

/// What `sbfm` and `ubfm` do: they take `length` bits from the source at `from`, and put them at `to`. One of those is zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct BitField {
    pub(super) is_signed: bool,
    pub(super) width: u32,
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) length: u32,
}

impl BitField {
    /// Also recognizes the other instructions that could be written as one: a mask of low bits, and a 32-bit move.
    pub(super) fn of(instruction: &Instruction) -> Option<(BitField, Register)> {
        use crate::machine::ir::{BASE, INDEX};
        let (op, width) = (Op::of(instruction)?, width(instruction));
        let low = |length| BitField { is_signed: false, width, from: 0, to: 0, length };
        match op {
            Op::Sbfm | Op::Ubfm => {
                let (rotation, last) = (ROTATION.get(instruction.bits), LAST_BIT.get(instruction.bits));
                let (from, to) = if last >= rotation { (rotation, 0) } else { (0, width - rotation) };
                Some((
                    BitField { is_signed: op == Op::Sbfm, width, from, to, length: last + 1 - from },
                    instruction.register(BASE)?,
                ))
            }
            Op::AndImmediate => {
                let mask = bit_mask(instruction);
                Some((
                    low(mask.trailing_ones()),
                    instruction.register(BASE).filter(|_| mask == ones(mask.trailing_ones()))?,
                ))
            }
            Op::Orr if instruction.bits == 0 && instruction.register(BASE).is_none() => {
                Some((low(32), instruction.register(INDEX)?))
            }
            _ => None,
        }
    }

    pub(super) fn make(self, result: Register, source: Register) -> Instruction {
        let rotation = if self.to > 0 { self.width - self.to } else { self.from };
        let wide = if self.width == 64 { WIDE | LONG_ELEMENT } else { 0 };
        let bits = wide | ROTATION.put(rotation) | LAST_BIT.put(self.from + self.length - 1);
        (if self.is_signed { Op::Sbfm } else { Op::Ubfm }).unary(bits, result, source)
    }
}

/// Whether a displacement fits in an access that does not update its base.
pub(super) fn reaches(access: Access, displacement: i32) -> bool {
    match access {
        Access::Single(bytes) => is_scaled(displacement, bytes) || is_unscaled(displacement),
        Access::Pair(bytes) => {
            displacement % i32::from(bytes) == 0 && (-64..64).contains(&(displacement / i32::from(bytes)))
        }
        Access::None => false,
    }
}

pub(super) fn is_scaled(displacement: i32, bytes: u8) -> bool {
    displacement % i32::from(bytes) == 0 && (0..4096).contains(&(displacement / i32::from(bytes)))
}

pub(super) fn is_unscaled(displacement: i32) -> bool {
    (-256..256).contains(&displacement)
}

/// The number that the eight bits of a float's immediate stand for.
pub(super) fn float(bits: u32) -> f64 {
    let exponent = (bits >> 4 & 7 ^ 4) as i32 - 3;
    let magnitude = f64::from(16 + (bits & 15)) / 16.0 * 2f64.powi(exponent);
    if bits >> 7 == 1 { -magnitude } else { magnitude }
}
