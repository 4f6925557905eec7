//! A file's lines, and pest's tree for one of them with places in the source map.

use std::borrow::Cow;

use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;
use pest::{Parser, RuleType};

use crate::source::Span;

/// One line, without its end.
pub(super) struct Line<'a> {
    /// The text, with one control character for each byte that is not UTF-8, so that offsets still hold.
    pub text: Cow<'a, str>,
    bytes: &'a [u8],
    start: u32,
}

/// Where a line stops fitting the grammar, and the rules that could have come next.
pub(super) struct Mismatch<R> {
    pub span: Span,
    pub expected: Vec<R>,
}

/// The lines that are not blank. `start` is the file's offset in the source map.
pub(super) fn split(bytes: &[u8], mut start: u32) -> Vec<Line<'_>> {
    let lines = bytes.split(|&byte| byte == b'\n').map(|bytes| {
        let text = str::from_utf8(bytes).map_or_else(|_| with_placeholders(bytes).into(), Cow::Borrowed);
        let line = Line { text, bytes, start };
        start += bytes.len() as u32 + 1;
        line
    });
    lines.filter(|line| !line.text.trim().is_empty()).collect()
}

fn with_placeholders(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().to_owned() + &"\x1a".repeat(chunk.invalid().len()))
        .collect()
}

impl Line<'_> {
    pub(super) fn parse<R: RuleType, P: Parser<R>>(&self, rule: R) -> Result<Node<'_, R>, Mismatch<R>> {
        match P::parse(rule, &self.text) {
            Ok(mut pairs) => Ok(Node { pair: pairs.next().expect("the rule is not silent"), line: self }),
            Err(error) => {
                let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
                let expected = match error.variant {
                    ErrorVariant::ParsingError { positives, .. } => positives,
                    ErrorVariant::CustomError { .. } => Vec::new(),
                };
                Err(Mismatch { span: self.span(at, at), expected })
            }
        }
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.start + start as u32, self.start + end as u32)
    }
}

/// What one rule matched.
#[derive(Clone)]
pub(super) struct Node<'a, R> {
    pair: Pair<'a, R>,
    line: &'a Line<'a>,
}

impl<'a, R: RuleType> Node<'a, R> {
    pub(super) fn rule(&self) -> R {
        self.pair.as_rule()
    }

    pub(super) fn text(&self) -> &'a str {
        self.pair.as_str().trim_end()
    }

    /// The text as it is in the file, whatever its encoding.
    pub(super) fn bytes(&self) -> &'a [u8] {
        &self.line.bytes[self.pair.as_span().start()..][..self.text().len()]
    }

    pub(super) fn span(&self) -> Span {
        let start = self.pair.as_span().start();
        self.line.span(start, start + self.text().len())
    }

    pub(super) fn children(&self) -> impl Iterator<Item = Node<'a, R>> + use<'a, R> {
        let line = self.line;
        self.pair.clone().into_inner().map(move |pair| Node { pair, line })
    }

    /// Everything below it, in the order of the text.
    pub(super) fn descendants(&self) -> impl Iterator<Item = Node<'a, R>> + use<'a, R> {
        let line = self.line;
        self.pair.clone().into_inner().flatten().map(move |pair| Node { pair, line })
    }

    /// The children that matched `rule`.
    pub(super) fn all(&self, rule: R) -> impl Iterator<Item = Node<'a, R>> + use<'a, R> {
        self.children().filter(move |child| child.rule() == rule)
    }

    pub(super) fn optional(&self, rule: R) -> Option<Node<'a, R>> {
        self.all(rule).next()
    }

    /// A child that the grammar requires.
    pub(super) fn child(&self, rule: R) -> Node<'a, R> {
        self.nth(rule, 0)
    }

    /// One of several children that the grammar requires.
    pub(super) fn nth(&self, rule: R, index: usize) -> Node<'a, R> {
        self.all(rule).nth(index).expect("the grammar requires this child")
    }

    pub(super) fn first(&self) -> Node<'a, R> {
        self.children().next().expect("the grammar requires a child")
    }
}
