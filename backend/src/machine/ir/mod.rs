//! The machine IR: one function's instructions as a flow graph, in the same form for every target.

mod body;
mod instruction;
mod registers;
mod statement;

pub(crate) use body::{Block, Body, Exit, Label, References};
pub(crate) use instruction::{Address, Area, Field, Instruction, Opcode, Place, Role, Traits};
pub(crate) use instruction::{BASE, INDEX, RESULT, SECOND};
pub(crate) use registers::{Bank, Class, FIRST_VECTOR, FIRST_VIRTUAL, Register, Registers};
pub(crate) use statement::{Carrier, Fragment, Statement, View};
