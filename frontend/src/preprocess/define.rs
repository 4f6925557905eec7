//! `#define` and `#undef`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::macros::{Definition, Macro, Parameters, Piece, Role, Status};
use super::token::{Punctuator, Spacing, Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::Language;
use crate::diagnostics::{Diagnostic, Warning};
use crate::intern::Name;

/// Each parameter's index.
type ParameterIndexes = FxHashMap<Name, u32>;

impl Preprocessor<'_> {
    pub(super) fn define(&mut self) -> Fallible<()> {
        let name = self.definable_name()?;
        let mut indexes = ParameterIndexes::default();
        let mut token = self.lex();
        let mut parameters = None;
        if token.is(Punctuator::LeftParen) && token.spacing == Spacing::Adjacent {
            parameters = Some(self.parameters(&mut indexes)?);
            token = self.lex();
        }
        token.spacing = Spacing::Adjacent;
        let mut body = Vec::new();
        while token.kind != TokenKind::End {
            let role = match indexes.get(&token.name) {
                Some(&index) => Role::Parameter(index),
                None if token.is(Punctuator::HashHash) => Role::Paste,
                None => Role::Literal,
            };
            body.push(Piece { token, role });
            token = self.lex();
        }
        check_paste_operands(&body)?;
        if let Some(parameters) = &parameters {
            if parameters.is_variadic {
                self.find_optional_parts(&mut body)?;
            }
            self.find_stringizing(&mut body)?;
        }
        let is_plain = body.iter().all(|piece| piece.role == Role::Literal);
        self.install(name, Macro { span: name.span, parameters, body, is_plain });
        Ok(())
    }

    pub(super) fn undefine(&mut self) -> Fallible<()> {
        let name = self.definable_name()?;
        self.macros.set(name.name, None);
        self.print_definition(name.span, |interner| [b"#undef ", interner.bytes(name.name)].concat());
        self.expect_directive_end("undef");
        Ok(())
    }

    /// The name after `#define`, `#ifdef` or the like.
    pub(super) fn macro_name(&mut self) -> Fallible<Token> {
        let token = self.lex();
        match token.kind {
            TokenKind::Identifier => {
                if self.macros.status(token.name) == Status::Poisoned {
                    self.report_poisoned(token);
                }
                Ok(token)
            }
            TokenKind::End => Err(Diagnostic::error(token.span, "macro name is missing")),
            _ => Err(Diagnostic::error(token.span, "macro name must be an identifier")),
        }
    }

    fn definable_name(&mut self) -> Fallible<Token> {
        let name = self.macro_name()?;
        if name.name == self.known.defined {
            return Err(Diagnostic::error(name.span, "'defined' cannot be used as a macro name"));
        }
        Ok(name)
    }

    fn install(&mut self, name: Token, new: Macro) {
        self.print_definition(name.span, |interner| new.directive(name.name, interner));
        let new = Rc::new(new);
        let earlier = match self.macros.set(name.name, Some(Definition::Written(Rc::clone(&new)))) {
            Some(Definition::Written(old)) if !old.is_same_as(&new, &self.interner) => Some(old.span),
            Some(Definition::Builtin(_)) => None,
            Some(Definition::Written(_)) | None => return,
        };
        let message = format!("macro '{}' is redefined", self.interner.text(name.name));
        let warning = Diagnostic::warning(Warning::MacroRedefined, name.span, message);
        self.report(match earlier {
            Some(span) => warning.with_note(span, "the previous definition is here"),
            None => warning,
        });
    }

    /// Reads a parameter list after its `(`.
    fn parameters(&mut self, indexes: &mut ParameterIndexes) -> Fallible<Parameters> {
        let mut parameters = Parameters { names: Vec::new(), is_variadic: false };
        loop {
            let token = self.lex();
            let (name, mut after) = match token.kind {
                TokenKind::Identifier => (token.name, self.lex()),
                TokenKind::Punctuator(Punctuator::Ellipsis) => (self.known.va_args, token),
                TokenKind::Punctuator(Punctuator::RightParen) if parameters.names.is_empty() => {
                    return Ok(parameters);
                }
                _ => return Err(Diagnostic::error(token.span, "expected a parameter name")),
            };
            if indexes.insert(name, parameters.names.len() as u32).is_some() {
                let message = format!("duplicate macro parameter '{}'", self.interner.text(name));
                return Err(Diagnostic::error(token.span, message));
            }
            parameters.names.push(name);
            if after.is(Punctuator::Ellipsis) {
                parameters.is_variadic = true;
                after = self.lex();
            }
            if after.is(Punctuator::RightParen) {
                return Ok(parameters);
            }
            if parameters.is_variadic || !after.is(Punctuator::Comma) {
                return Err(Diagnostic::error(after.span, "expected ')' after the macro's parameters"));
            }
        }
    }

    fn find_optional_parts(&self, body: &mut [Piece]) -> Fallible<()> {
        let is_optional = |piece: &Piece| piece.token.name == self.known.va_opt;
        for start in 0..body.len() {
            if !is_optional(&body[start]) {
                continue;
            }
            let Some(length) = parenthesized_length(body[start + 1..].iter().map(|piece| &piece.token))
            else {
                return Err(Diagnostic::error(
                    body[start].token.span,
                    "'__VA_OPT__' needs an operand in parentheses",
                ));
            };
            let contents = &body[start + 2..start + length];
            if let Some(nested) = contents.iter().find(|piece| is_optional(piece)) {
                return Err(Diagnostic::error(nested.token.span, "'__VA_OPT__' cannot be nested"));
            }
            check_paste_operands(contents)?;
            body[start].role = Role::Optional(length as u32 + 1);
        }
        Ok(())
    }

    fn find_stringizing(&self, body: &mut [Piece]) -> Fallible<()> {
        for index in 0..body.len() {
            let token = body[index].token;
            match body.get(index + 1).map(|next| next.role) {
                _ if !token.is(Punctuator::Hash) => {}
                Some(Role::Parameter(_) | Role::Optional(_)) => body[index].role = Role::Stringize,
                _ if self.language == Language::Assembly => {}
                _ => return Err(Diagnostic::error(token.span, "'#' is not followed by a macro parameter")),
            }
        }
        Ok(())
    }
}

/// The length of the balanced parentheses with which `tokens` start, if they do.
pub(super) fn parenthesized_length<'a>(tokens: impl IntoIterator<Item = &'a Token>) -> Option<usize> {
    let mut depth = 0;
    for (index, token) in tokens.into_iter().enumerate() {
        depth += i32::from(token.is(Punctuator::LeftParen)) - i32::from(token.is(Punctuator::RightParen));
        if depth <= 0 {
            return (index > 0).then_some(index + 1);
        }
    }
    None
}

fn check_paste_operands(body: &[Piece]) -> Fallible<()> {
    match [body.first(), body.last()].into_iter().flatten().find(|piece| piece.role == Role::Paste) {
        Some(paste) => Err(Diagnostic::error(paste.token.span, "'##' needs a token on each side")),
        None => Ok(()),
    }
}
