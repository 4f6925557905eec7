//! `hoist run --interpret`: runs one file's IR.

use crate::command_line::Options;
use crate::error::Result;

/// Gives the program's exit status.
pub(crate) fn interpret(_options: &Options) -> Result<i32> {
    Err("the interpreter is not built yet".into())
}
