//! Errors, warnings and remarks: what they hold, which are shown, and how they look.

mod excerpt;
mod render;
mod sink;
mod warning;

use hoist_middle::ir::Position;

use crate::source::Span;

pub use render::{DiagnosticFormat, render_diagnostics};
pub(crate) use sink::Diagnostics;
pub use warning::WarningOptions;
pub(crate) use warning::{Level, Warning};

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The compilation fails.
    Error,
    /// The program is probably wrong.
    Warning,
    /// What the optimizer did or could not do.
    Remark,
}

/// Words attached to a place.
#[derive(Clone, Debug)]
struct Annotation {
    span: Span,
    message: String,
}

/// One message to the user.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    warning: Option<Warning>,
    span: Span,
    message: String,
    labels: Vec<Annotation>,
    notes: Vec<Annotation>,
}

impl Diagnostic {
    /// A later stage's message about the instruction or symbol at `position`.
    pub fn at(severity: Severity, position: Position, message: impl Into<String>) -> Diagnostic {
        let (span, message) = (Span::at(position), message.into());
        Diagnostic { severity, warning: None, span, message, labels: Vec::new(), notes: Vec::new() }
    }

    /// Adds a note about another place.
    pub fn with_note_at(self, position: Position, message: impl Into<String>) -> Diagnostic {
        self.with_note(Span::at(position), message)
    }

    /// How serious it is.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    pub(crate) fn span(&self) -> Span {
        self.span
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { span, ..Diagnostic::at(Severity::Error, span.position(), message) }
    }

    pub(crate) fn warning(warning: Warning, span: Span, message: impl Into<String>) -> Diagnostic {
        let plain = Diagnostic::at(Severity::Warning, span.position(), message);
        Diagnostic { span, warning: Some(warning), ..plain }
    }

    /// Underlines another part of the same excerpt, such as an operand, with a few words or none.
    pub(crate) fn with_label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Annotation { span, message: message.into() });
        self
    }

    /// Adds a note with an excerpt of its own, such as an earlier declaration.
    pub(crate) fn with_note(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.notes.push(Annotation { span, message: message.into() });
        self
    }

    /// Adds a line of advice that has no place.
    pub(crate) fn with_help(self, message: impl Into<String>) -> Diagnostic {
        self.with_note(Span::NONE, message)
    }
}

/// The candidate that `word` most likely misspells, for "did you mean". Ties go to the first in
/// alphabetical order, so the order of the candidates does not matter.
pub(crate) fn closest_spelling<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let tolerance = word.len().div_ceil(3).min(word.len() / 2).min(4);
    let near = |candidate: &&str| *candidate != word && candidate.len().abs_diff(word.len()) <= tolerance;
    let (distance, best) = candidates
        .into_iter()
        .filter(near)
        .map(|candidate| (strsim::osa_distance(word, candidate), candidate))
        .min()?;
    (distance <= tolerance).then_some(best)
}
