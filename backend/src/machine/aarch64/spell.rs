//! Instructions as text.
//!
//! A format's syntax has a word for each operand. A word of two letters is a register. Its second letter is the field,
//! `d`, `a`, `n` or `m`, and its first says how the register is written:
//!
//! | Letter | Register |
//! |---|---|
//! | `w`, `x`, `s`, `d`, `q` | With that letter |
//! | `r`, `f`, `a` | As wide as the operation, as its float, or as its atomic access |
//! | `b`, `v`, `l`, `g` | A vector of bytes, of the operation's lanes, of lanes twice that size, or of its floats |
//! | `h`, `e` | A vector whose lanes' size is in the count of a shift, or in the number of a lane |

use super::immediate::{self, BitField, bit_mask, halfword, is_scaled, ones};
use super::table::*;
use super::{STACK_POINTER, atomic, v};
use crate::machine::ir::{BASE, Field, INDEX, Instruction, Place, RESULT, Register, Role, SECOND};
use crate::machine::write::Spelling;
use crate::reference::Reference;

const CONDITIONS: [&str; 16] =
    ["eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc", "hi", "ls", "ge", "lt", "gt", "le", "al", "nv"];
const EXTENSIONS: [&str; 8] = ["uxtb", "uxth", "uxtw", "uxtx", "sxtb", "sxth", "sxtw", "sxtx"];
const LANE_LETTERS: [char; 5] = ['b', 'h', 's', 'd', 'q'];

/// The number of a lane above a one that gives its size, the same for a second lane, and the count of a shift under
/// such a one.
const LANE: Field = Field { at: 16, width: 5 };
const SECOND_LANE: Field = Field { at: 11, width: 4 };
const VECTOR_SHIFT: Field = Field { at: 16, width: 7 };

/// `None` is the zero register.
pub(super) fn register_name(register: Option<Register>, size: u8) -> String {
    match (register, if size < 8 { 'w' } else { 'x' }) {
        (Some(register), _) if register >= v(0) => {
            format!("{}{}", LANE_LETTERS[size.ilog2() as usize], register - v(0))
        }
        (Some(STACK_POINTER), letter) => if letter == 'w' { "wsp" } else { "sp" }.to_owned(),
        (Some(register), letter) => format!("{letter}{register}"),
        (None, letter) => format!("{letter}zr"),
    }
}

pub(super) fn jump(jump: &Instruction, label: &str) -> String {
    let register = register_name(jump.register(RESULT), (width(jump) / 8) as u8);
    match Op::of(jump).expect("a jump is a row") {
        Op::Branch => format!("b.{}\t{label}", CONDITIONS[BRANCH_CONDITION.get(jump.bits) as usize]),
        op @ (Op::Cbz | Op::Cbnz) => format!("{}\t{register}, {label}", op.row().name),
        op @ (Op::Tbz | Op::Tbnz) => format!(
            "{}\t{register}, {}, {label}",
            op.row().name,
            width(jump) - 32 + TESTED_BIT.get(jump.bits)
        ),
        _ => format!("b\t{label}"),
    }
}

pub(super) fn spell(instruction: &Instruction, spelling: &Spelling<'_>) -> String {
    let row = Row::of(instruction).expect("only rows of the table are written");
    let (name, syntax) = alias(row, instruction).unwrap_or((row.name, row.format.syntax));
    let speller = Speller { instruction, bits: instruction.bits, spelling };
    let operands: Vec<String> =
        syntax.split_whitespace().map(|word| speller.operand(word)).filter(|text| !text.is_empty()).collect();
    let mnemonic = match (row.op, row.format.access) {
        (Op::Smull | Op::Umull | Op::Umlal | Op::Shll | Op::Sshll | Op::Ushll, _)
            if instruction.bits & FULL != 0 =>
        {
            format!("{name}2")
        }
        (Op::CallIndirect, _) if instruction.place != Place::None => {
            format!(".tlsdesccall\t{}\n{name}", spelling.name(instruction.place, 0))
        }
        (op, Access::Single(bytes)) if speller.is_unscaled(bytes) => {
            if op == Op::Prefetch {
                "prfum".to_owned()
            } else {
                name.replacen('r', "ur", 1)
            }
        }
        _ => format!("{name}{}", atomic::suffix(row, instruction.bits)),
    };
    if operands.is_empty() { mnemonic } else { format!("{mnemonic}\t{}", operands.join(", ")) }
}

