//! Reads three-address code: a whole module, as the printer writes it, or a fragment, as a textbook does.
//!
//! Each has its own pest grammar, which is run on one line at a time. A mistake thus costs one line, and
//! the rest are still checked.

mod fragment;
mod line;
mod module;

use std::sync::Arc;

use hoist_middle::ir::Module;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::source::{SourceMap, SourceText, Span};
use crate::{Input, Options};

/// A step's result, or the mistake that stopped it.
type Parsed<T> = Result<T, Diagnostic>;

/// Reads a `.tac` file.
pub(crate) fn read(
    input: Input,
    options: &Options,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Option<Module> {
    let text = Arc::new(SourceText::decode(input.bytes));
    let Some(start) = sources.add_file(input.path.to_string_lossy().into(), text.clone(), Span::NONE, false)
    else {
        diagnostics.error(Span::NONE, "the file is larger than the limit of 2 GiB");
        return None;
    };
    let lines = line::split(text.bytes(), start);
    let module = if module::is_module(&lines) {
        module::read(&lines, options, diagnostics)
    } else {
        fragment::read(&lines, options, diagnostics)?
    };
    if !diagnostics.has_errors() {
        for violation in module.functions.iter().filter_map(|function| hoist_middle::verify(function).err()) {
            diagnostics.error(Span::at(violation.position), violation.message);
        }
    }
    Some(module)
}

fn error<T>(span: Span, message: impl Into<String>) -> Parsed<T> {
    Err(Diagnostic::error(span, message))
}

/// The error for a name that is not among the `known` ones, with the nearest of those.
fn unknown<'a>(
    span: Span,
    message: String,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    match crate::diagnostics::closest_spelling(name, known) {
        Some(nearest) => Diagnostic::error(span, format!("{message}; did you mean '{nearest}'?")),
        None => Diagnostic::error(span, message),
    }
}
