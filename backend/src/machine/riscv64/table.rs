//! The instructions that Cranelift emits for our code, and those that are added to them.
//!
//! A row has the bits that all its instructions share. Its format says which bits those are, which fields are
//! registers, and where the immediate is.

use crate::machine::ir::Bank::{self, General, Vector};
use crate::machine::ir::Role::{self, Read, Unused, Written, WrittenEarly};
use crate::machine::ir::{Address, Field, Instruction, Register, Traits};
use crate::machine::table::instructions;

const RD: Field = Field { at: 7, width: 5 };
const RS1: Field = Field { at: 15, width: 5 };
const RS2: Field = Field { at: 20, width: 5 };

/// What an instruction's `bits` hold, in their places in its encoding.
pub(super) const ROUNDING: Field = Field { at: 12, width: 3 };
pub(super) const DYNAMIC_ROUNDING: u32 = 7;
pub(super) const DOUBLE: u32 = 1 << 25;
pub(super) const ACQUIRES: u32 = 1 << 26;
pub(super) const RELEASES: u32 = 1 << 25;
/// The bit that makes an atomic access one of 64 bits.
pub(super) const DOUBLEWORD: u32 = 1 << 12;

/// Some bits of an immediate, from the highest to the lowest, and where the lowest goes in an encoding.
pub(super) type Piece = (u32, u32, u32);

/// Where an immediate is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Immediate {
    None,
    Signed,
    Count,
    Upper,
    Load,
    Store,
    Branch,
    Jump,
    /// The number of one of `zfa`'s constants.
    Listed,
}

impl Immediate {
    pub(super) fn pieces(self) -> &'static [Piece] {
        match self {
            Immediate::None => &[],
            Immediate::Signed | Immediate::Load => &[(11, 0, 20)],
            Immediate::Count => &[(5, 0, 20)],
            Immediate::Upper => &[(31, 12, 12)],
            Immediate::Store => &[(11, 5, 25), (4, 0, 7)],
            Immediate::Branch => &[(12, 12, 31), (11, 11, 7), (10, 5, 25), (4, 1, 8)],
            Immediate::Jump => &[(20, 20, 31), (19, 12, 12), (11, 11, 20), (10, 1, 21)],
            Immediate::Listed => &[(4, 0, 15)],
        }
    }
}

/// Whether the encoding has a rounding mode, and what Cranelift's is to become.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rounding {
    None,
    /// It follows `fesetround`.
    Dynamic,
    AsGiven,
}

type Operand = (Role, Bank, Field);

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) fixed: u32,
    pub(super) registers: [Operand; 4],
    pub(super) immediate: Immediate,
    pub(super) rounding: Rounding,
    pub(super) traits: Traits,
}

const NONE: Operand = (Unused, General, RD);

impl Format {
    /// Every bit is fixed that is not in an operand.
    const fn new(registers: [Operand; 4], immediate: Immediate) -> Format {
        let mut open = match immediate {
            Immediate::None => 0,
            Immediate::Signed | Immediate::Load => 0xfff0_0000,
            Immediate::Count => 0x03f0_0000,
            Immediate::Upper | Immediate::Jump => 0xffff_f000,
            Immediate::Store | Immediate::Branch => 0xfe00_0f80,
            Immediate::Listed => RS1.mask(),
        };
        let mut position = 0;
        while position < 4 {
            open |= if matches!(registers[position].0, Unused) { 0 } else { registers[position].2.mask() };
            position += 1;
        }
        Format { fixed: !open, registers, immediate, rounding: Rounding::None, traits: Traits::empty() }
    }

    const fn binary(result: Bank, sources: Bank) -> Format {
        Format::new(
            [(Written, result, RD), NONE, (Read, sources, RS1), (Read, sources, RS2)],
            Immediate::None,
        )
    }

    const fn unary(result: Bank, source: Bank, immediate: Immediate) -> Format {
        Format::new([(Written, result, RD), NONE, (Read, source, RS1), NONE], immediate)
    }

    const fn load(bank: Bank) -> Format {
        Format::unary(bank, General, Immediate::Load).with(Traits::LOADS)
    }

    const fn store(bank: Bank) -> Format {
        Format::new([(Read, bank, RS2), NONE, (Read, General, RS1), NONE], Immediate::Store)
            .with(Traits::STORES)
    }

