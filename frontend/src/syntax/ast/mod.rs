//! The untyped syntax tree.
//!
//! It records what was written and judges nothing: `long float`, two storage
//! classes or an array of functions all parse, and the checker refuses them.
//! Literals stay tokens. The parser bounds the depth of every tree (see
//! [`super::limits`]), so its consumers may recurse.

mod declaration;
mod expression;
mod statement;

pub(crate) use declaration::*;
pub(crate) use expression::*;
pub(crate) use statement::*;

use crate::intern::Name;
use crate::preprocess::Token;
use crate::source::Span;

/// A name where it was written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Identifier {
    pub name: Name,
    pub span: Span,
}

/// Adjacent string literal tokens, which together make one literal. Never empty.
#[derive(Debug)]
pub(crate) struct StringLiteral {
    pub pieces: Box<[Token]>,
    pub span: Span,
}
