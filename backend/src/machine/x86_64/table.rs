//! The instructions that Cranelift emits for our code, and those that are added to them.
//!
//! Each encoding is written as Intel's manual has it: a prefix, the escape, the opcode, and `/n` for an opcode that
//! goes on in the `reg` field. Of an operation's two directions, the one that ends in `To` writes the general
//! operand. The SSE rows serve their AVX forms too.

use super::{RAX, RCX, RDX, xmm};
use crate::machine::ir::Role::{self, Read, Unused, Updated, Written};
use crate::machine::ir::{Registers, Traits};
use crate::machine::table::instructions;
use Width::{Byte, Half, Lane, Long, Vector, Word};

/// What kind of register an operand is, and how much of memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Width {
    /// As wide as the instruction.
    Word,
    Byte,
    Half,
    Long,
    /// A 32-bit register, or that many bytes of memory.
    Lane(u8),
    /// A vector register, or that many bytes of memory.
    Vector(u8),
}

/// What the general operand can be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum General {
    /// There is no ModRM byte.
    Absent,
    /// A register in the low bits of the opcode.
    InOpcode,
    Register,
    Memory,
    /// Either, but a register is not simply to be replaced by memory.
    Either,
    Foldable,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Immediate {
    None,
    Byte,
    /// As wide as the instruction, but no wider than four bytes.
    Word,
    /// The same, with a second opcode for a value that fits in a byte.
    WordOrByte,
    /// A byte, with a second opcode for 1.
    Count,
    /// As wide as the instruction, even at eight bytes.
    Whole,
    /// A register in the high bits of a byte.
    Register,
    /// The distance to a target, in four bytes.
    Distance,
}

/// Which sizes an instruction has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sizes {
    /// Only the W bit can change it.
    Fixed,
    Words,
    /// The opcode before it works on bytes.
    WordsAndBytes,
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) reg: (Role, Width),
    pub(super) general: (Role, Width),
    pub(super) kind: General,
    /// The operand in the VEX prefix, of an instruction that has no other form.
    pub(super) source: Option<Role>,
    pub(super) immediate: Immediate,
    pub(super) sizes: Sizes,
    /// Whether the low four bits of the opcode are a condition.
    pub(super) is_conditional: bool,
    /// Whether Intel's syntax has the general operand before `reg`.
    pub(super) is_general_first: bool,
    pub(super) traits: Traits,
    pub(super) reads: Registers,
    pub(super) writes: Registers,
}

impl Format {
    const fn new(reg: (Role, Width), general: (Role, Width), kind: General, sizes: Sizes) -> Format {
        Format {
            reg,
            general,
            kind,
            source: None,
            immediate: Immediate::None,
            sizes,
            is_conditional: false,
            is_general_first: general.0.writes(),
            traits: Traits::empty(),
            reads: Registers::NONE,
            writes: Registers::NONE,
        }
    }

    const fn integer(reg: Role, general: Role) -> Format {
        Format::new((reg, Word), (general, Word), General::Foldable, Sizes::WordsAndBytes)
    }

    const fn words(reg: Role, general: Role) -> Format {
        Format { sizes: Sizes::Words, ..Format::integer(reg, general) }
    }

    /// A packed operand in memory must be aligned, so only a scalar one can be folded.
    const fn vector(reg: Role, general: Role, bytes: u8) -> Format {
        let kind = if bytes < 16 { General::Foldable } else { General::Either };
        Format::new((reg, Vector(16)), (general, Vector(bytes)), kind, Sizes::Fixed)
    }

    const fn mixed(reg: (Role, Width), general: (Role, Width)) -> Format {
        Format::new(reg, general, General::Foldable, Sizes::Fixed)
    }

    const fn bit_manipulation(reg: Role, source: Role) -> Format {
        Format { source: Some(source), sizes: Sizes::Fixed, ..Format::integer(reg, Read) }
    }

