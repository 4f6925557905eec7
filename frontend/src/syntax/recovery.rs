//! Syntax errors: which of them are reported, and where parsing resumes after one.

use super::ast::ExternalDeclaration;
use super::tree::{Mistake, Rule};
use super::{Failed, Parsed, Parser};
use crate::diagnostics::{Diagnostic, Diagnostics, closest_spelling};
use crate::preprocess::{Keyword, Punctuator, TokenKind};
use crate::source::Span;

impl Parser<'_> {
    /// Reports the first of `mistakes`. If all that is wrong is that brackets were left open
    /// where an item plainly ends, the tree is still good.
    pub(super) fn report_mistakes(&mut self, mistakes: &[Mistake]) -> Parsed<()> {
        let Some(&first) = mistakes.first() else { return Ok(()) };
        self.stop_if_hopeless(first)?;
        let error = self.describe(first);
        self.errors.push(error);
        let next = &self.tokens[first.at];
        let is_unclosed = |mistake: &Mistake| {
            mistake.at == first.at
                && matches!(mistake.rule, Rule::expected_close | Rule::expected_close_bracket)
        };
        if mistakes.iter().all(is_unclosed)
            && (next.is(Punctuator::Semicolon) || next.is(Punctuator::LeftBrace))
        {
            return Ok(());
        }
        self.position = first.at;
        Err(Failed)
    }

    /// Ends parsing if `mistake` comes of something that would spoil all that follows too.
    fn stop_if_hopeless(&mut self, mistake: Mistake) -> Parsed<()> {
        // The `<<<<<<<` that a failed merge leaves is lexed as three shifts and a `<`.
        let upcoming = self.tokens[mistake.at..].iter().take(3);
        if upcoming.filter(|token| token.is(Punctuator::ShiftLeft)).count() == 3 {
            return Err(self.give_up(mistake.at, "version control conflict marker in file".to_owned()));
        }
        let is_unclosed = |&index: &usize| {
            self.tokens[index].is(Punctuator::LeftBrace) && self.alphabet.closer(index) == mistake.at
        };
        if self.tokens[mistake.at].kind == TokenKind::End
            && let Some(open) = (self.position..mistake.at).find(is_unclosed)
        {
            self.position = mistake.at;
            return Err(self.unclosed_brace(open));
        }
        Ok(())
    }

    /// Where to point at the token at `index`. The end of the input is just after the last token.
    pub(super) fn place_of(&self, index: usize) -> Span {
        match self.tokens[index].kind {
            TokenKind::End if index > 0 => self.tokens[index - 1].span.after(),
            _ => self.tokens[index].span,
        }
    }

    /// Records an error at the current token.
    pub(super) fn fail(&mut self, message: &str) -> Failed {
        self.errors.push(Diagnostic::error(self.place_of(self.position), message));
        Failed
    }

    /// Records an error after which parsing stops.
    pub(super) fn give_up(&mut self, index: usize, message: String) -> Failed {
        let error = Diagnostic::error(self.place_of(index), message);
        self.fatal_error.get_or_insert(error);
        Failed
    }

    /// Stops at the current token, before which the brace at `open` should have been closed.
    pub(super) fn unclosed_brace(&mut self, open: usize) -> Failed {
        let error = Diagnostic::error(self.tokens[self.position - 1].span.after(), "expected '}'")
            .with_note(self.tokens[open].span, "to match this '{'");
        self.fatal_error.get_or_insert(error);
        Failed
    }

    /// Reads the `;` that ends an item. Where the item plainly ends, a missing one is
    /// reported and supplied.
    pub(super) fn expect_semicolon(&mut self, context: &str) -> Parsed<()> {
        if self.accept(Punctuator::Semicolon) {
            return Ok(());
        }
        let next = self.tokens[self.position];
        let is_closer = next.is(Punctuator::RightParen) || next.is(Punctuator::RightBracket);
        if is_closer && self.tokens[self.position + 1].is(Punctuator::Semicolon) {
            let spelling = if next.is(Punctuator::RightParen) { ')' } else { ']' };
            self.fail(&format!("extraneous '{spelling}' before ';'"));
            self.position += 2;
            return Ok(());
        }
        self.missing_semicolon(context);
        let ends_plainly = next.is(Punctuator::RightBrace) || self.starts_line(self.position);
        if ends_plainly && !is_closer && !next.is(Punctuator::LeftBrace) { Ok(()) } else { Err(Failed) }
    }

    /// Reports that a `;` belongs before the current token.
    pub(super) fn missing_semicolon(&mut self, context: &str) {
        let previous = self.tokens[self.position - 1].span;
        self.errors.push(Diagnostic::error(previous.after(), format!("expected ';' {context}")));
    }

    /// Refuses the statement at `start` if it is `whiel (x) {`, `retrun 0;` or the like.
    pub(super) fn refuse_misspelled_keyword(&mut self, start: usize) -> Parsed<()> {
        let first = self.tokens[start];
        let is_run_on = !self.at(Punctuator::Semicolon)
            && !self.at(Punctuator::RightBrace)
            && (self.at(Punctuator::LeftBrace) || !self.starts_line(self.position));
        if first.kind != TokenKind::Identifier || !is_run_on {
            return Ok(());
        }
        let candidates: &[&str] = match self.position - start {
            1 => &["return", "else", "goto", "case"],
            _ if self.alphabet.closer(start + 1) + 1 == self.position => &["if", "while", "switch"],
            _ => &[],
        };
        let word = self.names.text(first.name);
        let Some(keyword) = closest_spelling(word, candidates.iter().copied()) else { return Ok(()) };
        self.errors.push(Diagnostic::error(
            first.span,
            format!("unknown keyword '{word}'; did you mean '{keyword}'?"),
        ));
        Err(Failed)
    }

    /// Whether the token at `index`, which is not the first, is on another line than the one before.
    pub(super) fn starts_line(&self, index: usize) -> bool {
        let line = |index: usize| self.sources.locate(self.tokens[index].span.position()).map(|at| at.line);
        self.tokens[index].kind == TokenKind::End || line(index) != line(index - 1)
    }

    /// Hands over the errors so far. A second one on a line is nearly always a result of the first.
    pub(super) fn report_errors(&mut self, diagnostics: &mut Diagnostics) {
        self.report_extensions(diagnostics);
        for error in self.errors.drain(..) {
            let line = self.sources.locate(error.span().position()).map(|at| (at.file, at.line));
            if line.is_none() || std::mem::replace(&mut self.reported_line, line) != line {
                diagnostics.report(error);
            }
        }
        if let Some(error) = self.fatal_error.take() {
            diagnostics.fatal(error);
        }
    }

    /// The next item at file scope, unless an error spoiled it or the declaration of a name that it uses.
    pub(super) fn checkable_item(&mut self) -> Option<ExternalDeclaration> {
        let start = self.position;
        let item = self.recovering(|parser| parser.after_extension_keywords(Self::external_declaration));
        let tokens = &self.tokens[start..self.position];
        let lost = &self.lost_at_file_scope;
        match item {
            Some(item) if lost.is_empty() || !tokens.iter().any(|token| lost.contains(&token.name)) => item,
            _ => {
                self.lose_names(start);
                None
            }
        }
    }

    /// Notes the names from `start` to the current token, but for parameters and a function's body.
    fn lose_names(&mut self, start: usize) {
        let mut index = start;
        while index < self.position {
            let token = self.tokens[index];
            let is_inner =
                |open, after| token.is(open) && index > start && self.tokens[index - 1].kind == after;
            if is_inner(Punctuator::LeftParen, TokenKind::Identifier)
                || is_inner(Punctuator::LeftBrace, TokenKind::Punctuator(Punctuator::RightParen))
            {
                index = self.alphabet.closer(index);
            } else if token.kind == TokenKind::Identifier {
                self.lost_at_file_scope.insert(token.name);
            }
            index += 1;
        }
    }

    /// Parses one item of a file, block or struct, and skips to the next if it fails.
    pub(super) fn recovering<T>(&mut self, item: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let start = self.position;
        let result = item(self).ok();
        if result.is_none() && self.fatal_error.is_none() {
            self.position = self.end_of_item(start, self.position).max(start + 1).min(self.tokens.len() - 1);
            let may_name = |index: usize| {
                self.alphabet.starts_specifiers(index)
                    || self.tokens[index].is(Punctuator::Colon)
                    || self.tokens[index].is(Punctuator::LeftBrace)
            };
            self.has_lost_names |= (start..self.position).any(may_name);
        }
        result
    }

    /// The token after the first `;` or body, not within brackets, that ends after the token at `error`.
    fn end_of_item(&self, start: usize, error: usize) -> usize {
        use Punctuator::*;
        let mut index = start;
        loop {
            let (next, may_end) = match self.tokens[index].kind {
                TokenKind::End | TokenKind::Punctuator(RightBrace) => return index,
                TokenKind::Punctuator(Semicolon) => (index + 1, true),
                TokenKind::Punctuator(LeftParen | LeftBracket) => (self.alphabet.closer(index), false),
                TokenKind::Punctuator(LeftBrace) => {
                    let after = (self.alphabet.closer(index) + 1).min(self.tokens.len() - 1);
                    let goes_on = self.tokens[after].is(Semicolon)
                        || self.tokens[after].is(Comma)
                        || !self.starts_line(after);
                    (after, !goes_on)
                }
                _ => (index + 1, false),
            };
            if may_end && next > error && self.keyword(next) != Some(Keyword::Else) {
                return next;
            }
            index = next;
        }
    }
}
