//! Hoist's back end: IR to ELF objects, through Cranelift.
//!
//! Every entry point works on the threads of rayon's current pool, and gives the same bytes for any
//! number of them.

mod features;
mod options;

use hoist_middle::ir::{Module, Position};
use hoist_middle::{Machine, Target};

pub use features::Features;
pub use options::{DebugOptions, Effort, Linking, Options, SourceLocation, StackProtector};

/// Something in a module that the back end cannot compile.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Where it is in the source.
    pub position: Position,
    /// What is wrong.
    pub message: String,
}

/// A compiled module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Object {
    /// An ELF relocatable object.
    Elf(Vec<u8>),
    /// Text that the target's `as` must turn into the object, because the module has inline assembly.
    Assembly(String),
}

fn not_built<T>() -> Result<T, Error> {
    Err(Error { position: Position::NONE, message: "code generation is not built yet".to_owned() })
}

/// Compiles a module (`-c`).
///
/// # Errors
/// The first thing in the module that cannot be compiled.
pub fn object(_module: &Module, _options: &Options<'_>) -> Result<Object, Error> {
    not_built()
}

/// Compiles a module to text that the target's `as` accepts (`-S`, `--emit=asm`).
///
/// # Errors
/// As [`object`].
pub fn assembly(_module: &Module, _options: &Options<'_>) -> Result<String, Error> {
    not_built()
}

/// The machine instructions of the function at that index of the module, for people to read.
///
/// # Errors
/// As [`object`].
pub fn listing(_module: &Module, _function: usize, _options: &Options<'_>) -> Result<String, Error> {
    not_built()
}

/// What is handed to Cranelift, in its own notation (`--emit=clif`).
///
/// # Errors
/// As [`object`].
pub fn clif(_module: &Module, _options: &Options<'_>) -> Result<String, Error> {
    not_built()
}

/// The function that this thread is compiling, for the report of an internal error.
pub fn current_function() -> Option<String> {
    None
}

/// The cost model that the optimizer should use.
pub fn machine(options: &Options<'_>) -> Machine {
    let mut machine = Machine::default();
    (machine.integer_registers, machine.preserved_registers, machine.float_registers) = match options.target {
        Target::X86_64 => (14, 5, 16),
        Target::Aarch64 => (26, 10, 32),
        Target::Riscv64 => (24, 11, 32),
    };
    let is_riscv = options.target == Target::Riscv64;
    machine.scaled_addressing = !is_riscv;
    machine.vectors = !is_riscv;
    machine.conditional_move = !is_riscv || options.features.has(options.target, "zicond");
    machine
}
