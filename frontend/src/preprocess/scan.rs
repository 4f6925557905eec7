//! Finds the kind and length of the preprocessing token at the start of some text.

use super::literal::universal_character;
use super::token::{Punctuator, TokenKind};
use crate::Language;
use crate::options::{Options, Standard};

/// The lexical rules that differ between dialects.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub(super) trigraphs: bool,
    /// It has no digraphs, and in it `//*` starts a division.
    pub(super) is_strict_c89: bool,
    unicode_literals: bool,
    /// Digit separators and `u8` characters.
    is_c23: bool,
    dollars: bool,
}

impl Dialect {
    pub(super) fn new(options: &Options, language: Language) -> Dialect {
        let (standard, is_gnu) = (options.standard, options.gnu_extensions);
        Dialect {
            trigraphs: language == Language::C
                && (options.trigraphs || (!is_gnu && standard < Standard::C23)),
            is_strict_c89: !is_gnu && standard == Standard::C89,
            unicode_literals: standard >= if is_gnu { Standard::C99 } else { Standard::C11 },
            is_c23: standard >= Standard::C23,
            dollars: language != Language::Assembly,
        }
    }
}

/// Letters, digits and the underscore.
static IS_WORD_BYTE: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The kind and length of the token that starts `text`, which is not empty and not white space.
#[inline]
pub(super) fn scan(text: &[u8], dialect: Dialect) -> (TokenKind, usize) {
    match text {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (TokenKind::Number, number_length(text, dialect)),
        [b'"' | b'\'', ..] => quoted(text, 0),
        [b'L', b'"' | b'\'', ..] => quoted(text, 1),
        [b'u' | b'U', b'"' | b'\'', ..] if dialect.unicode_literals => quoted(text, 1),
        [b'u', b'8', b'"', ..] if dialect.unicode_literals => quoted(text, 2),
        [b'u', b'8', b'\'', ..] if dialect.is_c23 => quoted(text, 2),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' | b'\\' | 0x80.., ..] => match word_length(text, dialect) {
            0 => (TokenKind::Stray, first_character(text).map_or(1, char::len_utf8)),
            length => (TokenKind::Identifier, length),
        },
        _ => match punctuator(text, dialect) {
            Some((punctuator, length)) => (TokenKind::Punctuator(punctuator), length),
            None => (TokenKind::Stray, 1),
        },
    }
}

/// The length of the run of identifier characters that starts `text`.
#[inline]
fn word_length(text: &[u8], dialect: Dialect) -> usize {
    let mut length = 0;
    loop {
        while text.get(length).is_some_and(|&byte| IS_WORD_BYTE[byte as usize]) {
            length += 1;
        }
        let unusual = match text.get(length) {
            Some(b'$') if dialect.dollars => Some(1),
            Some(b'\\' | 0x80..) => extended_character_length(&text[length..]),
            _ => None,
        };
        match unusual {
            Some(more) => length += more,
            None => return length,
        }
    }
}

