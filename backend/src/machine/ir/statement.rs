//! An `asm` statement whose constraints have been decided, so that only its registers are left to choose.

use hoist_middle::ir::{Position, Symbol};

use super::{Class, Register, Registers, Role};

pub(crate) struct Statement {
    pub(crate) position: Position,
    pub(crate) text: Vec<Fragment>,
    pub(crate) carriers: Vec<Carrier>,
    pub(crate) clobbers: Registers,
    /// The symbols whose addresses are in the text.
    pub(crate) symbols: Vec<Symbol>,
}

/// What takes one operand, or one half of a pair, into or out of a statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Carrier {
    /// A register of that class: the given one, or any.
    Register(Class, Option<Register>, Role),
    Memory,
}

/// A part of a statement's text.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Fragment {
    Text(String),
    /// The carrier with this number.
    Operand(usize, View),
    /// A number that no other statement of the module has.
    Unique,
}

/// How a carrier is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    /// That many low bytes of a register.
    Bytes(u8),
    /// The whole of one of x86-64's registers, without its `%`.
    Bare,
    /// x86-64's `ah` and its kin.
    HighByte,
    /// A vector register, for the template to say what its lanes are.
    Lanes,
    /// The memory that a register points to.
    Indirect,
    /// Memory this far into the operand. Intel's syntax says its size, if that is not zero.
    Memory { offset: i32, size: u8 },
}
