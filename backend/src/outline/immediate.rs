//! Which constants each letter of a constraint takes as an immediate.

use std::fmt;

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};
use hoist_middle::ir::AsmOperand;

/// An operand that the assembler can write.
pub(crate) enum Constant {
    Integer(i64),
    /// The address of the symbol with this name.
    Address(String),
}

impl fmt::Display for Constant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Integer(value) => value.fmt(formatter),
            Constant::Address(name) => name.fmt(formatter),
        }
    }
}

/// Whether an operand is an immediate even though its constraint may allow a register. Templates count on
/// that, as one does that adds an `int` zero to a 64-bit register. An address is not, since code is
/// position-independent.
pub(super) fn is_preferred(target: Target, operand: &AsmOperand, constant: Option<&Constant>) -> bool {
    let Some(&Constant::Integer(value)) = constant else { return false };
    let letters = operand.constraint.split(',').next().unwrap_or_default();
    let is_plain_input = operand.ty.is_some() && !letters.contains(['=', '+', '{']);
    is_plain_input && letters.chars().any(|letter| takes(target, letter, value))
}

fn takes(target: Target, letter: char, value: i64) -> bool {
    let word = i32::try_from(value).map(i32::cast_unsigned).or(u32::try_from(value)).ok().map(u64::from);
    match (target, letter) {
        // No instruction but a move takes more.
        (X86_64, 'g' | 'e') => i32::try_from(value).is_ok(),
        (_, 'i' | 'n' | 'g' | 'X') => true,
        (X86_64, 'I') | (Riscv64, 'K') => (0..32).contains(&value),
        (X86_64, 'J') => (0..64).contains(&value),
        (X86_64, 'K') => i8::try_from(value).is_ok(),
        (X86_64, 'L') => matches!(value, 0xff | 0xffff | 0xffff_ffff),
        (X86_64, 'M') => (0..4).contains(&value),
        (X86_64, 'N') => u8::try_from(value).is_ok(),
        (X86_64, 'O') => (0..128).contains(&value),
        (X86_64, 'Z') => u32::try_from(value).is_ok(),
        (Aarch64, 'I') => is_addend(value),
        (Aarch64, 'J') => is_addend(value.wrapping_neg()),
        (Aarch64, 'K') => word.is_some_and(|word| is_bit_mask(word << 32 | word)),
        (Aarch64, 'L') => is_bit_mask(value as u64),
        (Aarch64, 'M') => word.is_some_and(|word| is_one_move(word, 32) || is_bit_mask(word << 32 | word)),
        (Aarch64, 'N') => is_one_move(value as u64, 64) || is_bit_mask(value as u64),
        (Aarch64, 'Z') | (Riscv64, 'J') => value == 0,
        (Riscv64, 'I') => (-2048..2048).contains(&value),
        _ => false,
    }
}

/// Whether AArch64's `add` takes it: twelve bits, which may be shifted by twelve.
fn is_addend(value: i64) -> bool {
    value & !0xfff == 0 || value & !0xff_f000 == 0
}

/// Whether AArch64's `and` takes it: a rotated run of ones, repeated every 2, 4, 8, 16, 32 or 64 bits.
fn is_bit_mask(value: u64) -> bool {
    let runs = (value ^ value.rotate_left(1)).count_ones() / 2;
    runs.is_power_of_two() && value == value.rotate_left(64 / runs)
}

/// Whether it, or its complement in that many bits, has only one 16-bit part that is not zero.
fn is_one_move(value: u64, bits: u32) -> bool {
    let is_one_part = |value: u64| (0..bits).step_by(16).any(|shift| value & !(0xffff << shift) == 0);
    is_one_part(value) || is_one_part(!value & u64::MAX >> (64 - bits))
}
