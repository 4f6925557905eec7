//! Initializers. A list is read item by item, so that a huge one never has a huge parse tree.

use super::ast::*;
use super::expression::atom;
use super::tree::{Node, Rule};
use super::{Failed, Parsed, Parser};
use crate::diagnostics::Diagnostic;
use crate::preprocess::{Punctuator, Token, TokenKind};

impl Parser<'_> {
    /// The initializer at the current token.
    pub(super) fn initializer(&mut self) -> Parsed<Initializer> {
        if self.at(Punctuator::LeftBrace) {
            return Ok(Initializer::List(self.initializer_list(self.position)));
        }
        self.parse(Rule::assignment, Self::expression).map(Initializer::Expr)
    }

    /// The list that starts with the brace at `open`, up to its first error.
    pub(super) fn initializer_list(&mut self, open: usize) -> InitializerList {
        let items = self.table(open).map_or_else(|| Items::Parsed(self.all_items(open)), Items::Table);
        InitializerList { items, span: self.leave_braces(open) }
    }

    fn all_items(&mut self, open: usize) -> Vec<InitializerItem> {
        let close = self.alphabet.closer(open);
        let mut items = Vec::with_capacity(self.count_items(open, close));
        self.position = open + 1;
        while self.position < close
            && let Ok(item) = self.initializer_item()
        {
            items.push(item);
            if self.end_item(open).is_err() {
                break;
            }
        }
        items
    }

    /// Moves past the comma after an item of the list that starts at `open`.
    pub(super) fn end_item(&mut self, open: usize) -> Parsed<()> {
        let close = self.alphabet.closer(open);
        if self.accept(Punctuator::Comma) || self.position >= close {
            return Ok(());
        }
        if self.at(Punctuator::Semicolon) && self.tokens[close].kind == TokenKind::End {
            return Err(self.unclosed_brace(open));
        }
        let place = self.tokens[self.position - 1].span.after();
        self.errors.push(Diagnostic::error(place, "expected ',' or '}' in initializer list"));
        Err(Failed)
    }

    /// How many items lie between the braces at `open` and `close`, or one more after a last comma.
    fn count_items(&self, open: usize, close: usize) -> usize {
        use Punctuator::*;
        let (mut count, mut index) = (1, open + 1);
        while index < close {
            match self.tokens[index].kind {
                TokenKind::Punctuator(LeftBrace | LeftParen) => index = self.alphabet.closer(index),
                TokenKind::Punctuator(Comma) => count += 1,
                _ => {}
            }
            index += 1;
        }
        count
    }

    /// The item at the current token, if it is only a constant or a name, perhaps negated.
    fn lone_item(&mut self) -> Option<Expr> {
        let is_negated = self.at(Punctuator::Minus);
        let index = self.position + usize::from(is_negated);
        let ends_item = |token: &Token| token.is(Punctuator::Comma) || token.is(Punctuator::RightBrace);
        if !self.alphabet.is_atom(index) || !ends_item(&self.tokens[index + 1]) {
            return None;
        }
        let (atom, span) = (atom(self.tokens[index]), self.span(self.position..index + 1));
        self.position = index + 1;
        Some(if is_negated {
            Expr { kind: ExprKind::Unary(UnaryOperator::Negate, Box::new(atom)), span }
        } else {
            atom
        })
    }

    pub(super) fn initializer_item(&mut self) -> Parsed<InitializerItem> {
        // Most items are lone constants and plain sublists, which need no grammar.
        if let Some(value) = self.lone_item() {
            return Ok(InitializerItem { designators: Box::default(), value: Initializer::Expr(value) });
        }
        if self.at(Punctuator::LeftBrace) {
            return Ok(InitializerItem { designators: Box::default(), value: self.initializer()? });
        }
        self.parse(Rule::initializer_item, |parser, node| {
            let mut designators = Vec::new();
            let mut children = node.children();
            let value = loop {
                let child = children.required();
                match child.rule() {
                    Rule::assignment => break Initializer::Expr(parser.expression(child)),
                    Rule::braces => break Initializer::List(parser.initializer_list(child.start())),
                    _ => designators.push(parser.designator(child)),
                }
            };
            InitializerItem { designators: designators.into(), value }
        })
    }

    pub(super) fn designator(&mut self, node: Node) -> Designator {
        if node.rule() == Rule::name {
            return Designator::Member(self.identifier(node.start()));
        }
        let mut children = node.children();
        let first = self.expression(children.required());
        match children.next() {
            Some(last) => Designator::Range(first, self.expression(last)),
            None => Designator::Index(first),
        }
    }
}