/// The mnemonic and the syntax by which people know a special case.
fn alias(row: &Row, instruction: &Instruction) -> Option<(&'static str, &'static str)> {
    let [result, third, left, right] =
        [RESULT, SECOND, BASE, INDEX].map(|position| instruction.register(position));
    let sources = || &row.format.syntax["rd ".len()..];
    Some(match row.op {
        Op::Subs | Op::SubsImmediate | Op::SubsExtended if result.is_none() => ("cmp", sources()),
        Op::Adds | Op::AddsImmediate | Op::AddsExtended if result.is_none() => ("cmn", sources()),
        Op::Ands | Op::AndsImmediate if result.is_none() => ("tst", sources()),
        Op::AddImmediate
            if instruction.bits == WIDE
                && instruction.place == Place::None
                && [result, left].contains(&Some(STACK_POINTER)) =>
        {
            ("mov", "rd rn")
        }
        Op::Orr if left.is_none() && instruction.bits & !WIDE == 0 => ("mov", "rd rm"),
        Op::Orn if left.is_none() => ("mvn", "rd rm shift"),
        Op::Sub if left.is_none() => ("neg", "rd rm shift"),
        Op::Movz | Op::Movn => ("mov", "rd moved-constant"),
        Op::OrrLanes if left == right => ("mov", "bd bn"),
        Op::Madd if third.is_none() => ("mul", "rd rn rm"),
        Op::Smaddl if third.is_none() => ("smull", "xd wn wm"),
        Op::Umaddl if third.is_none() => ("umull", "xd wn wm"),
        Op::Csinc if left.or(right).is_none() => ("cset", "rd opposite"),
        Op::Csinv if left.or(right).is_none() => ("csetm", "rd opposite"),
        Op::Extr if left == right => ("ror", "rd rn last"),
        Op::Sbfm | Op::Ubfm => bit_field_alias(BitField::of(instruction)?.0),
        _ => return None,
    })
}

fn bit_field_alias(
    BitField { is_signed, width, from, to, length }: BitField,
) -> (&'static str, &'static str) {
    match (is_signed, length) {
        (false, _) if to > 0 && to + length == width => ("lsl", "rd rn position"),
        _ if from + length == width => (if is_signed { "asr" } else { "lsr" }, "rd rn position"),
        (true, 8 | 16 | 32) if from + to == 0 => (["sxtb", "sxth", "sxtw"][length as usize / 16], "rd wn"),
        (false, 8 | 16) if from + to == 0 && width == 32 => (["uxtb", "uxth"][length as usize / 16], "rd wn"),
        _ => (
            [["ubfx", "ubfiz"], ["sbfx", "sbfiz"]][usize::from(is_signed)][usize::from(to > 0)],
            "rd rn position length",
        ),
    }
}

struct Speller<'a> {
    instruction: &'a Instruction,
    bits: u32,
    spelling: &'a Spelling<'a>,
}