fn first_character(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

/// The length of the UTF-8 character or universal character name that starts `text`, if an
/// identifier may hold it.
#[cold]
fn extended_character_length(text: &[u8]) -> Option<usize> {
    let (character, length) = match text {
        [b'\\', name @ ..] => universal_character(name).map(|(character, length)| (character, length + 1))?,
        _ => first_character(text).map(|character| (character, character.len_utf8()))?,
    };
    // C11 annex D, less the marks that change the direction of text or cannot be seen.
    let code = u32::from(character);
    let is_allowed = matches!(code,
        0xa8 | 0xaa | 0xaf | 0xb2..=0xb5 | 0xb7..=0xba | 0xbc..=0xbe | 0xc0..=0xd6 | 0xd8..=0xf6
        | 0xf8..=0x167f | 0x1681..=0x180d | 0x180f..=0x1fff | 0x200c..=0x200d | 0x203f..=0x2040
        | 0x2054 | 0x2070..=0x218f | 0x2460..=0x24ff | 0x2776..=0x2793 | 0x2c00..=0x2dff
        | 0x2e80..=0x2fff | 0x3004..=0x3007 | 0x3021..=0x302f | 0x3031..=0xd7ff | 0xf900..=0xfd3d
        | 0xfd40..=0xfdcf | 0xfdf0..=0xfe44 | 0xfe47..=0xfefe | 0xff00..=0xfffd)
        || ((0x1_0000..0xf_0000).contains(&code) && code & 0xffff <= 0xfffd);
    is_allowed.then_some(length)
}

/// An identifier with its universal character names written as UTF-8, so that both forms are one name.
#[cold]
pub(super) fn without_universal_names(mut identifier: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    while let [first, rest @ ..] = identifier {
        identifier = rest;
        match universal_character(rest).filter(|_| *first == b'\\') {
            Some((character, length)) => {
                plain.extend(character.encode_utf8(&mut [0; 4]).bytes());
                identifier = &rest[length..];
            }
            None => plain.push(*first),
        }
    }
    plain
}

fn number_length(text: &[u8], dialect: Dialect) -> usize {
    let mut length = 0;
    loop {
        length += word_length(&text[length..], dialect);
        length += match text[length..] {
            [b'.', ..] => 1,
            [b'+' | b'-', ..] if matches!(text[length - 1], b'e' | b'E' | b'p' | b'P') => 1,
            [b'\'', next, ..] if dialect.is_c23 && IS_WORD_BYTE[next as usize] => 1,
            _ => return length,
        };
    }
}

/// A literal whose quote is at `open`. One that is not closed takes the rest of its line.
fn quoted(text: &[u8], open: usize) -> (TokenKind, usize) {
    let quote = text[open];
    let mut length = open + 1;
    loop {
        length += match text[length..] {
            [] | [b'\n', ..] => return (TokenKind::Stray, length),
            [b'\\', next, ..] if next != b'\n' => 2,
            [b'"', ..] if quote == b'"' => return (TokenKind::String, length + 1),
            [b'\'', ..] if quote == b'\'' => return (TokenKind::Character, length + 1),
            _ => 1,
        };
    }
}

#[inline]
fn punctuator(text: &[u8], dialect: Dialect) -> Option<(Punctuator, usize)> {
    use Punctuator::*;
    let digraphs = !dialect.is_strict_c89;
    Some(match text {
        [b'(', ..] => (LeftParen, 1),
        [b')', ..] => (RightParen, 1),
        [b'[', ..] => (LeftBracket, 1),
        [b']', ..] => (RightBracket, 1),
        [b'{', ..] => (LeftBrace, 1),
        [b'}', ..] => (RightBrace, 1),
        [b',', ..] => (Comma, 1),
        [b';', ..] => (Semicolon, 1),
        [b'?', ..] => (Question, 1),
        [b'~', ..] => (Tilde, 1),
        [b'.', b'.', b'.', ..] => (Ellipsis, 3),
        [b'.', ..] => (Dot, 1),
        [b'-', b'>', ..] => (Arrow, 2),
        [b'-', b'-', ..] => (MinusMinus, 2),
        [b'-', b'=', ..] => (MinusEqual, 2),
        [b'-', ..] => (Minus, 1),
        [b'+', b'+', ..] => (PlusPlus, 2),
        [b'+', b'=', ..] => (PlusEqual, 2),
        [b'+', ..] => (Plus, 1),
        [b'&', b'&', ..] => (AmpersandAmpersand, 2),
        [b'&', b'=', ..] => (AmpersandEqual, 2),
        [b'&', ..] => (Ampersand, 1),
        [b'|', b'|', ..] => (PipePipe, 2),
        [b'|', b'=', ..] => (PipeEqual, 2),
        [b'|', ..] => (Pipe, 1),
        [b'*', b'=', ..] => (StarEqual, 2),
        [b'*', ..] => (Star, 1),
        [b'/', b'=', ..] => (SlashEqual, 2),
        [b'/', ..] => (Slash, 1),
        [b'^', b'=', ..] => (CaretEqual, 2),
        [b'^', ..] => (Caret, 1),
        [b'!', b'=', ..] => (BangEqual, 2),
        [b'!', ..] => (Bang, 1),
        [b'=', b'=', ..] => (EqualEqual, 2),
        [b'=', ..] => (Equal, 1),
        [b'#', b'#', ..] => (HashHash, 2),
        [b'#', ..] => (Hash, 1),
        [b':', b'>', ..] if digraphs => (RightBracket, 2),
        [b':', ..] => (Colon, 1),
        [b'%', b':', b'%', b':', ..] if digraphs => (HashHash, 4),
        [b'%', b':', ..] if digraphs => (Hash, 2),
        [b'%', b'>', ..] if digraphs => (RightBrace, 2),
        [b'%', b'=', ..] => (PercentEqual, 2),
        [b'%', ..] => (Percent, 1),
        [b'<', b':', ..] if digraphs => (LeftBracket, 2),
        [b'<', b'%', ..] if digraphs => (LeftBrace, 2),
        [b'<', b'<', b'=', ..] => (ShiftLeftEqual, 3),
        [b'<', b'<', ..] => (ShiftLeft, 2),
        [b'<', b'=', ..] => (LessEqual, 2),
        [b'<', ..] => (Less, 1),
        [b'>', b'>', b'=', ..] => (ShiftRightEqual, 3),
        [b'>', b'>', ..] => (ShiftRight, 2),
        [b'>', b'=', ..] => (GreaterEqual, 2),
        [b'>', ..] => (Greater, 1),
        _ => return None,
    })
}
