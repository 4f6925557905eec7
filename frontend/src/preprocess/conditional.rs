//! `#if` to `#endif`: chooses one group of lines, skips the others, and notices include guards.

use super::directive::{Directive, Test};
use super::token::{Punctuator, Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::diagnostics::Diagnostic;
use crate::intern::Name;
use crate::source::Span;

/// A conditional whose `#endif` is still to come.
pub(super) struct Conditional {
    /// The name of the directive that opened it.
    pub(super) opener: Token,
    is_decided: bool,
    else_span: Option<Span>,
    /// The macro whose absence it tests, while it may yet turn out to enclose the whole file.
    guard: Option<Name>,
}

impl Preprocessor<'_> {
    pub(super) fn open_conditional(&mut self, test: Test, hash: Token, opener: Token) {
        let is_first = hash.span.start == self.inclusions.current().first_token;
        let guard = if is_first { self.guard_ahead(test) } else { None };
        let is_decided = self.holds(test, opener);
        self.conditionals.push(Conditional { opener, is_decided, else_span: None, guard });
        if !is_decided {
            self.skip_groups();
        }
    }

    /// The macro of `#ifndef X`, `#if !defined X` or `#if !defined(X)`, which is left unread.
    fn guard_ahead(&mut self, test: Test) -> Option<Name> {
        use Punctuator::{Bang, LeftParen, RightParen};
        let mut lexer = self.lexer.clone();
        let line = std::iter::repeat_with(|| lexer.next(&mut self.interner));
        let tokens: Vec<Token> = line.take_while(|token| token.kind != TokenKind::End).collect();
        let operand = match (test, tokens.as_slice()) {
            (Test::Undefined, [name]) => return Some(name.name),
            (Test::Expression, [not, defined, operand @ ..])
                if not.is(Bang) && defined.name == self.known.defined =>
            {
                operand
            }
            _ => return None,
        };
        match operand {
            [name] => Some(name.name),
            [open, name, close] if open.is(LeftParen) && close.is(RightParen) => Some(name.name),
            _ => None,
        }
    }

    /// Reads a condition. One with an error does not hold.
    fn holds(&mut self, test: Test, directive: Token) -> bool {
        let result = match test {
            Test::Expression => self.condition(directive.span),
            Test::Defined | Test::Undefined => self.macro_name().map(|name| {
                self.expect_directive_end(if test == Test::Defined { "ifdef" } else { "ifndef" });
                self.macros.is_defined(name.name) == (test == Test::Defined)
            }),
        };
        result.unwrap_or_else(|error| {
            self.report(error);
            false
        })
    }

    /// `#elif` or `#else` after the group that was chosen.
    pub(super) fn end_taken_group(&mut self, directive: Directive, name: Token) -> Fallible<()> {
        self.require_conditional(name)?;
        self.enters_group(directive, name);
        self.skip_groups();
        Ok(())
    }

    pub(super) fn close_conditional(&mut self, name: Token) -> Fallible<()> {
        self.require_conditional(name)?;
        self.expect_directive_end("endif");
        self.finish_directive();
        let guard = self.conditionals.pop().and_then(|conditional| conditional.guard);
        if guard.is_some() && self.lexer.peek().is_none() {
            let header = self.includer().header;
            self.headers[header].guard = guard;
        }
        Ok(())
    }

    fn require_conditional(&self, name: Token) -> Fallible<()> {
        if self.conditionals.len() > self.inclusions.current().outer_conditionals {
            return Ok(());
        }
        Err(Diagnostic::error(name.span, format!("'#{}' without '#if'", self.interner.text(name.name))))
    }

    /// Reads `#elif` or `#else`, and says whether its group is the chosen one.
    fn enters_group(&mut self, directive: Directive, name: Token) -> bool {
        let index = self.conditionals.len() - 1;
        let conditional = &mut self.conditionals[index];
        conditional.guard = None;
        let was_decided = conditional.is_decided;
        if let Some(earlier) = conditional.else_span {
            let message = format!("'#{}' after '#else'", self.interner.text(name.name));
            self.report(Diagnostic::error(name.span, message).with_note(earlier, "the '#else' is here"));
            return false;
        }
        let enters = if let Directive::ElseIf(test) = directive {
            !was_decided && self.holds(test, name)
        } else {
            conditional.else_span = Some(name.span);
            self.expect_directive_end("else");
            !was_decided
        };
        self.conditionals[index].is_decided |= enters;
        enters
    }

    /// Skips to the innermost conditional's chosen group, or past its end.
    fn skip_groups(&mut self) {
        let mut depth = 0_usize;
        loop {
            self.finish_directive();
            if self.lexer.skip_to_directive(&mut self.interner).is_none() {
                return;
            }
            let name = self.lex();
            match self.directive_named(name) {
                Some(Directive::If(_)) => depth += 1,
                Some(Directive::EndIf) if depth > 0 => depth -= 1,
                Some(Directive::EndIf) => {
                    return self.close_conditional(name).expect("a conditional is open");
                }
                Some(directive @ (Directive::ElseIf(_) | Directive::Else))
                    if depth == 0 && self.enters_group(directive, name) =>
                {
                    return;
                }
                _ => {}
            }
        }
    }
}
