//! Runs the target's assembler, on `.s` and `.S` files and on modules that hold inline assembly.

use std::env;
use std::fs::File;
use std::io::{Seek, Write};
use std::path::Path;
use std::process::Command;

use hoist_middle::Target;

use super::Toolchain;
use crate::command_line::{Options, Source};
use crate::error::{Error, Result};
use crate::system::{output, tool};
use crate::timing;

/// Assembles a `.s` file, which may be standard input.
pub(crate) fn assemble_file(options: &Options, source: &Source, destination: &Path) -> Result {
    run(options, assembler_for_source(options)?.arg(&source.path), destination)
}

/// Assembles what the preprocessor made of a `.S` file.
pub(crate) fn assemble_preprocessed(options: &Options, text: &[u8], destination: &Path) -> Result {
    run(options, assembler_for_source(options)?.stdin(file_holding(text)?), destination)
}

/// Assembles the back end's text, which brings its own debugging information. On RISC-V it names its architecture
/// too, without the extensions that an older assembler would refuse.
pub(crate) fn assemble_generated(options: &Options, text: &[u8], destination: &Path) -> Result {
    let architecture = options.architecture.as_deref().filter(|_| options.target != Target::Riscv64);
    run(options, assembler(options, architecture)?.stdin(file_holding(text)?), destination)
}

fn run(options: &Options, assembler: &mut Command, destination: &Path) -> Result {
    let produce = |staged: &Path| tool::run("assembler", assembler.arg("-o").arg(staged), options.tracing);
    timing::measure("assembler", || output::write_with(destination, produce))
}

/// A file with no name, so that none can reach the assembler's messages or the object.
fn file_holding(text: &[u8]) -> Result<File> {
    let fill = |mut file: File| file.write_all(text).and_then(|()| file.rewind()).map(|()| file);
    tempfile::tempfile()
        .and_then(fill)
        .map_err(|cause| Error::file("write a temporary file in", &env::temp_dir(), &cause))
}

fn assembler_for_source(options: &Options) -> Result<Command> {
    let mut assembler = assembler(options, options.architecture.as_deref())?;
    assembler.args(debugging_options(options));
    Ok(assembler)
}

fn assembler(options: &Options, architecture: Option<&str>) -> Result<Command> {
    let toolchain = Toolchain::new(options);
    let mut assembler = toolchain.tool("as")?;
    assembler.args(toolchain.platform.assembler_options);
    // The x86 assembler takes every instruction; the others take only their architecture's.
    let architecture = architecture.filter(|&name| options.target != Target::X86_64 && name != "native");
    assembler.args(architecture.map(|name| format!("-march={name}")));
    if let Some(processor) = &options.processor
        && options.target == Target::Aarch64
        && options.architecture.is_none()
        && !processor.starts_with("native")
    {
        // Of a pair such as `cortex-a76.cortex-a55`, both have the same instructions.
        assembler.arg(format!("-mcpu={}", processor.rsplit('.').next().unwrap_or(processor)));
    }
    for folder in &options.frontend.include_paths.user {
        assembler.arg("-I").arg(folder);
    }
    assembler.args(&options.assembler_arguments);
    Ok(assembler)
}

fn debugging_options(options: &Options) -> Vec<String> {
    if !options.frontend.debug_info {
        return Vec::new();
    }
    let renamings =
        options.debug_prefix_map.iter().map(|(old, new)| format!("--debug-prefix-map={old}={new}"));
    renamings.chain(["-g".to_owned()]).collect()
}
