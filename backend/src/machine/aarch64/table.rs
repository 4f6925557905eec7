//! The instructions that Cranelift emits for our code, and those that are added to them.
//!
//! A row has the bits that all its instructions share. Its format says which bits those are, which fields are
//! registers, and how the operands are written: `spell` explains each word of that syntax.

use super::v;
use crate::machine::ir::Role::{self, Read, Unused, Updated, Written, WrittenEarly};
use crate::machine::ir::{Address, Field, Instruction, RESULT, Register, Registers, Traits};
use crate::machine::table::instructions;
use Kind::{Stack, Vector, Zero};

/// The fields of the registers, by their positions in an instruction.
pub(super) const REGISTER_FIELDS: [Field; 4] = [
    Field { at: 0, width: 5 },
    Field { at: 10, width: 5 },
    Field { at: 5, width: 5 },
    Field { at: 16, width: 5 },
];

/// The bit that makes an operation one on 64 bits, and the one that makes a vector 16 bytes long.
pub(super) const WIDE: u32 = 1 << 31;
pub(super) const FULL: u32 = 1 << 30;
/// An immediate of twelve bits, and the bit that shifts it left by twelve.
pub(super) const ADDEND: Field = Field { at: 10, width: 12 };
pub(super) const ADDEND_SHIFTED: u32 = 1 << 22;
/// How far a bit field is rotated, and its last bit. The same fields, with one more bit, hold a bit mask.
pub(super) const ROTATION: Field = Field { at: 16, width: 6 };
pub(super) const LAST_BIT: Field = Field { at: 10, width: 6 };
pub(super) const BIT_MASK: Field = Field { at: 10, width: 13 };
pub(super) const HALFWORD: Field = Field { at: 5, width: 16 };
pub(super) const HALFWORD_POSITION: Field = Field { at: 21, width: 2 };
/// How the last operand is shifted: `lsl`, `lsr`, `asr` or `ror`.
pub(super) const SHIFT_KIND: Field = Field { at: 22, width: 2 };
pub(super) const SHIFT_COUNT: Field = Field { at: 10, width: 6 };
/// How the last operand or an index is extended: the logarithm of its size, plus 4 if it is signed.
pub(super) const EXTENSION: Field = Field { at: 13, width: 3 };
pub(super) const EXTENSION_COUNT: Field = Field { at: 10, width: 3 };
pub(super) const UXTW: u32 = 2;
pub(super) const UXTX: u32 = 3;

pub(super) const CONDITION: Field = Field { at: 12, width: 4 };
pub(super) const BRANCH_CONDITION: Field = Field { at: 0, width: 4 };
/// The low five bits of the number of a tested bit. `WIDE` is the sixth.
pub(super) const TESTED_BIT: Field = Field { at: 19, width: 5 };
/// The logarithm of the size of a lane, or a float's type.
pub(super) const LANE_SIZE: Field = Field { at: 22, width: 2 };
/// The logarithm of the size of an atomic access.
pub(super) const ATOMIC_SIZE: Field = Field { at: 30, width: 2 };

/// In the `bits` of an access whose base is updated, that the access comes first.
pub(super) const UPDATES_AFTER: u32 = 1;

/// The conditions that have a use here. The lowest bit negates one.
pub(super) mod condition {
    pub(crate) const EQUAL: u32 = 0;
    pub(crate) const NOT_EQUAL: u32 = 1;
    pub(crate) const NEGATIVE: u32 = 4;
    pub(crate) const NOT_NEGATIVE: u32 = 5;
    pub(crate) const NOT_LESS: u32 = 10;
    pub(crate) const LESS: u32 = 11;
    pub(crate) const GREATER: u32 = 12;
    pub(crate) const NOT_GREATER: u32 = 13;
}

/// The field of a jump that says how many instructions away its target is.
pub(super) fn distance_field(jump: Op) -> Field {
    match jump {
        Op::Jump | Op::Call => Field { at: 0, width: 26 },
        Op::Tbz | Op::Tbnz => Field { at: 5, width: 14 },
        _ => Field { at: 5, width: 19 },
    }
}

/// What a register's field names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A general register, or zero.
    Zero,
    /// A general register, or the stack pointer.
    Stack,
    Vector,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    None,
    /// A load or a store of that many bytes, in any of the addressing modes.
    Single(u8),
    /// The same for two registers of that size.
    Pair(u8),
}

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) fixed: u32,
    pub(super) registers: [(Role, Kind); 4],
    pub(super) syntax: &'static str,
    pub(super) access: Access,
    pub(super) traits: Traits,
    pub(super) reads: Registers,
}

