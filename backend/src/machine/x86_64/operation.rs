//! An instruction of the table, as the fields of its encoding.

use super::RDX;
use super::table::{Immediate, Op, Row, Width};
use crate::machine::ir::{
    Address, BASE, Field, INDEX, Instruction, RESULT, Register, Registers, Role, SECOND, Traits,
};

/// What an instruction's `bits` hold.
pub(super) const CONDITION: Field = Field { at: 0, width: 4 };
pub(super) const VEX: u32 = 1 << 4;
pub(super) const LOCKED: u32 = 1 << 5;
/// Its address counts from the thread pointer.
pub(super) const IN_THREAD: u32 = 1 << 6;

/// The conditions that have a use here. The lowest bit negates one.
pub(super) mod condition {
    pub(crate) const NO_OVERFLOW: u32 = 1;
    pub(crate) const BELOW: u32 = 2;
    pub(crate) const EQUAL: u32 = 4;
    pub(crate) const NOT_EQUAL: u32 = 5;
    pub(crate) const BELOW_OR_EQUAL: u32 = 6;
    pub(crate) const NEGATIVE: u32 = 8;
    pub(crate) const NOT_NEGATIVE: u32 = 9;
    pub(crate) const LESS: u32 = 12;
    pub(crate) const NOT_LESS: u32 = 13;
}

/// The general operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    None,
    Register(Register),
    Memory(Address),
}

impl Operand {
    pub(super) fn of(instruction: &Instruction) -> Operand {
        match (instruction.address(), instruction.register(BASE)) {
            (Some(address), _) => Operand::Memory(address),
            (None, Some(register)) => Operand::Register(register),
            (None, None) => Operand::None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Operation {
    pub(super) op: Op,
    pub(super) size: u8,
    pub(super) bits: u32,
    pub(super) reg: Register,
    /// The operand in a VEX prefix.
    pub(super) source: Register,
    pub(super) general: Operand,
    /// The register that some instructions have in place of an immediate is here too.
    pub(super) immediate: i32,
}

impl Operation {
    pub(super) fn new(op: Op, size: u8, reg: Register, general: Operand) -> Operation {
        Operation { op, size, bits: 0, reg, source: 0, general, immediate: 0 }
    }

    pub(super) fn bare(op: Op) -> Operation {
        Operation::new(op, 4, 0, Operand::None)
    }

    pub(super) fn with_immediate(op: Op, size: u8, general: Operand, immediate: i32) -> Operation {
        Operation { immediate, ..Operation::new(op, size, 0, general) }
    }

    #[inline]
    pub(super) fn of(instruction: &Instruction) -> Option<Operation> {
        let (row, Instruction { size, bits, registers, immediate, .. }) =
            (Row::of(instruction)?, *instruction);
        let immediate =
            if row.format.immediate == Immediate::Register { registers[INDEX] as i32 } else { immediate };
        let (reg, source, general) = (registers[RESULT], registers[SECOND], Operand::of(instruction));
        Some(Operation { op: row.op, size, bits, reg, source, general, immediate })
    }

    pub(super) fn is_vex(&self) -> bool {
        self.bits & VEX != 0
    }

    pub(super) fn condition(&self) -> u32 {
        CONDITION.get(self.bits)
    }

    /// The size of an operand in memory.
    pub(super) fn bytes(&self, width: Width) -> u8 {
        match width {
            Width::Word => self.size,
            Width::Byte => 1,
            Width::Half => 2,
            Width::Long => 4,
            Width::Lane(bytes) | Width::Vector(bytes) => bytes,
        }
    }

    /// How many bytes it accesses if its general operand is memory.
    pub(super) fn access_size(&self) -> u8 {
        self.bytes(self.op.row().format.general.1)
    }

    /// The same operation on two registers, with the one in the other's field.
    pub(super) fn reversed(self) -> Option<Operation> {
        let Operand::Register(other) = self.general else { return None };
        Some(Operation { op: self.op.reversed()?, reg: other, general: Operand::Register(self.reg), ..self })
    }

    /// Whether it is a `test` of a register against itself.
    pub(super) fn tests_itself(&self) -> bool {
        self.op == Op::Test && self.general == Operand::Register(self.reg)
    }

    /// The roles of `reg`, of the VEX prefix's operand and of the general operand.
    pub(super) fn roles(&self) -> [Role; 3] {
        let format = &self.op.row().format;
        // A write of less than 32 bits keeps the rest of the register.
        let whole = |(role, width)| match (role, width) {
            (Role::Written, Width::Word) if self.size < 4 => Role::Updated,
            _ => role,
        };
        let general =
            if matches!(self.general, Operand::Memory(_)) { format.general.0 } else { whole(format.general) };
        // A VEX prefix splits the operand that the plain form updates in two.
        match (format.source, whole(format.reg), general) {
            (Some(source), reg, _) => [reg, source, general],
            (None, Role::Updated, _) if self.is_vex() => [Role::Written, Role::Read, general],
            (None, Role::Unused, Role::Updated) if self.is_vex() => [Role::Unused, Role::Written, Role::Read],
            (None, reg, _) => [reg, Role::Unused, general],
        }
    }

    pub(super) fn build(self) -> Instruction {
        let (format, [reg, source, general]) = (&self.op.row().format, self.roles());
        let Operation { size, bits, immediate, .. } = self;
        let mut built = Instruction {
            size,
            bits,
            immediate,
            reads: format.reads,
            writes: format.writes,
            ..Instruction::new(self.op.opcode(), format.traits)
        }
        .with(RESULT, self.reg, reg)
        .with(SECOND, self.source, source);
        match self.general {
            Operand::None => {}
            Operand::Register(register) => built = built.with(BASE, register, general),
            Operand::Memory(address) => {
                built = built.at(address);
                built.traits |= if general.reads() { Traits::LOADS } else { Traits::empty() };
                built.traits |= if general.writes() { Traits::STORES } else { Traits::empty() };
            }
        }
        if format.immediate == Immediate::Register {
            built = built.with(INDEX, immediate as Register, Role::Read);
        }
        if format.general.1 == Width::Word && size < 8 {
            built.traits -= Traits::TRANSFER;
        }
        if size < 4 && format.writes.contains(RDX) {
            // A byte's product and quotient leave `rdx` alone, and a half's replace only a part of it.
            let (reads, writes, rdx) = (format.reads, format.writes, Registers::only(RDX));
            (built.reads, built.writes) =
                if size == 1 { (reads - rdx, writes - rdx) } else { (reads, writes) };
        }
        if bits & LOCKED != 0 {
            built.traits |= Traits::BARRIER;
        }
        built
    }
}
