//! The parser: tokens to a syntax tree, one external declaration at a time.
//!
//! The pest grammar (`c.pest`) reads a string with one letter per token
//! (`alphabet`), and is called once for each statement head, declarator, member
//! and initializer. The code here nests those items, keeps the scopes of typedef
//! names between calls, turns each call's `tree` into `ast` nodes, and resumes
//! after an error (`recovery`).

mod alphabet;
pub(crate) mod ast;
mod declaration;
mod declarator;
mod expression;
mod extension;
mod initializer;
mod limits;
mod mistake;
mod recovery;
mod specifier;
mod statement;
mod table;
mod tree;

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::intern::{Interner, Name};
use crate::options::Standard;
use crate::preprocess::{Keyword, Punctuator, Token, TokenKind};
use crate::source::{SourceMap, Span};
use alphabet::{Alphabet, NameClass, TooDeep};
use ast::{ExternalDeclaration, Identifier, StringLiteral};
use extension::Extensions;
pub(crate) use extension::Feature;
use tree::{Node, Rule, Tree};

/// Reads one translation unit.
pub(crate) struct Parser<'a> {
    tokens: &'a [Token],
    alphabet: Alphabet,
    /// The index of the next token.
    position: usize,
    /// Errors not yet handed to the caller.
    errors: Vec<Diagnostic>,
    /// The error that ends parsing.
    fatal_error: Option<Diagnostic>,
    names: &'a Interner,
    sources: &'a SourceMap,
    /// The token that ends the innermost block.
    scope_end: usize,
    /// Names whose class the enclosing statements changed, with the class that each had before.
    reclassified: Vec<(usize, NameClass)>,
    /// Parameters of the latest declarators that hide a typedef name.
    hiding_parameters: Vec<usize>,
    /// How deep in the syntax tree the current item lies.
    depth: usize,
    /// Whether recovery has skipped, in this function, a declaration or label that its rest may use.
    has_lost_names: bool,
    /// The names that skipped items at file scope may have declared.
    lost_at_file_scope: FxHashSet<Name>,
    /// The file and line of the latest error reported.
    reported_line: Option<(&'a str, u32)>,
    spare_trees: Vec<Tree>,
    extensions: Extensions,
}

/// An error has been recorded, and the parser stands at the offending token.
struct Failed;

type Parsed<T> = Result<T, Failed>;

