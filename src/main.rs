//! The `hoist` command.
//!
//! `command_line` turns the arguments into options. `build` then does what `cc` does, taking each
//! source through the stages as a `unit` and calling on the `toolchain` to assemble and link.
//! `run`, `explain` and `query` are the other things that the command can be asked for.

mod build;
mod command_line;
mod dependencies;
mod error;
mod explain;
mod internal_error;
mod interpret;
mod query;
mod reports;
mod run;
mod system;
mod timing;
mod toolchain;
mod transcript;
mod unit;

use std::convert::Infallible;
use std::env;

use command_line::{Command, Options};
use error::{Error, Result, print_error_text};
use system::memory::Allocator;
use system::shutdown::{self, Signals};
use system::threads::{self, Allowance};
use system::tool::Tracing;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() {
    let Err(error) = start();
    end(Err(error))
}

/// Hands the work to the thread pool, whose stacks are large, and leaves this thread to wait for signals.
fn start() -> Result<Infallible> {
    let allowance = Allowance::from_environment();
    internal_error::install_hook();
    let mut words = env::args_os();
    let program = words.next().unwrap_or_default();
    let options = internal_error::guard(None, || command_line::parse(&program, words.collect()))?;

    let cannot_start = |cause| format!("cannot start: {cause}");
    let signals = Signals::catch().map_err(cannot_start)?;
    let pool = threads::start_pool(allowance, options.threads).map_err(cannot_start)?;
    pool.spawn(move || end(internal_error::guard(None, || execute(&options))));
    signals.wait()
}

/// Gives the exit status.
fn execute(options: &Options) -> Result<i32> {
    if let Some(query) = &options.query {
        return query::answer(query, options).map(|()| 0);
    }
    if options.tracing != Tracing::Quiet {
        print_error_text(&query::verbose_banner(options));
        if options.input_files().next().is_none() && !options.has_linker_arguments() {
            return Ok(0);
        }
    }
    let status = match options.command {
        Command::Build => build::build(options).map(|()| 0),
        Command::Run if options.run.interpret => on_only_source(options, interpret::interpret),
        Command::Run => run::run(options),
        Command::Explain => on_only_source(options, explain::explain).map(|()| 0),
    };
    if options.reports.times {
        print_error_text(&timing::table());
    }
    status
}

fn on_only_source<T>(options: &Options, command: fn(&Options) -> Result<T>) -> Result<T> {
    let source = options.only_source()?;
    if let Some(destination) = &options.output {
        system::output::refuse_to_overwrite(destination, options.protected_files())?;
    }
    internal_error::guard(Some(source), || command(options))
}

fn end(outcome: Result<i32>) -> ! {
    match outcome.map_err(Error::report) {
        Ok(status) => shutdown::exit(status),
        Err(Error::ClosedPipe) => shutdown::exit_by_signal(libc::SIGPIPE),
        Err(Error::Reported | Error::Message(_)) => shutdown::exit(1),
    }
}
