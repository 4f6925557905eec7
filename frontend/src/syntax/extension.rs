//! `-pedantic` for syntax: the forms and keywords that the chosen standard does not have.
//!
//! The checker reports the extensions that depend on types.

use std::ops::Range;

use super::Parser;
use super::tree::{Node, Rule, Tree};
use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use crate::options::Standard;
use crate::preprocess::{Keyword, Punctuator, TokenKind, literal};
use crate::source::Span;

use Standard::{C11, C23, C99};

/// Something that only GNU C has, or that came with a standard.
#[derive(Clone, Copy)]
pub(crate) struct Feature {
    name: &'static str,
    since: Option<Standard>,
}

impl Feature {
    pub(crate) const fn gnu(name: &'static str) -> Feature {
        Feature { name, since: None }
    }

    pub(crate) const fn since(standard: Standard, name: &'static str) -> Feature {
        Feature { name, since: Some(standard) }
    }

    /// The warning for a use at `span`, unless `standard` has the feature.
    pub(crate) fn complaint(self, standard: Standard, span: Span) -> Option<Diagnostic> {
        let message = match self.since {
            None => format!("{} is a GNU extension", self.name),
            Some(since) if standard < since => format!("{} needs {since:?}", self.name),
            Some(_) => return None,
        };
        Some(Diagnostic::warning(Warning::Pedantic, span, message))
    }
}

/// What the parser has found and not yet reported.
pub(super) struct Extensions {
    standard: Standard,
    is_wanted: bool,
    found: Vec<Diagnostic>,
    /// The tokens that `__extension__` covers.
    excused: Vec<Range<usize>>,
}

impl Extensions {
    pub(super) fn new(standard: Standard, diagnostics: &Diagnostics) -> Extensions {
        let warnings = [Warning::Pedantic, Warning::PointerArithmetic, Warning::LongLong];
        let is_wanted = warnings.into_iter().any(|warning| diagnostics.wants(warning));
        Extensions { standard, is_wanted, found: Vec::new(), excused: Vec::new() }
    }
}