    const fn with(self, traits: Traits) -> Format {
        Format { traits: self.traits.union(traits), ..self }
    }

    const fn leaving(self, open: u32) -> Format {
        Format { fixed: self.fixed & !open, ..self }
    }

    /// It works on either kind of float. A `_` in its mnemonic stands for the letter of that.
    const fn typed(self) -> Format {
        self.leaving(DOUBLE)
    }

    const fn rounded(self, rounding: Rounding) -> Format {
        Format { rounding, ..self.leaving(ROUNDING.mask()) }
    }

    const fn atomic(self) -> Format {
        self.leaving(ACQUIRES | RELEASES | DOUBLEWORD).with(Traits::BARRIER)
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

const BARE: Format = Format::new([NONE; 4], Immediate::None);
const UPPER: Format = Format::new([(Written, General, RD), NONE, NONE, NONE], Immediate::Upper);
const FLOAT_UNARY: Format = Format::unary(Vector, Vector, Immediate::None);
const TO_INTEGER: Format = Format::unary(General, Vector, Immediate::None);
const FROM_INTEGER: Format = Format::unary(Vector, General, Immediate::None);

/// The operands of a loop: the old value, a temporary or the new value, the address, and the operand or the expected value.
const fn atomic_loop(second: Role) -> Format {
    let registers =
        [(WrittenEarly, General, RD), (second, General, RD), (Read, General, RD), (Read, General, RD)];
    Format { registers, ..BARE }.with(Traits::BARRIER)
}

instructions! {
    Format::binary(General, General) => {
        Add "add" 0x0000_0033; Sub "sub" 0x4000_0033; Sll "sll" 0x0000_1033; Slt "slt" 0x0000_2033;
        Sltu "sltu" 0x0000_3033; Xor "xor" 0x0000_4033; Srl "srl" 0x0000_5033; Sra "sra" 0x4000_5033;
        Or "or" 0x0000_6033; And "and" 0x0000_7033;
        Addw "addw" 0x0000_003b; Subw "subw" 0x4000_003b; Sllw "sllw" 0x0000_103b; Srlw "srlw" 0x0000_503b;
        Sraw "sraw" 0x4000_503b;
        Mul "mul" 0x0200_0033; Mulh "mulh" 0x0200_1033; Mulhu "mulhu" 0x0200_3033; Div "div" 0x0200_4033;
        Divu "divu" 0x0200_5033; Rem "rem" 0x0200_6033; Remu "remu" 0x0200_7033;
        Mulw "mulw" 0x0200_003b; Divw "divw" 0x0200_403b; Divuw "divuw" 0x0200_503b; Remw "remw" 0x0200_603b;
        Remuw "remuw" 0x0200_703b;
    }
    Format::unary(General, General, Immediate::Signed).with(Traits::PREFERS_TIE) => {
        Addi "addi" 0x0000_0013; Addiw "addiw" 0x0000_001b;
    }
    Format::unary(General, General, Immediate::Signed) => {
        Slti "slti" 0x0000_2013; Sltiu "sltiu" 0x0000_3013; Xori "xori" 0x0000_4013; Ori "ori" 0x0000_6013;
        Andi "andi" 0x0000_7013;
    }
    Format::unary(General, General, Immediate::Count) => {
        Slli "slli" 0x0000_1013; Srli "srli" 0x0000_5013; Srai "srai" 0x4000_5013;
        Slliw "slliw" 0x0000_101b; Srliw "srliw" 0x0000_501b; Sraiw "sraiw" 0x4000_501b;
    }
    UPPER => { Lui "lui" 0x0000_0037; Auipc "auipc" 0x0000_0017; }

    Format::load(General) => {
        Lb "lb" 0x0000_0003; Lh "lh" 0x0000_1003; Lw "lw" 0x0000_2003;
        Lbu "lbu" 0x0000_4003; Lhu "lhu" 0x0000_5003; Lwu "lwu" 0x0000_6003;
    }
    Format::load(General).with(Traits::TRANSFER) => { Ld "ld" 0x0000_3003; }
    Format::load(Vector) => { Flw "flw" 0x0000_2007; }
    Format::load(Vector).with(Traits::TRANSFER) => { Fld "fld" 0x0000_3007; }
    Format::store(General) => { Sb "sb" 0x0000_0023; Sh "sh" 0x0000_1023; Sw "sw" 0x0000_2023; }
    Format::store(General).with(Traits::TRANSFER) => { Sd "sd" 0x0000_3023; }
    Format::store(Vector) => { Fsw "fsw" 0x0000_2027; }
    Format::store(Vector).with(Traits::TRANSFER) => { Fsd "fsd" 0x0000_3027; }

    Format::new([NONE, NONE, (Read, General, RS1), (Read, General, RS2)], Immediate::Branch).with(Traits::HAS_EFFECT) => {
        Beq "beq" 0x0000_0063; Bne "bne" 0x0000_1063; Blt "blt" 0x0000_4063; Bge "bge" 0x0000_5063;
        Bltu "bltu" 0x0000_6063; Bgeu "bgeu" 0x0000_7063;
    }
    Format::new([NONE; 4], Immediate::Jump).with(Traits::HAS_EFFECT) => { Jump "j" 0x0000_006f; Jal "jal" 0x0000_00ef; }
    Format::unary(General, General, Immediate::Signed).with(Traits::HAS_EFFECT) => { Jalr "jalr" 0x0000_0067; }
    BARE.with(Traits::HAS_EFFECT) => { Trap "unimp" 0; }

    Format::binary(General, General).atomic() => {
        Amoadd "amoadd" 0x0000_202f; Amoswap "amoswap" 0x0800_202f; Amoxor "amoxor" 0x2000_202f;
        Amoor "amoor" 0x4000_202f; Amoand "amoand" 0x6000_202f; Sc "sc" 0x1800_202f;
    }
    Format::unary(General, General, Immediate::None).atomic() => { Lr "lr" 0x1000_202f; }
    BARE.with(Traits::BARRIER) => {
        Fence "fence\trw, rw" 0x0330_000f; FenceAcquire "fence\tr, rw" 0x0230_000f; FenceRelease "fence\trw, w" 0x0310_000f;
    }

    Format::binary(Vector, Vector).typed().rounded(Rounding::Dynamic) => {
        Fadd "fadd._" 0x0000_0053; Fsub "fsub._" 0x0800_0053; Fmul "fmul._" 0x1000_0053; Fdiv "fdiv._" 0x1800_0053;
    }
    Format::binary(Vector, Vector).typed() => {
        Fsgnj "fsgnj._" 0x2000_0053; Fsgnjn "fsgnjn._" 0x2000_1053; Fsgnjx "fsgnjx._" 0x2000_2053;
    }
    Format::binary(General, Vector).typed() => { Fle "fle._" 0xa000_0053; Flt "flt._" 0xa000_1053; Feq "feq._" 0xa000_2053; }
    FLOAT_UNARY.typed().rounded(Rounding::Dynamic) => { Fsqrt "fsqrt._" 0x5800_0053; }
    FLOAT_UNARY.rounded(Rounding::Dynamic) => { FcvtSingle "fcvt.s.d" 0x4010_0053; }
    // These are exact, and assemblers know them only without a rounding mode.
    FLOAT_UNARY => { FcvtDouble "fcvt.d.s" 0x4200_0053; }
    FROM_INTEGER => { FcvtDoubleFromWord "fcvt.d.w" 0xd200_0053; FcvtDoubleFromUnsignedWord "fcvt.d.wu" 0xd210_0053; }
    FROM_INTEGER.typed().rounded(Rounding::Dynamic) => {
        FcvtFromWord "fcvt._.w" 0xd000_0053; FcvtFromUnsignedWord "fcvt._.wu" 0xd010_0053;
        FcvtFromLong "fcvt._.l" 0xd020_0053; FcvtFromUnsignedLong "fcvt._.lu" 0xd030_0053;
    }
    TO_INTEGER.typed().rounded(Rounding::AsGiven) => {
        FcvtWord "fcvt.w._" 0xc000_0053; FcvtUnsignedWord "fcvt.wu._" 0xc010_0053;
        FcvtLong "fcvt.l._" 0xc020_0053; FcvtUnsignedLong "fcvt.lu._" 0xc030_0053;
    }
    TO_INTEGER => { FmvToWord "fmv.x.w" 0xe000_0053; FmvToLong "fmv.x.d" 0xe200_0053; }
    FROM_INTEGER => { FmvFromWord "fmv.w.x" 0xf000_0053; FmvFromLong "fmv.d.x" 0xf200_0053; }
    Format::new([(Written, Vector, RD), NONE, NONE, NONE], Immediate::Listed).typed().with(Traits::REPEATABLE) => {
        Fli "fli._" 0xf010_0053;
    }

    // Zba, Zbb, Zbs and Zicond.
    Format::unary(General, General, Immediate::None) => {
        Clz "clz" 0x6000_1013; Ctz "ctz" 0x6010_1013; Cpop "cpop" 0x6020_1013;
        Clzw "clzw" 0x6000_101b; Ctzw "ctzw" 0x6010_101b; Cpopw "cpopw" 0x6020_101b;
        SextB "sext.b" 0x6040_1013; SextH "sext.h" 0x6050_1013; ZextH "zext.h" 0x0800_403b; Rev8 "rev8" 0x6b80_5013;
    }
    Format::binary(General, General) => {
        AddUw "add.uw" 0x0800_003b; Sh1add "sh1add" 0x2000_2033; Sh2add "sh2add" 0x2000_4033; Sh3add "sh3add" 0x2000_6033;
        Sh1addUw "sh1add.uw" 0x2000_203b; Sh2addUw "sh2add.uw" 0x2000_403b; Sh3addUw "sh3add.uw" 0x2000_603b;
        Andn "andn" 0x4000_7033; Orn "orn" 0x4000_6033; Xnor "xnor" 0x4000_4033;
        Min "min" 0x0a00_4033; Minu "minu" 0x0a00_5033; Max "max" 0x0a00_6033; Maxu "maxu" 0x0a00_7033;
        Rol "rol" 0x6000_1033; Ror "ror" 0x6000_5033; Rolw "rolw" 0x6000_103b; Rorw "rorw" 0x6000_503b;
        Bclr "bclr" 0x4800_1033; Bext "bext" 0x4800_5033; Binv "binv" 0x6800_1033; Bset "bset" 0x2800_1033;
        CzeroEqz "czero.eqz" 0x0e00_5033; CzeroNez "czero.nez" 0x0e00_7033;
    }
    Format::unary(General, General, Immediate::Count) => {
        SlliUw "slli.uw" 0x0800_101b; Rori "rori" 0x6000_5013; Roriw "roriw" 0x6000_501b;
        Bclri "bclri" 0x4800_1013; Bexti "bexti" 0x4800_5013; Binvi "binvi" 0x6800_1013; Bseti "bseti" 0x2800_1013;
    }

    // These stand for sequences. No instruction has their bits.
    atomic_loop(WrittenEarly) => { NandLoop "" 1; }
    atomic_loop(Read) => { CompareSwapLoop "" 2; }
}

impl Op {
    /// An instruction of this row. A register that is `None` is zero.
    #[inline]
    pub(super) fn make(self, registers: [Option<Register>; 4], immediate: i32) -> Instruction {
        let format = &self.row().format;
        let role =
            |position: usize| registers[position].map_or(Role::Unused, |_| format.registers[position].0);
        Instruction {
            registers: registers.map(Option::unwrap_or_default),
            roles: std::array::from_fn(role),
            immediate,
            ..Instruction::new(self.opcode(), format.traits)
        }
    }

    pub(super) fn unary(self, result: Register, source: Register, immediate: i32) -> Instruction {
        self.make([Some(result), None, Some(source), None], immediate)
    }

    pub(super) fn binary(self, result: Register, left: Register, right: Register) -> Instruction {
        self.make([Some(result), None, Some(left), Some(right)], 0)
    }

    pub(super) fn access(self, register: Option<Register>, address: Address) -> Instruction {
        self.make([register, None, None, None], 0).at(address)
    }

    /// The row that moves a whole register to or from memory.
    pub(super) fn transfer(register: Register, is_store: bool) -> Op {
        (if Bank::of(register) == General { [Op::Ld, Op::Sd] } else { [Op::Fld, Op::Fsd] })
            [usize::from(is_store)]
    }
}

/// Whether a number fits in twelve bits.
pub(super) fn is_small(value: i64) -> bool {
    (-2048..2048).contains(&value)
}

/// A number as the multiple of 4096 that `lui` makes, and the small rest.
pub(super) fn split(value: i64) -> (i64, i32) {
    let low = value << 52 >> 52;
    (value.wrapping_sub(low), low as i32)
}
