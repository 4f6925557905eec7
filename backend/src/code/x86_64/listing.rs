//! Finished code as text in the GNU assembler's notation, for people to read.

use hoist_middle::ir::Symbols;

use super::encoding::decode;
use super::instruction::*;
use super::shape::{Role, Shape, shape, word_size};
use crate::code::{Code, Relocation};
use crate::image::relocation::{R_X86_64_GOTTPOFF, R_X86_64_REX_GOTPCRELX, R_X86_64_TLSGD};

const ARITHMETIC: &str = "add or adc sbb and sub xor cmp";
const SHIFTS: &str = "rol ror rcl rcr shl shr sal sar";
const UNARY: &str = "test test not neg mul imul div idiv";
const CONDITIONS: &str = "o no b ae e ne be a s ns p np l ge le g";

/// Runs of mnemonics, by the opcode of the first. Those that end with `_` take their type from a prefix.
const MNEMONICS: &[(u16, &str)] = &[
    (0x50, "push"),
    (0x58, "pop"),
    (0x63, "movslq"),
    (0x69, "imul ? imul"),
    (0x84, "test test xchg xchg mov mov mov mov ? lea ? ? nop"),
    (0xa8, "test test"),
    (0xb0, "mov"),
    (0xb8, "mov"),
    (0xc3, "ret ? ? mov mov"),
    (0xe8, "call jmp ? jmp"),
    (0x10b, "ud2"),
    (0x110, "mov_ mov_ movddup ? unpckl_ unpckh_ movlhps"),
    (0x118, "prefetcht0 ? ? ? ? ? ? nop"),
    (0x128, "mova_ mova_ cvtsi2_ ? cvtt_2si cvt_2si"),
    (0x150, "movmsk_ sqrt_ ? ? and_ andn_ or_ xor_ add_ mul_ ? ? sub_ min_ div_ max_"),
    (0x160, "punpcklbw punpcklwd punpckldq packsswb pcmpgtb pcmpgtw pcmpgtd packuswb"),
    (0x168, "punpckhbw punpckhwd punpckhdq packssdw punpcklqdq punpckhqdq movd"),
    (0x174, "pcmpeqb pcmpeqw pcmpeqd"),
    (0x1a3, "bt shld"),
    (0x1ac, "shrd ? mfence imul cmpxchg cmpxchg ? ? ? ? movzb movzw popcnt ? bt ? bsf bsr movsb movsw"),
    (0x1c0, "xadd xadd cmp_ ? pinsrw pextrw shuf_ ? bswap"),
    (
        0x1d1,
        "psrlw psrld psrlq paddq pmullw movq pmovmskb psubusb psubusw pminub pand paddusb paddusw pmaxub pandn",
    ),
    (0x1e0, "pavgb psraw psrad pavgw pmulhuw pmulhw ? ? psubsb psubsw pminsw por paddsb paddsw pmaxsw pxor"),
    (0x1f1, "psllw pslld psllq pmuludq pmaddwd psadbw ? psubb psubw psubd psubq paddb paddw paddd"),
    (0x200, "pshufb"),
    (0x218, "broadcastss ? ? ? pabsb pabsw pabsd ? pmovsxbw pmovsxbd pmovsxbq pmovsxwd pmovsxwq pmovsxdq"),
    (
        0x228,
        "pmuldq pcmpeqq ? packusdw ? ? ? ? pmovzxbw pmovzxbd pmovzxbq pmovzxwd pmovzxwq pmovzxdq ? pcmpgtq",
    ),
    (0x238, "pminsb pminsd pminuw pminud pmaxsb pmaxsd pmaxuw pmaxud pmulld"),
    (0x258, "pbroadcastd pbroadcastq"),
    (0x278, "pbroadcastb pbroadcastw"),
    (0x2f2, "andn ? ? bzhi mulx"),
    (0x30e, "pblendw palignr ? ? ? ? pextrb pextrw pextrd extractps"),
    (0x320, "pinsrb insertps pinsrd"),
    (0x3f0, "rorx"),
];

