//! One expression of an initializer, and its store to a subobject.

use super::cursor::Subobject;
use super::progress::Progress;
use crate::check::constant::{DecodedString, Scalar};
use crate::check::expression::Purpose;
use crate::check::{Checked, Checker};
use crate::diagnostics::Warning;
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{ExprId, ExprKind, Store};
use crate::types::{ArrayLength, Type, TypeKind};

/// The value of an item: a string literal stays undecided until its target is known.
pub(super) enum Item {
    String(DecodedString, Span),
    Value(ExprId),
}

impl Checker<'_> {
    pub(super) fn item(&mut self, expr: &ast::Expr) -> Checked<Item> {
        Ok(match &expr.without_parentheses().kind {
            ast::ExprKind::String(literal) => Item::String(self.decode_string(literal)?, expr.span),
            _ => {
                let checked = self.expression(expr)?;
                // GNU C lets a compound literal initialize an array.
                let is_literal = match self.kind(checked) {
                    ExprKind::Initialized(..) | ExprKind::Global(_) => {
                        matches!(expr.without_parentheses().kind, ast::ExprKind::CompoundLiteral(..))
                    }
                    _ => false,
                };
                Item::Value(if is_literal && self.types.is_array(self.ty(checked)) {
                    checked
                } else {
                    self.load(checked)?
                })
            }
        })
    }

    pub(super) fn item_span(&self, item: &Item) -> Span {
        match *item {
            Item::String(_, span) => span,
            Item::Value(value) => self.span(value),
        }
    }

    pub(super) fn is_character_array(&self, ty: Type) -> bool {
        let TypeKind::Array(element, _) = self.types.kind(ty) else { return false };
        self.types.is_integer(element) && !self.types.is_bool(element)
    }

    /// Whether the item is a value for all of an aggregate, rather than for its first scalar.
    pub(super) fn initializes_whole(&self, aggregate: Type, item: &Item) -> bool {
        match *item {
            Item::String(..) => self.is_character_array(aggregate),
            Item::Value(value) if self.types.is_vector(aggregate) => self.types.is_vector(self.ty(value)),
            Item::Value(value) => {
                self.types.compatible(aggregate.unqualified(), self.ty(value).unqualified())
            }
        }
    }

    pub(super) fn store_item(
        &mut self,
        target: Subobject,
        item: Item,
        progress: &mut Progress,
    ) -> Checked<()> {
        if let (Item::Value(value), true) = (&item, progress.must_be_exact) {
            self.require_exact(*value, target.ty)?;
        }
        let value = match item {
            Item::String(string, span) if self.types.is_array(target.ty) => {
                self.string_for_array(target, string, span, progress)?
            }
            Item::Value(array)
                if let TypeKind::Array(element, ArrayLength::Fixed(length)) =
                    self.types.kind(self.ty(array))
                    && self.types.is_array(target.ty) =>
            {
                if !self.types.is_complete(target.ty) {
                    self.extend_open_array(target.offset, element, length, progress);
                }
                self.read(array)
            }
            Item::Value(value)
                if let Some(number) = self.as_number(value)
                    && self.types.is_real(self.ty(value))
                    && self.types.is_real(target.ty)
                    && self.folds_conversion(number, self.ty(value), target.ty) =>
            {
                self.warn_if_constant_changes(value, target.ty);
                let converted = number.convert(&self.types, self.ty(value), target.ty);
                self.replace_number(value, converted, target.ty.unqualified(), self.span(value))
            }
            item => {
                let checked = match item {
                    Item::String(string, span) => self.initial_string(string, target, span, progress),
                    Item::Value(value) => value,
                };
                let value = self.load(checked)?;
                self.convert_implicitly(value, target.ty, Purpose::Initialization)?
            }
        };
        let store = Store { offset: target.offset, bit_field: target.bit_field, value };
        progress.push(store, self.store_size(&store));
        Ok(())
    }

    /// Fails unless a `constexpr` object of type `ty` can hold `value` as it is (C23 6.7.2).
    fn require_exact(&mut self, value: ExprId, ty: Type) -> Checked<()> {
        let (types, from) = (&self.types, self.ty(value));
        let problem = match self.evaluate(value) {
            Some(Scalar::Number(number)) if types.is_pointer(ty) && !number.is_true() => return Ok(()),
            _ if types.is_pointer(ty) => "a 'constexpr' pointer must be null".to_owned(),
            _ if types.is_integer(ty) && !types.is_integer(from)
                || types.is_real(ty) && types.is_complex(from) =>
            {
                format!(
                    "a 'constexpr' object of type {} cannot be initialized with {}",
                    self.quote(ty.unqualified()),
                    self.quote(from)
                )
            }
            Some(Scalar::Number(number))
                if types.is_arithmetic(ty) && !number.survives(types, from, self.real_part_type(ty)) =>
            {
                format!(
                    "a 'constexpr' object of type {} cannot hold this value exactly",
                    self.quote(ty.unqualified())
                )
            }
            _ => return Ok(()),
        };
        self.error(self.span(value), problem)
    }

    /// As much of the string as fits in the array, as a value of array type.
    fn string_for_array(
        &mut self,
        target: Subobject,
        string: DecodedString,
        span: Span,
        progress: &mut Progress,
    ) -> Checked<ExprId> {
        let TypeKind::Array(element, length) = self.types.kind(target.ty) else {
            unreachable!("the target is an array")
        };
        let unit = self.types.size(string.element).unwrap_or(1);
        if self.types.size(element) != Some(unit) {
            let message = format!(
                "cannot initialize {} with a string of {}",
                self.quote(target.ty),
                self.quote(string.element)
            );
            return self.error(span, message);
        }
        let characters = string.bytes.len() as u64 / unit;
        let length = match length {
            ArrayLength::Fixed(length) => length,
            _ => {
                self.extend_open_array(target.offset, element, characters + 1, progress);
                characters + 1
            }
        };
        if characters > length {
            self.warn(
                Warning::ExcessInitializers,
                span,
                format!("string is too long for {}", self.quote(target.ty)),
            );
        }
        progress.erase(target.offset, length * unit);
        let place = self.initial_string(string, target, span, progress);
        let ty = self.types.array_of(element, ArrayLength::Fixed(length.min(characters + 1)));
        let prefix = self.node(self.kind(place), ty, span);
        Ok(self.read(prefix))
    }
}