const NONE: (Role, Kind) = (Unused, Zero);
const OUT: (Role, Kind) = (Written, Zero);
const IN: (Role, Kind) = (Read, Zero);
const OUT_STACK: (Role, Kind) = (Written, Stack);
const IN_STACK: (Role, Kind) = (Read, Stack);
const OUT_VECTOR: (Role, Kind) = (Written, Vector);
const IN_VECTOR: (Role, Kind) = (Read, Vector);
const IN_OUT_VECTOR: (Role, Kind) = (Updated, Vector);

impl Format {
    const fn new(fixed: u32, registers: [(Role, Kind); 4], syntax: &'static str) -> Format {
        Format {
            fixed,
            registers,
            syntax,
            access: Access::None,
            traits: Traits::empty(),
            reads: Registers::NONE,
        }
    }

    const fn with(self, traits: Traits) -> Format {
        Format { traits: self.traits.union(traits), ..self }
    }

    const fn flags(self) -> Format {
        self.with(Traits::WRITES_FLAGS)
    }

    const fn conditional(self) -> Format {
        self.with(Traits::READS_FLAGS)
    }

    const fn effect(fixed: u32, registers: [(Role, Kind); 4], syntax: &'static str) -> Format {
        Format::new(fixed, registers, syntax).with(Traits::HAS_EFFECT)
    }

    const fn atomic(fixed: u32, registers: [(Role, Kind); 4], syntax: &'static str) -> Format {
        Format::new(fixed, registers, syntax).with(Traits::BARRIER)
    }

    const fn lanes(fixed: u32, registers: [(Role, Kind); 4], syntax: &'static str) -> Format {
        Format::new(fixed, registers, syntax).with(Traits::WHOLE_VECTOR)
    }

    const fn single(register: (Role, Kind), bytes: u8, syntax: &'static str) -> Format {
        let direction = if register.0.writes() { Traits::LOADS } else { Traits::STORES };
        let whole = match (register.1, bytes) {
            (Vector, 16) => Traits::TRANSFER.union(Traits::WHOLE_VECTOR),
            (Zero, 8) => Traits::TRANSFER,
            _ => Traits::empty(),
        };
        let format =
            Format::new(0xfec0_0000, [register, NONE, IN_STACK, NONE], syntax).with(direction).with(whole);
        Format { access: Access::Single(bytes), ..format }
    }

    const fn pair(register: (Role, Kind), bytes: u8, syntax: &'static str) -> Format {
        let single = Format::single(register, bytes, syntax);
        let (registers, traits) =
            ([register, register, IN_STACK, NONE], single.traits.difference(Traits::TRANSFER));
        Format { fixed: 0xfe40_0000, registers, access: Access::Pair(bytes), traits, ..single }
    }
}

pub(super) struct Row {
    pub(super) op: Op,
    pub(super) format: Format,
    pub(super) name: &'static str,
    pub(super) bits: u32,
}

impl Row {
    const fn new(op: Op, format: Format, name: &'static str, bits: u32) -> Row {
        assert!(bits & !format.fixed == 0, "a row has only fixed bits");
        Row { op, format, name, bits }
    }
}

const THREE: [(Role, Kind); 4] = [OUT, NONE, IN, IN];
const TWO: [(Role, Kind); 4] = [OUT, NONE, IN, NONE];
const THREE_VECTORS: [(Role, Kind); 4] = [OUT_VECTOR, NONE, IN_VECTOR, IN_VECTOR];
const TWO_VECTORS: [(Role, Kind); 4] = [OUT_VECTOR, NONE, IN_VECTOR, NONE];
const UPDATING_VECTOR: [(Role, Kind); 4] = [IN_OUT_VECTOR, NONE, IN_VECTOR, NONE];
const SHIFTED: Format = Format::new(0x7f20_0000, THREE, "rd rn rm shift");

const fn vector_constant(fixed: u32, syntax: &'static str) -> Format {
    Format::new(fixed, [OUT_VECTOR, NONE, NONE, NONE], syntax).with(Traits::REPEATABLE)
}

