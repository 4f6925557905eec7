//! The preprocessor: source text to tokens.

pub(crate) mod literal;
mod token;

pub(crate) use token::{Keyword, Punctuator, Token, TokenKind, fixed_spellings};

use crate::intern::Name;
use crate::options::Visibility;
use crate::source::{Span, TokenStates};

/// `#pragma weak name` or `#pragma weak name = target`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeakPragma {
    pub(crate) name: Name,
    pub(crate) target: Option<Name>,
    pub(crate) span: Span,
}

/// What pragmas tell the later stages. No pragma is left among the tokens.
#[derive(Debug, Default)]
pub(crate) struct Pragmas {
    pack: TokenStates<u32>,
    visibility: TokenStates<Visibility>,
    /// These hold for the whole translation unit.
    pub(crate) weak: Vec<WeakPragma>,
    /// `#pragma redefine_extname old new`, which acts as an asm label throughout the unit.
    pub(crate) renamed: Vec<(Name, Name)>,
}

impl Pragmas {
    /// The cap in bytes that `#pragma pack` puts on members' alignment at the first token of `span`.
    pub(crate) fn pack_at(&self, span: Span) -> Option<u32> {
        self.pack.at(span).copied()
    }

    /// What `#pragma GCC visibility` says at the first token of `span`.
    pub(crate) fn visibility_at(&self, span: Span) -> Option<Visibility> {
        self.visibility.at(span).copied()
    }
}
