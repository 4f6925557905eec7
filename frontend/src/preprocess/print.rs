//! Writes tokens as text for `-E`, on the lines where they were, such that reading it gives them back.

use std::io::Write;
use std::ops::Range;

use super::Preprocessor;
use super::limits::Limit;
use super::scan::{Dialect, scan};
use super::token::{Spacing, Token};
use crate::intern::Interner;
use crate::source::{SourceMap, Span};
use crate::{Language, PreprocessedForm};

/// A gap of more lines than this is written as a line marker.
const LONGEST_GAP: u32 = 8;

/// Why a line marker is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Transition {
    Jump,
    Enter,
    Return,
}

/// The text so far, and where in the source it has got to.
pub(super) struct Printer {
    form: PreprocessedForm,
    dialect: Dialect,
    /// Whether a logical line is broken where its physical lines were, which assembly would not survive.
    follows_physical_lines: bool,
    text: Vec<u8>,
    /// The number of the line being written, and the offsets of the source line that it mirrors.
    line: u32,
    source_line: Range<u32>,
    /// The last token on that line.
    previous: Option<Token>,
}

impl Preprocessor<'_> {
    pub(super) fn print_token(&mut self, token: Token) {
        let Some(printer) = &mut self.printer else { return };
        // A whole expansion goes on the line of the macro's name.
        let place = if self.expander.is_idle() { token.span } else { self.expander.outermost };
        printer.write_token(token, self.sources.file_offset(place.start), self.sources, &self.interner);
        if printer.text.len() > Limit::PrintedBytes.value() {
            self.exceed(Limit::PrintedBytes, place);
        }
    }

    /// Keeps a `#define` or `#undef` line, for `-dD`.
    pub(super) fn print_definition(&mut self, name: Span, line: impl FnOnce(&Interner) -> Vec<u8>) {
        if let Some(printer) =
            self.printer.as_mut().filter(|printer| printer.form == PreprocessedForm::WithDefinitions)
        {
            printer.write_directive(&line(&self.interner), name.start, self.sources);
        }
    }
}

impl Printer {
    pub(super) fn new(form: PreprocessedForm, language: Language, dialect: Dialect) -> Printer {
        let follows_physical_lines = form != PreprocessedForm::Plain && language != Language::Assembly;
        Printer {
            form,
            dialect,
            follows_physical_lines,
            text: Vec::new(),
            line: 0,
            source_line: 0..0,
            previous: None,
        }
    }

    pub(super) fn finish(mut self) -> Vec<u8> {
        self.end_line();
        self.text
    }

    fn write_token(&mut self, token: Token, offset: u32, sources: &SourceMap, interner: &Interner) {
        let has_moved = self.follows_physical_lines && !self.source_line.contains(&offset);
        match self.previous {
            Some(previous) if token.spacing == Spacing::Adjacent => {
                if self.would_merge(previous, token, interner) {
                    self.text.push(b' ');
                }
            }
            Some(_) if token.spacing == Spacing::Space && !has_moved => self.text.push(b' '),
            _ => {
                self.start_line_at(offset, sources);
                let indent = offset.saturating_sub(self.source_line.start).min(u8::MAX.into());
                self.text.resize(self.text.len() + indent as usize, b' ');
            }
        }
        self.text.extend_from_slice(interner.bytes(token.name));
        self.previous = Some(token);
    }

    /// Whether two tokens that expansion has brought together would be read as something else.
    fn would_merge(&self, left: Token, right: Token, interner: &Interner) -> bool {
        if left.span.end == right.span.start {
            return false;
        }
        match (interner.bytes(left.name), interner.bytes(right.name)) {
            (b"/", [b'/' | b'*', ..]) | (b".", b".") | (b"%:", b"%:") => true,
            (left, right) => scan(&[left, right].concat(), self.dialect).1 > left.len(),
        }
    }

    /// Writes a directive on a line of its own.
    pub(super) fn write_directive(&mut self, directive: &[u8], offset: u32, sources: &SourceMap) {
        self.start_line_at(offset, sources);
        self.text.extend_from_slice(directive);
        self.end_line();
    }

    /// Makes the next text start a line that has the number of the one that holds `offset`.
    pub(super) fn start_line_at(&mut self, offset: u32, sources: &SourceMap) {
        self.end_line();
        let Some(file) = sources.file_at(offset) else { return };
        let line = file.locate(offset).line;
        match line.checked_sub(self.line) {
            _ if self.form == PreprocessedForm::Plain => {}
            Some(gap @ 0..LONGEST_GAP) => self.text.resize(self.text.len() + gap as usize, b'\n'),
            _ => self.write_marker(offset, Transition::Jump, sources),
        }
        self.line = line;
        self.source_line = file.line_around(offset);
    }

    /// Says that the next line is the one that holds `offset`.
    pub(super) fn write_marker(&mut self, offset: u32, transition: Transition, sources: &SourceMap) {
        self.end_line();
        let Some(file) = sources.file_at(offset).filter(|_| self.form != PreprocessedForm::Plain) else {
            return;
        };
        let location = file.locate(offset);
        let flag = match transition {
            Transition::Jump => "",
            Transition::Enter => " 1",
            Transition::Return => " 2",
        };
        let system_flags = if file.is_system_at(offset) { " 3 4" } else { "" };
        writeln!(self.text, "# {} {}{flag}{system_flags}", location.line, quoted(location.file))
            .expect("writing to memory succeeds");
        self.line = location.line;
    }

    fn end_line(&mut self) {
        if self.text.last().is_some_and(|&last| last != b'\n') {
            self.text.push(b'\n');
            self.line = self.line.wrapping_add(1);
        }
        self.previous = None;
    }
}

/// A string literal whose value is `text`.
pub(super) fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n").replace('\r', r"\r")
    )
}
