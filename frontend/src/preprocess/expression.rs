//! Evaluates the expression of `#if`, in which every value is 64 bits wide (C17 6.10.1).

use super::limits::Limit;
use super::literal::{self, Encoding};
use super::token::{Punctuator, Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::diagnostics::{Diagnostic, Warning};
use crate::options::Standard;
use crate::source::Span;

/// An `intmax_t` or a `uintmax_t`.
#[derive(Clone, Copy)]
pub(super) struct Value {
    bits: u64,
    is_unsigned: bool,
}

impl Value {
    fn truth(holds: bool) -> Value {
        Value { bits: holds.into(), is_unsigned: false }
    }

    fn holds(self) -> bool {
        self.bits != 0
    }

    fn exact(self) -> i128 {
        if self.is_unsigned { self.bits.into() } else { (self.bits as i64).into() }
    }

    /// The value, unless it is negative.
    pub(super) fn as_count(self) -> Option<u64> {
        self.exact().try_into().ok()
    }
}

impl Preprocessor<'_> {
    /// Reads and evaluates the rest of the directive whose name is at `directive`.
    pub(super) fn condition(&mut self, directive: Span) -> Fallible<bool> {
        let mut tokens = Vec::with_capacity(16);
        loop {
            let token = self.next_expanded();
            if token.kind == TokenKind::End {
                return Ok(self.evaluate(&tokens, directive)?.holds());
            }
            tokens.push(if token.name == self.known.defined { self.defined(token)? } else { token });
        }
    }

    /// Reads the operand of `defined`, and returns the number that replaces both.
    fn defined(&mut self, operator: Token) -> Fallible<Token> {
        let first = self.next_unexpanded();
        let is_parenthesized = first.is(Punctuator::LeftParen);
        let name = if is_parenthesized { self.next_unexpanded() } else { first };
        if name.kind != TokenKind::Identifier {
            return Err(Diagnostic::error(name.span, "expected a macro name after 'defined'"));
        }
        if is_parenthesized && !self.next_unexpanded().is(Punctuator::RightParen) {
            return Err(Diagnostic::error(name.span.after(), "expected ')' after the macro name"));
        }
        let digit = if self.macros.is_defined(name.name) { self.known.one } else { self.known.zero };
        Ok(Token::new(TokenKind::Number, digit, operator.span))
    }

    /// The value of `tokens`, whose macros are expanded and which follow the word at `start`.
    pub(super) fn evaluate(&mut self, tokens: &[Token], start: Span) -> Fallible<Value> {
        let mut evaluator =
            Evaluator { preprocessor: self, tokens, previous: start, depth: 0, is_live: true };
        let value = evaluator.expression()?;
        match evaluator.advance() {
            None => Ok(value),
            Some(extra) => {
                let message = format!("expected an operator before '{}'", self.interner.text(extra.name));
                Err(Diagnostic::error(extra.span, message))
            }
        }
    }
}

struct Evaluator<'a, 'b> {
    preprocessor: &'a mut Preprocessor<'b>,
    tokens: &'a [Token],
    previous: Span,
    depth: usize,
    /// False in an operand that `&&`, `||` or `?:` passes over.
    is_live: bool,
}

impl Evaluator<'_, '_> {
    fn advance(&mut self) -> Option<Token> {
        let token = *self.tokens.split_off_first()?;
        self.previous = token.span;
        Some(token)
    }

    fn eat(&mut self, punctuator: Punctuator) -> bool {
        self.tokens.first().is_some_and(|token| token.is(punctuator)) && self.advance().is_some()
    }

    fn expect(&mut self, punctuator: Punctuator) -> Fallible<()> {
        if self.eat(punctuator) {
            return Ok(());
        }
        Err(Diagnostic::error(
            self.previous.after(),
            format!("expected '{}' in the condition", punctuator.spelling()),
        ))
    }

    /// Reads a nested part, which is evaluated only if `is_live`.
    fn nested(&mut self, is_live: bool, read: impl FnOnce(&mut Self) -> Fallible<Value>) -> Fallible<Value> {
        if self.depth == Limit::ConditionDepth.value() {
            return Err(Diagnostic::error(self.previous, Limit::ConditionDepth.message()));
        }
        let was_live = self.is_live;
        (self.depth, self.is_live) = (self.depth + 1, was_live && is_live);
        let value = read(self);
        (self.depth, self.is_live) = (self.depth - 1, was_live);
        value
    }

    fn expression(&mut self) -> Fallible<Value> {
        let mut value = self.conditional()?;
        while self.eat(Punctuator::Comma) {
            value = self.conditional()?;
        }
        Ok(value)
    }

    fn conditional(&mut self) -> Fallible<Value> {
        let condition = self.binary(1)?;
        if !self.eat(Punctuator::Question) {
            return Ok(condition);
        }
        let first = self.nested(condition.holds(), Self::expression)?;
        self.expect(Punctuator::Colon)?;
        let second = self.nested(!condition.holds(), Self::conditional)?;
        let bits = if condition.holds() { first.bits } else { second.bits };
        Ok(Value { bits, is_unsigned: first.is_unsigned || second.is_unsigned })
    }

