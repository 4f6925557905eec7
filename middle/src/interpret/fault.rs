//! What stops the interpreter.

use std::{fmt, io};

use crate::evaluate::Trap;
use crate::ir::Position;

/// Why a run stopped early, and at which instruction.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// Where the instruction came from.
    pub position: Position,
}

/// What can go wrong in a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// An access went past either end of its object.
    OutOfBounds {
        /// The object's name, if it has one.
        object: Option<String>,
        /// The object's size.
        size: u64,
        /// Where the access starts.
        offset: i64,
        /// How many bytes it touches.
        width: u64,
    },
    /// An address that is null, or in no object, was used.
    BadAddress(u64),
    /// A constant was written to.
    ReadOnly,
    /// An integer division had no result.
    Division(Trap),
    /// A no-overflow mark was broken, in a strict run.
    Overflow,
    /// An unassigned variable mattered, in a strict run.
    Unassigned,
    /// A `trap` ran.
    Trap,
    /// An `unreachable` ran.
    Unreachable,
    /// The function of this name, which the module does not define, was called.
    ExternalCall(String),
    /// The object of this name, which the module does not define, was accessed.
    ExternalObject(String),
    /// The module has no function of this name to start from.
    NoEntry(String),
    /// Something that has no meaning without a machine ran.
    Unsupported(&'static str),
    /// `read` found no number.
    NoNumber,
    /// Reading or writing failed.
    Io(io::ErrorKind),
    /// The objects and the calls under way outgrew the interpreter's memory.
    OutOfMemory,
    /// The limit on steps was reached.
    StepLimit,
}

impl From<io::Error> for FaultKind {
    fn from(error: io::Error) -> FaultKind {
        FaultKind::Io(error.kind())
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            FaultKind::OutOfBounds { object, size, offset, width } => {
                let object = object.as_ref().map_or("an object".to_owned(), |name| format!("'{name}'"));
                write!(
                    out,
                    "out-of-bounds access of width {width} at offset {offset} of {object}, whose size is {size}"
                )
            }
            FaultKind::BadAddress(0) => write!(out, "a null pointer is used"),
            FaultKind::BadAddress(address) => {
                write!(out, "out-of-bounds access: there is nothing at {address:#x}")
            }
            FaultKind::ReadOnly => write!(out, "a constant is written to"),
            FaultKind::Division(Trap::DivisionByZero) => write!(out, "division by zero"),
            FaultKind::Division(Trap::DivisionOverflow) => write!(out, "the quotient overflows"),
            FaultKind::Overflow => write!(out, "signed overflow"),
            FaultKind::Unassigned => write!(out, "a variable is used before it is assigned"),
            FaultKind::Trap => write!(out, "the program trapped"),
            FaultKind::Unreachable => write!(out, "unreachable code is reached"),
            FaultKind::ExternalCall(name) => {
                write!(out, "the interpreter cannot call '{name}', which is not defined in this file")
            }
            FaultKind::ExternalObject(name) => {
                write!(out, "the interpreter cannot access '{name}', which is not defined in this file")
            }
            FaultKind::NoEntry(name) => write!(out, "there is no function '{name}' to run"),
            FaultKind::Unsupported(what) => write!(out, "the interpreter cannot run {what}"),
            FaultKind::NoNumber => write!(out, "'read' expected a number on standard input"),
            FaultKind::Io(cause) => write!(out, "input or output failed: {cause}"),
            FaultKind::OutOfMemory => write!(
                out,
                "the interpreter is out of memory: an object is too large, or calls nest too deeply"
            ),
            FaultKind::StepLimit => write!(out, "the limit on steps is reached"),
        }
    }
}

impl std::error::Error for Fault {}