instructions! {
    Format::new(0x7f80_0000, [OUT_STACK, NONE, IN_STACK, NONE], "rd rn addend").with(Traits::PREFERS_TIE) => {
        AddImmediate "add" 0x1100_0000; SubImmediate "sub" 0x5100_0000;
    }
    Format::new(0x7f80_0000, [OUT, NONE, IN_STACK, NONE], "rd rn addend").flags() => {
        AddsImmediate "adds" 0x3100_0000; SubsImmediate "subs" 0x7100_0000;
    }
    Format::new(0x7f80_0000, [OUT_STACK, NONE, IN, NONE], "rd rn mask") => {
        AndImmediate "and" 0x1200_0000; OrrImmediate "orr" 0x3200_0000; EorImmediate "eor" 0x5200_0000;
    }
    Format::new(0x7f80_0000, TWO, "rd rn mask").flags() => { AndsImmediate "ands" 0x7200_0000; }
    Format::new(0x7f80_0000, [OUT, NONE, NONE, NONE], "rd halfword") => { Movn "movn" 0x1280_0000; Movz "movz" 0x5280_0000; }
    Format::new(0x7f80_0000, [(Updated, Zero), NONE, NONE, NONE], "rd halfword") => { Movk "movk" 0x7280_0000; }
    Format::new(0x7f80_0000, TWO, "rd rn rotation last") => { Sbfm "sbfm" 0x1300_0000; Ubfm "ubfm" 0x5300_0000; }
    Format::new(0x7f80_0000, [(Updated, Zero), NONE, IN, NONE], "rd rn rotation last") => { Bfm "bfm" 0x3300_0000; }
    Format::new(0x7fa0_0000, THREE, "rd rn rm last") => { Extr "extr" 0x1380_0000; }
    Format::new(0x9f00_0000, [OUT, NONE, NONE, NONE], "xd page") => { Adr "adr" 0x1000_0000; Adrp "adrp" 0x9000_0000; }

    SHIFTED => {
        And "and" 0x0a00_0000; Bic "bic" 0x0a20_0000; Orr "orr" 0x2a00_0000; Orn "orn" 0x2a20_0000;
        Eor "eor" 0x4a00_0000; Eon "eon" 0x4a20_0000; Add "add" 0x0b00_0000; Sub "sub" 0x4b00_0000;
    }
    SHIFTED.flags() => { Ands "ands" 0x6a00_0000; Adds "adds" 0x2b00_0000; Subs "subs" 0x6b00_0000; }
    Format::new(0x7fe0_0000, [OUT_STACK, NONE, IN_STACK, IN], "rd rn extended") => {
        AddExtended "add" 0x0b20_0000; SubExtended "sub" 0x4b20_0000;
    }
    Format::new(0x7fe0_0000, [OUT, NONE, IN_STACK, IN], "rd rn extended").flags() => {
        AddsExtended "adds" 0x2b20_0000; SubsExtended "subs" 0x6b20_0000;
    }
    Format::new(0x7fe0_fc00, THREE, "rd rn rm").conditional() => { Adc "adc" 0x1a00_0000; Sbc "sbc" 0x5a00_0000; }
    Format::new(0x7fe0_fc00, THREE, "rd rn rm").conditional().flags() => {
        Adcs "adcs" 0x3a00_0000; Sbcs "sbcs" 0x7a00_0000;
    }
    Format::new(0x7fe0_0c10, [NONE, NONE, IN, IN], "rn rm flags condition").conditional().flags() => {
        Ccmn "ccmn" 0x3a40_0000; Ccmp "ccmp" 0x7a40_0000;
    }
    Format::new(0x7fe0_0c10, [NONE, NONE, IN, NONE], "rn small flags condition").conditional().flags() => {
        CcmnImmediate "ccmn" 0x3a40_0800; CcmpImmediate "ccmp" 0x7a40_0800;
    }
    Format::new(0x7fe0_0c00, THREE, "rd rn rm condition").conditional() => {
        Csel "csel" 0x1a80_0000; Csinc "csinc" 0x1a80_0400; Csinv "csinv" 0x5a80_0000; Csneg "csneg" 0x5a80_0400;
    }
    Format::new(0x7fe0_fc00, THREE, "rd rn rm") => {
        Udiv "udiv" 0x1ac0_0800; Sdiv "sdiv" 0x1ac0_0c00; Lsl "lsl" 0x1ac0_2000; Lsr "lsr" 0x1ac0_2400;
        Asr "asr" 0x1ac0_2800; Ror "ror" 0x1ac0_2c00; Smulh "smulh" 0x1b40_7c00; Umulh "umulh" 0x1bc0_7c00;
    }
    // Cranelift leaves the idle field of these two as zeros.
    Format::new(0x7fe0_fc00, THREE, "rd rn rm") => { SmulhLax "smulh" 0x1b40_0000; UmulhLax "umulh" 0x1bc0_0000; }
    Format::new(0x7fff_fc00, TWO, "rd rn") => {
        Rbit "rbit" 0x5ac0_0000; Rev16 "rev16" 0x5ac0_0400; Clz "clz" 0x5ac0_1000; Cls "cls" 0x5ac0_1400;
    }
    Format::new(0xffff_fc00, TWO, "wd wn") => { RevWord "rev" 0x5ac0_0800; }
    Format::new(0xffff_fc00, TWO, "xd xn") => { Rev "rev" 0xdac0_0c00; Rev32 "rev32" 0xdac0_0800; }
    Format::new(0x7fe0_8000, [OUT, IN, IN, IN], "rd rn rm ra") => { Madd "madd" 0x1b00_0000; Msub "msub" 0x1b00_8000; }
    Format::new(0x7fe0_8000, [OUT, IN, IN, IN], "xd wn wm xa") => { Smaddl "smaddl" 0x1b20_0000; Umaddl "umaddl" 0x1ba0_0000; }

    Format::single(OUT, 1, "wd memory") => { Ldrb "ldrb" 0x3840_0000; LdrsbWord "ldrsb" 0x38c0_0000; }
    Format::single(OUT, 2, "wd memory") => { Ldrh "ldrh" 0x7840_0000; LdrshWord "ldrsh" 0x78c0_0000; }
    Format::single(OUT, 4, "wd memory") => { LdrWord "ldr" 0xb840_0000; }
    Format::single(OUT, 8, "xd memory") => { Ldr "ldr" 0xf840_0000; }
    Format::single(OUT, 1, "xd memory") => { Ldrsb "ldrsb" 0x3880_0000; }
    Format::single(OUT, 2, "xd memory") => { Ldrsh "ldrsh" 0x7880_0000; }
    Format::single(OUT, 4, "xd memory") => { Ldrsw "ldrsw" 0xb880_0000; }
    Format::single(OUT_VECTOR, 4, "sd memory") => { LdrSingle "ldr" 0xbc40_0000; }
    Format::single(OUT_VECTOR, 8, "dd memory") => { LdrDouble "ldr" 0xfc40_0000; }
    Format::single(OUT_VECTOR, 16, "qd memory") => { LdrVector "ldr" 0x3cc0_0000; }
    Format::single(IN, 1, "wd memory") => { Strb "strb" 0x3800_0000; }
    Format::single(IN, 2, "wd memory") => { Strh "strh" 0x7800_0000; }
    Format::single(IN, 4, "wd memory") => { StrWord "str" 0xb800_0000; }
    Format::single(IN, 8, "xd memory") => { Str "str" 0xf800_0000; }
    Format::single(IN_VECTOR, 4, "sd memory") => { StrSingle "str" 0xbc00_0000; }
    Format::single(IN_VECTOR, 8, "dd memory") => { StrDouble "str" 0xfc00_0000; }
    Format::single(IN_VECTOR, 16, "qd memory") => { StrVector "str" 0x3c80_0000; }
    Format { traits: Traits::HAS_EFFECT, ..Format::single(NONE, 8, "hint memory") } => { Prefetch "prfm" 0xf880_0000; }
    Format::pair(OUT, 4, "wd wa memory") => { LdpWord "ldp" 0x2840_0000; }
    Format::pair(OUT, 4, "xd xa memory") => { Ldpsw "ldpsw" 0x6840_0000; }
    Format::pair(OUT, 8, "xd xa memory") => { Ldp "ldp" 0xa840_0000; }
    Format::pair(OUT_VECTOR, 4, "sd sa memory") => { LdpSingle "ldp" 0x2c40_0000; }
    Format::pair(OUT_VECTOR, 8, "dd da memory") => { LdpDouble "ldp" 0x6c40_0000; }
    Format::pair(OUT_VECTOR, 16, "qd qa memory") => { LdpVector "ldp" 0xac40_0000; }
    Format::pair(IN, 4, "wd wa memory") => { StpWord "stp" 0x2800_0000; }
    Format::pair(IN, 8, "xd xa memory") => { Stp "stp" 0xa800_0000; }
    Format::pair(IN_VECTOR, 4, "sd sa memory") => { StpSingle "stp" 0x2c00_0000; }
    Format::pair(IN_VECTOR, 8, "dd da memory") => { StpDouble "stp" 0x6c00_0000; }
    Format::pair(IN_VECTOR, 16, "qd qa memory") => { StpVector "stp" 0xac00_0000; }
    Format::lanes(0xbfff_f000, [OUT_VECTOR, NONE, IN_STACK, NONE], "replicated [n]").with(Traits::LOADS) => {
        Ld1r "ld1r" 0x0d40_c000;
    }

    // `atomic` adds the letters for an order and for a size to these mnemonics.
    Format::atomic(0x3fff_fc00, [OUT, NONE, IN_STACK, NONE], "ad [n]") => {
        Ldar "ldar" 0x08df_fc00; Ldxr "ldxr" 0x085f_7c00; Ldaxr "ldaxr" 0x085f_fc00;
    }
    Format::atomic(0x3fff_fc00, [IN, NONE, IN_STACK, NONE], "ad [n]") => { Stlr "stlr" 0x089f_fc00; }
    Format::atomic(0x3fe0_fc00, [IN, NONE, IN_STACK, (WrittenEarly, Zero)], "wm ad [n]") => {
        Stxr "stxr" 0x0800_7c00; Stlxr "stlxr" 0x0800_fc00;
    }
    Format::atomic(0x3f20_fc00, [OUT, NONE, IN_STACK, IN], "am ad [n]") => {
        Ldadd "ldadd" 0x3820_0000; Ldclr "ldclr" 0x3820_1000; Ldeor "ldeor" 0x3820_2000; Ldset "ldset" 0x3820_3000;
        Swp "swp" 0x3820_8000;
    }
    Format::atomic(0x3fa0_7c00, [IN, NONE, IN_STACK, (Updated, Zero)], "am ad [n]") => { Cas "cas" 0x08a0_7c00; }
    Format::atomic(u32::MAX, [NONE; 4], "") => { Dmb "dmb\tish" 0xd503_3bbf; DmbLoads "dmb\tishld" 0xd503_39bf; }

    Format::effect(0xfc00_0000, [NONE; 4], "symbol") => { Jump "b" 0x1400_0000; Call "bl" 0x9400_0000; }
    Format::effect(0xff00_0010, [NONE; 4], "").conditional() => { Branch "b." 0x5400_0000; }
    Format::effect(0x7f00_0000, [IN, NONE, NONE, NONE], "rd") => { Cbz "cbz" 0x3400_0000; Cbnz "cbnz" 0x3500_0000; }
    Format::effect(0x7f00_0000, [IN, NONE, NONE, NONE], "rd bit") => { Tbz "tbz" 0x3600_0000; Tbnz "tbnz" 0x3700_0000; }
    Format::effect(0xffff_fc1f, [NONE, NONE, IN, NONE], "xn") => {
        JumpIndirect "br" 0xd61f_0000; CallIndirect "blr" 0xd63f_0000;
    }
    Format::effect(u32::MAX, [NONE; 4], "") => { Return "ret" 0xd65f_03c0; Trap "udf\t49439" 0x0000_c11f; }
    Format::new(0xffff_ffe0, [OUT, NONE, NONE, NONE], "xd thread") => { ThreadPointer "mrs" 0xd53b_d040; }
    // These stand for sequences, and keep their operands for the allocator: the old value, a temporary or the new
    // value, the address, and the operand or the expected value.
    Format::atomic(u32::MAX, [(WrittenEarly, Zero), (WrittenEarly, Zero), IN, IN], "") => { UpdateLoop "" 1; }
    Format::atomic(u32::MAX, [(WrittenEarly, Zero), IN, IN, IN], "").flags() => { CompareSwapLoop "" 2; }

    Format::new(0xff3f_fc00, TWO_VECTORS, "fd fn") => {
        Fmov "fmov" 0x1e20_4000; Fabs "fabs" 0x1e20_c000; Fneg "fneg" 0x1e21_4000; Fsqrt "fsqrt" 0x1e21_c000;
    }
    Format::new(0xff3f_fc00, TWO_VECTORS, "sd fn") => { FcvtSingle "fcvt" 0x1e22_4000; }
    Format::new(0xff3f_fc00, TWO_VECTORS, "dd fn") => { FcvtDouble "fcvt" 0x1e22_c000; }
    Format::new(0xff20_fc00, THREE_VECTORS, "fd fn fm") => {
        Fmul "fmul" 0x1e20_0800; Fdiv "fdiv" 0x1e20_1800; Fadd "fadd" 0x1e20_2800; Fsub "fsub" 0x1e20_3800;
    }
    Format::new(0xff20_fc1f, [NONE, NONE, IN_VECTOR, IN_VECTOR], "fn fm").flags() => {
        Fcmp "fcmp" 0x1e20_2000; Fcmpe "fcmpe" 0x1e20_2010;
    }
    Format::new(0xff20_0c00, THREE_VECTORS, "fd fn fm condition").conditional() => { Fcsel "fcsel" 0x1e20_0c00; }
    vector_constant(0xff20_1fe0, "fd float") => { FmovImmediate "fmov" 0x1e20_1000; }
    Format::new(0x7f3f_fc00, [OUT_VECTOR, NONE, IN, NONE], "fd rn") => {
        Scvtf "scvtf" 0x1e22_0000; Ucvtf "ucvtf" 0x1e23_0000; FmovFromGeneral "fmov" 0x1e27_0000;
    }
    Format::new(0x7f3f_fc00, [OUT, NONE, IN_VECTOR, NONE], "rd fn") => {
        Fcvtzs "fcvtzs" 0x1e38_0000; Fcvtzu "fcvtzu" 0x1e39_0000; FmovToGeneral "fmov" 0x1e26_0000;
    }

    Format::lanes(0xbfe0_fc00, THREE_VECTORS, "bd bn bm") => {
        AndLanes "and" 0x0e20_1c00; BicLanes "bic" 0x0e60_1c00; OrrLanes "orr" 0x0ea0_1c00;
        OrnLanes "orn" 0x0ee0_1c00; EorLanes "eor" 0x2e20_1c00;
    }
    Format::lanes(0xbfe0_fc00, [IN_OUT_VECTOR, NONE, IN_VECTOR, IN_VECTOR], "bd bn bm") => { Bsl "bsl" 0x2e60_1c00; }
    Format::lanes(0xbf20_fc00, THREE_VECTORS, "vd vn vm") => {
        AddLanes "add" 0x0e20_8400; SubLanes "sub" 0x2e20_8400; MulLanes "mul" 0x0e20_9c00; Addp "addp" 0x0e20_bc00;
        Cmeq "cmeq" 0x2e20_8c00; Cmge "cmge" 0x0e20_3c00; Cmgt "cmgt" 0x0e20_3400; Cmhi "cmhi" 0x2e20_3400;
        Cmhs "cmhs" 0x2e20_3c00; Sshl "sshl" 0x0e20_4400; Ushl "ushl" 0x2e20_4400;
        Smax "smax" 0x0e20_6400; Smin "smin" 0x0e20_6c00; Umax "umax" 0x2e20_6400; Umin "umin" 0x2e20_6c00;
        Zip1 "zip1" 0x0e00_3800; Zip2 "zip2" 0x0e00_7800; Uzp1 "uzp1" 0x0e00_1800; Uzp2 "uzp2" 0x0e00_5800;
        Trn1 "trn1" 0x0e00_2800; Trn2 "trn2" 0x0e00_6800;
    }
    Format::lanes(0xbfa0_fc00, THREE_VECTORS, "gd gn gm") => {
        FaddLanes "fadd" 0x0e20_d400; FsubLanes "fsub" 0x0ea0_d400; FmulLanes "fmul" 0x2e20_dc00;
        FdivLanes "fdiv" 0x2e20_fc00; Fcmeq "fcmeq" 0x0e20_e400; Fcmge "fcmge" 0x2e20_e400; Fcmgt "fcmgt" 0x2ea0_e400;
    }
    Format::lanes(0xbf20_fc00, THREE_VECTORS, "ld vn vm") => { Smull "smull" 0x0e20_c000; Umull "umull" 0x2e20_c000; }
    Format::lanes(0xbf20_fc00, [IN_OUT_VECTOR, NONE, IN_VECTOR, IN_VECTOR], "ld vn vm") => { Umlal "umlal" 0x2e20_8000; }
    Format::lanes(0xbfff_fc00, TWO_VECTORS, "bd bn") => { Not "not" 0x2e20_5800; Cnt "cnt" 0x0e20_5800; }
    Format::lanes(0xbf3f_fc00, TWO_VECTORS, "vd vn") => {
        NegLanes "neg" 0x2e20_b800; Abs "abs" 0x0e20_b800; Rev64Lanes "rev64" 0x0e20_0800;
        Rev32Lanes "rev32" 0x2e20_0800; Rev16Lanes "rev16" 0x0e20_1800;
    }
    Format::lanes(0xbf3f_fc00, TWO_VECTORS, "vd vn 0") => {
        CmeqZero "cmeq" 0x0e20_9800; CmgeZero "cmge" 0x2e20_8800; CmgtZero "cmgt" 0x0e20_8800;
        CmleZero "cmle" 0x2e20_9800; CmltZero "cmlt" 0x0e20_a800;
    }
    Format::lanes(0xbfbf_fc00, TWO_VECTORS, "gd gn") => {
        FabsLanes "fabs" 0x0ea0_f800; FnegLanes "fneg" 0x2ea0_f800; FsqrtLanes "fsqrt" 0x2ea1_f800;
        ScvtfLanes "scvtf" 0x0e21_d800; UcvtfLanes "ucvtf" 0x2e21_d800;
        FcvtzsLanes "fcvtzs" 0x0ea1_b800; FcvtzuLanes "fcvtzu" 0x2ea1_b800;
    }
    Format::lanes(0xbfbf_fc00, TWO_VECTORS, "gd gn 0.0") => {
        FcmeqZero "fcmeq" 0x0ea0_d800; FcmgeZero "fcmge" 0x2ea0_c800; FcmgtZero "fcmgt" 0x0ea0_c800;
        FcmleZero "fcmle" 0x2ea0_d800; FcmltZero "fcmlt" 0x0ea0_e800;
    }
    Format::lanes(0xff3f_fc00, TWO_VECTORS, "vd ln") => { Xtn "xtn" 0x0e21_2800; }
    Format::lanes(0xbf3f_fc00, TWO_VECTORS, "ld vn size") => { Shll "shll" 0x2e21_3800; }
    Format::lanes(0xbf3f_fc00, TWO_VECTORS, "sum vn") => { Addv "addv" 0x0e31_b800; }
    vector_constant(0xbff8_fc00, "bd byte") => { MoviBytes "movi" 0x0f00_e400; }
    vector_constant(0xbff8_dc00, "halves shifted") => { MoviHalves "movi" 0x0f00_8400; MvniHalves "mvni" 0x2f00_8400; }
    vector_constant(0xbff8_9c00, "words shifted") => { MoviWords "movi" 0x0f00_0400; MvniWords "mvni" 0x2f00_0400; }
    vector_constant(0xbff8_ec00, "words filled") => { MoviFilled "movi" 0x0f00_c400; MvniFilled "mvni" 0x2f00_c400; }
    vector_constant(0xbff8_fc00, "doubles bytes") => { MoviDoubles "movi" 0x2f00_e400; }
    vector_constant(0xbff8_fc00, "words floats") => { FmovWords "fmov" 0x0f00_f400; }
    vector_constant(0xbff8_fc00, "doubles floats") => { FmovDoubles "fmov" 0x2f00_f400; }
    Format::lanes(0xbf80_fc00, TWO_VECTORS, "hd hn left") => { ShlLanes "shl" 0x0f00_5400; }
    Format::lanes(0xbf80_fc00, TWO_VECTORS, "hd hn right") => { SshrLanes "sshr" 0x0f00_0400; UshrLanes "ushr" 0x2f00_0400; }
    Format::lanes(0xbf80_fc00, UPDATING_VECTOR, "hd hn left") => { SliLanes "sli" 0x2f00_5400; }
    Format::lanes(0xbf80_fc00, TWO_VECTORS, "long hn left") => { Sshll "sshll" 0x0f00_a400; Ushll "ushll" 0x2f00_a400; }
    Format::new(0xffc0_fc00, TWO_VECTORS, "dd dn right") => { Ushr "ushr" 0x7f40_0400; }
    Format::new(0xffc0_fc00, UPDATING_VECTOR, "dd dn left") => { Sli "sli" 0x7f40_5400; }
    Format::lanes(0xbfe0_fc00, TWO_VECTORS, "ed lane") => { DupLane "dup" 0x0e00_0400; }
    Format::lanes(0xffe0_fc00, TWO_VECTORS, "scalar lane") => { DupScalar "mov" 0x5e00_0400; }
    Format::lanes(0xbfe0_fc00, [OUT_VECTOR, NONE, IN, NONE], "ed general") => { Dup "dup" 0x0e00_0c00; }
    Format::lanes(0xbfe0_fc00, [OUT, NONE, IN_VECTOR, NONE], "moved lane") => { Smov "smov" 0x0e00_2c00; Umov "umov" 0x0e00_3c00; }
    Format::lanes(0xffe0_fc00, [IN_OUT_VECTOR, NONE, IN, NONE], "inserted general") => { Ins "ins" 0x4e00_1c00; }
    Format::lanes(0xffe0_8400, UPDATING_VECTOR, "inserted from") => { InsLane "ins" 0x6e00_0400; }
    Format::lanes(0xbfe0_8400, THREE_VECTORS, "bd bn bm start") => { Ext "ext" 0x2e00_0000; }
    Format::lanes(0xbfe0_fc00, THREE_VECTORS, "bd table bm") => { Tbl "tbl" 0x0e00_0000; }
    // The two registers of this table must be neighbours, and Cranelift always takes the last two.
    Format { reads: Registers::span(v(30), v(31)), ..Format::lanes(0xbfe0_ffe0, [OUT_VECTOR, NONE, NONE, IN_VECTOR], "bd tables bm") } => {
        TblPair "tbl" 0x0e00_23c0;
    }
}

