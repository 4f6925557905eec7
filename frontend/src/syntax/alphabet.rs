//! The tokens as the grammar sees them: a string with one letter per token.
//!
//! An offset in the string is a token's index. A name's letter says whether it
//! is a typedef name there, so the string is also the parser's symbol table: a
//! declaration rewrites the letters of its name as far as its scope reaches.

use std::ops::Range;

use super::limits::BRACKET_DEPTH;
use crate::intern::{Interner, Name};
use crate::preprocess::{Keyword, Punctuator, Token, TokenKind};

const CONSTANT: u8 = b'h';
const IDENTIFIER: u8 = b'i';
const TYPEDEF_NAME: u8 = b'j';
const MODIFIER: &str = "G";
const NO_LINK: u32 = u32::MAX;

const PREDECLARED_TYPEDEFS: [&str; 8] = [
    "__builtin_va_list",
    "__int128_t",
    "__uint128_t",
    "_Float32",
    "_Float32x",
    "_Float64",
    "_Float64x",
    "_Float128",
];

/// What a name means to the grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NameClass {
    Ordinary,
    Typedef,
}

#[derive(Default)]
pub(super) struct Alphabet {
    letters: String,
    /// For a name, its next occurrence. For an opening bracket, the token that ends it.
    links: Vec<u32>,
}

/// The index of an opening bracket beyond [`BRACKET_DEPTH`].
pub(super) struct TooDeep(pub(super) usize);

impl Alphabet {
    pub(super) fn new(tokens: &[Token], names: &Interner) -> Result<Alphabet, TooDeep> {
        let predeclared: Vec<Name> =
            PREDECLARED_TYPEDEFS.iter().filter_map(|text| names.find(text)).collect();
        let mut letters = String::with_capacity(tokens.len());
        let mut links = vec![NO_LINK; tokens.len()];
        // For each name, the index after its latest occurrence, or zero.
        let mut latest = vec![0; names.len()];
        for (index, token) in tokens.iter().enumerate() {
            let mut letter = letter(token.kind);
            if letter == IDENTIFIER {
                let previous = std::mem::replace(&mut latest[token.name.index()], index as u32 + 1);
                if previous > 0 {
                    links[previous as usize - 1] = index as u32;
                }
                if predeclared.contains(&token.name) {
                    letter = TYPEDEF_NAME;
                    // In `_Complex _Float32`, the keyword must not count as the whole type.
                    if index > 0 && tokens[index - 1].kind == TokenKind::Keyword(Keyword::Complex) {
                        letters.replace_range(index - 1.., MODIFIER);
                    }
                }
            }
            letters.push(char::from(letter));
        }
        match_brackets(letters.as_bytes(), &mut links)?;
        Ok(Alphabet { letters, links })
    }

    /// The letters from the token at `index` on. That of the end is left out, so that no rule passes it.
    pub(super) fn letters_from(&self, index: usize) -> &str {
        &self.letters[index..self.letters.len() - 1]
    }

    /// The token that closes the bracket at `open`, or that shows it to be unclosed.
    pub(super) fn closer(&self, open: usize) -> usize {
        (self.links[open] as usize).min(self.links.len() - 1)
    }

    /// The class of the name at `index`.
    pub(super) fn class(&self, index: usize) -> NameClass {
        if self.letters.as_bytes()[index] == TYPEDEF_NAME { NameClass::Typedef } else { NameClass::Ordinary }
    }

    /// Whether the token at `index` is an expression by itself.
    pub(super) fn is_atom(&self, index: usize) -> bool {
        matches!(self.letters.as_bytes()[index], CONSTANT | IDENTIFIER)
    }

    /// Whether the token at `index` can only begin declaration specifiers.
    pub(super) fn starts_specifiers(&self, index: usize) -> bool {
        matches!(self.letters.as_bytes()[index], b'A'..=b'J' | TYPEDEF_NAME)
    }

    /// Gives `class` to those occurrences of the name at `index` that lie in `scope`.
    /// Returns whether any changed.
    pub(super) fn classify(&mut self, index: usize, scope: Range<usize>, class: NameClass) -> bool {
        let letter = if class == NameClass::Typedef { "j" } else { "i" };
        let mut changed = false;
        let mut occurrence = self.links[index] as usize;
        while occurrence < scope.end {
            if occurrence >= scope.start && self.class(occurrence) != class {
                self.letters.replace_range(occurrence..=occurrence, letter);
                changed = true;
            }
            occurrence = self.links[occurrence] as usize;
        }
        changed
    }
}

