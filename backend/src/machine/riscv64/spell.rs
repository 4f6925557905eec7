//! Instructions as text. The assembler compresses them itself.

use super::table::{ACQUIRES, DOUBLE, DOUBLEWORD, Immediate, Op, RELEASES, ROUNDING, Rounding, Row};
use super::{RA, f};
use crate::machine::ir::{BASE, INDEX, Instruction, Place, RESULT, Register, Role, Traits};
use crate::machine::write::Spelling;
use crate::reference::Reference;

const NAMES: [&str; 64] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5", "a6",
    "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6", "ft0", "ft1",
    "ft2", "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0", "fa1", "fa2", "fa3", "fa4", "fa5", "fa6",
    "fa7", "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10",
    "ft11",
];

pub(crate) fn register_name(register: Register) -> &'static str {
    NAMES[register as usize]
}

fn names(instruction: &Instruction) -> [&'static str; 3] {
    [RESULT, BASE, INDEX].map(|position| register_name(instruction.register(position).unwrap_or(0)))
}

pub(super) fn jump(jump: &Instruction, label: &str, size: u32) -> String {
    let (row, [_, left, right]) = (Row::of(jump).expect("a jump is a row"), names(jump));
    match (row.op, jump.register(INDEX)) {
        (Op::Jump, _) if size > 4 => format!("jump\t{label}, {}", register_name(jump.registers[RESULT])),
        (Op::Jump, _) => format!("j\t{label}"),
        (Op::Beq | Op::Bne | Op::Blt | Op::Bge, None) => format!("{}z\t{left}, {label}", row.name),
        _ => format!("{}\t{left}, {right}, {label}", row.name),
    }
}

pub(super) fn spell(instruction: &Instruction, spelling: &Spelling<'_>) -> String {
    let row = Row::of(instruction).expect("only rows of the table are written");
    if let Place::Linked(_) = instruction.place {
        return spell_linked(row, instruction, spelling);
    }
    let (Instruction { bits, immediate, displacement, .. }, [result, left, right]) =
        (*instruction, names(instruction));
    let name = row.name.replace('_', if bits & DOUBLE != 0 { "d" } else { "s" });
    let operands = match row.format.immediate {
        _ if let Some(text) = alias(row, instruction) => return text,
        Immediate::None if row.format.registers[RESULT].0 == Role::Unused => return name,
        Immediate::None if row.format.traits == Traits::BARRIER => return spell_atomic(row, instruction),
        Immediate::None if row.format.registers[INDEX].0 == Role::Unused => format!("{result}, {left}"),
        Immediate::None => format!("{result}, {left}, {right}"),
        Immediate::Load | Immediate::Store => format!("{result}, {displacement}({left})"),
        Immediate::Upper => format!("{result}, {:#x}", immediate as u32 >> 12),
        _ => format!("{result}, {left}, {immediate}"),
    };
    let rounding = match row.format.rounding {
        Rounding::AsGiven => {
            [", rne", ", rtz", ", rdn", ", rup", ", rmm", "", "", ""][ROUNDING.get(bits) as usize]
        }
        Rounding::None | Rounding::Dynamic => "",
    };
    format!("{name}\t{operands}{rounding}")
}

/// The form by which people know a special case, or by which an assembler that lacks its extension can be given it.
fn alias(row: &Row, instruction: &Instruction) -> Option<String> {
    let ([result, left, right], immediate) = (names(instruction), instruction.immediate);
    let (is_from_zero, letter) =
        (instruction.register(BASE).is_none(), if instruction.bits & DOUBLE != 0 { 'd' } else { 's' });
    let unary = |name: &str, source: &str| Some(format!("{name}\t{result}, {source}"));
    let encoded = |source: &str, last: &str| {
        let word = row.bits | instruction.bits;
        Some(format!(
            ".insn\tr {:#x}, {}, {:#x}, {result}, {source}, {last}\t# {}",
            word & 127,
            word >> 12 & 7,
            word >> 25,
            row.name
        ))
    };
    match (row.op, immediate) {
        (Op::Addi, _) if is_from_zero => unary("li", &immediate.to_string()),
        (Op::Addi, 0) => unary("mv", left),
        (Op::Addiw, 0) => unary("sext.w", left),
        (Op::Xori, -1) => unary("not", left),
        (Op::Sltiu, 1) => unary("seqz", left),
        (Op::Sltu, _) if is_from_zero => unary("snez", right),
        (Op::Sub, _) if is_from_zero => unary("neg", right),
        (Op::Subw, _) if is_from_zero => unary("negw", right),
        (Op::Fsgnj, _) if left == right => unary(&format!("fmv.{letter}"), left),
        (Op::Fsgnjn, _) if left == right => unary(&format!("fneg.{letter}"), left),
        (Op::Fsgnjx, _) if left == right => unary(&format!("fabs.{letter}"), left),
        (Op::Jalr, _) if instruction.result().is_some() => Some(format!("jalr\t{left}")),
        (Op::Jalr, _) if instruction.register(BASE) == Some(RA) => Some("ret".to_owned()),
        (Op::Jalr, _) => Some(format!("jr\t{left}")),
        (Op::CzeroEqz | Op::CzeroNez, _) => encoded(left, right),
        (Op::Fli, _) => encoded(&format!("x{immediate}"), "x1"),
        _ => None,
    }
}

fn spell_atomic(row: &Row, instruction: &Instruction) -> String {
    let ([result, address, operand], has) = (names(instruction), |bit| instruction.bits & bit != 0);
    let order = [["", ".rl"], [".aq", ".aqrl"]][usize::from(has(ACQUIRES))][usize::from(has(RELEASES))];
    let operand = if row.op == Op::Lr { String::new() } else { format!("{operand}, ") };
    format!("{}.{}{order}\t{result}, {operand}({address})", row.name, if has(DOUBLEWORD) { 'd' } else { 'w' })
}

/// The assembler has a pseudo-instruction for each use of `auipc`.
fn spell_linked(row: &Row, instruction: &Instruction, spelling: &Spelling<'_>) -> String {
    let ([register, base, _], symbol) =
        (names(instruction), spelling.name(instruction.place, instruction.displacement));
    let name = match (spelling.references.get(instruction.place), row.op) {
        (_, Op::Jal | Op::Jump) => return format!("{}\t{symbol}", row.name),
        (_, Op::Jalr) => {
            return format!("{}\t{symbol}", if instruction.result().is_some() { "call" } else { "tail" });
        }
        (Some(Reference::Loaded(_)), _) => "la",
        (Some(Reference::ThreadOffset(_)), _) => "la.tls.ie",
        (Some(Reference::ThreadAddress(_)), _) => "la.tls.gd",
        (_, Op::Addi) => "lla",
        _ if instruction.result().is_some_and(|result| result < f(0)) => row.name,
        _ => return format!("{}\t{register}, {symbol}, {base}", row.name),
    };
    format!("{name}\t{register}, {symbol}")
}
