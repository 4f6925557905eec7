//! The values of integer, character and string literals, for `#if` and the type checker alike.

use hoist_middle::Target;

use crate::diagnostics::{Diagnostics, Warning};
use crate::options::Options;
use crate::source::Span;

/// The least rank that an integer literal's suffix asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Length {
    Int,
    Long,
    LongLong,
}

/// An integer constant, and what its spelling says about its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IntegerLiteral {
    pub(crate) value: u64,
    pub(crate) is_decimal: bool,
    pub(crate) is_unsigned: bool,
    pub(crate) length: Length,
    pub(crate) is_imaginary: bool,
}

/// Whether a preprocessing number has the form of a floating constant.
pub(crate) fn is_floating(spelling: &[u8]) -> bool {
    let (radix, digits) = split_radix(spelling);
    let exponent = if radix == 16 { b'p' } else { b'e' };
    let is_digit = |byte: u8| byte == b'\'' || char::from(byte).is_digit(radix.max(10));
    let first_other = digits.iter().find(|&&byte| !is_digit(byte));
    first_other.is_some_and(|&byte| byte == b'.' || byte.to_ascii_lowercase() == exponent)
}

fn split_radix(spelling: &[u8]) -> (u32, &[u8]) {
    match spelling {
        [b'0', b'x' | b'X', digits @ ..] => (16, digits),
        [b'0', b'b' | b'B', digits @ ..] => (2, digits),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    }
}

/// Reads a preprocessing number that is not floating, or says what is wrong with it.
pub(crate) fn integer(spelling: &[u8]) -> Result<IntegerLiteral, String> {
    let (radix, mut rest) = split_radix(spelling);
    let digit_at = |bytes: &[u8]| char::from(*bytes.first()?).to_digit(radix.max(10));
    if digit_at(rest).is_none() {
        return Err(invalid_suffix(spelling.get(1..).unwrap_or_default()));
    }
    let mut value = 0_u64;
    while let Some(digit) = digit_at(rest) {
        if digit >= radix {
            let base = if radix == 8 { "octal" } else { "binary" };
            return Err(format!("invalid digit '{digit}' in {base} constant"));
        }
        value = value
            .checked_mul(radix.into())
            .and_then(|shifted| shifted.checked_add(digit.into()))
            .ok_or("integer constant is too large for any integer type")?;
        rest = &rest[1..];
        rest = rest.strip_prefix(b"'").filter(|after| digit_at(after).is_some()).unwrap_or(rest);
    }
    let is_decimal = radix == 10;
    let plain =
        IntegerLiteral { value, is_decimal, is_unsigned: false, length: Length::Int, is_imaginary: false };
    with_suffix(plain, rest)
}

fn with_suffix(mut literal: IntegerLiteral, suffix: &[u8]) -> Result<IntegerLiteral, String> {
    let mut rest = suffix;
    loop {
        rest = match rest {
            [] => return Ok(literal),
            [b'u' | b'U', after @ ..] if !literal.is_unsigned => {
                literal.is_unsigned = true;
                after
            }
            [b'i' | b'I' | b'j' | b'J', after @ ..] if !literal.is_imaginary => {
                literal.is_imaginary = true;
                after
            }
            [b'l', b'l', after @ ..] | [b'L', b'L', after @ ..] if literal.length == Length::Int => {
                literal.length = Length::LongLong;
                after
            }
            [b'l' | b'L', after @ ..] if literal.length == Length::Int => {
                literal.length = Length::Long;
                after
            }
            [b'w', b'b', ..] | [b'W', b'B', ..] => return Err("'_BitInt' constants are not supported".into()),
            _ => return Err(invalid_suffix(suffix)),
        };
    }
}

fn invalid_suffix(suffix: &[u8]) -> String {
    format!("invalid suffix '{}' on integer constant", String::from_utf8_lossy(suffix))
}

/// What the prefix of a character or string literal selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Plain,
    Utf8,
    Utf16,
    Utf32,
    Wide,
}

impl Encoding {
    fn largest_unit(self) -> u32 {
        match self {
            Encoding::Plain | Encoding::Utf8 => u8::MAX.into(),
            Encoding::Utf16 => u16::MAX.into(),
            Encoding::Utf32 | Encoding::Wide => u32::MAX,
        }
    }

    fn push(self, character: char, units: &mut Vec<u32>) {
        match self {
            Encoding::Plain | Encoding::Utf8 => {
                units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from));
            }
            Encoding::Utf16 => {
                units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)));
            }
            Encoding::Utf32 | Encoding::Wide => units.push(character.into()),
        }
    }

    /// Appends text with no escapes. A byte that is not UTF-8 is kept, which reads it as Latin-1.
    fn push_text(self, text: &[u8], units: &mut Vec<u32>) {
        if text.is_ascii() {
            return units.extend(text.iter().map(|&byte| u32::from(byte)));
        }
        for chunk in text.utf8_chunks() {
            chunk.valid().chars().for_each(|character| self.push(character, units));
            units.extend(chunk.invalid().iter().map(|&byte| u32::from(byte)));
        }
    }
}

/// The encoding of a character or string literal.
pub(crate) fn encoding(spelling: &[u8]) -> Encoding {
    match spelling {
        [b'u', b'8', ..] => Encoding::Utf8,
        [b'u', ..] => Encoding::Utf16,
        [b'U', ..] => Encoding::Utf32,
        [b'L', ..] => Encoding::Wide,
        _ => Encoding::Plain,
    }
}

/// What lies between the quotes of a character or string literal.
pub(super) fn between_quotes(spelling: &[u8]) -> &[u8] {
    let open = memchr::memchr2(b'"', b'\'', spelling).expect("a literal has quotes");
    &spelling[open + 1..spelling.len() - 1]
}