impl Parser<'_> {
    /// Runs `parse` after any `__extension__` keywords, which excuse all that it reads.
    pub(super) fn after_extension_keywords<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.position;
        while self.accept_keyword(Keyword::Extension) {}
        let is_excused = self.position > start;
        let result = parse(self);
        if is_excused {
            self.excuse(start..self.position);
        }
        result
    }

    pub(super) fn excuse(&mut self, tokens: Range<usize>) {
        if self.extensions.is_wanted {
            self.extensions.excused.push(tokens);
        }
    }

    /// Notes a use of `feature` at the token with this index.
    pub(super) fn note_feature(&mut self, feature: Feature, index: usize) {
        if self.extensions.is_wanted {
            self.extensions
                .found
                .extend(feature.complaint(self.extensions.standard, self.tokens[index].span));
        }
    }

    pub(super) fn note_features_of_tree(&mut self, tree: &Tree) {
        if self.extensions.is_wanted {
            for node in tree.nodes() {
                if let Some(feature) = self.feature_of_node(node) {
                    self.note_feature(feature, node.start());
                }
            }
        }
    }

    pub(super) fn note_features_of_tokens(&mut self, tokens: Range<usize>) {
        if !self.extensions.is_wanted {
            return;
        }
        for index in tokens {
            if let Some(feature) = self.feature_of_token(index) {
                self.note_feature(feature, index);
            }
            if self.is_long_long(index) {
                let (warning, message) = match self.extensions.standard {
                    Standard::C89 | Standard::C94 => (Warning::LongLongInC89, "'long long' needs C99"),
                    _ => (Warning::LongLong, "'long long' is used"),
                };
                self.extensions.found.push(Diagnostic::warning(warning, self.tokens[index].span, message));
            }
        }
    }

    pub(super) fn report_extensions(&mut self, diagnostics: &mut Diagnostics) {
        for tokens in self.extensions.excused.drain(..) {
            self.tokens[tokens].iter().for_each(|token| diagnostics.excuse(token.span));
        }
        self.extensions.found.sort_by_key(|warning| warning.span().start);
        self.extensions.found.drain(..).for_each(|warning| diagnostics.report(warning));
    }

    fn feature_of_node(&self, node: Node) -> Option<Feature> {
        let count = || node.children().count();
        let has = |rule| node.children().any(|child| child.rule() == rule);
        Some(match node.rule() {
            Rule::statements => Feature::gnu("a statement expression"),
            Rule::label_address => Feature::gnu("the address of a label"),
            Rule::local_labels => Feature::gnu("'__label__'"),
            Rule::goto_statement if has(Rule::expression) => Feature::gnu("a computed 'goto'"),
            Rule::conditional if count() == 0 => Feature::gnu("'?:' with no middle operand"),
            Rule::case_label | Rule::index_designator if count() == 2 => Feature::gnu("a range"),
            Rule::initializer_item if count() > 1 => {
                let value = node.children().last()?;
                if self.tokens[value.start() - 1].is(Punctuator::Equal) {
                    Feature::since(C99, "a designator")
                } else {
                    Feature::gnu("a designator without '='")
                }
            }
            Rule::enumerators if self.tokens[node.end() - 2].is(Punctuator::Comma) => {
                Feature::since(C99, "a comma after the last enumerator")
            }
            Rule::enumeration if has(Rule::specifiers) => {
                Feature::since(C23, "an enumeration with a fixed type")
            }
            Rule::static_assertion if count() == 1 => {
                Feature::since(C23, "a static assertion with no message")
            }
            Rule::standard_attributes => Feature::since(C23, "an attribute in '[[]]'"),
            _ => return None,
        })
    }

    fn feature_of_token(&self, index: usize) -> Option<Feature> {
        let token = self.tokens[index];
        let spelling = self.names.bytes(token.name);
        Some(match token.kind {
            TokenKind::Keyword(Keyword::Int128) => Feature::gnu("'__int128'"),
            TokenKind::Keyword(Keyword::Bool) => Feature::since(C99, "'_Bool'"),
            TokenKind::Keyword(Keyword::Complex) => Feature::since(C99, "'_Complex'"),
            TokenKind::Keyword(Keyword::Alignas) => Feature::since(C11, "'_Alignas'"),
            TokenKind::Keyword(Keyword::Alignof) => Feature::since(C11, "'_Alignof'"),
            TokenKind::Keyword(Keyword::Atomic) => Feature::since(C11, "'_Atomic'"),
            TokenKind::Keyword(Keyword::Generic) => Feature::since(C11, "'_Generic'"),
            TokenKind::Keyword(Keyword::Noreturn) => Feature::since(C11, "'_Noreturn'"),
            TokenKind::Keyword(Keyword::StaticAssert) => Feature::since(C11, "'_Static_assert'"),
            TokenKind::Keyword(Keyword::ThreadLocal) if spelling != b"__thread" => {
                Feature::since(C11, "'_Thread_local'")
            }
            TokenKind::Number => match spelling {
                [.., b'i' | b'I' | b'j' | b'J'] => Feature::gnu("an imaginary constant"),
                [b'0', b'b' | b'B', ..] => Feature::since(C23, "a binary constant"),
                [b'0', b'x' | b'X', ..] if literal::is_floating(spelling) => {
                    Feature::since(C99, "a hexadecimal floating constant")
                }
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Whether the token is the second `long` of a type, or a constant with the suffix `ll`.
    fn is_long_long(&self, index: usize) -> bool {
        let token = self.tokens[index];
        match token.kind {
            TokenKind::Keyword(Keyword::Long) => index > 0 && self.keyword(index - 1) == Some(Keyword::Long),
            TokenKind::Number => {
                self.names.bytes(token.name).windows(2).any(|pair| pair.eq_ignore_ascii_case(b"ll"))
            }
            _ => false,
        }
    }
}