/// Each instruction's offset and text.
pub(in crate::code) fn list(code: &Code, symbols: &Symbols) -> Vec<(u32, String)> {
    let (mut lines, mut relocations) = (Vec::new(), code.relocations.iter().peekable());
    let mut offset = 0;
    while offset < code.bytes.len() {
        let (instruction, length) = decode(&code.bytes[offset..]);
        let end = offset + length;
        let target = match relocations.next_if(|relocation| (relocation.offset as usize) < end) {
            Some(relocation) => name_target(relocation, end, symbols),
            None => format!("{:x}", instruction.immediate.wrapping_add(end as i64)),
        };
        lines.push((offset as u32, format!("{offset:4x}:  {}", spell(&instruction, &target).trim_end())));
        offset = end;
    }
    lines
}

fn name_target(relocation: &Relocation, end: usize, symbols: &Symbols) -> String {
    let name = relocation.referent.describe(symbols);
    match (relocation.kind, relocation.addend + end as i64 - i64::from(relocation.offset)) {
        (R_X86_64_REX_GOTPCRELX, _) => format!("{name}@GOTPCREL"),
        (R_X86_64_GOTTPOFF, _) => format!("{name}@GOTTPOFF"),
        (R_X86_64_TLSGD, _) => format!("{name}@TLSGD"),
        (_, 0) => name,
        (_, into) => format!("{name}{into:+}"),
    }
}

fn nth(words: &str, index: impl TryInto<usize>) -> &str {
    index.try_into().ok().and_then(|index| words.split(' ').nth(index)).unwrap_or("?")
}

fn mnemonic(instruction: &Instruction) -> String {
    let (opcode, reg) = (instruction.opcode, instruction.reg);
    // The prefixes choose among four instructions with one opcode.
    let prefixed = [SIXTEEN_BITS, SCALAR_SINGLE, SCALAR_DOUBLE]
        .iter()
        .rposition(|&prefix| instruction.prefixes & prefix != 0);
    let by_prefix = |words| nth(words, prefixed.map_or(0, |index| index + 1));
    let plain = match opcode {
        ..0x40 => nth(ARITHMETIC, opcode >> 3),
        0x70..=0x7f | 0x180..=0x18f => return format!("j{}", nth(CONDITIONS, opcode & 15)),
        0x140..=0x14f => return format!("cmov{}", nth(CONDITIONS, opcode & 15)),
        0x190..=0x19f => return format!("set{}", nth(CONDITIONS, opcode & 15)),
        0x171..=0x173 => {
            return format!("ps{}{}", nth("? ? rl rl ra ? ll ll", reg), nth("? w d q", opcode & 3));
        }
        0x80..=0x83 => nth(ARITHMETIC, reg),
        0x98 => nth("cbtw cwtl cltq", word_size(instruction).ilog2() - 1),
        0x99 => nth("cwtd cltd cqto", word_size(instruction).ilog2() - 1),
        0xc0 | 0xc1 | 0xd0..=0xd3 => nth(SHIFTS, reg),
        0xf6 | 0xf7 => nth(UNARY, reg),
        0xfe | 0xff => nth("inc dec call ? jmp", reg),
        0x110 | 0x111 => by_prefix("movups movupd movss movsd"),
        opcode::COMPARE_QUIETLY => by_prefix("ucomiss ucomisd"),
        opcode::COMPARE_SIGNALLING => by_prefix("comiss comisd"),
        0x15a => by_prefix("cvtps2pd cvtpd2ps cvtss2sd cvtsd2ss"),
        0x15b => by_prefix("cvtdq2ps cvtps2dq cvttps2dq"),
        0x16e | 0x17e => nth("movd movq", instruction.is_wide || prefixed == Some(1)),
        0x16f | 0x17f => by_prefix("? movdqa movdqu"),
        0x170 => by_prefix("? pshufd pshufhw pshuflw"),
        0x1bc | 0x1bd if prefixed == Some(1) => nth("tzcnt lzcnt", opcode & 1),
        0x1e6 => by_prefix("? cvttpd2dq cvtdq2pd cvtpd2dq"),
        0x2f3 => nth("? blsr blsmsk blsi", reg),
        0x2f7 => by_prefix("bextr shlx sarx shrx"),
        _ => MNEMONICS
            .iter()
            .rfind(|run| run.0 <= opcode)
            .map_or("?", |(first, words)| nth(words, opcode - first)),
    };
    plain.replace('_', by_prefix("ps pd ss sd"))
}

fn register_name(register: Register, bank: Bank, size: u8) -> String {
    crate::outline::x86_64_register_name(bank == Bank::Vector, register as u8 & 15, size.into())
}

