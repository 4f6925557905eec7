//! Reads one file as tokens, passing over white space, comments and skipped groups.

use std::rc::Rc;

use super::scan::{Dialect, scan, without_universal_names};
use super::splice::SplicedText;
use super::token::{Punctuator, Spacing, Token, TokenKind};
use crate::intern::{Interner, Name};
use crate::source::Span;

/// A position in one inclusion of a file.
#[derive(Clone)]
pub(super) struct Lexer {
    text: Rc<SplicedText>,
    dialect: Dialect,
    position: usize,
    /// The source map's offset of the file.
    base: u32,
    /// How many of the text's shifts are behind, what they removed, and where the next one starts.
    shifts_passed: usize,
    removed: u32,
    next_shift: usize,
    /// What has been passed since the last token.
    spacing: Spacing,
    /// In a directive, the line's end reads as the end of the input.
    in_directive: bool,
    /// The start of a comment that ran to the end of the file.
    pub(super) unclosed_comment: Option<Span>,
}

impl Lexer {
    pub(super) fn new(text: Rc<SplicedText>, base: u32, dialect: Dialect) -> Lexer {
        Lexer {
            text,
            dialect,
            position: 0,
            base,
            shifts_passed: 0,
            removed: 0,
            next_shift: 0,
            spacing: Spacing::NewLine,
            in_directive: false,
            unclosed_comment: None,
        }
    }

    /// The next token, or [`TokenKind::End`] at the end of the file or directive.
    #[inline]
    pub(super) fn next(&mut self, interner: &mut Interner) -> Token {
        self.skip_white_space();
        let start = self.position;
        let rest = &self.text.bytes[start..];
        if matches!(rest, [] | [b'\n', ..]) {
            return Token::new(TokenKind::End, Name::EMPTY, self.span(start, start));
        }
        let (kind, length) = scan(rest, self.dialect);
        let name = intern_spelling(kind, &rest[..length], interner);
        self.position += length;
        let spacing = std::mem::replace(&mut self.spacing, Spacing::Adjacent);
        Token { spacing, ..Token::new(kind, name, self.span(start, start + length)) }
    }

    /// The first byte of the next token, unless the file or directive ends first.
    pub(super) fn peek(&mut self) -> Option<u8> {
        self.skip_white_space();
        self.rest().first().copied().filter(|&byte| byte != b'\n')
    }

    /// The source map's offset of the text not yet read.
    pub(super) fn offset(&mut self) -> u32 {
        self.offset_of(self.position)
    }

    /// Reads `<name>` or `"name"` if one comes next, with its delimiters.
    pub(super) fn header_name(&mut self) -> Option<(Vec<u8>, Span)> {
        let close = match self.peek()? {
            b'<' => b'>',
            b'"' => b'"',
            _ => return None,
        };
        let last = 1 + memchr::memchr2(close, b'\n', &self.rest()[1..])?;
        let name = (self.rest()[last] == close).then(|| self.rest()[..=last].to_vec())?;
        self.position += name.len();
        self.spacing = Spacing::Adjacent;
        Some((name, self.span(self.position - last - 1, self.position)))
    }

    pub(super) fn begin_directive(&mut self) {
        self.in_directive = true;
    }

    /// Reads the rest of the line as text after all.
    pub(super) fn cancel_directive(&mut self) {
        self.in_directive = false;
    }

    pub(super) fn is_in_directive(&self) -> bool {
        self.in_directive
    }

    /// Moves to the start of the line after the directive, and returns its offset in the source map.
    pub(super) fn end_directive(&mut self) -> u32 {
        self.in_directive = false;
        self.spacing = Spacing::NewLine;
        self.skip_to_line_end();
        let line_end = self.offset();
        if self.rest().is_empty() {
            return line_end;
        }
        self.position += 1;
        line_end + 1
    }

    /// From the start of a line in a skipped group, passes lines up to one that starts with `#`.
    /// Returns that `#` and begins its directive, unless the file ends first.
    pub(super) fn skip_to_directive(&mut self, interner: &mut Interner) -> Option<Token> {
        loop {
            if matches!(self.peek()?, b'#' | b'%') {
                let token = self.next(interner);
                if token.is(Punctuator::Hash) {
                    self.begin_directive();
                    return Some(token);
                }
            }
            self.skip_to_line_end();
        }
    }