impl<'a> Parser<'a> {
    /// A parser of `tokens`, which end with [`TokenKind::End`].
    pub(crate) fn new(
        tokens: &'a [Token],
        names: &'a Interner,
        sources: &'a SourceMap,
        standard: Standard,
        diagnostics: &Diagnostics,
    ) -> Parser<'a> {
        let mut parser = Parser {
            tokens,
            alphabet: Alphabet::default(),
            position: 0,
            errors: Vec::new(),
            fatal_error: None,
            names,
            sources,
            scope_end: tokens.len() - 1,
            reclassified: Vec::new(),
            hiding_parameters: Vec::new(),
            depth: 0,
            has_lost_names: false,
            lost_at_file_scope: FxHashSet::default(),
            reported_line: None,
            spare_trees: Vec::new(),
            extensions: Extensions::new(standard, diagnostics),
        };
        match Alphabet::new(tokens, names) {
            Ok(alphabet) => parser.alphabet = alphabet,
            Err(TooDeep(index)) => {
                let limit = limits::BRACKET_DEPTH;
                parser.give_up(index, format!("brackets are nested more than the limit of {limit} deep"));
            }
        }
        parser
    }

    /// The next item at file scope. One that a syntax error has spoiled is reported and skipped.
    pub(crate) fn next_declaration(&mut self, diagnostics: &mut Diagnostics) -> Option<ExternalDeclaration> {
        loop {
            let start = self.position;
            let item = if self.is_finished() { None } else { self.checkable_item() };
            self.note_features_of_tokens(start..self.position);
            self.reclassified.clear();
            self.report_errors(diagnostics);
            match item {
                _ if diagnostics.is_stopped() => return None,
                None if !self.is_finished() => {}
                item => return item,
            }
        }
    }

    /// Calls the grammar at the current token, and `build`s the result unless it has a mistake.
    fn parse<T>(&mut self, rule: Rule, build: impl FnOnce(&mut Self, Node) -> T) -> Parsed<T> {
        let mut tree = self.spare_trees.pop().unwrap_or_default();
        let result = self.parse_into(&mut tree, rule).and_then(|()| {
            let root = tree.root();
            self.note_features_of_tree(&tree);
            let built = self.nested(tree.height, |parser| Ok(build(parser, root)))?;
            self.position = root.end();
            Ok(built)
        });
        self.spare_trees.push(tree);
        result
    }

    fn parse_into(&mut self, tree: &mut Tree, rule: Rule) -> Parsed<()> {
        if self.fatal_error.is_some() {
            return Err(Failed);
        }
        loop {
            if tree.parse(rule, self.alphabet.letters_from(self.position), self.position).is_err() {
                return Err(self.too_deep());
            }
            if !self.hide_typedef_names(tree) {
                return self.report_mistakes(&tree.mistakes);
            }
        }
    }

    /// Puts into effect the parameters and enumerators of `tree` that hide typedef names.
    /// Returns whether that changed a letter, in which case the tree may be out of date.
    fn hide_typedef_names(&mut self, tree: &Tree) -> bool {
        let mut changed = false;
        for hiding in tree.hidings() {
            changed |= match hiding.prototype {
                Some(open) => {
                    self.hiding_parameters.push(hiding.name);
                    let scope = hiding.scope_start..self.alphabet.closer(open);
                    self.alphabet.classify(hiding.name, scope, NameClass::Ordinary)
                }
                None => self.declare(hiding.name, hiding.scope_start, NameClass::Ordinary),
            };
        }
        changed
    }

    /// Gives the name at `index` a class, from `scope_start` to the end of the current scope.
    /// Returns whether that changed a letter.
    fn declare(&mut self, index: usize, scope_start: usize, class: NameClass) -> bool {
        let before = self.alphabet.class(index);
        if before == class {
            return false;
        }
        self.reclassified.push((index, before));
        self.alphabet.classify(index, scope_start..self.scope_end, class)
    }

    /// Runs `parse`, then ends a scope that has no closing brace, such as that of a `for`.
    /// The scope began when `outer_count` names had been reclassified.
    fn scoped<T>(&mut self, outer_count: usize, parse: impl FnOnce(&mut Self) -> T) -> T {
        let result = parse(self);
        for (index, before) in self.reclassified.drain(outer_count..).rev() {
            self.alphabet.classify(index, self.position..self.scope_end, before);
        }
        result
    }

    /// Runs `parse` a number of levels deeper in the syntax tree.
    fn nested<T>(&mut self, levels: usize, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth + levels > limits::TREE_DEPTH {
            return Err(self.too_deep());
        }
        self.depth += levels;
        let result = parse(self);
        self.depth -= levels;
        result
    }

    fn too_deep(&mut self) -> Failed {
        let limit = limits::TREE_DEPTH;
        self.give_up(self.position, format!("this is nested or chained more than the limit of {limit} deep"))
    }

    /// Parses the items between the brace at `open` and its partner, resuming after each error.
    /// Returns the span of the whole.
    fn each_item_in_braces(&mut self, open: usize, mut item: impl FnMut(&mut Self) -> Parsed<()>) -> Span {
        let close = self.alphabet.closer(open);
        self.position = open + 1;
        while self.position < close && self.fatal_error.is_none() {
            self.recovering(&mut item);
        }
        self.leave_braces(open)
    }

    /// Moves past the partner of the brace at `open`, and returns the span from one to the other.
    fn leave_braces(&mut self, open: usize) -> Span {
        self.position = self.alphabet.closer(open);
        if !self.accept(Punctuator::RightBrace) {
            self.unclosed_brace(open);
        }
        self.span(open..self.position)
    }

    fn is_finished(&self) -> bool {
        self.fatal_error.is_some() || self.tokens[self.position].kind == TokenKind::End
    }

    fn at(&self, punctuator: Punctuator) -> bool {
        self.tokens[self.position].is(punctuator)
    }

    fn accept(&mut self, punctuator: Punctuator) -> bool {
        let found = self.at(punctuator);
        self.position += usize::from(found);
        found
    }

    fn accept_keyword(&mut self, keyword: Keyword) -> bool {
        let found = self.keyword(self.position) == Some(keyword);
        self.position += usize::from(found);
        found
    }

    fn keyword(&self, index: usize) -> Option<Keyword> {
        match self.tokens[index].kind {
            TokenKind::Keyword(keyword) => Some(keyword),
            _ => None,
        }
    }

    /// The span of a range of tokens. That of an empty range is the empty span before its token.
    fn span(&self, range: Range<usize>) -> Span {
        let first = self.tokens[range.start].span;
        if range.is_empty() {
            Span::new(first.start, first.start)
        } else {
            first.to(self.tokens[range.end - 1].span)
        }
    }

    fn identifier(&self, index: usize) -> Identifier {
        let token = &self.tokens[index];
        Identifier { name: token.name, span: token.span }
    }

    fn string(&self, node: Node) -> StringLiteral {
        StringLiteral { pieces: self.tokens[node.tokens()].into(), span: self.span(node.tokens()) }
    }
}
