//! `hoist run --interpret`: runs one file's IR.

use std::io::{self, BufWriter, ErrorKind, Write};

use hoist_middle::interpret::{self, FaultKind, Settings};

use crate::command_line::Options;
use crate::error::{Error, Result, print_error_text};
use crate::unit::Unit;

/// Gives the program's exit status.
pub(crate) fn interpret(options: &Options) -> Result<i32> {
    let source = options.only_source()?;
    let mut unit = Unit::translate(options, source)?;
    unit.optimize();

    let mut settings = Settings::default();
    let words =
        [source.name().as_os_str()].into_iter().chain(options.run.arguments.iter().map(AsRef::as_ref));
    settings.command_line = words.map(|word| word.as_encoded_bytes().to_vec()).collect();
    let mut output = BufWriter::new(io::stdout().lock());
    let outcome = interpret::run(&unit.module, &mut io::stdin().lock(), &mut output, &settings);
    let flushed = output.flush();

    let finished = outcome.map_err(|fault| match fault.kind {
        FaultKind::Io(ErrorKind::BrokenPipe) => Error::ClosedPipe,
        _ => unit.fail_at(fault.position, fault.to_string()),
    })?;
    flushed.map_err(|cause| Error::file("write", "standard output".as_ref(), &cause))?;
    if options.run.count {
        print_error_text(&format!("{} instructions executed\n", finished.executed));
    }
    Ok(finished.status())
}
