//! The stack of open files, read as one stream of tokens with its directives obeyed.

use std::rc::Rc;
use std::sync::Arc;

use super::lexer::Lexer;
use super::limits::Limit;
use super::print::Transition;
use super::search::{Found, HeaderName};
use super::token::{Punctuator, Spacing, Token, TokenKind};
use super::{Preprocessor, predefined};
use crate::Input;
use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// One inclusion that is being read.
pub(super) struct OpenFile {
    pub(super) found: Found,
    /// Where its first token is. Only a conditional that starts there can be an include guard.
    pub(super) first_token: u32,
    /// How many conditionals were open when it was entered.
    pub(super) outer_conditionals: usize,
    /// Where to go on when it ends.
    includer: Lexer,
}

/// The open files, the main one first.
#[derive(Default)]
pub(super) struct Inclusions {
    open: Vec<OpenFile>,
    /// With no more than this many open, the end of a file is the end of the input.
    floor: usize,
    total: usize,
}

impl Inclusions {
    pub(super) fn current(&self) -> &OpenFile {
        self.open.last().expect("the main file stays open")
    }

    pub(super) fn main(&self) -> &OpenFile {
        &self.open[0]
    }

    pub(super) fn make_current_a_system_header(&mut self) {
        if let Some(current) = self.open.last_mut() {
            current.found.is_system = true;
        }
    }

    /// Zero in the main file.
    pub(super) fn level(&self) -> usize {
        self.open.len() - 1
    }
}

impl Preprocessor<'_> {
    /// The next token of the current file, as it is.
    #[inline]
    pub(super) fn lex(&mut self) -> Token {
        self.lexer.next(&mut self.interner)
    }

    /// The next token of the current directive, or outside one, the next token that is in none.
    #[inline]
    pub(super) fn next_from_file(&mut self) -> Token {
        loop {
            let token = self.lex();
            match token.kind {
                TokenKind::Punctuator(Punctuator::Hash) if token.spacing == Spacing::NewLine => {
                    self.directive(token);
                    if let Some(produced) = self.expander.pending.pop() {
                        return produced;
                    }
                }
                TokenKind::End if self.can_leave_file() => self.leave_file(),
                _ => return token,
            }
        }
    }

    fn can_leave_file(&self) -> bool {
        !self.lexer.is_in_directive() && !self.is_halted && self.inclusions.open.len() > self.inclusions.floor
    }

    /// Runs `read`, for which the input ends where the current file does.
    pub(super) fn within_file<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let floor = std::mem::replace(&mut self.inclusions.floor, self.inclusions.open.len());
        let result = read(self);
        self.inclusions.floor = floor;
        result
    }

    pub(super) fn enter_main_file(&mut self, Input { path, mut bytes, .. }: Input) {
        if bytes.len() > Limit::FileBytes.value() {
            bytes = Vec::new();
            self.exceed(Limit::FileBytes, Span::NONE);
        }
        let header = self.headers.add_text(path, bytes);
        self.enter_file(Found { header, next_folder: 0, is_system: false }, Span::NONE);
    }

    /// Reads what comes before the main file: predefined macros, and what the command line adds.
    pub(super) fn read_preludes(&mut self) {
        let options = self.options;
        let built_in = predefined::definitions(options, self.language);
        let command_line = predefined::command_line(&options.macros);
        for (name, text, is_system) in
            [("<built-in>", built_in, true), ("<command-line>", command_line, false)]
        {
            let header = self.headers.add_text(name.into(), text.into_bytes());
            self.read_prelude(Found { header, next_folder: 0, is_system });
        }
        // The C library says here which optional parts of the standard it has.
        if options.hosted
            && !options.include_paths.no_standard
            && let Ok(Some(found)) = self.headers.find(&HeaderName::angled("stdc-predef.h"), None, None)
        {
            self.read_prelude(found);
        }
        let printer = self.printer.take();
        options.macro_includes.iter().for_each(|path| self.read_forced_include(path));
        self.tokens.clear();
        self.printer = printer;
        options.forced_includes.iter().for_each(|path| self.read_forced_include(path));
    }

    fn read_forced_include(&mut self, path: &std::path::Path) {
        let name = HeaderName { path: path.to_owned(), is_quoted: true, span: Span::NONE };
        if let Some(found) = self.require_header(&name, None, None) {
            self.read_prelude(found);
        }
    }

    fn read_prelude(&mut self, found: Found) {
        if self.include_file(found, Span::NONE) {
            self.read_to_end();
            if !self.is_halted {
                self.leave_file();
            }
        }
    }

    /// Starts to read a header, unless it is known to add nothing. Says whether it did.
    pub(super) fn include_file(&mut self, found: Found, directive: Span) -> bool {
        if let Some(dependency) = self.headers.first_use(found) {
            self.sources.dependencies.push(dependency);
        }
        let is_guarded = self.headers[found.header].guard.is_some_and(|guard| self.macros.is_defined(guard));
        if is_guarded || self.headers.is_read_once(found.header) {
            return false;
        }
        if self.inclusions.open.len() > Limit::IncludeDepth.value() {
            self.exceed(Limit::IncludeDepth, directive);
        } else if self.inclusions.total > Limit::Inclusions.value() {
            self.exceed(Limit::Inclusions, directive);
        }
        !self.is_halted && self.enter_file(found, directive)
    }

    fn enter_file(&mut self, found: Found, directive: Span) -> bool {
        let header = &self.headers[found.header];
        let (name, text) = (Arc::clone(&header.name), Arc::clone(&header.text));
        let Some(start) = self.sources.add_file(name, text, directive, found.is_system) else {
            self.exceed(Limit::SourceBytes, directive);
            return false;
        };
        let lexer = Lexer::new(Rc::clone(&header.spliced), start, self.dialect);
        let includer = std::mem::replace(&mut self.lexer, lexer);
        self.lexer.peek();
        let (first_token, outer_conditionals) = (self.lexer.offset(), self.conditionals.len());
        let transition = if self.inclusions.open.is_empty() { Transition::Jump } else { Transition::Enter };
        self.inclusions.open.push(OpenFile { found, first_token, outer_conditionals, includer });
        self.inclusions.total += 1;
        if let Some(printer) = &mut self.printer {
            printer.start_line_at(directive.start, self.sources);
            printer.write_marker(start, transition, self.sources);
        }
        true
    }

    fn leave_file(&mut self) {
        self.check_file_end();
        if !self.is_halted
            && let Some(file) = self.inclusions.open.pop()
        {
            self.lexer = file.includer;
            if let Some(printer) = &mut self.printer {
                printer.write_marker(self.lexer.offset(), Transition::Return, self.sources);
            }
        }
    }

    /// Reports what the current file has left open.
    pub(super) fn check_file_end(&mut self) {
        if let Some(comment) = self.lexer.unclosed_comment.take() {
            return self.fatal(Diagnostic::error(comment, "unterminated comment"));
        }
        for conditional in self.conditionals.split_off(self.inclusions.current().outer_conditionals) {
            let message = format!("'#{}' has no '#endif'", self.interner.text(conditional.opener.name));
            self.error(conditional.opener.span, message);
        }
    }
}
