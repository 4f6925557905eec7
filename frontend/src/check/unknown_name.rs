//! Reports names that were never declared, once each, with what was probably meant.

use super::builtin::header_of;
use super::scope::Meaning;
use super::{Checked, Checker, Reported};
use crate::diagnostics::{Diagnostic, closest_spelling};
use crate::syntax::ast::{self, Identifier};

/// Each search for a misspelled name reads every name in scope.
const MOST_SUGGESTIONS: usize = 50;

impl Checker<'_> {
    pub(super) fn undeclared_identifier<T>(&mut self, name: Identifier) -> Checked<T> {
        self.scopes.ordinary.bind(name, Meaning::Invalid);
        if !self.function.undeclared.insert(name.name) {
            return Err(Reported);
        }
        let text = self.text(name.name);
        let error = Diagnostic::error(name.span, format!("use of undeclared identifier '{text}'"));
        let error = self.suggest_name(error, text, |_, meaning| !matches!(meaning, Meaning::Typedef(_)));
        self.fail(error)
    }

    pub(super) fn unknown_type<T>(&mut self, name: Identifier) -> Checked<T> {
        if !self.unknown_types.insert(name.name) {
            return Err(Reported);
        }
        let text = self.text(name.name);
        let error = Diagnostic::error(name.span, format!("unknown type name '{text}'"));
        let error = match self.scopes.tags.lookup(name.name) {
            Some(tag) => {
                let ty = self.tag_type(tag.meaning);
                error.with_note(tag.span, format!("did you mean {}?", self.quote(ty)))
            }
            None => self.suggest_name(error, text, |_, meaning| matches!(meaning, Meaning::Typedef(_))),
        };
        self.fail(error)
    }

    /// `node *next = ...;` parses as a multiplication when `node` is not a type.
    pub(super) fn refuse_disguised_declaration(&mut self, statement: &ast::Expr) -> Checked<()> {
        let head = if let ast::ExprKind::Assign { operator: None, target, .. } = &statement.kind {
            target
        } else {
            statement
        };
        let ast::ExprKind::Binary { operator: ast::BinaryOperator::Multiply, left, right, .. } = &head.kind
        else {
            return Ok(());
        };
        let mut declarator = right;
        while let ast::ExprKind::Unary(ast::UnaryOperator::Dereference, inner) = &declarator.kind {
            declarator = inner;
        }
        match (&left.kind, &declarator.kind) {
            (&ast::ExprKind::Identifier(ty), &ast::ExprKind::Identifier(name))
                if self.scopes.ordinary.lookup(ty).is_none() =>
            {
                self.scopes.ordinary.bind(Identifier { name, span: declarator.span }, Meaning::Invalid);
                self.unknown_type(Identifier { name: ty, span: left.span })
            }
            _ => Ok(()),
        }
    }

    /// Adds to a diagnostic about `text` the header that declares it, or a name in scope that it may misspell.
    pub(super) fn suggest_name(
        &mut self,
        diagnostic: Diagnostic,
        text: &str,
        suits: impl Fn(&Self, Meaning) -> bool,
    ) -> Diagnostic {
        if let Some(header) = header_of(text) {
            return diagnostic.with_help(format!("'{text}' is declared in <{header}>"));
        }
        self.suggestion_count += 1;
        if self.suggestion_count > MOST_SUGGESTIONS {
            return diagnostic;
        }
        let bindings = || {
            let is_candidate = |meaning| !matches!(meaning, Meaning::Invalid) && suits(self, meaning);
            self.scopes.ordinary.all().iter().filter(move |binding| is_candidate(binding.meaning))
        };
        let closest = closest_spelling(text, bindings().map(|binding| self.text(binding.name)));
        match closest.and_then(|closest| bindings().rfind(|binding| self.text(binding.name) == closest)) {
            Some(binding) => {
                diagnostic.with_note(binding.span, format!("did you mean '{}'?", self.text(binding.name)))
            }
            None => diagnostic,
        }
    }
}
