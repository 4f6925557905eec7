//! `hoist run`: builds a program in a temporary folder and runs it.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;

use crate::build;
use crate::command_line::{Options, Stage};
use crate::error::{Error, Result, print_error_text};
use crate::system::shutdown;
use crate::system::temporary::TemporaryFolder;
use crate::system::tool::{self, Tracing};
use crate::toolchain::Toolchain;

/// Gives the program's exit status, which as in a shell is 128 and the signal's number if one ended it.
pub(crate) fn run(options: &Options) -> Result<i32> {
    if options.stage != Stage::Link || options.output.is_some() {
        return Err("'hoist run' keeps no output, so it takes no '-o', '-c', '-S', '-E' or '--emit'".into());
    }
    let folder = TemporaryFolder::new()?;
    let name = options.input_files().next().and_then(Path::file_stem);
    let program = folder.join(name.unwrap_or("program".as_ref()));
    let mut command = Toolchain::new(options).runner(&program)?;
    build::link_into(options, &program)?;

    tool::trace(command.args(&options.run.arguments), options.tracing);
    if options.tracing == Tracing::DryRun {
        return Ok(0);
    }
    let status =
        shutdown::wait_for_successor(&mut command).map_err(|cause| Error::file("run", &program, &cause))?;
    let Some(signal) = status.signal() else {
        return Ok(status.code().unwrap_or(1));
    };
    if ![libc::SIGINT, libc::SIGPIPE].contains(&signal) {
        print_error_text(&format!("hoist: the program ended with {status}\n"));
    }
    Ok(128 + signal)
}
