//! How much of its register each instruction's result needs, and how much of each operand it reads.

use super::table::Op;
use crate::machine::allocate::{Width, Widths};
use crate::machine::ir::{BASE, INDEX, Instruction, RESULT};

pub(super) fn result_width(instruction: &Instruction, widths: &Widths) -> Width {
    let (left, right) = (widths.at(instruction, BASE), widths.at(instruction, INDEX));
    let (immediate, count) = (Width::of_constant(instruction.immediate.into()), instruction.immediate as u32);
    let [unsigned, signed] = [left.unsigned, left.signed].map(u32::from);
    // An operation on words gives what the whole one would, if that fits.
    let in_word = |whole: Width| if whole.signed <= 32 { whole } else { Width::signed(32) };
    let Some(op) = Op::of(instruction) else { return Width::WHOLE };
    match op {
        Op::Lbu => Width::unsigned(8),
        Op::Lhu | Op::ZextH => Width::unsigned(16),
        Op::Lwu => Width::unsigned(32),
        Op::Lb | Op::SextB => Width::signed(8),
        Op::Lh | Op::SextH => Width::signed(16),
        Op::Slt | Op::Sltu | Op::Slti | Op::Sltiu | Op::Feq | Op::Flt | Op::Fle | Op::Bext | Op::Bexti => {
            Width::unsigned(1)
        }
        Op::Clz | Op::Ctz | Op::Cpop | Op::Clzw | Op::Ctzw | Op::Cpopw => Width::unsigned(7),
        Op::And => left.masked(right),
        Op::Andi => left.masked(immediate),
        Op::Or | Op::Xor | Op::Min | Op::Max | Op::Minu | Op::Maxu => left.either(right),
        Op::Ori | Op::Xori => left.either(immediate),
        Op::Add => left.plus(right),
        Op::Addi => left.plus(immediate),
        Op::Sub => Width::signed(left.plus(right).signed.into()),
        Op::Addw => in_word(left.plus(right)),
        Op::Addiw if count == 0 => in_word(left),
        Op::Addiw => in_word(left.plus(immediate)),
        Op::Slli => Width::unsigned(unsigned + count).both(Width::signed(signed + count)),
        Op::Slliw => in_word(Width::unsigned(unsigned + count).both(Width::signed(signed + count))),
        Op::Srli => Width::unsigned(unsigned.saturating_sub(count)),
        Op::Srliw if count > 0 => Width::unsigned(unsigned.min(32).saturating_sub(count)),
        Op::Srai if unsigned < 64 => Width::unsigned(unsigned.saturating_sub(count)),
        Op::Srai => Width::signed(signed.saturating_sub(count).max(1)),
        Op::Sraiw if unsigned < 32 => Width::unsigned(unsigned.saturating_sub(count)),
        Op::Sraiw => Width::signed(signed.min(32).saturating_sub(count).max(1)),
        Op::Srl | Op::Remu => Width::unsigned(unsigned),
        Op::Srlw | Op::Sraw | Op::Remuw => in_word(Width::unsigned(unsigned)),
        Op::Sra | Op::CzeroEqz | Op::CzeroNez => left,
        Op::Lw | Op::Subw | Op::Sllw | Op::Srliw | Op::Mulw | Op::Divw | Op::Divuw | Op::Remw => {
            Width::signed(32)
        }
        Op::Rolw | Op::Rorw | Op::Roriw | Op::FcvtWord | Op::FcvtUnsignedWord | Op::FmvToWord => {
            Width::signed(32)
        }
        _ => Width::WHOLE,
    }
}

/// How many low bits of the operand at a position matter, given how many of the result do.
pub(super) fn bits_read(instruction: &Instruction, position: usize, of_result: u8) -> u8 {
    let count = instruction.immediate as u8;
    match (Op::of(instruction), position) {
        (Some(Op::Sb), RESULT) => 8,
        (Some(Op::Sh), RESULT) => 16,
        (Some(Op::Sw), RESULT) => 32,
        (Some(Op::Sll | Op::Srl | Op::Sra | Op::Sllw | Op::Srlw | Op::Sraw), INDEX) => 6,
        (
            Some(
                Op::Add
                | Op::Addi
                | Op::Sub
                | Op::Mul
                | Op::And
                | Op::Or
                | Op::Ori
                | Op::Xor
                | Op::Xori
                | Op::Sll,
            ),
            _,
        ) => of_result,
        (Some(Op::Addw | Op::Addiw | Op::Subw | Op::Mulw | Op::Sllw), _) => of_result.min(32),
        (Some(Op::Andi), _) => of_result.min(Width::of_constant(instruction.immediate.into()).unsigned),
        (Some(Op::Slli), _) => of_result.saturating_sub(count),
        (Some(Op::Slliw), _) => of_result.min(32).saturating_sub(count),
        (Some(Op::Srli | Op::Srai), _) => (of_result + count).min(64),
        (Some(Op::Srliw | Op::Sraiw), _) => (of_result + count).min(32),
        (Some(Op::Srlw | Op::Sraw | Op::Divw | Op::Divuw | Op::Remw | Op::Remuw), _) => 32,
        (Some(Op::FcvtDoubleFromWord | Op::FcvtFromWord | Op::FmvFromWord), _) => 32,
        _ => 64,
    }
}
