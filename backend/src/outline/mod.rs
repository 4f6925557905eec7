//! Turns an `asm` statement into the text of a function, for the system's assembler.
//!
//! `constraint` seats the operands, and `template` puts them into the statement's text. `buffered` writes the
//! function round that, or `direct` for the simplest statements.

mod buffered;
mod constraint;
pub(crate) mod direct;
mod immediate;
mod machine;
mod template;

use hoist_middle::Target;
use hoist_middle::ir::Type;

pub(crate) use buffered::{CELL, write};
pub(crate) use constraint::assign;
pub(crate) use immediate::Constant;
use machine::{Bank, Register};

/// Where the template finds an operand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Seat {
    /// In a register, which is loaded from the cell or stored to it.
    Register(Register),
    /// At the address that the cell holds, which is loaded into a register.
    Memory(Register),
    /// In the text.
    Immediate(String),
    /// In the flags, as this condition. The cell gets one byte.
    Condition(String),
}

/// An operand, and what its constraint came to.
pub(crate) struct Assigned {
    pub(crate) seat: Seat,
    pub(crate) is_read: bool,
    pub(crate) is_written: bool,
    ty: Option<Type>,
}

/// The name of the low `size` bytes of one of x86-64's registers.
pub(crate) fn x86_64_register_name(is_vector: bool, number: u8, size: u32) -> String {
    machine::sized_name(
        Target::X86_64,
        Register { bank: if is_vector { Bank::Float } else { Bank::General }, number },
        size,
    )
}

/// Whether a template has nothing that runs, such as one that only aligns the code after it.
pub(crate) fn does_nothing(template: &str) -> bool {
    const INERT: [&str; 5] = [".p2align", ".balign", ".align", "# ", "//"];
    let is_inert =
        |line: &str| line.is_empty() || line == "#" || INERT.iter().any(|start| line.starts_with(start));
    !template.contains(';') && template.lines().map(str::trim).all(is_inert)
}

fn function_text(name: &str, lines: &[String]) -> String {
    let body: String = lines.iter().flat_map(|line| ["\t", line, "\n"]).collect();
    let start = format!("\t.text\n\t.p2align 4\n\t.type {name}, @function\n{name}:\n\t.cfi_startproc\n");
    format!("{start}{body}\tret\n\t.cfi_endproc\n\t.size {name}, .-{name}\n")
}
