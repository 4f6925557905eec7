//! Integer and floating constants (C17 6.4.4.1 and 6.4.4.2).

use super::{Number, Real};
use crate::check::{Checked, Checker};
use crate::diagnostics::Warning;
use crate::options::Standard;
use crate::preprocess::Token;
use crate::preprocess::literal::{self, IntegerLiteral};
use crate::source::Span;
use crate::typed::ExprId;
use crate::types::{FloatKind, IntegerKind, Type};

/// Splits off the leading digits.
fn split_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.bytes().position(|byte| !char::from(byte).is_digit(radix)).unwrap_or(text.len()))
}

/// Removes GNU's imaginary marker from either end of a suffix.
fn strip_imaginary(suffix: &str) -> Option<&str> {
    const MARKERS: [char; 4] = ['i', 'I', 'j', 'J'];
    suffix.strip_prefix(MARKERS).or_else(|| suffix.strip_suffix(MARKERS))
}

/// The first type that can hold the constant, among those that its base and suffix allow.
fn integer_kind(literal: IntegerLiteral) -> Option<IntegerKind> {
    let candidates = [IntegerKind::Int, IntegerKind::Long, IntegerKind::LongLong];
    candidates[literal.length as usize..].iter().find_map(|&signed| {
        let fits_in = |bits: u32| u128::from(literal.value) >> bits == 0;
        if !literal.is_unsigned && fits_in(signed.width() - 1) {
            return Some(signed);
        }
        ((literal.is_unsigned || !literal.is_decimal) && fits_in(signed.width()))
            .then(|| signed.to_unsigned())
    })
}

impl Checker<'_> {
    pub(crate) fn numeral(&mut self, token: Token) -> Checked<ExprId> {
        let spelling = self.names.bytes(token.name);
        if literal::is_floating(spelling) {
            return self.floating_numeral(&self.text(token.name).replace('\'', ""), token.span);
        }
        let literal = literal::integer(spelling).or_else(|message| self.error(token.span, message))?;
        let kind = integer_kind(literal).unwrap_or_else(|| {
            self.warn(Warning::Overflow, token.span, "integer constant is so large that it is unsigned");
            // From C99 on, gcc gives it the next signed type instead.
            if self.options.standard >= Standard::C99 {
                IntegerKind::Int128
            } else {
                IntegerKind::UnsignedLong
            }
        });
        let constant = self.number(Number::Integer(literal.value.into()), Type::integer(kind), token.span);
        Ok(if literal.is_imaginary { self.imaginary(constant) } else { constant })
    }

    pub(crate) fn require_float_kind(&mut self, kind: FloatKind, span: Span) -> Checked<FloatKind> {
        if kind.exists_on(self.options.target) {
            return Ok(kind);
        }
        self.error(span, format!("'{}' is not supported on this target", kind.spelling()))
    }

    fn floating_numeral(&mut self, text: &str, span: Span) -> Checked<ExprId> {
        let (radix, digits) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &text[2..]),
            _ => (10, text),
        };
        let rest = split_digits(digits, radix).1;
        let rest = rest.strip_prefix('.').map_or(rest, |fraction| split_digits(fraction, radix).1);
        let suffix = match rest.strip_prefix(if radix == 16 { ['p', 'P'] } else { ['e', 'E'] }) {
            Some(exponent) => match split_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent), 10) {
                ("", _) => return self.error(span, "exponent has no digits"),
                (_, suffix) => suffix,
            },
            None if radix == 16 => {
                return self.error(span, "hexadecimal floating constant needs an exponent");
            }
            None => rest,
        };
        let real_suffix = strip_imaginary(suffix);
        let type_suffix = real_suffix.unwrap_or(suffix).replace('F', "f").replace('L', "l");
        let kind = match FloatKind::of_suffix(&type_suffix) {
            Some(kind) => self.require_float_kind(kind, span)?,
            None if matches!(type_suffix.as_str(), "df" | "Df" | "dd" | "DD" | "dl" | "Dl") => {
                return self.error(span, "decimal floating types are not supported");
            }
            None => return self.error(span, format!("invalid suffix '{suffix}' on floating constant")),
        };
        let Some(value) = Real::parse(kind.format(self.options.target), &text[..text.len() - suffix.len()])
        else {
            return self.error(span, "malformed floating constant");
        };
        if !value.is_finite() {
            self.warn(
                Warning::Overflow,
                span,
                format!("floating constant exceeds the range of '{}'", kind.spelling()),
            );
        }
        let constant = self.number(Number::Float(value), Type::float(kind), span);
        Ok(if real_suffix.is_some() { self.imaginary(constant) } else { constant })
    }
}
