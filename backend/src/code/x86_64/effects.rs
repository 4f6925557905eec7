//! What each instruction reads and writes, and which registers are live between blocks.
//!
//! An instruction that is not described here is taken to read and to change everything.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use cranelift_entity::SecondaryMap;

use super::body::{Body, Exit, Label};
use super::instruction::*;

/// A set of general registers, vector registers and the flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Registers(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bank {
    General,
    Vector,
}

const INTEGER_ARGUMENTS: [Register; 6] = [RDI, 6, RDX, RCX, 8, 9];

impl Registers {
    pub(super) const NONE: Registers = Registers(0);
    pub(super) const FLAGS: Registers = Registers(1 << 32);
    pub(super) const ALL: Registers = Registers((1 << 33) - 1);
    /// `rbx`, `rbp` and `r12` to `r15`.
    pub(super) const PRESERVED: Registers = Registers(0xf028);
    pub(super) const STACK_POINTER: Registers = Registers::general(RSP);

    pub(super) const fn general(register: Register) -> Registers {
        Registers(1 << register)
    }

    pub(super) fn of(bank: Bank, register: Register) -> Registers {
        Registers(1 << (register + if bank == Bank::Vector { 16 } else { 0 }))
    }

    /// The registers that hold that many integer results and that many others.
    pub(super) fn results(integers: usize, vectors: usize) -> Registers {
        [RAX, RDX][..integers]
            .iter()
            .fold(Registers(((1 << vectors) - 1) << 16), |all, &one| all | Registers::general(one))
    }

    /// Those that an operand's address is computed from.
    pub(super) fn addressing(operand: Operand) -> Registers {
        let of = |register: Option<Register>| register.map_or(Registers::NONE, Registers::general);
        match operand {
            Operand::Memory(memory) => of(memory.base) | of(memory.index),
            _ => Registers::NONE,
        }
    }

    pub(super) fn meets(self, other: Registers) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Registers {
    type Output = Registers;

    fn bitor(self, other: Registers) -> Registers {
        Registers(self.0 | other.0)
    }
}

impl BitOrAssign for Registers {
    fn bitor_assign(&mut self, other: Registers) {
        self.0 |= other.0;
    }
}

impl BitAnd for Registers {
    type Output = Registers;

    fn bitand(self, other: Registers) -> Registers {
        Registers(self.0 & other.0)
    }
}

impl Sub for Registers {
    type Output = Registers;

    fn sub(self, other: Registers) -> Registers {
        Registers(self.0 & !other.0)
    }
}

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

/// An instruction's operands. Of those that it names, a register could be exchanged for another.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) reg: (Role, Bank),
    pub(super) operand: (Role, Bank),
    /// How many bytes of the general operand are accessed, or zero if it cannot be memory.
    pub(super) size: u8,
    /// What it reads and writes without naming it.
    pub(super) reads: Registers,
    pub(super) writes: Registers,
}

/// The size of an instruction's integer operands, unless its opcode says that they are bytes.
pub(super) fn word_size(instruction: &Instruction) -> u8 {
    match (instruction.is_wide, instruction.prefixes & SIXTEEN_BITS) {
        (true, _) => 8,
        (false, 0) => 4,
        _ => 2,
    }
}

pub(super) fn shape(instruction: &Instruction) -> Option<Shape> {
    match instruction.opcode {
        _ if instruction.vex.is_some() || instruction.prefixes & LOCK != 0 => None,
        ..=0xff | 0x140..=0x14f | 0x190..=0x1bf | 0x1c8 => integer_shape(instruction),
        _ => vector_shape(instruction),
    }
}

fn integer_shape(instruction: &Instruction) -> Option<Shape> {
    use Role::*;
    const NONE: Registers = Registers::NONE;
    const FLAGS: Registers = Registers::FLAGS;
    let (rax, rcx, rdx) = (Registers::general(RAX), Registers::general(RCX), Registers::general(RDX));
    let (opcode, word) = (instruction.opcode, word_size(instruction));
    let size = if opcode & 1 == 0 { 1 } else { word };
    let written = |size| if size < 4 { Updated } else { Written };
    // The eight arithmetic operations: `adc` and `sbb` read the carry, and `cmp` changes only the flags.
    let arithmetic = |number: u8| {
        (if number == 7 { Read } else { Updated }, if matches!(number, 2 | 3) { FLAGS } else { NONE })
    };
    let (result, carry) = arithmetic(if opcode < 0x40 { opcode as u8 >> 3 } else { instruction.reg });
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
        0x88 | 0x89 => (Read, written(size), size, NONE, NONE),
        0x8a | 0x8b => (written(size), Read, size, NONE, NONE),
        0x8d => (written(word), Unused, 0, NONE, NONE),
        0x98 => (Unused, Unused, 0, rax, rax),
        0x99 => (Unused, Unused, 0, if word > 2 { rax } else { rax | rdx }, rdx),
        0xa8 | 0xa9 => (Unused, Unused, 0, rax, FLAGS),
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
        0x140..=0x14f => (Updated, Read, word, FLAGS, NONE),
        // Cranelift takes the rest of the register to be undefined afterwards.
        0x190..=0x19f => (Unused, Written, 0, FLAGS, NONE),
        0x1a3 => (Read, Read, 0, NONE, FLAGS),
        0x1ba if instruction.reg == 4 => (Unused, Read, 0, NONE, FLAGS),
        0x1af | 0x1b8 | 0x1bc | 0x1bd => (Updated, Read, word, NONE, FLAGS),
        0x1b6 | 0x1be => (written(word), Read, 1, NONE, NONE),
        0x1b7 | 0x1bf => (written(word), Read, 2, NONE, NONE),
        0x1c8 => (Unused, Updated, 0, NONE, NONE),
        _ => return None,
    };
    Some(Shape { reg: (reg, Bank::General), operand: (operand, Bank::General), size, reads, writes })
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
        0x170 => ((Written, Vector), (Read, Vector), 0),
        0x171..=0x173 => ((Unused, Vector), (Updated, Vector), 0),
        0x151 | 0x158..=0x15a | 0x15c..=0x15f => ((Updated, Vector), (Read, Vector), scalar),
        0x114..=0x116
        | 0x154..=0x157
        | 0x15b
        | 0x160..=0x16d
        | 0x174..=0x176
        | 0x1c2
        | 0x1c6
        | 0x1d1..=0x1d5
        | 0x1d8..=0x1e6
        | 0x1e8..=0x1f6
        | 0x1f8..=0x1fe => ((Updated, Vector), (Read, Vector), 0),
        _ => return None,
    };
    let writes = if matches!(instruction.opcode, 0x12e | 0x12f) { Registers::FLAGS } else { Registers::NONE };
    Some(Shape { reg, operand, size, reads: Registers::NONE, writes })
}

