//! Recognizes directives and hands each to its file, but for `#error` and `#warning`, which are here.

use super::include::Search;
use super::literal::{self, Encoding};
use super::macros::spell;
use super::token::{Token, TokenKind};
use super::{Fallible, Preprocessor};
use crate::Language;
use crate::diagnostics::{Diagnostic, Warning, closest_spelling};

/// What `#if` or one of its relatives tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Expression,
    Defined,
    Undefined,
}

/// What a line that starts with `#` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Directive {
    Define,
    Undefine,
    Include(Search),
    Embed,
    If(Test),
    ElseIf(Test),
    Else,
    EndIf,
    Line,
    Error,
    Warning,
    Pragma,
    /// A version string, which has no effect on the program.
    Ident,
}

const DIRECTIVES: &[(&str, Directive)] = &[
    ("define", Directive::Define),
    ("endif", Directive::EndIf),
    ("if", Directive::If(Test::Expression)),
    ("ifdef", Directive::If(Test::Defined)),
    ("ifndef", Directive::If(Test::Undefined)),
    ("else", Directive::Else),
    ("include", Directive::Include(Search::FromStart)),
    ("undef", Directive::Undefine),
    ("elif", Directive::ElseIf(Test::Expression)),
    ("elifdef", Directive::ElseIf(Test::Defined)),
    ("elifndef", Directive::ElseIf(Test::Undefined)),
    ("include_next", Directive::Include(Search::Onward)),
    ("embed", Directive::Embed),
    ("line", Directive::Line),
    ("error", Directive::Error),
    ("warning", Directive::Warning),
    ("pragma", Directive::Pragma),
    ("ident", Directive::Ident),
    ("sccs", Directive::Ident),
];

impl Preprocessor<'_> {
    /// Obeys the directive that starts with `hash`. Any tokens that it produces are left pending.
    #[inline(never)]
    pub(super) fn directive(&mut self, hash: Token) {
        self.lexer.begin_directive();
        let name = self.lex();
        // A directive can interrupt the arguments of an invocation.
        let invocation = self.expander.outermost;
        let result = match self.directive_named(name) {
            Some(directive) => self.obey(directive, hash, name),
            None if name.kind == TokenKind::End => Ok(()),
            None if self.language == Language::Assembly => {
                // To the assembler, this is a comment.
                self.lexer.cancel_directive();
                return self.expander.pending.extend([name, hash]);
            }
            None if name.kind == TokenKind::Number => self.line_marker(name),
            None => Err(self.unknown_directive(name)),
        };
        self.finish_directive();
        self.expander.outermost = invocation;
        if let Err(error) = result {
            self.report(error);
        }
    }

    pub(super) fn directive_named(&self, name: Token) -> Option<Directive> {
        let spelling = self.interner.bytes(name.name);
        DIRECTIVES.iter().find(|(known, _)| known.as_bytes() == spelling).map(|&(_, directive)| directive)
    }

    fn obey(&mut self, directive: Directive, hash: Token, name: Token) -> Fallible<()> {
        match directive {
            // `-dD` leaves these in text whose macros are already expanded.
            Directive::Define | Directive::Undefine if self.language == Language::PreprocessedC => {}
            Directive::Define => self.define()?,
            Directive::Undefine => self.undefine()?,
            Directive::Include(search) => self.include(search)?,
            Directive::Embed => self.embed()?,
            Directive::If(test) => self.open_conditional(test, hash, name),
            Directive::ElseIf(_) | Directive::Else => self.end_taken_group(directive, name)?,
            Directive::EndIf => self.close_conditional(name)?,
            Directive::Line => self.line()?,
            Directive::Error => return Err(Diagnostic::error(name.span, self.message_of(name))),
            Directive::Warning => {
                let message = self.message_of(name);
                self.warn(Warning::Cpp, name.span, message);
            }
            Directive::Pragma => {
                let tokens = self.rest_of_directive();
                self.pragma(tokens, name.span);
            }
            Directive::Ident => {}
        }
        Ok(())
    }

    fn unknown_directive(&self, name: Token) -> Diagnostic {
        let word = self.interner.text(name.name);
        let message = format!("invalid preprocessing directive '#{word}'");
        match closest_spelling(word, DIRECTIVES.iter().map(|&(known, _)| known)) {
            Some(known) => Diagnostic::error(name.span, format!("{message}; did you mean '#{known}'?")),
            None => Diagnostic::error(name.span, message),
        }
    }

    /// Moves to the line after the directive, unless that has been done.
    pub(super) fn finish_directive(&mut self) {
        if self.lexer.is_in_directive() {
            self.discard_expansions();
            self.lexer.end_directive();
        }
    }

    /// The directive's remaining tokens, unexpanded.
    pub(super) fn rest_of_directive(&mut self) -> Vec<Token> {
        std::iter::repeat_with(|| self.next_unexpanded())
            .take_while(|token| token.kind != TokenKind::End)
            .collect()
    }

    pub(super) fn expect_directive_end(&mut self, directive: &str) {
        let token = self.lex();
        self.warn_of_extra_token(token, directive);
    }

    pub(super) fn expect_expanded_directive_end(&mut self, directive: &str) {
        let token = self.next_expanded();
        self.warn_of_extra_token(token, directive);
    }

    fn warn_of_extra_token(&mut self, token: Token, directive: &str) {
        if token.kind != TokenKind::End {
            self.warn(Warning::ExtraTokens, token.span, format!("extra tokens at the end of '#{directive}'"));
        }
    }

    /// The whole of an `#error` or `#warning` line.
    fn message_of(&mut self, name: Token) -> String {
        let mut tokens = self.rest_of_directive();
        tokens.insert(0, name);
        format!("#{}", String::from_utf8_lossy(&spell(&tokens, &self.interner)))
    }

    /// The text that a string literal stands for.
    pub(super) fn string_value(&mut self, string: Token) -> String {
        let mut units = Vec::new();
        let spelling = self.interner.bytes(string.name);
        literal::push_code_units(spelling, string.span, Encoding::Plain, &mut units, self.diagnostics);
        let bytes: Vec<u8> = units.into_iter().map(|unit| unit as u8).collect();
        String::from_utf8_lossy(&bytes).into_owned()
    }
}
