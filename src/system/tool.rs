//! Runs the assembler and the linker, directly and never through a shell.

use std::ffi::OsStr;
use std::iter;
use std::path::Path;
use std::process::Command;

use crate::error::{Error, Result, print_error_text};

/// How much to show of the commands that the driver runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tracing {
    #[default]
    Quiet,
    /// `-v`: print each one, then run it.
    Verbose,
    /// `-###`: print each one, and run nothing.
    DryRun,
}

/// Runs `command`, which speaks to the user itself. `role` names it if it fails.
pub(crate) fn run(role: &str, command: &mut Command, tracing: Tracing) -> Result {
    trace(command, tracing);
    if tracing == Tracing::DryRun {
        return Ok(());
    }
    let status =
        command.status().map_err(|cause| Error::file("run", Path::new(command.get_program()), &cause))?;
    if status.success() { Ok(()) } else { Err(format!("the {role} failed ({status})").into()) }
}

/// Prints `command` as gcc does, indented by one space: CMake reads the link line from this.
pub(crate) fn trace(command: &Command, tracing: Tracing) {
    if tracing != Tracing::Quiet {
        let words = iter::once(command.get_program()).chain(command.get_args());
        print_error_text(&format!(" {}\n", words.map(quoted).collect::<Vec<_>>().join(" ")));
    }
}

fn quoted(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    if !word.is_empty()
        && word.chars().all(|character| character.is_alphanumeric() || "+,-./:=@_".contains(character))
    {
        return word.into_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
