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
mod machine;
mod options;
mod place;
mod reference;
mod schedule;
mod translate;
mod unit;

use cranelift_entity::{EntityRef, SecondaryMap};
use hoist_middle::ir::{Module, Position};
use hoist_middle::{Machine, Target};

pub use features::Features;
pub use options::{DebugOptions, Effort, Linking, Options, SourceLocation, StackProtector};

use code::Workspace;
use compiled::Content;
use image::Image;
use machine::Output;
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
    let unit = Unit::new(module, options)?;
    if unit.has_assembly {
        return write_text(&unit, options).map(Object::Assembly);
    }
    Ok(Object::Elf(image::elf::write(
        &build_image(&unit, options, Output::Bytes)?,
        unit.object_isa(),
        options,
    )))
}

/// Compiles a module to text that the target's `as` accepts (`-S`, `--emit=asm`).
///
/// # Errors
/// As [`object`].
pub fn assembly(module: &Module, options: &Options<'_>) -> Result<String, Error> {
    write_text(&Unit::new(module, options)?, options)
}

/// The machine instructions of the function at that index of the module, for people to read.
///
/// # Errors
/// As [`object`].
pub fn listing(module: &Module, function: usize, options: &Options<'_>) -> Result<String, Error> {
    let code = Workspace::new().compile(&Unit::new(module, options)?, function, Output::Text)?;
    let Content::Text(text) = code.content else { unreachable!("text was asked for") };
    Ok(text.listing())
}

/// What is handed to Cranelift, in its own notation (`--emit=clif`).
///
/// # Errors
/// As [`object`].
pub fn clif(module: &Module, options: &Options<'_>) -> Result<String, Error> {
    let unit = Unit::new(module, options)?;
    let texts =
        schedule::each_function(module, |workspace, index| workspace.clif(&unit, &module.functions[index]))?;
    Ok(texts.into_iter().flatten().collect::<Vec<_>>().join("\n"))
}

/// The function that this thread is compiling, for the report of an internal error.
pub fn current_function() -> Option<String> {
    schedule::current_function()
}

/// How many functions this process has compiled a second time, with Cranelift's allocator, because its own could not
/// finish them.
pub fn fallbacks() -> usize {
    code::fallbacks()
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

fn write_text(unit: &Unit<'_>, options: &Options<'_>) -> Result<String, Error> {
    Ok(image::assembly::write(&build_image(unit, options, Output::Text)?, &unit.module.assembly, options))
}

fn compile_functions(unit: &Unit<'_>, output: Output) -> Result<Vec<Option<compiled::Code>>, Error> {
    let compile = |workspace: &mut Workspace, index| workspace.compile(unit, index, output);
    let compiled = schedule::each_function(unit.module, compile)?;
    match unit.are_neighbours_in_reach(&compiled) {
        true => Ok(compiled),
        false => compile_functions(&unit.without_neighbours(), output),
    }
}

fn build_image<'a>(unit: &'a Unit<'a>, options: &Options<'_>, output: Output) -> Result<Image<'a>, Error> {
    let (compiled, wants_text) = (compile_functions(unit, output)?, output == Output::Text);
    let place::Placed { mut image, functions, unwinding } = place::build(unit, compiled)?;
    dwarf::write_unwind_tables(unit, unwinding, &mut image);
    if let Some(debug) = &options.debug {
        dwarf::describe(unit, debug, options.source_name, &functions, wants_text, &mut image);
    }
    Ok(image)
}

/// A table with that many default entries. One that grows as it is filled is much slower.
fn side_table<K: EntityRef, V: Clone + Default>(count: usize) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::new();
    table.resize(count);
    table
}