impl Speller<'_> {
    fn field(&self, at: u32, width: u32) -> u32 {
        Field { at, width }.get(self.bits)
    }

    fn named(&self, position: usize, size: u32) -> String {
        register_name(self.instruction.register(position), size as u8)
    }

    fn number(&self, position: usize) -> u32 {
        self.instruction.registers[position] - v(0)
    }

    /// A vector of lanes whose size has that logarithm.
    fn vector(&self, position: usize, size: u32, is_full: bool) -> String {
        format!(
            "v{}.{}{}",
            self.number(position),
            (8 << u32::from(is_full)) >> size,
            LANE_LETTERS[size as usize]
        )
    }

    fn lanes(&self, position: usize, size: u32) -> String {
        self.vector(position, size, self.bits & FULL != 0)
    }

    fn lane_size(&self) -> u32 {
        LANE.get(self.bits).trailing_zeros()
    }

    fn lane(&self, position: usize, index: u32) -> String {
        format!("v{}.{}[{index}]", self.number(position), LANE_LETTERS[self.lane_size() as usize])
    }

    /// The count of a shift, with the size of its lanes in bits added.
    fn shift(&self) -> u32 {
        VECTOR_SHIFT.get(self.bits | Row::of(self.instruction).map_or(0, |row| row.bits))
    }

    /// The eight bits of a vector constant.
    fn byte(&self) -> u32 {
        self.field(16, 3) << 5 | self.field(5, 5)
    }

    fn register(&self, style: u8, field: u8) -> Option<String> {
        let position = b"danm".iter().position(|&letter| letter == field)?;
        Some(match style {
            b'w' | b's' => self.named(position, 4),
            b'x' | b'd' => self.named(position, 8),
            b'q' => self.named(position, 16),
            b'r' => self.named(position, width(self.instruction) / 8),
            b'f' => self.named(position, 4 << LANE_SIZE.get(self.bits)),
            b'a' => self.named(position, 1 << ATOMIC_SIZE.get(self.bits)),
            b'b' => self.lanes(position, 0),
            b'v' => self.lanes(position, LANE_SIZE.get(self.bits)),
            b'l' => self.vector(position, LANE_SIZE.get(self.bits) + 1, true),
            b'g' => self.lanes(position, 2 + self.field(22, 1)),
            b'h' => self.lanes(position, self.shift().ilog2() - 3),
            b'e' => self.lanes(position, self.lane_size()),
            _ => return None,
        })
    }

    fn operand(&self, word: &str) -> String {
        let (bits, instruction) = (self.bits, self.instruction);
        let bit_field = || BitField::of(instruction).expect("it is a bit field").0;
        match word {
            _ if let [style, field] = *word.as_bytes()
                && let Some(name) = self.register(style, field) =>
            {
                name
            }
            "addend" if instruction.place != Place::None => self.symbol(true),
            "addend" => {
                ADDEND.get(bits).to_string() + if bits & ADDEND_SHIFTED != 0 { ", lsl 12" } else { "" }
            }
            "mask" => format!("{:#x}", bit_mask(instruction)),
            "halfword" => format!("{:#x}, lsl {}", HALFWORD.get(bits), 16 * HALFWORD_POSITION.get(bits)),
            "moved-constant" if Op::of(instruction) == Some(Op::Movz) => {
                (halfword(bits).0 as i64).to_string()
            }
            "moved-constant" if bits & WIDE == 0 => (!halfword(bits).0 as i32).to_string(),
            "moved-constant" => (!halfword(bits).0 as i64).to_string(),
            "rotation" => ROTATION.get(bits).to_string(),
            "last" => LAST_BIT.get(bits).to_string(),
            "position" => (bit_field().from + bit_field().to).to_string(),
            "length" => bit_field().length.to_string(),
            "shift" if bits & !WIDE == 0 => String::new(),
            "shift" => format!(
                "{} {}",
                ["lsl", "lsr", "asr", "ror"][SHIFT_KIND.get(bits) as usize],
                SHIFT_COUNT.get(bits)
            ),
            "extended" => self.extended(EXTENSION_COUNT.get(bits), bits & WIDE != 0),
            "condition" => CONDITIONS[CONDITION.get(bits) as usize].to_owned(),
            "opposite" => CONDITIONS[CONDITION.get(bits) as usize ^ 1].to_owned(),
            "flags" => self.field(0, 4).to_string(),
            "small" => self.field(16, 5).to_string(),
            "page" | "symbol" => self.symbol(false),
            "memory" => self.memory(),
            "[n]" => format!("[{}]", self.named(BASE, 8)),
            "hint" => "pldl1keep".to_owned(),
            "thread" => "tpidr_el0".to_owned(),
            "float" => format!("{:?}", immediate::float(self.field(13, 8))),
            _ => self.vector_operand(word),
        }
    }

    fn vector_operand(&self, word: &str) -> String {
        let lane_number = || LANE.get(self.bits) >> (self.lane_size() + 1);
        match word {
            "replicated" => format!("{{{}}}", self.lanes(RESULT, self.field(10, 2))),
            "size" => (8 << LANE_SIZE.get(self.bits)).to_string(),
            "sum" => self.named(RESULT, 1 << LANE_SIZE.get(self.bits)),
            "halves" => self.lanes(RESULT, 1),
            "words" => self.lanes(RESULT, 2),
            "doubles" if self.bits & FULL == 0 => self.named(RESULT, 8),
            "doubles" => self.lanes(RESULT, 3),
            "byte" => format!("{:#x}", self.byte()),
            "shifted" => format!("{:#x}, lsl {}", self.byte(), 8 * self.field(13, 2)),
            "filled" => format!("{:#x}, msl {}", self.byte(), 8 << self.field(12, 1)),
            "bytes" => format!(
                "{:#x}",
                (0..8).filter(|bit| self.byte() >> bit & 1 == 1).map(|bit| ones(8) << (8 * bit)).sum::<u64>()
            ),
            "floats" => format!("{:?}", immediate::float(self.byte())),
            "left" => (self.shift() - (1 << self.shift().ilog2())).to_string(),
            "right" => ((2 << self.shift().ilog2()) - self.shift()).to_string(),
            "long" => self.vector(RESULT, self.shift().ilog2() - 2, true),
            "lane" => self.lane(BASE, lane_number()),
            "inserted" => self.lane(RESULT, lane_number()),
            "from" => self.lane(BASE, SECOND_LANE.get(self.bits) >> self.lane_size()),
            "scalar" => self.named(RESULT, 1 << self.lane_size()),
            "general" => self.named(BASE, 1 << self.lane_size()),
            "moved" => self.named(RESULT, if self.bits & FULL != 0 { 8 } else { 4 }),
            "start" => SECOND_LANE.get(self.bits).to_string(),
            "table" => format!("{{{}}}", self.vector(BASE, 0, true)),
            "tables" => "{v30.16b, v31.16b}".to_owned(),
            literal => literal.to_owned(),
        }
    }

    /// The last register, and how it is extended and shifted.
    fn extended(&self, count: u32, is_wide: bool) -> String {
        let extension = EXTENSION.get(self.bits);
        let register = self.named(INDEX, if extension & 3 == 3 && is_wide { 8 } else { 4 });
        match (extension, count, self.instruction.place) {
            (UXTX, 0, Place::Memory) => register,
            (UXTX, _, Place::Memory) => format!("{register}, lsl {count}"),
            (_, 0, _) => format!("{register}, {}", EXTENSIONS[extension as usize]),
            _ => format!("{register}, {} {count}", EXTENSIONS[extension as usize]),
        }
    }

    /// A linked place: its page or the whole of it, or else its low twelve bits.
    fn symbol(&self, is_low: bool) -> String {
        let Instruction { place, displacement, .. } = *self.instruction;
        let operators = match self.spelling.references.get(place) {
            Some(Reference::Loaded(_)) => [":got:", ":got_lo12:"],
            Some(Reference::ThreadOffset(_)) => [":gottprel:", ":gottprel_lo12:"],
            Some(Reference::ThreadAddress(_)) => [":tlsdesc:", ":tlsdesc_lo12:"],
            _ => ["", ":lo12:"],
        };
        format!("{}{}", operators[usize::from(is_low)], self.spelling.name(place, displacement))
    }

    fn is_unscaled(&self, bytes: u8) -> bool {
        let Instruction { place, roles, displacement, .. } = *self.instruction;
        place == Place::Memory && roles[BASE] == Role::Read && !is_scaled(displacement, bytes)
    }

    fn memory(&self) -> String {
        let (Instruction { place, roles, displacement, scale, .. }, base) =
            (*self.instruction, self.named(BASE, 8));
        match roles[BASE] {
            _ if place != Place::Memory => format!("[{base}, {}]", self.symbol(true)),
            _ if roles[INDEX] != Role::Unused => format!("[{base}, {}]", self.extended(scale.into(), true)),
            Role::Updated if self.bits & UPDATES_AFTER != 0 => format!("[{base}], {displacement}"),
            Role::Updated => format!("[{base}, {displacement}]!"),
            _ if displacement == 0 => format!("[{base}]"),
            _ => format!("[{base}, {displacement}]"),
        }
    }
}