/// Links each opening bracket to its end. Braces outrank the other brackets, and a
/// `;` outside a `for` head ends those too, so that one slip does not unpair the rest.
fn match_brackets(letters: &[u8], links: &mut [u32]) -> Result<(), TooDeep> {
    let for_keyword = keyword_letter(Keyword::For);
    let mut open: Vec<usize> = Vec::new();
    for (index, &letter) in letters.iter().enumerate() {
        let partner = match letter {
            b'(' | b'[' | b'{' if open.len() == BRACKET_DEPTH => return Err(TooDeep(index)),
            b'(' | b'[' | b'{' => {
                open.push(index);
                continue;
            }
            b')' => b'(',
            b']' => b'[',
            b'}' => b'{',
            b';' => b';',
            _ => continue,
        };
        while let Some(&top) = open.last() {
            let is_partner = letters[top] == partner;
            let is_for_head = letter == b';' && top > 0 && letters[top - 1] == for_keyword;
            if !is_partner && (letters[top] == b'{' || is_for_head) {
                break;
            }
            links[top] = index as u32;
            open.pop();
            if is_partner {
                break;
            }
        }
    }
    Ok(())
}

/// A token's letter, as the end of `c.pest` lists them.
fn letter(kind: TokenKind) -> u8 {
    match kind {
        TokenKind::Identifier => IDENTIFIER,
        TokenKind::Keyword(keyword) => keyword_letter(keyword),
        TokenKind::Number | TokenKind::Character => CONSTANT,
        TokenKind::String => b's',
        TokenKind::Punctuator(punctuator) => punctuator_letter(punctuator),
        TokenKind::Stray | TokenKind::End => b'$',
    }
}

fn keyword_letter(keyword: Keyword) -> u8 {
    use Keyword::*;
    match keyword {
        Atomic => b'A',
        Void | Bool | Char | Short | Int | Long | Signed | Unsigned | Int128 | Float | Double | Complex
        | AutoType => b'B',
        Struct | Union => b'C',
        Enum => b'D',
        Typeof | TypeofUnqual => b'E',
        BitInt | Decimal => b'F',
        Typedef | Extern | Static | Auto | Register | ThreadLocal | Constexpr | Inline | Noreturn => b'G',
        Const | Volatile | Restrict => b'H',
        Alignas => b'I',
        Attribute => b'J',
        If => b'K',
        While => b'L',
        Switch => b'M',
        For => b'N',
        Do => b'O',
        Case => b'P',
        Default => b'Q',
        Break | Continue => b'R',
        Goto => b'S',
        Return => b'T',
        StaticAssert => b'U',
        Asm => b'V',
        Label => b'W',
        Else => b'X',
        Sizeof | Alignof | GnuAlignof => b'Y',
        Generic => b'Z',
        BuiltinVaArg | BuiltinConvertVector => b'1',
        BuiltinOffsetof => b'2',
        BuiltinTypesCompatibleP => b'3',
        Extension | Real | Imag => b'f',
        True | False | Nullptr | BuiltinChooseExpr => CONSTANT,
    }
}

fn punctuator_letter(punctuator: Punctuator) -> u8 {
    use Punctuator::*;
    match punctuator {
        LeftParen => b'(',
        RightParen => b')',
        LeftBracket => b'[',
        RightBracket => b']',
        LeftBrace => b'{',
        RightBrace => b'}',
        Dot => b'.',
        Question => b'?',
        Colon => b':',
        Semicolon => b';',
        Comma => b',',
        Arrow => b'>',
        Ellipsis => b'_',
        Slash | Percent | ShiftLeft | ShiftRight | Less | Greater | LessEqual | GreaterEqual | EqualEqual
        | BangEqual | Caret | Pipe | PipePipe | StarEqual | SlashEqual | PercentEqual | PlusEqual
        | MinusEqual | ShiftLeftEqual | ShiftRightEqual | AmpersandEqual | CaretEqual | PipeEqual => b'a',
        Equal => b'b',
        AmpersandAmpersand => b'c',
        Star => b'd',
        Plus | Minus | Ampersand => b'e',
        Tilde | Bang => b'f',
        PlusPlus | MinusMinus => b'g',
        Hash | HashHash => b'$',
    }
}
