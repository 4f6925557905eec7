//! The two-byte forms of the C extension.

use super::encode::{number, scatter};
use super::table::{Op, Piece};
use super::{RA, SP};
use crate::machine::ir::{BASE, INDEX, Instruction, RESULT, Register};

/// The bits that each form has, by its mnemonic.
const ADDI4SPN: u32 = 0x0000;
const ADDI: u32 = 0x0001;
const ADDIW: u32 = 0x2001;
const LI: u32 = 0x4001;
const LUI: u32 = 0x6001;
const SRLI: u32 = 0x8001;
const SRAI: u32 = 0x8401;
const ANDI: u32 = 0x8801;
const J: u32 = 0xa001;
const BEQZ: u32 = 0xc001;
const BNEZ: u32 = 0xe001;
const SLLI: u32 = 0x0002;
/// With no second register, these two are `jr` and `jalr`.
const MV: u32 = 0x8002;
const ADD: u32 = 0x9002;
/// The operations on two of the eight popular registers, and whether their operands can be exchanged.
const ON_POPULAR: [(Op, u32, bool); 6] = [
    (Op::Sub, 0x8c01, false),
    (Op::Xor, 0x8c21, true),
    (Op::Or, 0x8c41, true),
    (Op::And, 0x8c61, true),
    (Op::Subw, 0x9c01, false),
    (Op::Addw, 0x9c21, true),
];
/// The loads and stores through a popular register, with their sizes. One more bit makes each relative to `sp`.
const ACCESSES: [(Op, u32, i32); 6] = [
    (Op::Fld, 0x2000, 8),
    (Op::Lw, 0x4000, 4),
    (Op::Ld, 0x6000, 8),
    (Op::Fsd, 0xa000, 8),
    (Op::Sw, 0xc000, 4),
    (Op::Sd, 0xe000, 8),
];
const FROM_STACK: u32 = 2;

const SMALL: &[Piece] = &[(5, 5, 12), (4, 0, 2)];

/// The three bits that name a register, if it is one of the eight that have them.
fn popular(register: Register) -> Option<u32> {
    (8..16).contains(&(register % 32)).then_some(register % 8)
}

pub(super) fn compress(instruction: &Instruction) -> Option<u16> {
    let [result, left, right] =
        [RESULT, BASE, INDEX].map(|position| instruction.register(position).unwrap_or(0));
    let (op, value) = (Op::of(instruction)?, number(instruction));
    let (is_small, is_in_place) = ((-32..32).contains(&value), result == left && result != 0);
    let with_small = |form: u32, register: u32| form | register << 7 | scatter(value, SMALL);
    let short = match op {
        Op::Trap => 0,
        Op::Addi if result != 0 && left == 0 && is_small => with_small(LI, result),
        Op::Addi if result != 0 && value == 0 => MV | result << 7 | left << 2,
        Op::Addi if is_in_place && is_small => with_small(ADDI, result),
        Op::Addi if is_in_place && result == SP && value % 16 == 0 && (-512..512).contains(&value) => {
            LUI | SP << 7 | scatter(value, &[(9, 9, 12), (4, 4, 6), (6, 6, 5), (8, 7, 3), (5, 5, 2)])
        }
        Op::Addi if left == SP && value % 4 == 0 && (4..1024).contains(&value) => {
            ADDI4SPN | popular(result)? << 2 | scatter(value, &[(5, 4, 11), (9, 6, 7), (2, 2, 6), (3, 3, 5)])
        }
        Op::Addiw if is_in_place && is_small => with_small(ADDIW, result),
        Op::Lui if ![0, SP].contains(&result) && value != 0 && (-32..32).contains(&(value >> 12)) => {
            LUI | result << 7 | scatter(value >> 12, SMALL)
        }
        Op::Slli if is_in_place && value != 0 => with_small(SLLI, result),
        Op::Srli if is_in_place && value != 0 => with_small(SRLI, popular(result)?),
        Op::Srai if is_in_place && value != 0 => with_small(SRAI, popular(result)?),
        Op::Andi if is_in_place && is_small => with_small(ANDI, popular(result)?),
        Op::Add if is_in_place && right != 0 => ADD | result << 7 | right << 2,
        Op::Add if result == right && left.min(right) != 0 => ADD | result << 7 | left << 2,
        Op::Add if left == 0 && result.min(right) != 0 => MV | result << 7 | right << 2,
        Op::Jalr if value == 0 && left != 0 && result <= RA => {
            (if result == RA { ADD } else { MV }) | left << 7
        }
        _ if let Some(&(_, form, is_commutative)) = ON_POPULAR.iter().find(|row| row.0 == op) => {
            let other =
                if is_in_place { right } else { (is_commutative && result == right).then_some(left)? };
            form | popular(result)? << 7 | popular(other)? << 2
        }
        _ => compress_access(op, result, left, value)?,
    };
    Some(short as u16)
}

fn compress_access(op: Op, register: Register, base: Register, offset: i32) -> Option<u32> {
    let &(_, form, size) =
        ACCESSES.iter().find(|row| row.0 == op).filter(|row| offset >= 0 && offset % row.2 == 0)?;
    if base != SP {
        let pieces: &[Piece] =
            if size == 8 { &[(5, 3, 10), (7, 6, 5)] } else { &[(5, 3, 10), (2, 2, 6), (6, 6, 5)] };
        return (offset < 32 * size)
            .then_some(form | popular(base)? << 7 | popular(register)? << 2 | scatter(offset, pieces));
    }
    let (field, pieces): (u32, &[Piece]) = match op {
        Op::Sw => (2, &[(5, 2, 9), (7, 6, 7)]),
        Op::Sd | Op::Fsd => (2, &[(5, 3, 10), (8, 6, 7)]),
        _ if register == 0 => return None,
        Op::Lw => (7, &[(5, 5, 12), (4, 2, 4), (7, 6, 2)]),
        _ => (7, &[(5, 5, 12), (4, 3, 5), (8, 6, 2)]),
    };
    (offset < 64 * size).then_some(form | FROM_STACK | (register % 32) << field | scatter(offset, pieces))
}

pub(super) fn compress_jump(jump: &Instruction, distance: i32) -> Option<u16> {
    const TO_ANYWHERE: &[Piece] =
        &[(11, 11, 12), (4, 4, 11), (9, 8, 9), (10, 10, 8), (6, 6, 7), (7, 7, 6), (3, 1, 3), (5, 5, 2)];
    const ON_ZERO: &[Piece] = &[(8, 8, 12), (4, 3, 10), (7, 6, 5), (2, 1, 3), (5, 5, 2)];
    let form = match Op::of(jump)? {
        Op::Jump => {
            return (-2048..2048).contains(&distance).then(|| (J | scatter(distance, TO_ANYWHERE)) as u16);
        }
        Op::Beq => BEQZ,
        Op::Bne => BNEZ,
        _ => return None,
    };
    let tested = popular(jump.register(BASE)?)
        .filter(|_| jump.register(INDEX).is_none() && (-256..256).contains(&distance))?;
    Some((form | tested << 7 | scatter(distance, ON_ZERO)) as u16)
}
