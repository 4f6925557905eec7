//! What each instruction does with its operands, and which registers it uses without naming them.
//!
//! This covers what Cranelift emits for our code. A function with anything else keeps Cranelift's registers.

use super::instruction::*;
use super::registers::Registers;

/// What an instruction does with one of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Unused,
    Read,
    /// All of it is replaced.
    Written,
    /// It is read and written, or only a part of it is replaced.
    Updated,
}

impl Role {
    pub(super) fn reads(self) -> bool {
        matches!(self, Role::Read | Role::Updated)
    }

    pub(super) fn writes(self) -> bool {
        matches!(self, Role::Written | Role::Updated)
    }
}

/// An instruction's operands. Of those that it names, a register could be exchanged for another.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) reg: (Role, Bank),
    pub(super) operand: (Role, Bank),
    pub(super) source: (Role, Bank),
    /// How many bytes of the general operand are accessed, or zero if it cannot be memory.
    pub(super) size: u8,
    /// What it reads and writes without naming it.
    pub(super) reads: Registers,
    pub(super) writes: Registers,
}

impl Shape {
    /// Visits each field that names a register.
    #[inline]
    pub(super) fn for_each_register(
        &self,
        instruction: &mut Instruction,
        mut visit: impl FnMut(&mut Register, Role, Bank),
    ) {
        let mut visit = |register: &mut Register, (role, bank)| {
            if role != Role::Unused {
                visit(register, role, bank);
            }
        };
        visit(&mut instruction.reg, self.reg);
        visit(&mut instruction.source, self.source);
        match &mut instruction.operand {
            Operand::Register(register) => visit(register, self.operand),
            Operand::Memory(Memory { base, index, .. }) => {
                base.iter_mut()
                    .chain(index)
                    .for_each(|register| visit(register, (Role::Read, Bank::General)));
            }
            _ => {}
        }
    }
}

/// The size of an instruction's integer operands, unless its opcode says that they are bytes.
pub(super) fn word_size(instruction: &Instruction) -> u8 {
    match (instruction.is_wide, instruction.prefixes & SIXTEEN_BITS) {
        (true, _) => 8,
        (false, 0) => 4,
        _ => 2,
    }
}

#[inline]
pub(super) fn shape(instruction: &Instruction) -> Option<Shape> {
    match instruction.opcode {
        ..=0xff | opcode::PREFETCH | 0x140..=0x14f | 0x190..=0x1c1 | 0x1c8 | 0x400.. => {
            integer_shape(instruction)
        }
        0x2f2..=0x2f7 | 0x3f0 => bit_manipulation_shape(instruction),
        _ if instruction.is_vex => with_third_operand(instruction, vector_shape(instruction)?),
        _ => vector_shape(instruction),
    }
}

/// The shape of an instruction that is known to have one.
#[inline]
pub(super) fn known_shape(instruction: &Instruction) -> Shape {
    shape(instruction).expect("only functions whose instructions are all known are reallocated")
}

/// A VEX prefix splits the operand that the plain form updates in two.
fn with_third_operand(instruction: &Instruction, plain: Shape) -> Option<Shape> {
    let (written, read) = ((Role::Written, Bank::Vector), (Role::Read, Bank::Vector));
    match (plain.reg.0, plain.operand.0) {
        (Role::Written, Role::Written) if instruction.source == instruction.reg => {
            Some(Shape { source: written, ..plain })
        }
        (Role::Written, Role::Written) => Some(Shape { source: read, operand: read, ..plain }),
        (Role::Updated, _) => Some(Shape { reg: written, source: read, ..plain }),
        (Role::Unused, Role::Updated) => Some(Shape { source: written, operand: read, ..plain }),
        (_, role) => (role != Role::Updated && instruction.source == 0).then_some(plain),
    }
}

fn bit_manipulation_shape(instruction: &Instruction) -> Option<Shape> {
    use Role::*;
    let (reg, source, reads, writes) = match instruction.opcode {
        0x2f2 | 0x2f5 => (Written, Read, Registers::NONE, Registers::FLAGS),
        0x2f3 => (Unused, Written, Registers::NONE, Registers::FLAGS),
        0x2f6 => (Written, Written, Registers::only(RDX), Registers::NONE),
        0x2f7 => (Written, Read, Registers::NONE, Registers::NONE),
        0x3f0 => (Written, Unused, Registers::NONE, Registers::NONE),
        _ => return None,
    };
    let [reg, source, operand] = [reg, source, Read].map(|role| (role, Bank::General));
    instruction.is_vex.then_some(Shape {
        reg,
        source,
        operand,
        size: if instruction.is_wide { 8 } else { 4 },
        reads,
        writes,
    })
}

