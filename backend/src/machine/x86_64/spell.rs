//! Instructions as text, in AT&T's syntax or in Intel's.

use super::operation::{IN_THREAD, LOCKED, Operand, Operation};
use super::table::{Immediate, Op, Sizes, Width};
use super::{RCX, xmm};
use crate::machine::ir::{Address, Bank, Instruction, Place, Register, Role};
use crate::machine::write::Spelling;
use crate::reference::Reference;

const STEMS: [&str; 8] = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];
const CONDITIONS: [&str; 16] =
    ["o", "no", "b", "ae", "e", "ne", "be", "a", "s", "ns", "p", "np", "l", "ge", "le", "g"];
/// The words that cannot name a symbol in Intel's syntax, besides the registers' names.
const KEYWORDS: &str = "and eq ge gt le lt mod ne not offset or shl shr xor byte word dword fword qword mmword tbyte \
    oword xmmword ymmword zmmword near far short ptr flat rip eip riz eiz cs ds es fs gs ss st ah bh ch dh axl bxl cxl dxl";

/// The name of the low `size` bytes of a register.
pub(crate) fn register_name(register: Register, size: u8) -> String {
    match (Bank::of(register), STEMS.get(register as usize), size) {
        (Bank::Vector, _, 32) => format!("ymm{}", register - xmm(0)),
        (Bank::Vector, ..) => format!("xmm{}", register - xmm(0)),
        (_, Some(stem), 1) => format!("{}l", stem.trim_end_matches('x')),
        (_, Some(stem), 2) => (*stem).to_owned(),
        (_, Some(stem), 4) => format!("e{stem}"),
        (_, Some(stem), _) => format!("r{stem}"),
        (_, None, _) => format!("r{register}{}", ["b", "w", "d", ""][size.ilog2().min(3) as usize]),
    }
}

fn is_reserved_by_intel(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let is_numbered = stem != name
        && ["xmm", "ymm", "zmm", "tmm", "mm", "k", "cr", "dr", "db", "tr", "bnd"].contains(&stem);
    let is_general =
        (0..16).any(|register| [1, 2, 4, 8].iter().any(|&size| register_name(register, size) == name));
    is_numbered || is_general || KEYWORDS.split_whitespace().any(|keyword| keyword == name)
}

fn suffix(size: u8) -> char {
    ['b', 'w', 'l', 'q'][size.ilog2() as usize]
}

pub(super) fn mnemonic(instruction: &Instruction, is_intel: bool) -> String {
    let operation = Operation::of(instruction).expect("only rows of the table are written");
    let (row, by_size) = (operation.op.row(), (operation.size.ilog2() as usize).saturating_sub(1));
    let is_sized = row.format.sizes != Sizes::Fixed || matches!(row.op, Op::Cvtsi2ss | Op::Cvtsi2sd);
    let name = match (row.op, is_intel) {
        (Op::ExtendAccumulator, true) => ["cbw", "cwde", "cdqe"][by_size],
        (Op::ExtendAccumulator, false) => return ["cbtw", "cwtl", "cltq"][by_size].to_owned(),
        (Op::ExtendSign, true) => ["cwd", "cdq", "cqo"][by_size],
        (Op::ExtendSign, false) => return ["cwtd", "cltd", "cqto"][by_size].to_owned(),
        (Op::Movzb | Op::Movzw, true) => "movzx",
        (Op::Movsb | Op::Movsw, true) => "movsx",
        (Op::Movsl, true) => "movsxd",
        (Op::MovWhole, _) if operation.size == 8 => "movabs",
        (Op::Movd | Op::MovdTo, _) if operation.size == 8 => "movq",
        (Op::Pinsrd, _) if operation.size == 8 => "pinsrq",
        (Op::Pextrd, _) if operation.size == 8 => "pextrq",
        // Under AVX, only a suffix tells how much memory these read.
        (Op::Cvtpd2ps, false) if operation.is_vex() => "cvtpd2psx",
        (Op::Cvttpd2dq, false) if operation.is_vex() => "cvttpd2dqx",
        _ => row.name,
    };
    let lock = if operation.bits & LOCKED != 0 { "lock " } else { "" };
    let vex = if operation.is_vex() && row.format.source.is_none() { "v" } else { "" };
    let mut text = format!("{lock}{vex}{name}");
    match row.format.is_conditional {
        true => text += CONDITIONS[operation.condition() as usize],
        false => text.extend((is_sized && !is_intel).then(|| suffix(operation.size))),
    }
    text
}

pub(super) fn spell(instruction: &Instruction, spelling: &Spelling<'_>) -> String {
    let is_linked = matches!(instruction.place, Place::Linked(_));
    let needs_att = is_linked
        && (Op::of(instruction) == Some(Op::CallThreadAddress)
            || spelling.is_intel && is_reserved_by_intel(&spelling.name(instruction.place, 0)));
    match (spelling.is_intel, needs_att) {
        (true, true) => {
            format!(".att_syntax\n{}\n.intel_syntax noprefix", spell_in(instruction, spelling, false))
        }
        (is_intel, _) => spell_in(instruction, spelling, is_intel),
    }
}

