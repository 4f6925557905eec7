//! Why a run of the driver failed, and how the driver's own messages look.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

/// A failure that ends the run, or the work on one input.
#[derive(Debug)]
pub(crate) enum Error {
    /// One that the user has yet to be told of.
    Message(String),
    /// One whose diagnostics are already printed.
    Reported,
    /// The reader of our output has gone, which needs no message.
    ClosedPipe,
}

impl Error {
    /// An input or output error, as in "cannot read 'a.c': Permission denied".
    pub(crate) fn file(action: &str, path: &Path, cause: &io::Error) -> Error {
        if cause.kind() == io::ErrorKind::BrokenPipe {
            return Error::ClosedPipe;
        }
        let cause = cause.to_string();
        let reason = cause.split(" (os error").next().unwrap_or_default();
        Error::Message(format!("cannot {action} '{}': {reason}", path.display()))
    }

    /// Prints the message, if there is one, and gives what is left to pass on.
    pub(crate) fn report(self) -> Error {
        self.report_with(print_error_text)
    }

    /// The same, through `print`.
    pub(crate) fn report_with(self, print: impl FnOnce(&str)) -> Error {
        match self {
            Error::Message(message) => {
                print(&format!("hoist: error: {message}\n"));
                Error::Reported
            }
            Error::Reported | Error::ClosedPipe => self,
        }
    }
}

impl From<String> for Error {
    fn from(message: String) -> Error {
        Error::Message(message)
    }
}

impl From<&str> for Error {
    fn from(message: &str) -> Error {
        Error::Message(message.to_owned())
    }
}

pub(crate) fn warn(message: impl Display) {
    print_error_text(&format!("hoist: warning: {message}\n"));
}

/// Writes to standard error in one piece. If that fails, there is nowhere left to say so.
pub(crate) fn print_error_text(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
