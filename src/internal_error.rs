//! Turns a panic, which is always a bug of ours, into one short message.
//!
//! Only the thread that panics knows its pass and function, and only the one that the
//! panic unwinds to knows the file. So the hook notes the first two, and [`guard`] reports.

use std::any::Any;
use std::backtrace::{Backtrace, BacktraceStatus};
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::{Mutex, PoisonError};

use crate::command_line::Source;
use crate::error::{Error, Result, print_error_text};
use crate::query::VERSION;

pub(crate) const HOW_TO_REPORT: &str = "\
This is a bug in Hoist. Please report it on the project's issue tracker, with this message,
the command line, and the output of the same command with -E.
";

/// What the hook saw.
#[derive(Default)]
struct Panic {
    message: String,
    /// The line of our own source.
    location: Option<String>,
    /// The pass or stage, and the function.
    activity: Option<String>,
    /// Present if `RUST_BACKTRACE` asks for it.
    backtrace: Option<String>,
}

static PANICS: Mutex<Vec<Panic>> = Mutex::new(Vec::new());

pub(crate) fn install_hook() {
    panic::set_hook(Box::new(note));
}

fn note(info: &PanicHookInfo<'_>) {
    let backtrace = Backtrace::capture();
    let panic = Panic {
        message: message_of(info.payload()).to_owned(),
        location: info.location().map(|location| format!("{}:{}", location.file(), location.line())),
        activity: activity(),
        backtrace: (backtrace.status() == BacktraceStatus::Captured).then(|| backtrace.to_string()),
    };
    PANICS.lock().unwrap_or_else(PoisonError::into_inner).push(panic);
}

fn activity() -> Option<String> {
    let optimizing = hoist_middle::current_activity()
        .map(|(pass, function)| format!("function '{function}', pass '{}'", pass.name()));
    optimizing.or_else(|| Some(format!("function '{}', code generation", hoist_backend::current_function()?)))
}

fn message_of(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("panic")
}

/// Does `work`, on `source` if it is about one file, and reports a panic in it as an error.
pub(crate) fn guard<T>(source: Option<&Source>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch(source, work).unwrap_or_else(|report| {
        print_error_text(&report);
        Err(Error::Reported)
    })
}

fn catch<T>(source: Option<&Source>, work: impl FnOnce() -> T) -> std::result::Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let message = message_of(&*payload);
        let mut panics = PANICS.lock().unwrap_or_else(PoisonError::into_inner);
        // Several threads may have panicked, and the message tells which one this was.
        let noted = panics.iter().position(|panic| panic.message == message).map(|at| panics.remove(at));
        report(source, noted.unwrap_or_else(|| Panic { message: message.to_owned(), ..Panic::default() }))
    })
}

fn report(source: Option<&Source>, panic: Panic) -> String {
    let file = source.map(|source| format!("file '{}'", source.name().display()));
    let context: Vec<String> = file.into_iter().chain(panic.activity).collect();
    let mut text = format!("hoist: internal compiler error: {}\n", panic.message);
    if !context.is_empty() {
        text += &format!("  in {}\n", context.join(", "));
    }
    text += &format!("  at {} of Hoist {VERSION}\n", panic.location.as_deref().unwrap_or("an unknown line"));
    text + HOW_TO_REPORT + &panic.backtrace.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::command_line::SourceKind;

    #[test]
    fn a_panic_on_another_thread_is_reported_with_its_file() {
        let source = Source { path: "a.c".into(), kind: SourceKind::C, number: 0 };
        install_hook();
        let caught = catch(Some(&source), || rayon::join(|| (), || panic!("no {}", "block")));
        drop(panic::take_hook());
        let report = caught.unwrap_err();
        let opening =
            "hoist: internal compiler error: no block\n  in file 'a.c'\n  at src/internal_error.rs:";
        assert!(report.starts_with(opening), "{report}");
        assert!(report.contains("Please report it"), "{report}");
    }
}