/// The registers and the memory that an instruction reads and may change. A register that it writes
/// without reading is wholly replaced.
#[derive(Clone, Copy)]
pub(super) struct Effects {
    pub(super) reads: Registers,
    pub(super) writes: Registers,
    pub(super) loads: bool,
    pub(super) stores: bool,
}

impl Effects {
    pub(super) fn of(instruction: &Instruction) -> Effects {
        let Some(shape) = shape(instruction) else { return Effects::of_unknown(instruction) };
        let addressing = Registers::addressing(instruction.operand);
        let mut effects =
            Effects { reads: shape.reads | addressing, writes: shape.writes, loads: false, stores: false };
        effects.add(shape.reg, instruction.reg);
        match (instruction.operand, shape.operand.0) {
            (Operand::Register(register), _) => effects.add(shape.operand, register),
            (_, role) => {
                effects.loads = matches!(role, Role::Read | Role::Updated);
                effects.stores = matches!(role, Role::Written | Role::Updated);
            }
        }
        effects
    }

    fn add(&mut self, (role, bank): (Role, Bank), register: Register) {
        if matches!(role, Role::Read | Role::Updated) {
            self.reads |= Registers::of(bank, register);
        }
        if matches!(role, Role::Written | Role::Updated) {
            self.writes |= Registers::of(bank, register);
        }
    }

    fn of_unknown(instruction: &Instruction) -> Effects {
        let Some(arguments) = instruction.origin.arguments().filter(|_| instruction.is_call()) else {
            return Effects { reads: Registers::ALL, writes: Registers::ALL, loads: true, stores: true };
        };
        let mut reads = Registers::results(arguments.is_variadic.into(), arguments.vectors.into())
            | Registers::STACK_POINTER;
        INTEGER_ARGUMENTS[..arguments.integers.into()]
            .iter()
            .for_each(|&register| reads |= Registers::general(register));
        reads |= match instruction.operand {
            Operand::Register(callee) => Registers::general(callee),
            operand => Registers::addressing(operand),
        };
        Effects {
            reads,
            writes: Registers::ALL - Registers::PRESERVED - Registers::STACK_POINTER,
            loads: true,
            stores: true,
        }
    }

    /// What is live before the instruction.
    pub(super) fn before(self, after: Registers) -> Registers {
        (after - self.writes) | self.reads
    }
}

/// The registers that are live on entry to each block.
pub(super) struct Liveness {
    entering: SecondaryMap<Label, Registers>,
    results: Registers,
}

impl Liveness {
    /// Tail calls must not have been made yet.
    pub(super) fn new(body: &Body, results: Registers) -> Liveness {
        let mut liveness = Liveness { entering: SecondaryMap::with_capacity(body.blocks.len()), results };
        let summarize = |&label: &Label| {
            let effects = body.blocks[label].instructions.iter().rev().map(Effects::of);
            effects.fold((label, Registers::NONE, Registers::NONE), |(_, reads, writes), next| {
                (label, next.before(reads), writes | next.writes)
            })
        };
        let summaries: Vec<_> = body.order.iter().rev().map(summarize).collect();
        let mut is_changing = true;
        while std::mem::take(&mut is_changing) {
            for &(label, reads, writes) in &summaries {
                let live = (liveness.before_exit(body, label) - writes) | reads;
                is_changing |= std::mem::replace(&mut liveness.entering[label], live) != live;
            }
        }
        liveness
    }

    pub(super) fn entering(&self, label: Label) -> Registers {
        self.entering[label]
    }

    /// What is live after a block's last instruction.
    pub(super) fn before_exit(&self, body: &Body, label: Label) -> Registers {
        let own = match body.blocks[label].exit {
            Exit::Branch(..) => Registers::FLAGS,
            Exit::Table(_, entry) => Registers::addressing(entry),
            Exit::Return => self.results,
            Exit::TailCall(_) => Registers::ALL,
            Exit::Jump(_) | Exit::Trap => Registers::NONE,
        };
        body.successors(label).fold(own | Registers::STACK_POINTER, |live, next| live | self.entering[next])
    }
}
