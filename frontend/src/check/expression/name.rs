//! Identifiers in expressions.

use crate::check::constant::{DecodedString, Scalar};
use crate::check::scope::Meaning;
use crate::check::{Checked, Checker, Reported};
use crate::syntax::ast::Identifier;
use crate::typed::{ExprId, ExprKind};
use crate::types::{Qualifiers, Type};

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
            Meaning::Register(index) => Ok(self.global_register(index, span)),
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
        self.undeclared_identifier(name)
    }

    /// `__func__`
    pub(crate) fn function_name(&mut self, at: Identifier) -> ExprId {
        let bytes = self.function.name.map_or(Vec::new(), |name| self.names.bytes(name).to_vec());
        self.string_place(DecodedString { bytes, element: Type::CHAR.with(Qualifiers::CONST) }, at.span)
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
