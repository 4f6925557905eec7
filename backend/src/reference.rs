//! What a function's code refers to outside itself.
use std::sync::Arc;

use hoist_middle::ir::{Symbol, Symbols};
use hoist_runtime::routines::Routine;

use crate::image::assembly::Name;

/// Something with an address.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Referent {
    /// One of the module's symbols.
    Symbol(Symbol),
    /// A symbol of the C library or of `libgcc`.
    Library(&'static str),
    /// A routine that is copied into the object.
    Routine(&'static Routine),
    /// Read-only bytes, aligned to their size up to 16.
    Constant(Arc<[u8]>),
    /// The place this far into the function's own code. Text has labels of its own instead.
    Label(u32),
    /// The function's jump table with this number, which holds whole addresses.
    Table(u32),
}

/// What a linked place in an instruction stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reference {
    /// An address at a fixed distance from the code, or a function to call.
    Direct(Referent),
    /// A function of the same section, in a module so small that RISC-V's shortest call reaches it.
    Neighbour(Symbol),
    /// An address that is loaded from the global offset table.
    Loaded(Referent),
    /// Not an address, but the distance from the thread pointer to a thread-local symbol.
    ThreadOffset(Symbol),
    /// Not an address, but the thread pointer.
    ThreadPointer,
    /// Not a function, but the psABI's call that finds a thread-local symbol.
    ThreadAddress(Symbol),
}

impl Referent {
    pub(crate) const THREAD_ADDRESS_FUNCTION: Referent = Referent::Library("__tls_get_addr");
    /// What assembly text calls it in the function at that index of the module.
    pub(crate) fn name(&self, symbols: &Symbols, function: usize) -> String {
        match self {
            Referent::Symbol(symbol) => Name(symbols[*symbol].linker_name()).to_string(),
            Referent::Library(name) | Referent::Routine(Routine { name, .. }) => (*name).to_owned(),
            Referent::Constant(bytes) => {
                let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
                ".LC".chars().chain(digits.filter_map(|digit| char::from_digit(digit.into(), 16))).collect()
            }
            Referent::Table(number) => format!(".LT{function}_{number}"),
            Referent::Label(_) => unreachable!("text does not refer to {self:?}"),
        }
    }

    /// What it is, for people who read code.
    pub(crate) fn describe(&self, symbols: &Symbols) -> String {
        match self {
            Referent::Symbol(symbol) => symbols[*symbol].name.clone(),
            Referent::Library(name) | Referent::Routine(Routine { name, .. }) => (*name).to_owned(),
            Referent::Constant(_) => "constant".to_owned(),
            Referent::Label(offset) => format!("{offset:x}"),
            Referent::Table(number) => format!("table.{number}"),
        }
    }
}

impl Reference {
    /// What its relocations name.
    pub(crate) fn referent(&self) -> Option<Referent> {
        match *self {
            Reference::Direct(ref referent) | Reference::Loaded(ref referent) => Some(referent.clone()),
            Reference::Neighbour(symbol)
            | Reference::ThreadOffset(symbol)
            | Reference::ThreadAddress(symbol) => Some(Referent::Symbol(symbol)),
            Reference::ThreadPointer => None,
        }
    }
    /// What it is, for people who read Cranelift's notation.
    pub(crate) fn describe(&self, symbols: &Symbols) -> String {
        match self {
            Reference::Direct(referent) | Reference::Loaded(referent) => referent.describe(symbols),
            Reference::ThreadOffset(symbol) => format!("the offset of {} in a thread", symbols[*symbol].name),
            Reference::ThreadPointer => "the thread pointer".to_owned(),
            Reference::Neighbour(symbol) | Reference::ThreadAddress(symbol) => symbols[*symbol].name.clone(),
        }
    }
}