/// Appends the code units of a literal in `encoding`, with no terminating zero.
pub(crate) fn push_code_units(
    spelling: &[u8],
    span: Span,
    encoding: Encoding,
    units: &mut Vec<u32>,
    diagnostics: &mut Diagnostics,
) {
    let mut rest = between_quotes(spelling);
    while let Some(backslash) = memchr::memchr(b'\\', rest) {
        encoding.push_text(&rest[..backslash], units);
        let (escape, length) = read_escape(&rest[backslash + 1..]);
        let written = String::from_utf8_lossy(&rest[backslash..=backslash + length]);
        rest = &rest[backslash + 1 + length..];
        match escape {
            Escape::Unit(value) => {
                if value > encoding.largest_unit().into() {
                    let message = format!("escape sequence '{written}' is out of range");
                    diagnostics.warn(Warning::Overflow, span, message);
                }
                units.push(value as u32 & encoding.largest_unit());
            }
            Escape::Character(character) => encoding.push(character, units),
            Escape::Unknown => {
                let next = String::from_utf8_lossy(rest).chars().next().unwrap_or(' ');
                diagnostics.warn(Warning::UnknownEscape, span, format!("unknown escape sequence '\\{next}'"));
            }
            Escape::Invalid => diagnostics.error(span, format!("invalid escape sequence '{written}'")),
        }
    }
    encoding.push_text(rest, units);
}

enum Escape {
    Unit(u64),
    Character(char),
    /// The backslash is dropped, and what follows it is ordinary text.
    Unknown,
    Invalid,
}

/// Reads what follows a backslash, and says how many bytes that took.
fn read_escape(text: &[u8]) -> (Escape, usize) {
    let simple = |value: u8| (Escape::Unit(value.into()), 1);
    match text {
        [byte @ (b'\'' | b'"' | b'?' | b'\\' | b'(' | b'[' | b'{' | b'%'), ..] => simple(*byte),
        [b'a', ..] => simple(7),
        [b'b', ..] => simple(8),
        [b't', ..] => simple(9),
        [b'n', ..] => simple(10),
        [b'v', ..] => simple(11),
        [b'f', ..] => simple(12),
        [b'r', ..] => simple(13),
        [b'e' | b'E', ..] => simple(27),
        [b'0'..=b'7', ..] => {
            let (value, count) = read_digits(text, 8, 3);
            (Escape::Unit(value), count)
        }
        [b'x', digits @ ..] => match read_digits(digits, 16, usize::MAX) {
            (_, 0) => (Escape::Invalid, 1),
            (value, count) => (Escape::Unit(value), count + 1),
        },
        [b'u' | b'U', digits @ ..] => match universal_character(text) {
            Some((character, length)) => (Escape::Character(character), length),
            None => (Escape::Invalid, 1 + read_digits(digits, 16, 8).1),
        },
        _ => (Escape::Unknown, 0),
    }
}

/// Reads the `uXXXX` or `UXXXXXXXX` that follows a backslash, and says how many bytes that took.
pub(super) fn universal_character(text: &[u8]) -> Option<(char, usize)> {
    let (wanted, digits) = match text {
        [b'u', digits @ ..] => (4, digits),
        [b'U', digits @ ..] => (8, digits),
        _ => return None,
    };
    let (value, count) = read_digits(digits, 16, wanted);
    char::from_u32(value as u32).filter(|_| count == wanted).map(|character| (character, count + 1))
}

fn read_digits(text: &[u8], radix: u32, most: usize) -> (u64, usize) {
    let digits = text.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
    digits.fold((0, 0), |(value, count), digit| {
        (value.saturating_mul(radix.into()).saturating_add(digit.into()), count + 1)
    })
}

/// Whether `wchar_t` is `unsigned int` rather than `int`.
pub(crate) fn is_wchar_unsigned(target: Target) -> bool {
    target == Target::Aarch64
}

/// The value of a character constant, in its own type.
pub(crate) fn character(
    spelling: &[u8],
    span: Span,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> i64 {
    let encoding = encoding(spelling);
    let mut units = Vec::new();
    push_code_units(spelling, span, encoding, &mut units, diagnostics);
    let Some(&last) = units.last() else {
        if between_quotes(spelling).is_empty() {
            diagnostics.error(span, "empty character constant");
        }
        return 0;
    };
    if units.len() > 1 {
        if encoding == Encoding::Plain && units.len() <= 4 {
            diagnostics.warn(Warning::Multichar, span, "multi-character character constant");
        } else {
            diagnostics.warn(Warning::Multichar, span, "character constant is too long for its type");
        }
    }
    match encoding {
        Encoding::Plain if units.len() > 1 => {
            units.iter().fold(0, |value, &unit| value << 8 | unit as i32).into()
        }
        Encoding::Plain if options.signed_char => (last as i8).into(),
        Encoding::Wide if !is_wchar_unsigned(options.target) => (last as i32).into(),
        _ => last.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers() {
        let value = |text: &str| integer(text.as_bytes()).map(|literal| literal.value);
        assert_eq!(value("0xFFul"), Ok(255));
        assert_eq!(value("0b1'01"), Ok(5));
        assert_eq!(value("0'17LLU"), Ok(15));
        for malformed in ["0x", "08", "1lL", "1uu", "18446744073709551616", "0xe+1"] {
            assert!(value(malformed).is_err(), "{malformed}");
        }
    }

    #[test]
    fn floating_forms() {
        for (text, expected) in
            [("1e3", true), (".5", true), ("09.0", true), ("0x1p2", true), ("0xe", false), ("1le", false)]
        {
            assert_eq!(is_floating(text.as_bytes()), expected, "{text}");
        }
    }
}