    const fn only(self, kind: General) -> Format {
        Format { kind, ..self }
    }

    const fn and(self, immediate: Immediate) -> Format {
        Format { immediate, ..self }
    }

    const fn with(self, traits: Traits) -> Format {
        Format { traits: self.traits.union(traits), ..self }
    }

    const fn flags(self) -> Format {
        self.with(Traits::WRITES_FLAGS)
    }

    const fn carry(self) -> Format {
        self.flags().with(Traits::READS_FLAGS)
    }

    const fn conditional(self) -> Format {
        Format { is_conditional: true, ..self.with(Traits::READS_FLAGS) }
    }

    const fn general_first(self) -> Format {
        Format { is_general_first: true, ..self }
    }

    const fn using(self, reads: &[u32], writes: &[u32]) -> Format {
        Format { reads: Registers::of(reads), writes: Registers::of(writes), ..self }
    }
}

/// The prefix that is part of an opcode, by its number in a VEX prefix.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefix {
    None,
    X66,
    XF3,
    XF2,
}

pub(super) struct Row {
    pub(super) op: Op,
    pub(super) format: Format,
    pub(super) name: &'static str,
    pub(super) prefix: Prefix,
    /// None, `0F`, `0F 38` or `0F 3A`, from 0 to 3.
    pub(super) escape: u8,
    pub(super) byte: u8,
    pub(super) digit: Option<u8>,
}

impl Row {
    const fn new(op: Op, format: Format, name: &'static str, encoding: &str) -> Row {
        const fn hex(digit: u8) -> u8 {
            if digit <= b'9' { digit - b'0' } else { digit - b'A' + 10 }
        }
        let mut row = Row { op, format, name, prefix: Prefix::None, escape: 0, byte: 0, digit: None };
        let mut rest = encoding.as_bytes();
        while let [first, second, after @ ..] = rest {
            let is_last = matches!(after, [] | [b' ', b'/', _]);
            match [*first, *second] {
                [b'/', digit] => row.digit = Some(hex(digit)),
                _ if is_last => row.byte = hex(*first) << 4 | hex(*second),
                [b'6', b'6'] => row.prefix = Prefix::X66,
                [b'F', b'3'] => row.prefix = Prefix::XF3,
                [b'F', b'2'] => row.prefix = Prefix::XF2,
                [b'0', b'F'] => row.escape = 1,
                [b'3', b'8'] => row.escape = 2,
                [b'3', b'A'] => row.escape = 3,
                _ => panic!("an encoding has only a prefix and an escape before its opcode"),
            }
            rest = if let [_, after @ ..] = after { after } else { after };
        }
        row
    }
}

const BARE: Format = Format::new((Unused, Word), (Unused, Word), General::Absent, Sizes::Fixed);
const EFFECT: Format = BARE.with(Traits::HAS_EFFECT);
const PACKED: Format = Format::vector(Updated, Read, 16);
const PACKED_UNARY: Format = Format::vector(Written, Read, 16);
const TO_GENERAL: Format = Format::mixed((Written, Long), (Read, Vector(16))).only(General::Register);

const fn extension(from: Width) -> Format {
    Format::new((Written, Word), (Read, from), General::Foldable, Sizes::Words)
}

const fn insertion(from: Width) -> Format {
    Format::mixed((Updated, Vector(16)), (Read, from)).only(General::Either).and(Immediate::Byte)
}

const fn extraction(to: Width) -> Format {
    Format::mixed((Read, Vector(16)), (Written, to)).only(General::Either).and(Immediate::Byte)
}