    /// Reads operands joined by operators that bind at least as tightly as `weakest`.
    fn binary(&mut self, weakest: u8) -> Fallible<Value> {
        let mut left = self.unary()?;
        while let Some(&Token { kind: TokenKind::Punctuator(operator), span, .. }) = self.tokens.first()
            && let Some(strength) = precedence(operator).filter(|&strength| strength >= weakest)
        {
            self.advance();
            let is_needed = match operator {
                Punctuator::AmpersandAmpersand => left.holds(),
                Punctuator::PipePipe => !left.holds(),
                _ => true,
            };
            let right = self.nested(is_needed, |this| this.binary(strength + 1))?;
            if self.is_live && !right.holds() && matches!(operator, Punctuator::Slash | Punctuator::Percent) {
                return Err(Diagnostic::error(span, "division by zero in the condition"));
            }
            left = apply(operator, left, right);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Fallible<Value> {
        let Some(token) = self.advance() else {
            return Err(Diagnostic::error(self.previous.after(), "expected a value in the condition"));
        };
        let mut operand = || self.nested(true, Self::unary);
        match token.kind {
            TokenKind::Punctuator(Punctuator::Plus) => operand(),
            TokenKind::Punctuator(Punctuator::Minus) => {
                operand().map(|value| Value { bits: value.bits.wrapping_neg(), ..value })
            }
            TokenKind::Punctuator(Punctuator::Tilde) => {
                operand().map(|value| Value { bits: !value.bits, ..value })
            }
            TokenKind::Punctuator(Punctuator::Bang) => operand().map(|value| Value::truth(!value.holds())),
            TokenKind::Punctuator(Punctuator::LeftParen) => {
                let value = self.nested(true, Self::expression)?;
                self.expect(Punctuator::RightParen).map(|()| value)
            }
            TokenKind::Number => self.number(token),
            TokenKind::Character => Ok(self.character(token)),
            TokenKind::Identifier => self.identifier(token),
            _ => {
                let spelling = self.preprocessor.interner.text(token.name);
                Err(Diagnostic::error(
                    token.span,
                    format!("expected a value in the condition, not '{spelling}'"),
                ))
            }
        }
    }

    fn number(&self, token: Token) -> Fallible<Value> {
        let spelling = self.preprocessor.interner.bytes(token.name);
        match literal::integer(spelling) {
            Ok(number) if !number.is_imaginary => Ok(Value {
                bits: number.value,
                is_unsigned: number.is_unsigned || number.value > i64::MAX as u64,
            }),
            Err(problem) if !literal::is_floating(spelling) => Err(Diagnostic::error(token.span, problem)),
            _ => Err(Diagnostic::error(token.span, "a condition can hold only integers")),
        }
    }

    fn character(&mut self, token: Token) -> Value {
        let Preprocessor { interner, options, diagnostics, .. } = self.preprocessor;
        let spelling = interner.bytes(token.name);
        let bits = literal::character(spelling, token.span, options, diagnostics) as u64;
        let is_unsigned = match literal::encoding(spelling) {
            Encoding::Plain => !options.signed_char && bits <= u8::MAX.into(),
            Encoding::Wide => literal::is_wchar_unsigned(options.target),
            Encoding::Utf8 | Encoding::Utf16 | Encoding::Utf32 => true,
        };
        Value { bits, is_unsigned }
    }

    fn identifier(&mut self, token: Token) -> Fallible<Value> {
        let preprocessor = &mut *self.preprocessor;
        let name = || preprocessor.interner.text(token.name);
        if self.tokens.first().is_some_and(|next| next.is(Punctuator::LeftParen)) {
            return Err(Diagnostic::error(
                token.span,
                format!("function-like macro '{}' is not defined", name()),
            ));
        }
        if preprocessor.options.standard >= Standard::C23 && matches!(name(), "true" | "false") {
            return Ok(Value::truth(name() == "true"));
        }
        if self.is_live && preprocessor.diagnostics.wants(Warning::Undef) {
            let message = format!("'{}' is not defined, and counts as 0", name());
            preprocessor.warn(Warning::Undef, token.span, message);
        }
        Ok(Value::truth(false))
    }
}

fn precedence(operator: Punctuator) -> Option<u8> {
    use Punctuator::*;
    Some(match operator {
        Star | Slash | Percent => 10,
        Plus | Minus => 9,
        ShiftLeft | ShiftRight => 8,
        Less | Greater | LessEqual | GreaterEqual => 7,
        EqualEqual | BangEqual => 6,
        Ampersand => 5,
        Caret => 4,
        Pipe => 3,
        AmpersandAmpersand => 2,
        PipePipe => 1,
        _ => return None,
    })
}

/// The result of a binary operator. Overflow wraps, and division by zero gives zero.
fn apply(operator: Punctuator, left: Value, right: Value) -> Value {
    use Punctuator::*;
    let is_unsigned = left.is_unsigned || right.is_unsigned;
    let (a, b) = (Value { is_unsigned, ..left }.exact(), Value { is_unsigned, ..right }.exact());
    let number = |exact: i128| Value { bits: exact as u64, is_unsigned };
    match operator {
        Star => number(a.wrapping_mul(b)),
        Slash => number(a.checked_div(b).unwrap_or(0)),
        Percent => number(a.checked_rem(b).unwrap_or(0)),
        Plus => number(a + b),
        Minus => number(a - b),
        Ampersand => number(a & b),
        Caret => number(a ^ b),
        Pipe => number(a | b),
        ShiftLeft => shift_left(left, right.exact()),
        ShiftRight => shift_left(left, -right.exact()),
        Less => Value::truth(a < b),
        Greater => Value::truth(a > b),
        LessEqual => Value::truth(a <= b),
        GreaterEqual => Value::truth(a >= b),
        EqualEqual => Value::truth(a == b),
        BangEqual => Value::truth(a != b),
        AmpersandAmpersand => Value::truth(a != 0 && b != 0),
        PipePipe => Value::truth(a != 0 || b != 0),
        _ => unreachable!("only binary operators have a precedence"),
    }
}

/// As in gcc, a negative count shifts the other way.
fn shift_left(value: Value, count: i128) -> Value {
    let distance = count.unsigned_abs().min(64);
    let shifted = if count < 0 { value.exact() >> distance } else { value.exact() << distance };
    Value { bits: shifted as u64, ..value }
}
