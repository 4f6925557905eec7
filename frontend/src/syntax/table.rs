//! Tables: long initializer lists that hold only constants, names, strings and such lists.
//!
//! Generated code has tables of millions of values, whose syntax tree would be many times the size
//! of their data. The parser therefore only makes sure that a table is well formed, and the checker
//! reads its items from the tokens one at a time.

use std::iter;

use super::Parser;
use super::ast::*;
use super::expression::atom;
use crate::preprocess::{Punctuator, Token, TokenKind};

/// A list of fewer tokens is cheap enough as a tree.
const FEWEST_TOKENS: usize = 256;

impl Parser<'_> {
    /// Reads the list that starts at the current token, if it is a table.
    pub(super) fn table(&mut self) -> Option<Table> {
        let (open, close) = (self.position, self.alphabet.closer(self.position));
        if close - open < FEWEST_TOKENS || !(open..close).all(|index| self.is_table_sequence(index)) {
            return None;
        }
        Some(Table { first_token: open, span: self.leave_braces(open) })
    }

    /// Whether a table can hold the token at `index` followed by the next.
    fn is_table_sequence(&self, index: usize) -> bool {
        use Punctuator::{Comma, LeftBrace, Minus, RightBrace};
        let is_value = |index| self.alphabet.is_atom(index) || self.tokens[index].kind == TokenKind::String;
        let next = &self.tokens[index + 1];
        match self.tokens[index].kind {
            TokenKind::Punctuator(LeftBrace | Comma) => {
                is_value(index + 1) || next.is(Minus) || next.is(LeftBrace) || next.is(RightBrace)
            }
            TokenKind::Punctuator(Minus) => self.alphabet.is_atom(index + 1),
            _ => next.is(Comma) || next.is(RightBrace),
        }
    }
}

impl Table {
    /// The items, read from the `tokens` of the translation unit.
    pub(crate) fn items(self, tokens: &[Token]) -> impl Iterator<Item = InitializerItem> {
        let mut rest = &tokens[self.first_token + 1..];
        iter::from_fn(move || next_item(&mut rest))
    }

    /// All the items at once.
    pub(crate) fn to_list(self, tokens: &[Token]) -> InitializerList {
        InitializerList { items: self.items(tokens).collect(), span: self.span }
    }
}

/// Takes an item and its comma from the start of `rest`, unless the list ends there.
fn next_item(rest: &mut &[Token]) -> Option<InitializerItem> {
    if rest[0].is(Punctuator::RightBrace) {
        return None;
    }
    let first = take(rest);
    let value = match first.kind {
        TokenKind::Punctuator(Punctuator::LeftBrace) => {
            let items = iter::from_fn(|| next_item(rest)).collect();
            Initializer::List(InitializerList { items, span: first.span.to(take(rest).span) })
        }
        TokenKind::Punctuator(Punctuator::Minus) => {
            let operand = atom(take(rest));
            let span = first.span.to(operand.span);
            Initializer::Expr(Expr { kind: ExprKind::Unary(UnaryOperator::Negate, Box::new(operand)), span })
        }
        TokenKind::String => {
            let literal = StringLiteral { pieces: Box::new([first]), span: first.span };
            Initializer::Expr(Expr { kind: ExprKind::String(Box::new(literal)), span: first.span })
        }
        _ => Initializer::Expr(atom(first)),
    };
    if rest[0].is(Punctuator::Comma) {
        take(rest);
    }
    Some(InitializerItem { designators: Box::default(), value })
}

fn take(rest: &mut &[Token]) -> Token {
    *rest.split_off_first().expect("a table ends with its brace")
}