fn spell_memory(memory: Memory) -> String {
    let name = |register: Option<Register>| {
        register.map_or(String::new(), |register| register_name(register, Bank::General, 8))
    };
    let displacement = if memory.displacement == 0 && memory.base.is_some() {
        String::new()
    } else {
        memory.displacement.to_string()
    };
    match (memory.base, memory.index) {
        (None, None) => format!("%fs:{displacement}"),
        (_, None) => format!("{displacement}({})", name(memory.base)),
        _ => format!("{displacement}({},{},{})", name(memory.base), name(memory.index), 1 << memory.scale),
    }
}

fn spell(instruction: &Instruction, target: &str) -> String {
    let (opcode, mut mnemonic) = (instruction.opcode, mnemonic(instruction));
    let mut operands = match (opcode, shape(instruction)) {
        (opcode::CALL | opcode::JMP | opcode::JMP_SHORT | 0x70..=0x7f | 0x180..=0x18f, _) => {
            vec![target.to_owned()]
        }
        (opcode::PUSH | opcode::POP, _) => vec![spell_operand(instruction, Bank::General, 8, target)],
        (opcode::INDIRECT, _) => vec![format!("*{}", spell_operand(instruction, Bank::General, 8, target))],
        (_, None) => Vec::new(),
        (_, Some(shape)) => {
            let is_unsized = instruction.operand.is_memory() && shape.reg.0 == Role::Unused && shape.size > 0;
            if is_unsized || matches!(opcode, 0x1b6 | 0x1b7 | 0x1be | 0x1bf) {
                mnemonic +=
                    nth("b w l q", if is_unsized { shape.size } else { word_size(instruction) }.ilog2());
            }
            spell_operands(instruction, shape, target)
        }
    };
    if matches!(opcode, 0xd2 | 0xd3) {
        operands.insert(0, "%cl".to_owned());
    }
    let lock = if instruction.prefixes & 1 == 1 { "lock " } else { "" };
    let vex = if instruction.is_vex && !matches!(opcode, 0x2f0..=0x2ff | 0x3f0) { "v" } else { "" };
    format!("{:7} {}", format!("{lock}{vex}{mnemonic}"), operands.join(", "))
}

fn spell_operand(instruction: &Instruction, bank: Bank, size: u8, target: &str) -> String {
    match instruction.operand {
        Operand::Register(register) => register_name(register, bank, size),
        Operand::Memory(memory) => spell_memory(memory),
        Operand::Linked(_) | Operand::Spilled(_) => format!("{target}(%rip)"),
        Operand::None => register_name(RAX, bank, size),
    }
}

/// The sources come first, and the destination last.
fn spell_operands(instruction: &Instruction, shape: Shape, target: &str) -> Vec<String> {
    let opcode = instruction.opcode;
    let word = if opcode >= 0x100 && shape.reg.1 != shape.operand.1 || instruction.is_vex {
        4 << u8::from(instruction.is_wide)
    } else {
        word_size(instruction)
    };
    let is_bytes =
        matches!(opcode, ..0x40 | 0x80..=0x8b | 0xa8 | 0xb0 | 0xc0..=0xff | 0x1b0 | 0x1c0) && opcode & 1 == 0;
    let size = if is_bytes || matches!(opcode, 0x190..=0x19f) { 1 } else { word };
    let mut operands = Vec::new();
    operands.extend((instruction.immediate_size() > 0).then(|| format!("${}", instruction.immediate)));
    let has_operand = instruction.operand != Operand::None || !operands.is_empty();
    operands.extend(has_operand.then(|| {
        spell_operand(
            instruction,
            shape.operand.1,
            if shape.size == 0 { size } else { shape.size.min(8) },
            target,
        )
    }));
    operands.extend(
        (shape.source.0 != Role::Unused).then(|| register_name(instruction.source, shape.source.1, size)),
    );
    if shape.reg.0 != Role::Unused {
        let is_source = shape.reg.0 == Role::Read
            && (shape.operand.0.writes() || matches!(opcode, 0x38 | 0x39 | 0x84 | 0x85 | 0x1a3));
        let position = operands.len() - usize::from(is_source);
        operands.insert(position, register_name(instruction.reg, shape.reg.1, size));
    }
    operands
}