fn integer_shape(instruction: &Instruction) -> Option<Shape> {
    use Role::*;
    const NONE: Registers = Registers::NONE;
    const FLAGS: Registers = Registers::FLAGS;
    let (rax, rcx, rdx) = (Registers::only(RAX), Registers::only(RCX), Registers::only(RDX));
    let (opcode, word) = (instruction.opcode, word_size(instruction));
    let size = if opcode & 1 == 0 { 1 } else { word };
    let written = |size| if size < 4 { Updated } else { Written };
    // The eight arithmetic operations: `adc` and `sbb` read the carry, and `cmp` changes only the flags.
    let arithmetic = |number: u8| {
        (if number == 7 { Read } else { Updated }, if matches!(number, 2 | 3) { FLAGS } else { NONE })
    };
    let (result, carry) = arithmetic(if opcode < 0x40 { opcode as u8 >> 3 } else { instruction.reg as u8 });
    let (reg, operand, size, reads, writes) = match opcode {
        0x31 | 0x33 if word > 2 && instruction.operand == Operand::Register(instruction.reg) => {
            (Written, Written, 0, NONE, FLAGS)
        }
        0x00..=0x3f => match opcode & 7 {
            0 | 1 => (Read, result, size, carry, FLAGS),
            2 | 3 => (result, Read, size, carry, FLAGS),
            _ => (Unused, Unused, 0, carry | rax, if result == Read { FLAGS } else { FLAGS | rax }),
        },
        0x63 => (Written, Read, 4, NONE, NONE),
        0x69 | 0x6b => (written(word), Read, word, NONE, FLAGS),
        0x80 | 0x81 | 0x83 => (Unused, result, size, carry, FLAGS),
        0x84 | 0x85 => (Read, Read, size, NONE, FLAGS),
        0x86 | 0x87 | 0x1c0 | 0x1c1 => (Updated, Updated, 0, NONE, FLAGS),
        0x88 | 0x89 => (Read, written(size), size, NONE, NONE),
        0x8a | 0x8b => (written(size), Read, size, NONE, NONE),
        0x8d => (written(word), Unused, 0, NONE, NONE),
        0x98 => (Unused, Unused, 0, rax, rax),
        0x99 => (Unused, Unused, 0, if word > 2 { rax } else { rax | rdx }, rdx),
        0xa8 | 0xa9 => (Unused, Unused, 0, rax, FLAGS),
        0xb0 => (Unused, Written, 0, NONE, NONE),
        0xb8 => (Unused, written(word), 0, NONE, NONE),
        0xc6 | 0xc7 => (Unused, written(size), size, NONE, NONE),
        // A shift by zero and a rotation keep flags, but Cranelift never has any live across one.
        0xc0 | 0xc1 | 0xd0 | 0xd1 => (Unused, Updated, size, NONE, FLAGS),
        0xd2 | 0xd3 => (Unused, Updated, size, rcx, FLAGS),
        0xf6 | 0xf7 => match instruction.reg {
            0 => (Unused, Read, size, NONE, FLAGS),
            2 => (Unused, Updated, size, NONE, NONE),
            3 => (Unused, Updated, size, NONE, FLAGS),
            4 | 5 if size > 2 => (Unused, Read, size, rax, rax | rdx | FLAGS),
            _ => (Unused, Read, size, rax | rdx, rax | rdx | FLAGS),
        },
        opcode::CALL | opcode::THREAD_ADDRESS | opcode::EXIT => (
            Unused,
            Unused,
            0,
            instruction.reads,
            instruction.writes | if opcode == opcode::EXIT { NONE } else { FLAGS },
        ),
        opcode::INDIRECT if instruction.reg >= extension::CALL => {
            (Unused, Read, 8, instruction.reads, instruction.writes)
        }
        opcode::DELETED | opcode::FENCE | opcode::PREFETCH => (Unused, Unused, 0, NONE, NONE),
        0x140..=0x14f => (Updated, Read, word, FLAGS, NONE),
        // Cranelift takes the rest of the register to be undefined afterwards.
        0x190..=0x19f => (Unused, Written, 0, FLAGS, NONE),
        0x1a3 => (Read, Read, 0, NONE, FLAGS),
        0x1ba if instruction.reg == 4 => (Unused, Read, 0, NONE, FLAGS),
        0x1a4 | 0x1ac => (Read, Updated, 0, NONE, FLAGS),
        0x1af => (Updated, Read, word, NONE, FLAGS),
        0x1b0 | 0x1b1 => (Read, Updated, 0, rax, rax | FLAGS),
        0x1b8 | 0x1bc | 0x1bd => (Written, Read, word, NONE, FLAGS),
        0x1b6 | 0x1be => (written(word), Read, 1, NONE, NONE),
        0x1b7 | 0x1bf => (written(word), Read, 2, NONE, NONE),
        0x1c8 => (Unused, Updated, 0, NONE, NONE),
        _ => return None,
    };
    Some(Shape {
        reg: (reg, Bank::General),
        operand: (operand, Bank::General),
        source: (Unused, Bank::General),
        size,
        reads,
        writes,
    })
}