instructions! {
    Format::integer(Updated, Read).flags() => {
        Add "add" "03"; Or "or" "0B"; And "and" "23"; Sub "sub" "2B"; Xor "xor" "33";
    }
    Format::integer(Read, Updated).flags() => {
        AddTo "add" "01"; OrTo "or" "09"; AndTo "and" "21"; SubTo "sub" "29"; XorTo "xor" "31";
    }
    Format::integer(Unused, Updated).flags().and(Immediate::WordOrByte) => {
        AddImmediate "add" "81 /0"; OrImmediate "or" "81 /1"; AndImmediate "and" "81 /4";
        SubImmediate "sub" "81 /5"; XorImmediate "xor" "81 /6";
    }
    Format::integer(Updated, Read).carry() => { Adc "adc" "13"; Sbb "sbb" "1B"; }
    Format::integer(Read, Updated).carry() => { AdcTo "adc" "11"; SbbTo "sbb" "19"; }
    Format::integer(Unused, Updated).carry().and(Immediate::WordOrByte) => {
        AdcImmediate "adc" "81 /2"; SbbImmediate "sbb" "81 /3";
    }
    Format::integer(Read, Read).flags() => { Cmp "cmp" "3B"; }
    Format::integer(Read, Read).flags().general_first() => { CmpTo "cmp" "39"; Test "test" "85"; }
    Format::integer(Unused, Read).flags().and(Immediate::WordOrByte) => { CmpImmediate "cmp" "81 /7"; }
    Format::integer(Unused, Read).flags().and(Immediate::Word) => { TestImmediate "test" "F7 /0"; }
    Format::integer(Unused, Updated) => { Not "not" "F7 /2"; }
    Format::integer(Unused, Updated).flags() => { Neg "neg" "F7 /3"; }
    Format::integer(Unused, Read).flags().using(&[RAX], &[RAX, RDX]) => {
        MulWide "mul" "F7 /4"; ImulWide "imul" "F7 /5";
    }
    Format::integer(Unused, Read).flags().using(&[RAX, RDX], &[RAX, RDX]) => { Div "div" "F7 /6"; Idiv "idiv" "F7 /7"; }
    Format::words(Updated, Read).flags() => { Imul "imul" "0F AF"; }
    Format::words(Written, Read).flags().and(Immediate::WordOrByte) => { ImulImmediate "imul" "69"; }
    Format { sizes: Sizes::Words, ..BARE }.using(&[RAX], &[RAX]) => { ExtendAccumulator "cbw" "98"; }
    Format { sizes: Sizes::Words, ..BARE }.using(&[RAX], &[RDX]) => { ExtendSign "cwd" "99"; }

    // A shift by zero and a rotation keep flags, but Cranelift never has any live across one.
    Format::integer(Unused, Updated).flags().and(Immediate::Count) => {
        Rol "rol" "C1 /0"; Ror "ror" "C1 /1"; Shl "shl" "C1 /4"; Shr "shr" "C1 /5"; Sar "sar" "C1 /7";
    }
    Format::integer(Unused, Updated).flags().using(&[RCX], &[]) => {
        RolBy "rol" "D3 /0"; RorBy "ror" "D3 /1"; ShlBy "shl" "D3 /4"; ShrBy "shr" "D3 /5"; SarBy "sar" "D3 /7";
    }
    Format::words(Read, Updated).only(General::Either).flags().and(Immediate::Byte) => {
        Shld "shld" "0F A4"; Shrd "shrd" "0F AC";
    }
    Format::words(Read, Read).only(General::Register).flags().general_first() => { Bt "bt" "0F A3"; }
    Format::words(Unused, Read).only(General::Either).flags().and(Immediate::Byte) => { BtImmediate "bt" "0F BA /4"; }
    Format::words(Written, Read).flags() => {
        Bsf "bsf" "0F BC"; Bsr "bsr" "0F BD"; Tzcnt "tzcnt" "F3 0F BC"; Lzcnt "lzcnt" "F3 0F BD";
        Popcnt "popcnt" "F3 0F B8";
    }
    Format::words(Unused, Updated).only(General::InOpcode) => { Bswap "bswap" "0F C8"; }
    Format::bit_manipulation(Written, Read).flags() => { Andn "andn" "0F 38 F2"; }
    Format::bit_manipulation(Written, Read).flags() => { Bzhi "bzhi" "0F 38 F5"; }
    Format::bit_manipulation(Unused, Written).flags() => {
        Blsr "blsr" "0F 38 F3 /1"; Blsmsk "blsmsk" "0F 38 F3 /2"; Blsi "blsi" "0F 38 F3 /3";
    }
    Format::bit_manipulation(Written, Written).using(&[RDX], &[]) => { Mulx "mulx" "F2 0F 38 F6"; }
    // With one register for both halves of the product, it gives the high one.
    Format::bit_manipulation(Written, Unused).using(&[RDX], &[]) => { MulxHigh "mulx" "F2 0F 38 F6"; }
    Format::bit_manipulation(Written, Read) => {
        Shlx "shlx" "66 0F 38 F7"; Sarx "sarx" "F3 0F 38 F7"; Shrx "shrx" "F2 0F 38 F7";
    }
    Format::bit_manipulation(Written, Unused).and(Immediate::Byte) => { Rorx "rorx" "F2 0F 3A F0"; }

    Format::integer(Written, Read).with(Traits::TRANSFER) => { Mov "mov" "8B"; }
    Format::integer(Read, Written).with(Traits::TRANSFER) => { MovTo "mov" "89"; }
    Format::integer(Unused, Written).and(Immediate::Word) => { MovImmediate "mov" "C7 /0"; }
    Format::words(Unused, Written).only(General::InOpcode).and(Immediate::Whole) => { MovWhole "mov" "B8"; }
    extension(Byte) => { Movzb "movzb" "0F B6"; Movsb "movsb" "0F BE"; }
    extension(Half) => { Movzw "movzw" "0F B7"; Movsw "movsw" "0F BF"; }
    extension(Long) => { Movsl "movsl" "63"; }
    Format::words(Written, Unused).only(General::Memory).with(Traits::PREFERS_TIE) => { Lea "lea" "8D"; }
    Format::words(Updated, Read).conditional() => { Cmov "cmov" "0F 40"; }
    // Cranelift takes the rest of the register to be undefined afterwards.
    Format::mixed((Unused, Word), (Written, Byte)).only(General::Either).conditional() => { Set "set" "0F 90"; }

    Format::integer(Updated, Updated).only(General::Memory).flags().with(Traits::BARRIER) => {
        Xchg "xchg" "87"; Xadd "xadd" "0F C1";
    }
    Format::integer(Read, Updated).only(General::Memory).flags().with(Traits::BARRIER).using(&[RAX], &[RAX]) => {
        Cmpxchg "cmpxchg" "0F B1";
    }
    Format { kind: General::Register, ..BARE }.with(Traits::BARRIER) => { Mfence "mfence" "0F AE /6"; }
    Format::mixed((Unused, Word), (Unused, Byte)).only(General::Memory).with(Traits::HAS_EFFECT) => {
        Prefetch "prefetcht0" "0F 18 /1";
    }

    Format::words(Unused, Read).only(General::InOpcode).with(Traits::HAS_EFFECT) => { Push "push" "50"; }
    Format::words(Unused, Written).only(General::InOpcode).with(Traits::HAS_EFFECT) => { Pop "pop" "58"; }
    EFFECT => { Return "ret" "C3"; Trap "ud2" "0F 0B"; }
    // The second is the whole sequence that finds a thread-local symbol, which the linker must see as one.
    EFFECT.and(Immediate::Distance) => { Call "call" "E8"; CallThreadAddress "call" "E8"; Jump "jmp" "E9"; }
    EFFECT.and(Immediate::Distance).conditional() => { Branch "j" "0F 80"; }
    Format::mixed((Unused, Word), (Read, Word)).with(Traits::HAS_EFFECT) => {
        CallIndirect "call" "FF /2"; JumpIndirect "jmp" "FF /4";
    }

    PACKED_UNARY.with(Traits::TRANSFER) => {
        Movups "movups" "0F 10"; Movupd "movupd" "66 0F 10"; Movdqu "movdqu" "F3 0F 6F";
        Movaps "movaps" "0F 28"; Movapd "movapd" "66 0F 28"; Movdqa "movdqa" "66 0F 6F";
    }
    Format::vector(Read, Written, 16).with(Traits::TRANSFER) => {
        MovupsTo "movups" "0F 11"; MovupdTo "movupd" "66 0F 11"; MovdquTo "movdqu" "F3 0F 7F";
        MovapsTo "movaps" "0F 29"; MovapdTo "movapd" "66 0F 29"; MovdqaTo "movdqa" "66 0F 7F";
    }
    Format::vector(Written, Read, 4).only(General::Memory) => { Movss "movss" "F3 0F 10"; }
    Format::vector(Written, Read, 8).only(General::Memory) => { Movsd "movsd" "F2 0F 10"; }
    Format::vector(Read, Written, 4).only(General::Memory) => { MovssTo "movss" "F3 0F 11"; }
    Format::vector(Read, Written, 8).only(General::Memory) => { MovsdTo "movsd" "F2 0F 11"; }
    PACKED.only(General::Register) => {
        MergeSingle "movss" "F3 0F 10"; MergeDouble "movsd" "F2 0F 10"; Movlhps "movlhps" "0F 16";
    }
    Format::vector(Updated, Read, 8).only(General::Memory) => { Movhps "movhps" "0F 16"; }
    Format::mixed((Written, Vector(16)), (Read, Word)) => { Movd "movd" "66 0F 6E"; }
    Format::mixed((Read, Vector(16)), (Written, Word)) => { MovdTo "movd" "66 0F 7E"; }
    Format::vector(Written, Read, 8).only(General::Either) => {
        Movq "movq" "F3 0F 7E"; Movddup "movddup" "F2 0F 12"; Pbroadcastq "pbroadcastq" "66 0F 38 59";
        Cvtps2pd "cvtps2pd" "0F 5A"; Cvtdq2pd "cvtdq2pd" "F3 0F E6";
        Pmovsxbw "pmovsxbw" "66 0F 38 20"; Pmovsxwd "pmovsxwd" "66 0F 38 23"; Pmovsxdq "pmovsxdq" "66 0F 38 25";
        Pmovzxbw "pmovzxbw" "66 0F 38 30"; Pmovzxwd "pmovzxwd" "66 0F 38 33"; Pmovzxdq "pmovzxdq" "66 0F 38 35";
    }
    Format::vector(Written, Read, 4).only(General::Either) => {
        Broadcastss "broadcastss" "66 0F 38 18"; Pbroadcastd "pbroadcastd" "66 0F 38 58";
    }
    Format::vector(Written, Read, 2).only(General::Either) => { Pbroadcastw "pbroadcastw" "66 0F 38 79"; }
    Format::vector(Written, Read, 1).only(General::Either) => { Pbroadcastb "pbroadcastb" "66 0F 38 78"; }

    Format::vector(Updated, Read, 4) => {
        Addss "addss" "F3 0F 58"; Mulss "mulss" "F3 0F 59"; Subss "subss" "F3 0F 5C"; Divss "divss" "F3 0F 5E";
        Minss "minss" "F3 0F 5D"; Maxss "maxss" "F3 0F 5F"; Sqrtss "sqrtss" "F3 0F 51"; Cvtss2sd "cvtss2sd" "F3 0F 5A";
    }
    Format::vector(Updated, Read, 8) => {
        Addsd "addsd" "F2 0F 58"; Mulsd "mulsd" "F2 0F 59"; Subsd "subsd" "F2 0F 5C"; Divsd "divsd" "F2 0F 5E";
        Minsd "minsd" "F2 0F 5D"; Maxsd "maxsd" "F2 0F 5F"; Sqrtsd "sqrtsd" "F2 0F 51"; Cvtsd2ss "cvtsd2ss" "F2 0F 5A";
    }
    Format::vector(Read, Read, 4).flags() => { Ucomiss "ucomiss" "0F 2E"; Comiss "comiss" "0F 2F"; }
    Format::vector(Read, Read, 8).flags() => { Ucomisd "ucomisd" "66 0F 2E"; Comisd "comisd" "66 0F 2F"; }
    Format::vector(Updated, Read, 4).only(General::Either).and(Immediate::Byte) => {
        Cmpss "cmpss" "F3 0F C2"; Insertps "insertps" "66 0F 3A 21";
    }
    Format::vector(Updated, Read, 8).only(General::Either).and(Immediate::Byte) => { Cmpsd "cmpsd" "F2 0F C2"; }
    Format::mixed((Updated, Vector(16)), (Read, Word)) => {
        Cvtsi2ss "cvtsi2ss" "F3 0F 2A"; Cvtsi2sd "cvtsi2sd" "F2 0F 2A";
    }
    Format::mixed((Written, Word), (Read, Vector(4))) => { Cvttss2si "cvttss2si" "F3 0F 2C"; }
    Format::mixed((Written, Word), (Read, Vector(8))) => { Cvttsd2si "cvttsd2si" "F2 0F 2C"; }

    PACKED => {
        Addps "addps" "0F 58"; Mulps "mulps" "0F 59"; Subps "subps" "0F 5C"; Divps "divps" "0F 5E";
        Minps "minps" "0F 5D"; Maxps "maxps" "0F 5F"; Unpcklps "unpcklps" "0F 14"; Unpckhps "unpckhps" "0F 15";
        Andps "andps" "0F 54"; Andnps "andnps" "0F 55"; Orps "orps" "0F 56"; Xorps "xorps" "0F 57";
        Addpd "addpd" "66 0F 58"; Mulpd "mulpd" "66 0F 59"; Subpd "subpd" "66 0F 5C"; Divpd "divpd" "66 0F 5E";
        Minpd "minpd" "66 0F 5D"; Maxpd "maxpd" "66 0F 5F"; Unpcklpd "unpcklpd" "66 0F 14";
        Andpd "andpd" "66 0F 54"; Andnpd "andnpd" "66 0F 55"; Orpd "orpd" "66 0F 56"; Xorpd "xorpd" "66 0F 57";
        Pand "pand" "66 0F DB"; Pandn "pandn" "66 0F DF"; Por "por" "66 0F EB"; Pxor "pxor" "66 0F EF";
        Paddb "paddb" "66 0F FC"; Paddw "paddw" "66 0F FD"; Paddd "paddd" "66 0F FE"; Paddq "paddq" "66 0F D4";
        Psubb "psubb" "66 0F F8"; Psubw "psubw" "66 0F F9"; Psubd "psubd" "66 0F FA"; Psubq "psubq" "66 0F FB";
        Paddsb "paddsb" "66 0F EC"; Paddsw "paddsw" "66 0F ED"; Paddusb "paddusb" "66 0F DC"; Paddusw "paddusw" "66 0F DD";
        Psubsb "psubsb" "66 0F E8"; Psubsw "psubsw" "66 0F E9"; Psubusb "psubusb" "66 0F D8"; Psubusw "psubusw" "66 0F D9";
        Pmullw "pmullw" "66 0F D5"; Pmulhw "pmulhw" "66 0F E5"; Pmulhuw "pmulhuw" "66 0F E4";
        Pmulld "pmulld" "66 0F 38 40"; Pmuludq "pmuludq" "66 0F F4"; Pmuldq "pmuldq" "66 0F 38 28";
        Pmaddwd "pmaddwd" "66 0F F5"; Pmaddubsw "pmaddubsw" "66 0F 38 04";
        Phaddw "phaddw" "66 0F 38 01"; Phaddd "phaddd" "66 0F 38 02"; Pavgb "pavgb" "66 0F E0"; Pavgw "pavgw" "66 0F E3";
        Pminsb "pminsb" "66 0F 38 38"; Pminsw "pminsw" "66 0F EA"; Pminsd "pminsd" "66 0F 38 39";
        Pminub "pminub" "66 0F DA"; Pminuw "pminuw" "66 0F 38 3A"; Pminud "pminud" "66 0F 38 3B";
        Pmaxsb "pmaxsb" "66 0F 38 3C"; Pmaxsw "pmaxsw" "66 0F EE"; Pmaxsd "pmaxsd" "66 0F 38 3D";
        Pmaxub "pmaxub" "66 0F DE"; Pmaxuw "pmaxuw" "66 0F 38 3E"; Pmaxud "pmaxud" "66 0F 38 3F";
        Pcmpeqb "pcmpeqb" "66 0F 74"; Pcmpeqw "pcmpeqw" "66 0F 75"; Pcmpeqd "pcmpeqd" "66 0F 76";
        Pcmpgtb "pcmpgtb" "66 0F 64"; Pcmpgtw "pcmpgtw" "66 0F 65"; Pcmpgtd "pcmpgtd" "66 0F 66";
        Pcmpeqq "pcmpeqq" "66 0F 38 29"; Pcmpgtq "pcmpgtq" "66 0F 38 37";
        PsllwBy "psllw" "66 0F F1"; PslldBy "pslld" "66 0F F2"; PsllqBy "psllq" "66 0F F3";
        PsrlwBy "psrlw" "66 0F D1"; PsrldBy "psrld" "66 0F D2"; PsrlqBy "psrlq" "66 0F D3";
        PsrawBy "psraw" "66 0F E1"; PsradBy "psrad" "66 0F E2";
        Punpcklbw "punpcklbw" "66 0F 60"; Punpcklwd "punpcklwd" "66 0F 61"; Punpckldq "punpckldq" "66 0F 62";
        Punpckhbw "punpckhbw" "66 0F 68"; Punpckhwd "punpckhwd" "66 0F 69"; Punpckhdq "punpckhdq" "66 0F 6A";
        Punpcklqdq "punpcklqdq" "66 0F 6C"; Punpckhqdq "punpckhqdq" "66 0F 6D";
        Packsswb "packsswb" "66 0F 63"; Packssdw "packssdw" "66 0F 6B";
        Packuswb "packuswb" "66 0F 67"; Packusdw "packusdw" "66 0F 38 2B"; Pshufb "pshufb" "66 0F 38 00";
    }
    PACKED.and(Immediate::Byte) => {
        Cmpps "cmpps" "0F C2"; Cmppd "cmppd" "66 0F C2"; Shufps "shufps" "0F C6"; Shufpd "shufpd" "66 0F C6";
        Pblendw "pblendw" "66 0F 3A 0E"; Palignr "palignr" "66 0F 3A 0F";
    }
    PACKED.using(&[xmm(0)], &[]) => {
        Pblendvb "pblendvb" "66 0F 38 10"; Blendvps "blendvps" "66 0F 38 14"; Blendvpd "blendvpd" "66 0F 38 15";
    }
    PACKED.only(General::Register).and(Immediate::Register) => {
        Vblendvps "blendvps" "66 0F 3A 4A"; Vblendvpd "blendvpd" "66 0F 3A 4B"; Vpblendvb "pblendvb" "66 0F 3A 4C";
    }
    PACKED_UNARY => {
        Sqrtps "sqrtps" "0F 51"; Sqrtpd "sqrtpd" "66 0F 51"; Cvtpd2ps "cvtpd2ps" "66 0F 5A";
        Cvtdq2ps "cvtdq2ps" "0F 5B"; Cvttps2dq "cvttps2dq" "F3 0F 5B"; Cvttpd2dq "cvttpd2dq" "66 0F E6";
        Pabsb "pabsb" "66 0F 38 1C"; Pabsw "pabsw" "66 0F 38 1D"; Pabsd "pabsd" "66 0F 38 1E";
    }
    PACKED_UNARY.and(Immediate::Byte) => {
        Pshufd "pshufd" "66 0F 70"; Pshufhw "pshufhw" "F3 0F 70"; Pshuflw "pshuflw" "F2 0F 70";
    }
    Format::vector(Unused, Updated, 16).only(General::Register).and(Immediate::Byte) => {
        Psrlw "psrlw" "66 0F 71 /2"; Psraw "psraw" "66 0F 71 /4"; Psllw "psllw" "66 0F 71 /6";
        Psrld "psrld" "66 0F 72 /2"; Psrad "psrad" "66 0F 72 /4"; Pslld "pslld" "66 0F 72 /6";
        Psrlq "psrlq" "66 0F 73 /2"; Psllq "psllq" "66 0F 73 /6";
    }
    insertion(Lane(1)) => { Pinsrb "pinsrb" "66 0F 3A 20"; }
    insertion(Lane(2)) => { Pinsrw "pinsrw" "66 0F C4"; }
    insertion(Word) => { Pinsrd "pinsrd" "66 0F 3A 22"; }
    extraction(Lane(1)) => { Pextrb "pextrb" "66 0F 3A 14"; }
    extraction(Lane(2)) => { PextrwTo "pextrw" "66 0F 3A 15"; }
    extraction(Word) => { Pextrd "pextrd" "66 0F 3A 16"; }
    extraction(Lane(4)) => { Extractps "extractps" "66 0F 3A 17"; }
    TO_GENERAL.and(Immediate::Byte) => { Pextrw "pextrw" "66 0F C5"; }
    TO_GENERAL => { Movmskps "movmskps" "0F 50"; Movmskpd "movmskpd" "66 0F 50"; Pmovmskb "pmovmskb" "66 0F D7"; }
    // Cranelift makes zeros and ones out of a register that holds nothing, which must not look live.
    Format::vector(Written, Unused, 16).only(General::Register).with(Traits::REPEATABLE) => {
        Zeros "xorps" "0F 57"; Ones "pcmpeqd" "66 0F 76";
    }
}

