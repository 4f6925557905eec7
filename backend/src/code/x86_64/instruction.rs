//! An x86-64 instruction, as the fields of its encoding.

use crate::translate::Origin;

/// A register's number. Whether it is a general or a vector register depends on the opcode.
pub(super) type Register = u8;
pub(super) const RAX: Register = 0;
pub(super) const RCX: Register = 1;
pub(super) const RDX: Register = 2;
pub(super) const RSP: Register = 4;
pub(super) const RBP: Register = 5;
pub(super) const RDI: Register = 7;
pub(super) const R11: Register = 11;

/// The opcodes that have names here. The high byte numbers the escape: none, `0f`, `0f 38` or `0f 3a`.
/// Of each pair of directions, `_TO` writes the general operand and `_FROM` reads it.
pub(super) mod opcode {
    pub(in super::super) const CMP_TO: u16 = 0x39;
    pub(in super::super) const CMP_FROM: u16 = 0x3b;
    pub(in super::super) const PUSH: u16 = 0x50;
    pub(in super::super) const POP: u16 = 0x58;
    pub(in super::super) const JCC_SHORT: u16 = 0x70;
    /// `add`, `or`, `adc`, `sbb`, `and`, `sub`, `xor` or `cmp` with an immediate, by the `reg` field.
    pub(in super::super) const ARITHMETIC: u16 = 0x81;
    /// The same with an immediate of one byte.
    pub(in super::super) const ARITHMETIC_SHORT: u16 = 0x83;
    pub(in super::super) const MOV_TO: u16 = 0x89;
    pub(in super::super) const MOV_FROM: u16 = 0x8b;
    pub(in super::super) const LEA: u16 = 0x8d;
    pub(in super::super) const MOV_IMMEDIATE: u16 = 0xb8;
    pub(in super::super) const RET: u16 = 0xc3;
    pub(in super::super) const CALL: u16 = 0xe8;
    pub(in super::super) const JMP: u16 = 0xe9;
    pub(in super::super) const JMP_SHORT: u16 = 0xeb;
    /// `inc`, `dec`, `call` or `jmp` on the general operand, by the `reg` field.
    pub(in super::super) const INDIRECT: u16 = 0xff;
    pub(in super::super) const UD2: u16 = 0x10b;
    pub(in super::super) const CMOV: u16 = 0x140;
    pub(in super::super) const JCC: u16 = 0x180;
    /// No instruction, but the sequence that finds a thread-local symbol, which the linker must see whole.
    pub(in super::super) const THREAD_ADDRESS: u16 = 0x400;
}

/// What the `reg` field means after [`opcode::ARITHMETIC`] and [`opcode::INDIRECT`].
pub(super) mod extension {
    pub(in super::super) const ADD: u8 = 0;
    pub(in super::super) const OR: u8 = 1;
    pub(in super::super) const SUB: u8 = 5;
    pub(in super::super) const CALL: u8 = 2;
    pub(in super::super) const JMP: u8 = 4;
}

/// The legacy prefixes, in the order that they are written. [`Instruction::prefixes`] has a bit for each.
pub(super) const PREFIXES: [u8; 5] = [0xf0, 0x64, 0x66, 0xf2, 0xf3];
pub(super) const LOCK: u8 = 1;
pub(super) const THREAD_SEGMENT: u8 = 1 << 1;
pub(super) const SIXTEEN_BITS: u8 = 1 << 2;
pub(super) const SCALAR_DOUBLE: u8 = 1 << 3;
pub(super) const SCALAR_SINGLE: u8 = 1 << 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Instruction {
    pub(super) prefixes: u8,
    /// The low seven bits of a VEX prefix's last byte.
    pub(super) vex: Option<u8>,
    /// The W bit, which mostly means 64-bit operands.
    pub(super) is_wide: bool,
    /// Whether it needs a REX prefix even with no bit set, as byte operands in some registers do.
    pub(super) has_rex: bool,
    /// For an opcode that has a register in its low bits, as if that were zero.
    pub(super) opcode: u16,
    /// The register operand, or more of the opcode.
    pub(super) reg: Register,
    /// The general operand, or the register in the opcode.
    pub(super) operand: Operand,
    pub(super) immediate: i64,
    pub(super) origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Operand {
    #[default]
    None,
    Register(Register),
    Memory(Memory),
    /// Memory, or a call's target, at a distance from the instruction pointer that the linker fills in.
    Linked(Link),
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
            Operand::None | Operand::Linked(_) => false,
        }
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
    pub(super) fn arithmetic(extension: u8, operand: Operand, immediate: i32) -> Instruction {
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
        Instruction { origin: other.origin, ..self }
    }

    pub(super) fn is_call(&self) -> bool {
        self.opcode == opcode::CALL || (self.opcode, self.reg) == (opcode::INDIRECT, extension::CALL)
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
