//! What each letter of a constraint allows on each target.

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};

use super::Constant;
use crate::machine::aarch64::{is_addend, is_bit_mask};
use crate::machine::ir::{Bank, Register, Registers};
use crate::machine::x86_64::{RAX, RBX, RCX, RDI, RDX, RSI};

/// The registers of x86-64 whose second byte has a name.
pub(super) const WITH_HIGH_BYTE: Registers = Registers::of(&[RAX, RCX, RDX, RBX]);

/// What one alternative of a constraint allows.
#[derive(Clone, Copy, Default)]
pub(super) struct Allowed {
    pub(super) registers: Registers,
    /// Whether a value of 16 bytes goes in `rdx` and `rax`.
    pub(super) accumulators: bool,
    pub(super) memory: bool,
    /// Whether the operand is a constant that fits.
    pub(super) immediate: bool,
    /// Whether some constant would.
    pub(super) takes_constants: bool,
    /// On the x87's stack: at that depth, or anywhere.
    pub(super) x87: Option<Option<usize>>,
}

/// Fails with the first letter that has no meaning here.
pub(super) fn allowed(
    target: Target,
    mut letters: &str,
    constant: Option<Constant>,
) -> Result<Allowed, char> {
    let (general, vector) = (Registers::bank(Bank::General), Registers::bank(Bank::Vector));
    let low_vectors =
        |count: u32| Registers::span(Bank::Vector.register(0), Bank::Vector.register(count - 1));
    let mut allowed = Allowed::default();
    while let Some(letter) = letters.chars().next() {
        let length = match (target, letter) {
            (X86_64, 'Y') => 2,
            (Aarch64, 'U') => 3,
            _ => letter.len_utf8(),
        };
        let (word, rest) = letters.split_at_checked(length).ok_or(letter)?;
        letters = rest;
        match (target, word) {
            (_, "=" | "+" | "&" | "%" | "?" | "!" | "*" | "^" | "$" | " ") => {}
            (_, "r" | "p") | (X86_64, "q" | "l") => allowed.registers |= general,
            (X86_64, "Q") => allowed.registers |= WITH_HIGH_BYTE,
            (X86_64, "R") => allowed.registers |= Registers::span(RAX, RDI),
            (X86_64, "U") => allowed.registers |= general - crate::machine::of(target).registers().preserved,
            (X86_64, "A") => {
                (allowed.registers, allowed.accumulators) = (allowed.registers | Registers::only(RAX), true)
            }
            (X86_64, _) if let Some(register) = lettered(letter) => {
                allowed.registers |= Registers::only(register)
            }
            (X86_64, "x" | "v") | (Aarch64, "w") | (Riscv64, "f") => allowed.registers |= vector,
            (X86_64, "Yz") => allowed.registers |= low_vectors(1),
            (Aarch64, "x") => allowed.registers |= low_vectors(16),
            (Aarch64, "y") => allowed.registers |= low_vectors(8),
            (X86_64, "t" | "u" | "f") => allowed.x87 = Some("tu".find(letter)),
            (_, "m" | "o" | "V" | "<" | ">") | (Aarch64, "Q" | "Ump" | "Utf") | (Riscv64, "A") => {
                allowed.memory = true
            }
            (_, "g" | "X") => (allowed.registers, allowed.memory) = (allowed.registers | general, true),
            _ if takes(target, letter, Constant::Integer(0)).is_none() => return Err(letter),
            _ => {}
        }
        allowed.takes_constants |= length == 1 && takes(target, letter, Constant::Integer(0)).is_some();
        allowed.immediate |=
            length == 1 && constant.and_then(|constant| takes(target, letter, constant)) == Some(true);
    }
    Ok(allowed)
}

fn lettered(letter: char) -> Option<Register> {
    "acdbSD".find(letter).map(|index| [RAX, RCX, RDX, RBX, RSI, RDI][index])
}

/// Whether a letter takes a constant, or `None` if it takes none at all.
fn takes(target: Target, letter: char, constant: Constant) -> Option<bool> {
    let value = match constant {
        Constant::Integer(value) => value,
        Constant::Address(..) => {
            let takes_symbols = matches!(letter, 'i' | 's' | 'X') || letter == 'S' && target != X86_64;
            return takes(target, letter, Constant::Integer(0)).map(|_| takes_symbols);
        }
    };
    let word = i32::try_from(value).map(i32::cast_unsigned).or(u32::try_from(value)).ok().map(u64::from);
    Some(match (target, letter) {
        // No instruction but a move takes more.
        (X86_64, 'g' | 'e') => i32::try_from(value).is_ok(),
        (_, 'i' | 'n' | 'g' | 'X') => true,
        (_, 's') | (Aarch64 | Riscv64, 'S') => false,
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
        _ => return None,
    })
}

/// Whether it, or its complement in that many bits, has only one 16-bit part that is not zero.
fn is_one_move(value: u64, bits: u32) -> bool {
    let is_one_part = |value: u64| (0..bits).step_by(16).any(|shift| value & !(0xffff << shift) == 0);
    is_one_part(value) || is_one_part(!value & u64::MAX >> (64 - bits))
}
