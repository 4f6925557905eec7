//! Initializers. A list is read item by item, so that a huge one never has a huge parse tree.

use super::ast::*;
use super::tree::{Node, Rule};
use super::{Failed, Parsed, Parser};
use crate::diagnostics::Diagnostic;
use crate::preprocess::{Punctuator, TokenKind};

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
        let close = self.alphabet.closer(open);
        let mut items = Vec::new();
        self.position = open + 1;
        while self.position < close {
            match self.initializer_item() {
                Ok(item) => items.push(item),
                Err(Failed) => break,
            }
            if !self.accept(Punctuator::Comma) && self.position < close {
                if self.at(Punctuator::Semicolon) && self.tokens[close].kind == TokenKind::End {
                    self.unclosed_brace(open);
                } else {
                    let place = self.tokens[self.position - 1].span.after();
                    self.errors.push(Diagnostic::error(place, "expected ',' or '}' in initializer list"));
                }
                break;
            }
        }
        InitializerList { items, span: self.leave_braces(open) }
    }

    fn initializer_item(&mut self) -> Parsed<InitializerItem> {
        // Tables are mostly lone numbers and plain sublists, which need no grammar.
        let is_lone_number = self.tokens[self.position].kind == TokenKind::Number
            && matches!(
                self.tokens[self.position + 1].kind,
                TokenKind::Punctuator(Punctuator::Comma | Punctuator::RightBrace)
            );
        if is_lone_number {
            let value = Initializer::Expr(self.atom(self.position));
            self.position += 1;
            return Ok(InitializerItem { designators: Box::default(), value });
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