    /// Leaves the rest of the file unread.
    pub(super) fn abandon(&mut self) {
        self.position = self.text.bytes.len();
    }

    fn rest(&self) -> &[u8] {
        &self.text.bytes[self.position..]
    }

    #[inline]
    fn skip_white_space(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t' | 0x0b | 0x0c | 0, ..] => self.position += 1,
                [b'\n', ..] if !self.in_directive => {
                    self.position += 1;
                    self.spacing = Spacing::NewLine;
                }
                [b'/', b'*' | b'/', ..] => {
                    if !self.skip_comment() {
                        return;
                    }
                }
                _ => return,
            }
            self.spacing = self.spacing.max(Spacing::Space);
        }
    }

    /// Passes a comment, if one starts here.
    fn skip_comment(&mut self) -> bool {
        let rest = self.rest();
        let length = match rest {
            [b'/', b'/', b'*', ..] if self.dialect.is_strict_c89 => return false,
            [b'/', b'/', ..] => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
            [b'/', b'*', inside @ ..] => {
                match memchr::memchr_iter(b'/', inside).find(|&slash| inside[..slash].ends_with(b"*")) {
                    Some(slash) => slash + 3,
                    None => {
                        let length = rest.len();
                        self.unclosed_comment = Some(self.span(self.position, self.position + 2));
                        length
                    }
                }
            }
            _ => return false,
        };
        self.position += length;
        true
    }

    /// Moves to the end of the line, which is not inside a comment, without making tokens.
    fn skip_to_line_end(&mut self) {
        loop {
            let rest = self.rest();
            let plain = rest.iter().position(|byte| matches!(byte, b'\n' | b'/' | b'"' | b'\''));
            self.position += plain.unwrap_or(rest.len());
            match self.rest() {
                [] | [b'\n', ..] => return,
                [b'/', ..] => self.position += usize::from(!self.skip_comment()),
                _ => self.position += self.quote_length(),
            }
        }
    }

    /// The length of the literal that starts here, or of the digit separator that is here.
    fn quote_length(&self) -> usize {
        let before = &self.text.bytes[..self.position];
        let digits = before.iter().rev().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let (kind, length) = scan(&self.text.bytes[self.position - digits..], self.dialect);
        if kind == TokenKind::Number && length > digits {
            length - digits
        } else {
            scan(self.rest(), self.dialect).1
        }
    }

    #[inline]
    fn span(&mut self, start: usize, end: usize) -> Span {
        let first = self.offset_of(start);
        Span::new(first, if end > start { self.offset_of(end - 1) + 1 } else { first })
    }

    /// The source map's offset of a position, which is never before one asked for earlier.
    #[inline]
    fn offset_of(&mut self, position: usize) -> u32 {
        if position >= self.next_shift {
            self.pass_shifts(position);
        }
        self.base + self.removed + position as u32
    }

    #[cold]
    fn pass_shifts(&mut self, position: usize) {
        let shifts = &self.text.shifts;
        while let Some(shift) = shifts.get(self.shifts_passed).filter(|shift| shift.start <= position) {
            self.removed = shift.removed;
            self.shifts_passed += 1;
        }
        self.next_shift = shifts.get(self.shifts_passed).map_or(usize::MAX, |shift| shift.start);
    }
}

/// The name of a token's spelling.
#[inline]
pub(super) fn intern_spelling(kind: TokenKind, spelling: &[u8], interner: &mut Interner) -> Name {
    match kind {
        // Every digraph is longer than the punctuator that it stands for.
        TokenKind::Punctuator(punctuator) if punctuator.spelling().len() == spelling.len() => {
            punctuator.name()
        }
        TokenKind::Identifier => {
            interner.find_bytes(spelling).unwrap_or_else(|| intern_new_identifier(spelling, interner))
        }
        TokenKind::Number | TokenKind::String => interner.intern_literal(spelling),
        _ => interner.intern_bytes(spelling),
    }
}

fn intern_new_identifier(spelling: &[u8], interner: &mut Interner) -> Name {
    if spelling.contains(&b'\\') {
        interner.intern_bytes(&without_universal_names(spelling))
    } else {
        interner.intern_bytes(spelling)
    }
}
