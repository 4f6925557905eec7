//! Identifiers in expressions.

use crate::check::constant::{DecodedString, Scalar};
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker, Reported};
use crate::diagnostics::{Diagnostic, closest_spelling};
use crate::syntax::ast::Identifier;
use crate::typed::{ExprId, ExprKind};
use crate::types::{Qualifiers, Type};

/// Each search for a misspelled name reads every name in scope.
const MOST_SUGGESTIONS: usize = 50;

impl Checker<'_> {
    pub(crate) fn identifier(&mut self, name: Identifier) -> Checked<ExprId> {
        let span = name.span;
        let Some(binding) = self.scopes.ordinary.lookup(name.name) else { return self.undeclared(name) };
        match binding.meaning {
            Meaning::Local(local) => {
                self.function.locals[local].mentions += 1;
                Ok(self.local(local, span))
            }
            Meaning::Entity(id) => {
                self.note_use(id, name);
                Ok(self.global(id, span))
            }
            Meaning::Parameter(ty) => {
                let local = self.temporary(ty, span);
                Ok(self.local(local, span))
            }
            Meaning::Enumerator(value, ty) => Ok(self.node(ExprKind::Integer(value), ty, span)),
            Meaning::Typedef(_) => self
                .error(span, format!("expected an expression, but '{}' names a type", self.text(name.name))),
            Meaning::Invalid => Err(Reported),
        }
    }

    fn undeclared(&mut self, name: Identifier) -> Checked<ExprId> {
        let text = self.text(name.name);
        if matches!(text, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") {
            return Ok(self.function_name(name));
        }
        if let Some(function) = self.builtin_library_entity(text) {
            return Ok(self.global(function, name.span));
        }
        let error = Diagnostic::error(name.span, format!("use of undeclared identifier '{text}'"));
        let error = self.suggest_name(error, text, |_, meaning| !matches!(meaning, Meaning::Typedef(_)));
        self.scopes.ordinary.bind(name, Meaning::Invalid);
        self.function.undeclared.push(name.name);
        if self.function.undeclared.iter().filter(|&&earlier| earlier == name.name).count() > 1 {
            return Err(Reported);
        }
        self.fail(error)
    }

    /// `__func__`
    pub(crate) fn function_name(&mut self, at: Identifier) -> ExprId {
        let bytes = self.function.name.map_or(Vec::new(), |name| self.names.bytes(name).to_vec());
        self.string_place(DecodedString { bytes, element: Type::CHAR.with(Qualifiers::CONST) }, at.span)
    }

    /// Adds to a diagnostic about `text` the header that declares it, or a name in scope that it may misspell.
    pub(super) fn suggest_name(
        &mut self,
        diagnostic: Diagnostic,
        text: &str,
        suits: impl Fn(&Self, Meaning) -> bool,
    ) -> Diagnostic {
        if let Some(header) = crate::check::builtin::header_of(text) {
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

    /// The constant that `value` reads, if `place` is a `constexpr` variable or a member of one.
    pub(super) fn constexpr_value(&mut self, place: ExprId, value: ExprId) -> Option<ExprId> {
        if !self.ty(place).is_const() {
            return None;
        }
        let ExprKind::Global(entity) = self.kind(self.root_of(place).0) else { return None };
        if !self.entity_states[entity].is_constexpr || self.bit_field_of(place).is_some() {
            return None;
        }
        let Scalar::Number(number) = self.evaluate(value)? else { return None };
        Some(self.number(number, self.ty(value), self.span(value)))
    }
}
