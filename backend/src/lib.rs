//! Hoist's back end: IR to ELF objects, through Cranelift.
//!
//! Every entry point works on the threads of rayon's current pool, and gives the same bytes for any
//! number of them.

mod abi;
mod code;
mod compiled;
mod dwarf;
mod features;
mod image;
mod options;
mod outline;
mod place;
mod reference;
mod schedule;
mod translate;
mod unit;

use hoist_middle::ir::{Linkage, Module, Op, Position, Primitive};
use hoist_middle::{Machine, Target};

pub use features::Features;
pub use options::{DebugOptions, Effort, Linking, Options, SourceLocation, StackProtector};

use code::Workspace;
use compiled::Content;
use image::Image;
use unit::Unit;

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

/// Compiles a module (`-c`).
///
/// # Errors
/// The first thing in the module that cannot be compiled.
pub fn object(module: &Module, options: &Options<'_>) -> Result<Object, Error> {
    if has_assembly(module) {
        return assembly(module, options).map(Object::Assembly);
    }
    let unit = Unit::new(module, options);
    let image = build_image(&unit, options, false)?;
    Ok(Object::Elf(image::elf::write(&image, unit.isa(false, false).clone(), options)))
}

/// Compiles a module to text that the target's `as` accepts (`-S`, `--emit=asm`).
///
/// # Errors
/// As [`object`].
pub fn assembly(module: &Module, options: &Options<'_>) -> Result<String, Error> {
    let unit = Unit::new(module, options);
    Ok(image::assembly::write(&build_image(&unit, options, true)?, &module.assembly, options))
}

/// The machine instructions of the function at that index of the module, for people to read.
///
/// # Errors
/// As [`object`].
pub fn listing(module: &Module, function: usize, options: &Options<'_>) -> Result<String, Error> {
    let code = Workspace::new().compile(&Unit::new(module, options), function, true)?;
    let Content::Text(text) = code.content else { unreachable!("text was asked for") };
    Ok(text.listing())
}

/// What is handed to Cranelift, in its own notation (`--emit=clif`).
///
/// # Errors
/// As [`object`].
pub fn clif(module: &Module, options: &Options<'_>) -> Result<String, Error> {
    let unit = Unit::new(module, options);
    let texts =
        schedule::each_function(module, |workspace, index| workspace.clif(&unit, &module.functions[index]))?;
    Ok(texts.into_iter().flatten().collect::<Vec<_>>().join("\n"))
}

/// The function that this thread is compiling, for the report of an internal error.
pub fn current_function() -> Option<String> {
    schedule::current_function()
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
    machine.displaced_indexing = options.target == Target::X86_64;
    machine.vectors = !is_riscv;
    machine.conditional_move = !is_riscv || options.features.has(options.target, "zicond");
    machine
}

/// Whether only the assembler can finish the module. It is not run for a statement that is a mere barrier.
fn has_assembly(module: &Module) -> bool {
    let is_assembly = |op: &Op| {
        let Op::Primitive(call) = op else { return false };
        let Primitive::Asm(asm) = &call.primitive else { return false };
        !(asm.operands.is_empty() && outline::does_nothing(&asm.template))
    };
    let functions = module.functions.iter();
    let mut emitted =
        functions.filter(|function| module.symbols[function.symbol].linkage != Linkage::InlineOnly);
    !module.assembly.is_empty()
        || emitted.any(|function| function.instructions().any(|inst| is_assembly(&function[inst].op)))
}

fn build_image<'a>(unit: &'a Unit<'a>, options: &Options<'_>, wants_text: bool) -> Result<Image<'a>, Error> {
    let compile = |workspace: &mut Workspace, index| workspace.compile(unit, index, wants_text);
    let compiled = schedule::each_function(unit.module, compile)?;
    let place::Placed { mut image, functions, unwinding } = place::build(unit, compiled)?;
    dwarf::write_unwind_tables(unit, unwinding, &mut image);
    if let Some(debug) = &options.debug {
        dwarf::describe(unit, debug, options.source_name, &functions, wants_text, &mut image);
    }
    Ok(image)
}
