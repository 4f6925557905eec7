//! Tables: long initializer lists, which are parsed one item at a time while they are checked.
//!
//! Generated code has tables of millions of values, whose syntax tree would be many times the size
//! of their data. A name's letter holds for its own token, so a list can be parsed at any later time,
//! provided that it declares nothing.

use super::Parser;
use super::ast::{InitializerItem, Table};
use crate::diagnostics::Diagnostics;
use crate::preprocess::{Keyword, Punctuator, Token, TokenKind};

/// A list of fewer tokens is cheap enough as a tree.
const FEWEST_TOKENS: usize = 256;

/// A table has a syntax error, which has been reported.
pub(crate) struct Malformed;

impl Parser<'_> {
    /// The list that starts with the brace at `open`, if it is a table.
    pub(super) fn table(&self, open: usize) -> Option<Table> {
        let close = self.alphabet.closer(open);
        let may_declare = |token: &Token| {
            token.is(Punctuator::Semicolon) || token.kind == TokenKind::Keyword(Keyword::Enum)
        };
        let is_table = close - open >= FEWEST_TOKENS
            && self.tokens[close].is(Punctuator::RightBrace)
            && !self.tokens[open..close].iter().any(may_declare);
        is_table.then_some(Table { open, next: open + 1, depth: self.depth })
    }

    /// Takes the next item from `table`. A syntax error ends the table.
    pub(crate) fn next_item(
        &mut self,
        table: &mut Table,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<InitializerItem>, Malformed> {
        let close = self.alphabet.closer(table.open);
        if table.next >= close {
            return Ok(None);
        }
        let outer = (self.position, self.depth);
        (self.position, self.depth) = (table.next, table.depth);
        let item = self.initializer_item().and_then(|item| self.end_item(table.open).map(|()| item));
        table.next = if item.is_ok() { self.position } else { close };
        (self.position, self.depth) = outer;
        self.report_errors(diagnostics);
        item.map(Some).map_err(|_| Malformed)
    }
}