/// A packed operand in memory must be aligned, so only the scalar operations and the moves have a size.
fn vector_shape(instruction: &Instruction) -> Option<Shape> {
    use Bank::{General, Vector};
    use Role::*;
    let (prefixes, is_in_memory) =
        (instruction.prefixes, !matches!(instruction.operand, Operand::Register(_)));
    let scalar = if prefixes & SCALAR_DOUBLE != 0 {
        8
    } else if prefixes & SCALAR_SINGLE != 0 {
        4
    } else {
        0
    };
    let integer = if instruction.is_wide { 8 } else { 4 };
    let whole = if scalar == 0 || is_in_memory { Written } else { Updated };
    let is_self = instruction.operand == Operand::Register(instruction.reg);
    let (reg, operand, size) = match instruction.opcode {
        0x110 => ((whole, Vector), (Read, Vector), if scalar == 0 { 16 } else { scalar }),
        0x111 => ((Read, Vector), (whole, Vector), if scalar == 0 { 16 } else { scalar }),
        0x128 | 0x16f => ((Written, Vector), (Read, Vector), 16),
        0x129 | 0x17f => ((Read, Vector), (Written, Vector), 16),
        0x157 | 0x1ef | 0x174..=0x176 if is_self => ((Written, Vector), (Written, Vector), 0),
        0x12a => ((Updated, Vector), (Read, General), integer),
        0x12c | 0x12d => ((Written, General), (Read, Vector), scalar),
        0x12e | 0x12f => ((Read, Vector), (Read, Vector), if prefixes == 0 { 4 } else { 8 }),
        0x16e => ((Written, Vector), (Read, General), integer),
        0x17e if scalar == 0 => ((Read, Vector), (Written, General), integer),
        0x150 | 0x1c5 | 0x1d7 => ((Written, General), (Read, Vector), 0),
        0x1c4 => ((Updated, Vector), (Read, General), 0),
        0x17e | 0x112 if scalar != 0 => ((Written, Vector), (Read, Vector), 0),
        0x151 | 0x15a if scalar == 0 => ((Written, Vector), (Read, Vector), 0),
        0x1d6 => ((Read, Vector), (Written, Vector), 0),
        0x314..=0x317 => ((Read, Vector), (Written, General), 0),
        0x320 | 0x322 => ((Updated, Vector), (Read, General), 0),
        0x15b | 0x170 | 0x1e6 | 0x218 | 0x21c..=0x225 | 0x230..=0x235 | 0x258 | 0x259 | 0x278 | 0x279 => {
            ((Written, Vector), (Read, Vector), 0)
        }
        0x171..=0x173 => ((Unused, Vector), (Updated, Vector), 0),
        0x151 | 0x158..=0x15a | 0x15c..=0x15f => ((Updated, Vector), (Read, Vector), scalar),
        0x114..=0x116 | 0x154..=0x157 | 0x160..=0x16d | 0x174..=0x176 | 0x1c2 | 0x1c6 | 0x1d1..=0x1fe => {
            ((Updated, Vector), (Read, Vector), 0)
        }
        0x200..=0x20b | 0x228 | 0x229 | 0x22b | 0x237..=0x240 | 0x30c..=0x30f | 0x321 => {
            ((Updated, Vector), (Read, Vector), 0)
        }
        _ => return None,
    };
    let writes = if matches!(instruction.opcode, 0x12e | 0x12f) { Registers::FLAGS } else { Registers::NONE };
    Some(Shape { reg, operand, source: (Unused, Vector), size, reads: Registers::NONE, writes })
}
