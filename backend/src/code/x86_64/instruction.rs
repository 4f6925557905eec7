//! An x86-64 instruction, as the fields of its encoding.

use cranelift_entity::packed_option::PackedOption;
use hoist_middle::ir::Inst;

use super::registers::Registers;

/// A register's number: the general ones, the vector ones, then virtual ones. The encoding has only the
/// low four bits, so a vector register that was just decoded has the number of a general one.
pub(super) type Register = u32;
pub(super) const FIRST_VECTOR: Register = 16;
pub(super) const FIRST_VIRTUAL: Register = 32;
pub(super) const RAX: Register = 0;
pub(super) const RCX: Register = 1;
pub(super) const RDX: Register = 2;
pub(super) const RSP: Register = 4;
pub(super) const RBP: Register = 5;
pub(super) const RSI: Register = 6;
pub(super) const RDI: Register = 7;
pub(super) const R11: Register = 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bank {
    General,
    Vector,
}

impl Bank {
    /// The bank of a physical register.
    pub(super) fn of(register: Register) -> Bank {
        if register < FIRST_VECTOR { Bank::General } else { Bank::Vector }
    }

    /// The register that a field names, where it names one of this bank.
    pub(super) fn register(self, field: Register) -> Register {
        if self == Bank::Vector && field < FIRST_VECTOR { field + FIRST_VECTOR } else { field }
    }
}

/// The opcodes that have names here. The high byte numbers the escape: none, `0f`, `0f 38` or `0f 3a`.
/// Of each pair of directions, `_TO` writes the general operand and `_FROM` reads it.
pub(crate) mod opcode {
    pub(crate) const ADD_FROM: u16 = 0x03;
    pub(crate) const XOR_FROM: u16 = 0x33;
    pub(crate) const CMP_TO: u16 = 0x39;
    pub(crate) const CMP_BYTE_FROM: u16 = 0x3a;
    pub(crate) const CMP_FROM: u16 = 0x3b;
    pub(crate) const PUSH: u16 = 0x50;
    pub(crate) const POP: u16 = 0x58;
    /// `movslq`
    pub(crate) const EXTEND_32: u16 = 0x63;
    pub(crate) const JCC_SHORT: u16 = 0x70;
    /// `add`, `or`, `adc`, `sbb`, `and`, `sub`, `xor` or `cmp` with an immediate, by the `reg` field.
    pub(crate) const ARITHMETIC: u16 = 0x81;
    /// The same with an immediate of one byte.
    pub(crate) const ARITHMETIC_SHORT: u16 = 0x83;
    pub(crate) const MOV_BYTE_TO: u16 = 0x88;
    pub(crate) const TEST: u16 = 0x85;
    pub(crate) const MOV_TO: u16 = 0x89;
    pub(crate) const MOV_FROM: u16 = 0x8b;
    pub(crate) const LEA: u16 = 0x8d;
    /// `cltd` or `cqto`
    pub(crate) const EXTEND_SIGN: u16 = 0x99;
    pub(crate) const MOV_IMMEDIATE: u16 = 0xb8;
    /// A shift or a rotation by an immediate, by the `reg` field.
    pub(crate) const SHIFT: u16 = 0xc1;
    pub(crate) const RET: u16 = 0xc3;
    pub(crate) const STORE_IMMEDIATE: u16 = 0xc7;
    pub(crate) const SHIFT_ONCE: u16 = 0xd1;
    pub(crate) const CALL: u16 = 0xe8;
    pub(crate) const JMP: u16 = 0xe9;
    pub(crate) const JMP_SHORT: u16 = 0xeb;
    /// `test`, `not`, `neg`, a multiplication or a division, by the `reg` field.
    pub(crate) const UNARY: u16 = 0xf7;
    /// `inc`, `dec`, `call` or `jmp` on the general operand, by the `reg` field.
    pub(crate) const INDIRECT: u16 = 0xff;
    pub(crate) const UD2: u16 = 0x10b;
    /// With a prefix for a scalar, `movss` or `movsd`.
    pub(crate) const MOVUPS_FROM: u16 = 0x110;
    pub(crate) const MOVUPS_TO: u16 = 0x111;
    pub(crate) const PREFETCH: u16 = 0x118;
    pub(crate) const MOVAPS_FROM: u16 = 0x128;
    /// `cvttss2si` or `cvttsd2si`
    pub(crate) const TRUNCATE_FLOAT: u16 = 0x12c;
    /// `ucomiss` or `ucomisd`
    pub(crate) const COMPARE_QUIETLY: u16 = 0x12e;
    /// `comiss` or `comisd`
    pub(crate) const COMPARE_SIGNALLING: u16 = 0x12f;
    pub(crate) const CMOV: u16 = 0x140;
    pub(crate) const XORPS: u16 = 0x157;
    pub(crate) const MOVDQU_FROM: u16 = 0x16f;
    pub(crate) const JCC: u16 = 0x180;
    pub(crate) const SET: u16 = 0x190;
    pub(crate) const FENCE: u16 = 0x1ae;
    pub(crate) const MULTIPLY: u16 = 0x1af;
    pub(crate) const ZERO_EXTEND_8: u16 = 0x1b6;
    pub(crate) const ZERO_EXTEND_16: u16 = 0x1b7;
    pub(crate) const PXOR: u16 = 0x1ef;
    /// No instruction, but the sequence that finds a thread-local symbol, which the linker must see whole.
    pub(crate) const THREAD_ADDRESS: u16 = 0x400;
    /// No instruction, but the place of a block's exit.
    pub(crate) const EXIT: u16 = 0x401;
    pub(crate) const DELETED: u16 = 0x402;
}

