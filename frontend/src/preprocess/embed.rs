//! `#embed` and `__has_embed` (C23 6.10.4).

use super::define::parenthesized_length;
use super::limits::Limit;
use super::search::read_file;
use super::token::{Punctuator, Spacing, Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

/// The values of `__has_embed`, in order.
#[derive(Clone, Copy)]
pub(super) enum Resource {
    NotFound,
    Found,
    Empty,
}

/// What follows the file's name.
#[derive(Default)]
struct Parameters {
    limit: Option<u64>,
    prefix: Vec<Token>,
    suffix: Vec<Token>,
    if_empty: Vec<Token>,
    /// The first one that is none of these.
    unknown: Option<Span>,
}

impl Preprocessor<'_> {
    pub(super) fn embed(&mut self) -> Fallible<()> {
        let name = self.header_name()?;
        let tokens = self.rest_of_directive();
        let parameters = self.embed_parameters(&tokens)?;
        if let Some(span) = parameters.unknown {
            return Err(Diagnostic::error(span, "unknown '#embed' parameter"));
        }
        self.finish_directive();
        let Some(resource) = self.headers.find_resource(&name, self.includer()) else {
            self.report_missing(&name);
            return Ok(());
        };
        // Each byte becomes two tokens.
        let too_many = Limit::Tokens.value() as u64 / 2;
        match read_file(&resource.path, parameters.limit.unwrap_or(too_many).min(too_many)) {
            Ok(Some((bytes, _))) if bytes.len() as u64 == too_many => self.exceed(Limit::Tokens, name.span),
            Ok(Some((bytes, _))) => self.push_embedded(&bytes, &parameters, name.span),
            Ok(None) => self.report_missing(&name),
            Err(error) => self.report_unreadable(&name, &error),
        }
        self.add_dependency(resource);
        Ok(())
    }

    /// Reads the operand of `__has_embed` and its `)`.
    pub(super) fn has_embed(&mut self, open: Token) -> Fallible<Resource> {
        let name = self.header_name()?;
        let tokens = self.rest_of_operand(open, Self::next_unexpanded)?;
        let parameters = self.embed_parameters(&tokens)?;
        let resource =
            self.headers.find_resource(&name, self.includer()).filter(|_| parameters.unknown.is_none());
        let first_byte =
            resource.and_then(|found| read_file(&found.path, parameters.limit.unwrap_or(1).min(1)).ok()?);
        Ok(match first_byte {
            None => Resource::NotFound,
            Some((bytes, _)) if bytes.is_empty() => Resource::Empty,
            Some(_) => Resource::Found,
        })
    }

    fn embed_parameters(&mut self, mut tokens: &[Token]) -> Fallible<Parameters> {
        let mut parameters = Parameters::default();
        while let [name, rest @ ..] = tokens {
            if name.kind != TokenKind::Identifier {
                return Err(Diagnostic::error(name.span, "expected an '#embed' parameter"));
            }
            let rest = after_vendor_name(rest);
            let length = parenthesized_length(rest);
            tokens = &rest[length.unwrap_or(0)..];
            let operand = || match length {
                Some(length) => Ok(rest[1..length - 1].to_vec()),
                None => Err(Diagnostic::error(name.span, "this parameter needs an operand in parentheses")),
            };
            match self.interner.text(name.name) {
                "limit" | "__limit__" => parameters.limit = Some(self.embed_limit(&operand()?, name.span)?),
                "prefix" | "__prefix__" => parameters.prefix = operand()?,
                "suffix" | "__suffix__" => parameters.suffix = operand()?,
                "if_empty" | "__if_empty__" => parameters.if_empty = operand()?,
                _ => parameters.unknown = parameters.unknown.or(Some(name.span)),
            }
        }
        Ok(parameters)
    }

    fn embed_limit(&mut self, operand: &[Token], span: Span) -> Fallible<u64> {
        let expanded = self.expand_all(operand);
        let value = self.evaluate(&expanded, span)?;
        value.as_count().ok_or_else(|| Diagnostic::error(span, "the limit is negative"))
    }

    /// Makes the list of `bytes` the next tokens to read.
    fn push_embedded(&mut self, bytes: &[u8], parameters: &Parameters, span: Span) {
        let pending = &mut self.expander.pending;
        let height = pending.len();
        if bytes.is_empty() {
            pending.extend(parameters.if_empty.iter().rev());
        } else {
            let numbers: Vec<_> = (0..=u8::MAX).map(|byte| self.interner.intern(&byte.to_string())).collect();
            let comma = Token::new(TokenKind::Punctuator(Punctuator::Comma), Punctuator::Comma.name(), span);
            let element =
                |&byte: &u8| [comma, Token::new(TokenKind::Number, numbers[usize::from(byte)], span)];
            pending.extend(parameters.suffix.iter().rev());
            pending.extend(bytes.iter().rev().flat_map(element).skip(1));
            pending.extend(parameters.prefix.iter().rev());
        }
        if let Some(first) = pending[height..].last_mut() {
            first.spacing = Spacing::NewLine;
        }
    }
}

/// Passes the `::name` of a parameter that is written `vendor::name`.
fn after_vendor_name(tokens: &[Token]) -> &[Token] {
    match tokens {
        [first, second, _, rest @ ..] if first.is(Punctuator::Colon) && second.is(Punctuator::Colon) => rest,
        _ => tokens,
    }
}