/// A load or a store, and the row that does two of it.
pub(super) const PAIRS: [(Op, Op); 11] = [
    (Op::LdrWord, Op::LdpWord),
    (Op::Ldrsw, Op::Ldpsw),
    (Op::Ldr, Op::Ldp),
    (Op::LdrSingle, Op::LdpSingle),
    (Op::LdrDouble, Op::LdpDouble),
    (Op::LdrVector, Op::LdpVector),
    (Op::StrWord, Op::StpWord),
    (Op::Str, Op::Stp),
    (Op::StrSingle, Op::StpSingle),
    (Op::StrDouble, Op::StpDouble),
    (Op::StrVector, Op::StpVector),
];

impl Op {
    /// An instruction of this row. A general register that is `None` is zero.
    #[inline]
    pub(super) fn make(self, bits: u32, registers: [Option<Register>; 4]) -> Instruction {
        let format = &self.row().format;
        let role =
            |position: usize| registers[position].map_or(Role::Unused, |_| format.registers[position].0);
        Instruction {
            registers: registers.map(Option::unwrap_or_default),
            roles: std::array::from_fn(role),
            bits,
            reads: format.reads,
            ..Instruction::new(self.opcode(), format.traits)
        }
    }

    pub(super) fn plain(self) -> Instruction {
        self.make(0, [None; 4])
    }

