//! Builds a macro's replacement: arguments for parameters, `#`, `##` and `__VA_OPT__`.

use super::Preprocessor;
use super::expand::Arguments;
use super::lexer::intern_spelling;
use super::macros::{Macro, Piece, Role};
use super::scan::scan;
use super::token::{Punctuator, Spacing, Token, TokenKind};
use crate::Language;
use crate::diagnostics::Diagnostic;
use crate::intern::Name;
use crate::source::Span;

/// Stands for an operand with no tokens until pasting is done (C17 6.10.3.3).
const PLACEMARKER: TokenKind = TokenKind::End;

/// One invocation's inputs, and its replacement so far.
struct Substitution<'a> {
    arguments: &'a mut Arguments,
    /// The parameter that takes the variable arguments.
    variable_part: Option<usize>,
    /// From offsets in the definition to offsets in this expansion.
    shift: u32,
    output: &'a mut Vec<Token>,
}

impl Preprocessor<'_> {
    /// Writes the replacement of an invocation to `output`, which is empty.
    pub(super) fn substitute(
        &mut self,
        definition: &Macro,
        arguments: &mut Arguments,
        shift: u32,
        output: &mut Vec<Token>,
    ) {
        let variadic = definition.parameters.as_ref().filter(|parameters| parameters.is_variadic);
        let variable_part = variadic.map(|parameters| parameters.names.len() - 1);
        self.substitute_pieces(
            &definition.body,
            &mut Substitution { arguments, variable_part, shift, output },
        );
        remove_placemarkers(output);
    }

    fn substitute_pieces(&mut self, mut pieces: &[Piece], substitution: &mut Substitution) {
        let mut paste = None;
        while let Some(first) = pieces.first().filter(|_| !self.is_halted) {
            let (operand, rest) = pieces.split_at(operand_length(pieces));
            pieces = rest;
            let token = first.token.shifted(substitution.shift);
            if first.role == Role::Paste {
                paste = Some(token.span);
                continue;
            }
            let is_pasted = paste.is_some() || rest.first().is_some_and(|next| next.role == Role::Paste);
            let start = substitution.output.len();
            self.substitute_operand(operand, is_pasted, substitution);
            if substitution.output.len() == start {
                substitution.output.push(Token::new(PLACEMARKER, Name::EMPTY, token.span));
            }
            match paste.take() {
                None => substitution.output[start].spacing = token.spacing,
                Some(_) if substitution.is_comma_before_variable_part(start, first.role) => {
                    // GNU's `, ## __VA_ARGS__` pastes nothing, and drops a comma that nothing follows.
                    if substitution.arguments.omits_variable_part {
                        substitution.output.remove(start - 1);
                    }
                }
                Some(operator) => self.paste(substitution.output, start, operator),
            }
        }
    }

    fn substitute_operand(&mut self, operand: &[Piece], is_pasted: bool, substitution: &mut Substitution) {
        let token = operand[0].token.shifted(substitution.shift);
        match operand[0].role {
            Role::Literal | Role::Paste => substitution.output.push(token),
            Role::Parameter(index) => {
                let argument = if is_pasted {
                    substitution.arguments.written(index as usize)
                } else {
                    self.expanded_argument(substitution.arguments, index as usize)
                };
                if self.spend(argument.len()) {
                    substitution.output.extend_from_slice(argument);
                }
            }
            Role::Stringize => {
                let start = substitution.output.len();
                self.substitute_operand(&operand[1..], true, substitution);
                let mut tokens = substitution.output.split_off(start);
                remove_placemarkers(&mut tokens);
                substitution.output.push(self.stringize(&tokens, token.span));
            }
            Role::Optional(_) => {
                let index = substitution.variable_part.expect("only variadic macros have optional parts");
                if !self.expanded_argument(substitution.arguments, index).is_empty() {
                    self.substitute_pieces(&operand[2..operand.len() - 1], substitution);
                }
            }
        }
    }

    fn stringize(&mut self, tokens: &[Token], span: Span) -> Token {
        let mut text = vec![b'"'];
        for token in tokens {
            if token.spacing != Spacing::Adjacent && text.len() > 1 {
                text.push(b' ');
            }
            let spelling = self.interner.bytes(token.name);
            let is_quoted = matches!(token.kind, TokenKind::String | TokenKind::Character);
            for &byte in spelling {
                if byte == b'"' || (byte == b'\\' && is_quoted) {
                    text.push(b'\\');
                }
                text.push(byte);
            }
            if !self.spend(spelling.len()) {
                break;
            }
        }
        // A last stray backslash would escape the closing quote.
        if text.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            text.pop();
        }
        text.push(b'"');
        Token::new(TokenKind::String, self.interner.intern_bytes(&text), span)
    }

    /// Joins the token at `index` to the one before it.
    fn paste(&mut self, output: &mut Vec<Token>, index: usize, operator: Span) {
        let (left, right) = (output[index - 1], output[index]);
        let joined = match (left.kind, right.kind) {
            (_, PLACEMARKER) => Some(left),
            (PLACEMARKER, _) => Some(right),
            _ => self.join(left.name, right.name, operator),
        };
        match joined {
            Some(joined) => {
                output[index - 1] = Token { spacing: left.spacing, ..joined };
                output.remove(index);
            }
            None => output[index].spacing = Spacing::Adjacent,
        }
    }

    fn join(&mut self, left: Name, right: Name, operator: Span) -> Option<Token> {
        let text = [self.interner.bytes(left), self.interner.bytes(right)].concat();
        self.spend(text.len() / 4);
        let (kind, length) = scan(&text, self.dialect);
        if length == text.len() {
            return Some(Token::new(kind, intern_spelling(kind, &text, &mut self.interner), operator));
        }
        if self.language != Language::Assembly {
            let (left, right) = (self.interner.text(left), self.interner.text(right));
            let message = format!("pasting '{left}' and '{right}' does not give a valid token");
            self.report(Diagnostic::error(operator, message));
        }
        None
    }
}

impl Substitution<'_> {
    /// Whether the operand that starts at `index` is the variable arguments, after a comma.
    fn is_comma_before_variable_part(&self, index: usize, role: Role) -> bool {
        self.output[index - 1].is(Punctuator::Comma)
            && self.variable_part.is_some_and(|part| role == Role::Parameter(part as u32))
    }
}

/// How many pieces the first operand or operator takes.
fn operand_length(pieces: &[Piece]) -> usize {
    match pieces[0].role {
        Role::Literal | Role::Parameter(_) | Role::Paste => 1,
        Role::Stringize => 1 + operand_length(&pieces[1..]),
        Role::Optional(length) => length as usize,
    }
}

/// Removes the placemarkers, handing the space before each to the token after it.
fn remove_placemarkers(tokens: &mut Vec<Token>) {
    let mut carried = Spacing::Adjacent;
    tokens.retain_mut(|token| {
        token.spacing = token.spacing.max(carried);
        carried = if token.kind == PLACEMARKER { token.spacing } else { Spacing::Adjacent };
        token.kind != PLACEMARKER
    });
}
