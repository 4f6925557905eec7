//! `#include`, `#include_next` and `__has_include`.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;

use super::macros::spell;
use super::search::{Found, HeaderName};
use super::token::{Punctuator, TokenKind};
use super::{Fallible, Preprocessor};
use crate::diagnostics::Diagnostic;
use crate::source::{Dependency, Span};

/// Where the search for a header starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Search {
    FromStart,
    /// After the folder in which the current file was found.
    Onward,
}

impl Preprocessor<'_> {
    pub(super) fn include(&mut self, search: Search) -> Fallible<()> {
        let name = self.header_name()?;
        self.expect_expanded_directive_end("include");
        self.finish_directive();
        if let Some(found) = self.require_header(&name, Some(self.includer()), self.resumed_folder(search)) {
            self.include_file(found, name.span);
        }
        Ok(())
    }

    pub(super) fn has_include(&mut self, search: Search) -> Fallible<bool> {
        let name = self.header_name()?;
        let found = self.headers.find(&name, Some(self.includer()), self.resumed_folder(search));
        // A header that cannot be read is there all the same.
        Ok(!matches!(found, Ok(None)))
    }

    /// The current file, as the start of a search.
    pub(super) fn includer(&self) -> Found {
        self.inclusions.current().found
    }

    fn resumed_folder(&self, search: Search) -> Option<usize> {
        (search == Search::Onward && self.inclusions.level() > 0).then(|| self.includer().next_folder)
    }

    /// Finds a header without which the translation cannot go on.
    pub(super) fn require_header(
        &mut self,
        name: &HeaderName,
        includer: Option<Found>,
        resume: Option<usize>,
    ) -> Option<Found> {
        match self.headers.find(name, includer, resume) {
            Ok(Some(found)) => return Some(found),
            Ok(None) => self.report_missing(name),
            Err(error) => self.report_unreadable(name, &error),
        }
        None
    }

    pub(super) fn report_missing(&mut self, name: &HeaderName) {
        if self.options.allow_missing_headers {
            return self.add_dependency(Dependency { path: name.path.clone(), is_system: !name.is_quoted });
        }
        let path = name.path.display().to_string();
        let mut error = Diagnostic::error(name.span, format!("{path}: No such file or directory"));
        let quoted = HeaderName { path: name.path.clone(), is_quoted: true, span: name.span };
        if !name.is_quoted && matches!(self.headers.find(&quoted, Some(self.includer()), None), Ok(Some(_))) {
            error = error.with_help(format!("write \"{path}\" to look beside the current file"));
        } else if path.ends_with("intrin.h") || matches!(path.as_str(), "arm_neon.h" | "riscv_vector.h") {
            error = error.with_help("Hoist has no intrinsics headers; choose the program's portable code");
        }
        self.fatal(error);
    }

    pub(super) fn report_unreadable(&mut self, name: &HeaderName, error: &io::Error) {
        self.fatal(Diagnostic::error(name.span, format!("cannot read '{}': {error}", name.path.display())));
    }

    pub(super) fn add_dependency(&mut self, dependency: Dependency) {
        if !self.sources.dependencies.contains(&dependency) {
            self.sources.dependencies.push(dependency);
        }
    }

    /// Reads `"name"` or `<name>`, which macros may produce.
    pub(super) fn header_name(&mut self) -> Fallible<HeaderName> {
        let written = if self.expander.pending.is_empty() { self.lexer.header_name() } else { None };
        let (delimited, span) = written.map_or_else(|| self.computed_header_name(), Ok)?;
        let path = OsStr::from_bytes(&delimited[1..delimited.len() - 1]);
        if path.is_empty() {
            return Err(Diagnostic::error(span, "the file name is empty"));
        }
        Ok(HeaderName { path: path.into(), is_quoted: delimited[0] == b'"', span })
    }

    fn computed_header_name(&mut self) -> Fallible<(Vec<u8>, Span)> {
        let first = self.next_expanded();
        if first.kind == TokenKind::String && self.interner.bytes(first.name).starts_with(b"\"") {
            return Ok((self.interner.bytes(first.name).to_vec(), first.span));
        }
        if !first.is(Punctuator::Less) {
            self.unread_end(first);
            return Err(Diagnostic::error(first.span, "expected \"FILENAME\" or <FILENAME>"));
        }
        let mut tokens = Vec::new();
        loop {
            let token = self.next_expanded();
            if token.is(Punctuator::Greater) {
                let name = [b"<".as_slice(), &spell(&tokens, &self.interner), b">"].concat();
                return Ok((name, first.span.to(token.span)));
            }
            if token.kind == TokenKind::End {
                self.unread_end(token);
                return Err(Diagnostic::error(first.span, "expected '>' after the file name"));
            }
            tokens.push(token);
        }
    }
}
