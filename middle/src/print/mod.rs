//! Writes the IR as text.
//!
//! [`module`] and [`function`] write the exact form, which the front end reads back. [`Names`] writes the
//! same notation without its marks and type suffixes, as a textbook would, for remarks and explanations.

mod body;
mod instruction;
mod literal;
mod names;
mod symbols;

use std::fmt::{Display, Write};

pub use names::Names;

use crate::ir::{Function, Module, Symbols};

/// A whole module. Blocks are numbered in order.
pub fn module(module: &Module) -> String {
    let mut text = String::new();
    symbols::write_declarations(&mut text, module);
    for function in &module.functions {
        if !text.is_empty() {
            text.push('\n');
        }
        let mut names = Names::distinct(function, &module.symbols);
        names.number_blocks_in_order(function);
        body::write_function(&mut text, function, names);
    }
    text
}

/// One function. Its blocks keep their names from pass to pass, and are those that remarks mention.
pub fn function(function: &Function, symbols: &Symbols) -> String {
    let mut text = String::new();
    body::write_function(&mut text, function, Names::distinct(function, symbols));
    text
}

/// Appends an indented line.
fn push_line(text: &mut String, line: impl Display) {
    writeln!(text, "    {line}").expect("a string takes any text");
}
