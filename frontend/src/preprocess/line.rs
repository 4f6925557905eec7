//! `#line` and line markers, which change how the positions after them are presented.

use std::sync::Arc;

use super::print::Transition;
use super::token::{Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::diagnostics::Diagnostic;
use crate::source::LineDirective;

impl Preprocessor<'_> {
    /// `#line 12 "file"`
    pub(super) fn line(&mut self) -> Fallible<()> {
        let number = self.next_expanded();
        let line = self.line_number(number)?;
        let name = self.next_expanded();
        let file = self.file_name(name)?;
        self.expect_expanded_directive_end("line");
        self.renumber(Some(line), file, None, Transition::Jump);
        Ok(())
    }

    /// `# 12 "file" 1 3`, as `-E` writes it.
    pub(super) fn line_marker(&mut self, number: Token) -> Fallible<()> {
        let line = self.line_number(number)?;
        let name = self.lex();
        let file = self.file_name(name)?;
        let mut is_system = file.is_some().then_some(false);
        let mut transition = Transition::Jump;
        for flag in self.rest_of_directive() {
            match self.interner.bytes(flag.name) {
                b"1" => transition = Transition::Enter,
                b"2" => transition = Transition::Return,
                b"3" => is_system = Some(true),
                b"4" => {}
                _ => return Err(Diagnostic::error(flag.span, "invalid flag in a line marker")),
            }
        }
        self.renumber(Some(line), file, is_system, transition);
        Ok(())
    }

    fn line_number(&self, token: Token) -> Fallible<u32> {
        let digits =
            (token.kind == TokenKind::Number).then(|| self.interner.text(token.name).replace('\'', ""));
        let line = digits.and_then(|digits| digits.parse().ok());
        line.ok_or_else(|| Diagnostic::error(token.span, "expected a line number"))
    }

    fn file_name(&mut self, token: Token) -> Fallible<Option<Arc<str>>> {
        match token.kind {
            TokenKind::End => Ok(None),
            TokenKind::String => Ok(Some(self.string_value(token).into())),
            _ => Err(Diagnostic::error(token.span, "expected a file name in quotes")),
        }
    }

    /// Ends any directive, and changes what is given of how the following text is presented.
    pub(super) fn renumber(
        &mut self,
        line: Option<u32>,
        file: Option<Arc<str>>,
        is_system: Option<bool>,
        transition: Transition,
    ) {
        let start = if self.lexer.is_in_directive() {
            self.discard_expansions();
            self.lexer.end_directive()
        } else {
            self.lexer.offset()
        };
        let Some(source) = self.sources.file_at(start) else { return };
        let before = source.locate(start);
        self.sources.add_line_directive(LineDirective {
            start,
            line: line.unwrap_or(before.line),
            file: file.unwrap_or_else(|| before.file.into()),
            is_system: is_system.unwrap_or_else(|| source.is_system_at(start)),
        });
        if let Some(printer) = &mut self.printer {
            printer.write_marker(start, transition, self.sources);
        }
    }
}