fn spell_in(instruction: &Instruction, spelling: &Spelling<'_>, is_intel: bool) -> String {
    let (operation, mnemonic) =
        (Operation::of(instruction).expect("it is a row"), mnemonic(instruction, is_intel));
    let symbol = || spelling.name(instruction.place, 0);
    let mut operands = match operation.op {
        Op::CallThreadAddress => {
            return format!(
                "data16 leaq\t{}@tlsgd(%rip), %rdi\n.value\t0x6666\nrex64\ncall\t__tls_get_addr@PLT",
                symbol()
            );
        }
        Op::Call | Op::Jump => {
            vec![symbol() + if spelling.is_internal(instruction.place) { "" } else { "@PLT" }]
        }
        _ => operands(instruction, &operation, spelling, is_intel),
    };
    if !is_intel {
        operands.reverse();
    }
    let star =
        if !is_intel && matches!(operation.op, Op::CallIndirect | Op::JumpIndirect) { "*" } else { "" };
    if operands.is_empty() { mnemonic } else { format!("{mnemonic}\t{star}{}", operands.join(", ")) }
}

/// In Intel's order, with the destination first.
fn operands(
    instruction: &Instruction,
    operation: &Operation,
    spelling: &Spelling<'_>,
    is_intel: bool,
) -> Vec<String> {
    let (format, [reg_role, source_role, _]) = (&operation.op.row().format, operation.roles());
    let sigil = |sigil: &str| if is_intel { String::new() } else { sigil.to_owned() };
    let named = |register, width| {
        sigil("%")
            + &register_name(register, if let Width::Lane(_) = width { 4 } else { operation.bytes(width) })
    };
    let reg = (reg_role != Role::Unused).then(|| named(operation.reg, format.reg.1));
    let source = (source_role != Role::Unused).then(|| named(operation.source, Width::Word));
    let general = match operation.general {
        Operand::None => None,
        Operand::Register(register) => Some(named(register, format.general.1)),
        Operand::Memory(_) if operation.bits & IN_THREAD != 0 => {
            Some(if is_intel { "qword ptr fs:0" } else { "%fs:0" }.to_owned())
        }
        Operand::Memory(address) => Some(memory(
            address,
            if operation.op == Op::Lea { 0 } else { operation.access_size() },
            spelling,
            is_intel,
        )),
    };
    let ordered = match operation.op {
        Op::Zeros | Op::Ones => [reg.clone(), reg.clone().filter(|_| operation.is_vex()), reg],
        Op::MulxHigh => [reg.clone(), reg, general],
        Op::Bzhi | Op::Shlx | Op::Sarx | Op::Shrx => [reg, general, source],
        _ if format.is_general_first => [source, general, reg],
        _ => [reg, source, general],
    };
    let mut operands: Vec<String> = ordered.into_iter().flatten().collect();
    operands.extend(format.reads.contains(RCX).then(|| named(RCX, Width::Byte)));
    operands.extend(format.reads.contains(xmm(0)).then(|| named(xmm(0), Width::Word)));
    operands.extend(match format.immediate {
        Immediate::None | Immediate::Distance => None,
        Immediate::Register => Some(named(operation.immediate as Register, Width::Word)),
        Immediate::Byte | Immediate::Count => Some(sigil("$") + &(operation.immediate as u8).to_string()),
        Immediate::Whole if operation.size == 8 => Some(
            sigil("$")
                + &(i64::from(instruction.displacement) << 32 | i64::from(instruction.immediate as u32))
                    .to_string(),
        ),
        _ => Some(sigil("$") + &operation.immediate.to_string()),
    });
    operands
}

/// Intel's syntax says the size, unless that is zero.
pub(super) fn memory(address: Address, size: u8, spelling: &Spelling<'_>, is_intel: bool) -> String {
    let Address { place, base, index, scale, displacement } = address;
    let symbol = spelling.references.get(place).map(|reference| match reference {
        Reference::Loaded(_) => spelling.name(place, 0) + "@GOTPCREL",
        Reference::ThreadOffset(_) => spelling.name(place, 0) + "@gottpoff",
        _ => spelling.name(place, displacement),
    });
    let [base, index] = [base, index].map(|register| register.map(|register| register_name(register, 8)));
    let offset = (displacement != 0 || base.is_none()).then(|| displacement.to_string());
    if !is_intel {
        let index = index.map_or(String::new(), |index| format!(",%{index},{}", 1 << scale));
        let registers = base.map_or(String::new(), |base| format!("%{base}")) + &index;
        return symbol.map_or_else(
            || format!("{}({registers})", offset.unwrap_or_default()),
            |symbol| symbol + "(%rip)",
        );
    }
    let terms: Vec<String> = match symbol {
        Some(symbol) => vec!["rip".to_owned(), symbol],
        None => [base, index.map(|index| format!("{index}*{}", 1 << scale)), offset]
            .into_iter()
            .flatten()
            .collect(),
    };
    let kind = match size {
        1 => "byte ptr ",
        2 => "word ptr ",
        4 => "dword ptr ",
        8 => "qword ptr ",
        10 => "tbyte ptr ",
        16 => "xmmword ptr ",
        _ => "",
    };
    format!("{kind}[{}]", terms.join("+").replace("+-", "-"))
}