    pub(super) fn unary(self, bits: u32, result: Register, source: Register) -> Instruction {
        self.make(bits, [Some(result), None, Some(source), None])
    }

    pub(super) fn binary(self, bits: u32, result: Register, left: Register, right: Register) -> Instruction {
        self.make(bits, [Some(result), None, Some(left), Some(right)])
    }

    /// A load or a store. An index is taken whole.
    pub(super) fn access(self, register: Option<Register>, address: Address) -> Instruction {
        self.make(EXTENSION.put(UXTX), [register, None, None, None]).at(address)
    }

    /// The row that moves that many bytes between a register and memory.
    pub(super) fn transfer(register: Register, bytes: u8, is_store: bool) -> Op {
        let rows = match bytes {
            _ if register < v(0) => [Op::Ldr, Op::Str],
            8 => [Op::LdrDouble, Op::StrDouble],
            _ => [Op::LdrVector, Op::StrVector],
        };
        rows[usize::from(is_store)]
    }
}

/// How many bits an operation on general registers has.
pub(super) fn width(instruction: &Instruction) -> u32 {
    if instruction.bits & WIDE != 0 { 64 } else { 32 }
}

/// Whether it only sets the flags.
pub(super) fn is_comparison(instruction: &Instruction) -> bool {
    instruction.traits == Traits::WRITES_FLAGS && instruction.register(RESULT).is_none()
}