/// What the `reg` field means after the opcodes that take it as more of themselves.
pub(crate) mod extension {
    pub(crate) const ADD: u32 = 0;
    pub(crate) const OR: u32 = 1;
    pub(crate) const AND: u32 = 4;
    pub(crate) const SUB: u32 = 5;
    pub(crate) const XOR: u32 = 6;
    pub(crate) const CMP: u32 = 7;
    pub(crate) const SHL: u32 = 4;
    pub(crate) const SHR: u32 = 5;
    pub(crate) const IDIV: u32 = 7;
    pub(crate) const NEAREST_CACHE: u32 = 1;
    pub(crate) const CALL: u32 = 2;
    pub(crate) const JMP: u32 = 4;
}

/// The legacy prefixes, in the order that they are written. [`Instruction::prefixes`] has a bit for each.
pub(super) const PREFIXES: [u8; 5] = [0xf0, 0x64, 0x66, 0xf2, 0xf3];
pub(super) const THREAD_SEGMENT: u8 = 1 << 1;
pub(super) const SIXTEEN_BITS: u8 = 1 << 2;
pub(super) const SCALAR_DOUBLE: u8 = 1 << 3;
pub(super) const SCALAR_SINGLE: u8 = 1 << 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Instruction {
    pub(super) prefixes: u8,
    /// Whether it has a VEX prefix, which stands for the others too.
    pub(super) is_vex: bool,
    /// The W bit, which mostly means 64-bit operands.
    pub(super) is_wide: bool,
    /// For a call, whether the callee keeps every register but those in `writes`.
    pub(super) keeps_registers: bool,
    /// For an opcode that has a register in its low bits, as if that were zero.
    pub(super) opcode: u16,
    /// The register operand, or more of the opcode.
    pub(super) reg: Register,
    /// The general operand, or the register in the opcode.
    pub(super) operand: Operand,
    pub(super) immediate: i64,
    /// The third operand that a VEX prefix can name.
    pub(super) source: Register,
    /// For a call or an exit, the registers that hold its arguments and its results.
    pub(super) reads: Registers,
    pub(super) writes: Registers,
    /// What it comes from, under `-g`.
    pub(super) inst: PackedOption<Inst>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Operand {
    #[default]
    None,
    Register(Register),
    Memory(Memory),
    /// Memory, or a call's target, at a distance from the instruction pointer that the linker fills in.
    Linked(Link),
    /// The spill slot of this virtual register, until it has a place.
    Spilled(Register),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Memory {
    pub(super) base: Option<Register>,
    pub(super) index: Option<Register>,
    /// How far the index is shifted left.
    pub(super) scale: u8,
    pub(super) displacement: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link {
    /// An index into the body's references.
    pub(super) reference: u32,
    pub(super) addend: i32,
}

/// How an opcode's operands are encoded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Bare,
    RegisterInOpcode,
    /// With a ModRM byte.
    General,
}

pub(super) fn form(opcode: u16) -> Form {
    match opcode {
        0x00..=0x3f if opcode & 7 < 4 => Form::General,
        0x50..=0x5f | 0x90..=0x97 | 0xb0..=0xbf | 0x1c8..=0x1cf => Form::RegisterInOpcode,
        0x63 | 0x69 | 0x6b | 0x80..=0x8f | 0xc0 | 0xc1 | 0xc6 | 0xc7 | 0xd0..=0xd3 => Form::General,
        0xf6 | 0xf7 | 0xfe | 0xff => Form::General,
        0x00..=0xff | opcode::UD2 | 0x180..=0x18f => Form::Bare,
        _ => Form::General,
    }
}

impl Operand {
    pub(super) fn at(base: Register, displacement: i32) -> Operand {
        Operand::Memory(Memory { base: Some(base), displacement, ..Memory::default() })
    }

    /// Whether it is this general register, or an address that is computed from it.
    pub(super) fn mentions(self, register: Register) -> bool {
        match self {
            Operand::Register(own) => own == register,
            Operand::Memory(memory) => [memory.base, memory.index].contains(&Some(register)),
            Operand::None | Operand::Linked(_) | Operand::Spilled(_) => false,
        }
    }

    pub(super) fn is_memory(self) -> bool {
        !matches!(self, Operand::None | Operand::Register(_))
    }
}

impl Instruction {
    /// An instruction on 32-bit operands, or on the only size that it has.
    pub(super) fn new(opcode: u16, reg: Register, operand: Operand) -> Instruction {
        Instruction { opcode, reg, operand, ..Instruction::default() }
    }

    pub(super) fn wide(opcode: u16, reg: Register, operand: Operand) -> Instruction {
        Instruction { is_wide: true, ..Instruction::new(opcode, reg, operand) }
    }

    /// A 64-bit operation of [`opcode::ARITHMETIC`].
    pub(super) fn arithmetic(extension: u32, operand: Operand, immediate: i32) -> Instruction {
        let opcode =
            if i8::try_from(immediate).is_ok() { opcode::ARITHMETIC_SHORT } else { opcode::ARITHMETIC };
        Instruction { immediate: immediate.into(), ..Instruction::wide(opcode, extension, operand) }
    }

    pub(super) fn load_immediate(register: Register, immediate: u32) -> Instruction {
        let load = Instruction::new(opcode::MOV_IMMEDIATE, 0, Operand::Register(register));
        Instruction { immediate: (immediate as i32).into(), ..load }
    }

    /// The same instruction, as part of what `other` is part of.
    pub(super) fn beside(self, other: &Instruction) -> Instruction {
        Instruction { inst: other.inst, ..self }
    }

    /// Loads or stores a whole register.
    pub(super) fn transfer(bank: Bank, register: Register, memory: Operand, is_store: bool) -> Instruction {
        match bank {
            Bank::General => {
                Instruction::wide(if is_store { opcode::MOV_TO } else { opcode::MOV_FROM }, register, memory)
            }
            Bank::Vector => Instruction::new(
                if is_store { opcode::MOVUPS_TO } else { opcode::MOVUPS_FROM },
                register,
                memory,
            ),
        }
    }

    pub(super) fn copy(bank: Bank, to: Register, from: Register) -> Instruction {
        match bank {
            Bank::General => Instruction::wide(opcode::MOV_FROM, to, Operand::Register(from)),
            Bank::Vector => Instruction::new(opcode::MOVAPS_FROM, to, Operand::Register(from)),
        }
    }

    pub(super) fn deleted() -> Instruction {
        Instruction::new(opcode::DELETED, 0, Operand::None)
    }

    pub(super) fn is_deleted(&self) -> bool {
        self.opcode == opcode::DELETED
    }

    /// If it moves a whole register: its bank, and whether the general operand is what is written.
    pub(super) fn whole_move(&self) -> Option<(Bank, bool)> {
        match self.opcode {
            opcode::MOV_TO | opcode::MOV_FROM if self.is_wide && self.prefixes == 0 => {
                Some((Bank::General, self.opcode == opcode::MOV_TO))
            }
            0x110 | 0x111 if self.prefixes & (SCALAR_DOUBLE | SCALAR_SINGLE) != 0 => None,
            0x110 | 0x128 | 0x16f => Some((Bank::Vector, false)),
            0x111 | 0x129 | 0x17f => Some((Bank::Vector, true)),
            _ => None,
        }
    }

    /// If it copies a whole register to another: where to, and where from.
    pub(super) fn as_copy(&self) -> Option<(Register, Register)> {
        let Operand::Register(other) = self.operand else { return None };
        let (bank, is_store) = self.whole_move()?;
        let (own, other) = (bank.register(self.reg), bank.register(other));
        Some(if is_store { (other, own) } else { (own, other) })
    }

    /// Whether it is `add`, `or`, `adc`, `sbb`, `and`, `sub`, `xor` or `cmp`, in a form of its own.
    pub(super) fn is_basic_arithmetic(&self) -> bool {
        self.opcode < 0x40
    }

    /// Whether it is a `test` of a register and the general operand.
    pub(super) fn is_test(&self) -> bool {
        self.opcode | 1 == opcode::TEST
    }

    /// Whether it updates `reg` by an operation whose operands can be exchanged.
    pub(super) fn is_commutative(&self) -> bool {
        let on_integers =
            matches!(self.opcode, opcode::ADD_FROM | 0x0b | 0x23 | opcode::XOR_FROM | opcode::MULTIPLY);
        // `and`, `or`, `xor`, `add` and `mul`, on floats and on lanes of integers.
        let on_vectors = matches!(self.opcode, 0x154 | 0x156..=0x159 | 0x1d4 | 0x1d5 | 0x1db | 0x1eb | 0x1ef | 0x1fc..=0x1fe);
        (on_integers || on_vectors) && !self.is_vex
    }

    /// The same operation on two registers, with the one in the other's field.
    pub(super) fn reversed(self) -> Instruction {
        let Operand::Register(other) = self.operand else { return self };
        let opcode = if self.is_test() { self.opcode } else { self.opcode ^ 2 };
        Instruction { opcode, reg: other, operand: Operand::Register(self.reg), ..self }
    }

    /// What sets the same flags for memory as this `test` of a register against itself does.
    pub(super) fn as_comparison_with_zero(self, operand: Operand) -> Instruction {
        let opcode = if self.opcode == opcode::TEST { opcode::ARITHMETIC_SHORT } else { 0x80 };
        Instruction { opcode, reg: extension::CMP, operand, immediate: 0, ..self }
    }

    /// Changes each virtual register.
    pub(super) fn rename(&mut self, mut change: impl FnMut(Register) -> Register) {
        let mut visit = |register: &mut Register| {
            if *register >= FIRST_VIRTUAL {
                *register = change(*register);
            }
        };
        visit(&mut self.reg);
        visit(&mut self.source);
        match &mut self.operand {
            Operand::Register(register) => visit(register),
            Operand::Memory(Memory { base, index, .. }) => base.iter_mut().chain(index).for_each(visit),
            _ => {}
        }
    }

    /// Whether it names this virtual register.
    pub(super) fn mentions(&self, register: Register) -> bool {
        self.reg == register || self.source == register || self.operand.mentions(register)
    }

    /// Whether it loses the registers that the convention does not preserve.
    pub(super) fn clobbers(&self) -> bool {
        self.is_call() && !self.keeps_registers
    }

    pub(super) fn is_call(&self) -> bool {
        matches!(self.opcode, opcode::CALL | opcode::THREAD_ADDRESS)
            || (self.opcode, self.reg) == (opcode::INDIRECT, extension::CALL)
    }

    pub(super) fn immediate_size(&self) -> usize {
        let word = if self.prefixes & SIXTEEN_BITS != 0 && !self.is_wide { 2 } else { 4 };
        match self.opcode {
            0x00..=0x3f if self.opcode & 7 == 4 => 1,
            0x00..=0x3f if self.opcode & 7 == 5 => word,
            0x6a | 0x6b | 0x70..=0x7f | 0x80 | 0x83 | 0xa8 | 0xb0 | 0xc0 | 0xc1 | 0xc6 | 0xeb => 1,
            0x170..=0x173 | 0x1a4 | 0x1ac | 0x1ba | 0x1c2 | 0x1c4..=0x1c6 | 0x300..=0x3ff => 1,
            0xf6 if self.reg == 0 => 1,
            0xf7 if self.reg == 0 => word,
            0xb8 if self.is_wide => 8,
            0x68 | 0x69 | 0x81 | 0xa9 | 0xb8 | 0xc7 => word,
            0xe8 | 0xe9 | 0x180..=0x18f => 4,
            _ => 0,
        }
    }
}