/// The arithmetic operations in their three forms: from the general operand, to it, and with an immediate.
pub(super) const ARITHMETIC: [[Op; 3]; 8] = [
    [Op::Add, Op::AddTo, Op::AddImmediate],
    [Op::Or, Op::OrTo, Op::OrImmediate],
    [Op::Adc, Op::AdcTo, Op::AdcImmediate],
    [Op::Sbb, Op::SbbTo, Op::SbbImmediate],
    [Op::And, Op::AndTo, Op::AndImmediate],
    [Op::Sub, Op::SubTo, Op::SubImmediate],
    [Op::Xor, Op::XorTo, Op::XorImmediate],
    [Op::Cmp, Op::CmpTo, Op::CmpImmediate],
];

impl Op {
    /// The row that does the same with its two operands in each other's fields.
    pub(super) fn reversed(self) -> Option<Op> {
        match self {
            Op::Test => Some(Op::Test),
            Op::MovTo => Some(Op::Mov),
            _ => ARITHMETIC
                .iter()
                .find_map(|&[from, to, _]| (self == from).then_some(to).or((self == to).then_some(from))),
        }
    }

    /// Whether it updates `reg` by an operation whose operands can be exchanged.
    pub(super) fn is_commutative(self) -> bool {
        use Op::*;
        matches!(self, Add | Or | And | Xor | Imul)
            || matches!(self, Addss | Addsd | Addps | Addpd | Mulss | Mulsd | Mulps | Mulpd)
            || matches!(self, Andps | Andpd | Orps | Orpd | Xorps | Xorpd | Pand | Por | Pxor)
            || matches!(self, Paddb | Paddw | Paddd | Paddq | Pmullw)
    }
}
