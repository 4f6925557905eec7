//! The words for each of the grammar's error rules.

use super::Parser;
use super::alphabet::NameClass;
use super::tree::{Mistake, Rule};
use crate::diagnostics::Diagnostic;
use crate::preprocess::{Keyword, Punctuator, TokenKind};

impl Parser<'_> {
    pub(super) fn describe(&self, mistake: Mistake) -> Diagnostic {
        let within = mistake.within.map(|(rule, _)| rule);
        let previous = &self.tokens[mistake.at.saturating_sub(1)];
        let here = |message: &str| Diagnostic::error(self.place_of(mistake.at), message);
        let after_previous = |message: &str| Diagnostic::error(previous.span.after(), message);
        match mistake.rule {
            Rule::expected_close => self.unclosed(mistake, Punctuator::LeftParen, Punctuator::RightParen),
            Rule::expected_close_bracket => {
                self.unclosed(mistake, Punctuator::LeftBracket, Punctuator::RightBracket)
            }
            Rule::expected_close_brace => after_previous("expected ',' or '}' after enumerator"),
            Rule::expected_open => match keyword_before_parenthesis(previous.kind) {
                Some(keyword) => here(&format!("expected '(' after '{keyword}'")),
                None => here("expected '('"),
            },
            Rule::expected_colon => match within {
                Some(Rule::case_label) => after_previous("expected ':' after 'case'"),
                Some(Rule::default_label) => after_previous("expected ':' after 'default'"),
                Some(Rule::conditional) => self.unclosed(mistake, Punctuator::Question, Punctuator::Colon),
                _ => here("expected ':'"),
            },
            Rule::expected_comma => here("expected ','"),
            Rule::expected_for_semicolon => after_previous("expected ';' in 'for' statement"),
            Rule::expected_while => here("expected 'while' in do/while loop"),
            Rule::expected_name if within == Some(Rule::selection) => here("expected a member name"),
            Rule::expected_name => here("expected identifier"),
            Rule::expected_string => here("expected string literal"),
            Rule::expected_tag => here("expected identifier or '{'"),
            Rule::expected_type => match within {
                Some(Rule::parameter) => here("expected parameter declaration"),
                Some(Rule::fields) => here("expected a member declaration"),
                _ => here("expected a type"),
            },
            Rule::expected_declarator => self.missing_declarator(mistake.at),
            Rule::unsupported_type if self.keyword(mistake.at) == Some(Keyword::BitInt) => {
                here("'_BitInt' is not supported")
            }
            Rule::unsupported_type => here("decimal floating types are not supported"),
            _ => here(&self.missing_expression(mistake.at)),
        }
    }

    fn missing_expression(&self, at: usize) -> String {
        let previous = at.saturating_sub(1);
        if matches!(self.keyword(previous), Some(Keyword::Sizeof | Keyword::Alignof | Keyword::GnuAlignof))
            && self.alphabet.starts_specifiers(at)
        {
            format!("expected parentheses around the type name after '{}'", self.text(previous))
        } else if self.alphabet.class(at) == NameClass::Typedef {
            format!("expected expression, but '{}' names a type", self.text(at))
        } else {
            "expected expression".to_owned()
        }
    }

    fn missing_declarator(&self, at: usize) -> Diagnostic {
        // Only at file scope does a declaration need no specifiers, so that any item is taken for one.
        let is_first = at == self.position && (at == 0 || !self.tokens[at - 1].is(Punctuator::Comma));
        let message = match self.tokens[at].kind {
            TokenKind::Keyword(_) if is_first => format!("'{}' must be inside a function", self.text(at)),
            TokenKind::Keyword(_) => format!("expected identifier, but '{}' is a keyword", self.text(at)),
            TokenKind::Punctuator(Punctuator::LeftBrace)
                if is_first && at > 1 && self.tokens[at - 2].is(Punctuator::RightParen) =>
            {
                return Diagnostic::error(self.tokens[at - 1].span, "extraneous ';' before function body");
            }
            _ => "expected identifier or '('".to_owned(),
        };
        Diagnostic::error(self.place_of(at), message)
    }

    /// "expected ')'", with a note at the `(` if one is open.
    fn unclosed(&self, mistake: Mistake, open: Punctuator, close: Punctuator) -> Diagnostic {
        let error = Diagnostic::error(self.place_of(mistake.at), format!("expected '{}'", close.spelling()));
        let start = mistake.within.map_or(self.position, |(_, start)| start);
        let mut unmatched = Vec::new();
        for token in &self.tokens[start..mistake.at] {
            if token.is(open) {
                unmatched.push(token.span);
            } else if token.is(close) {
                unmatched.pop();
            }
        }
        // The `(` of a `for` head belongs to an earlier call of the grammar.
        match unmatched.last() {
            Some(&span) => error.with_note(span, format!("to match this '{}'", open.spelling())),
            None => error,
        }
    }

    pub(super) fn text(&self, index: usize) -> &str {
        self.names.text(self.tokens[index].name)
    }
}

fn keyword_before_parenthesis(kind: TokenKind) -> Option<&'static str> {
    match kind {
        TokenKind::Keyword(Keyword::If) => Some("if"),
        TokenKind::Keyword(Keyword::While) => Some("while"),
        TokenKind::Keyword(Keyword::For) => Some("for"),
        TokenKind::Keyword(Keyword::Switch) => Some("switch"),
        _ => None,
    }
}
