//! The conditional operator (C17 6.5.15), and GNU's form of it with no middle operand.

use crate::check::{Checked, Checker};
use crate::diagnostics::Warning;
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{ExprId, ExprKind};
use crate::types::{Qualifiers, Type};

impl Checker<'_> {
    pub(super) fn conditional(
        &mut self,
        condition: &ast::Expr,
        then: Option<&ast::Expr>,
        otherwise: &ast::Expr,
        span: Span,
    ) -> Checked<ExprId> {
        let mut steps = Vec::new();
        let mut tested = self.value(condition)?;
        if then.is_none() && self.types.is_scalar(self.ty(tested)) && self.evaluate(tested).is_none() {
            let (promoted, width) = (self.promote(tested), self.field_width(tested));
            let saved = self.save(promoted, &mut steps);
            tested = self.with_field_width(saved, width.filter(|&width| width > 32));
        }
        let condition = self.truth(tested)?;
        let (outcome, labels) = (self.as_truth(condition), self.body.labels.len());
        let then = then
            .map_or(Ok(tested), |then| self.quietly(outcome == Some(false), |checker| checker.value(then)));
        let otherwise = self.quietly(outcome == Some(true), |checker| checker.value(otherwise));
        let (then, otherwise) = (then?, otherwise?);
        let ty = self.conditional_type(then, otherwise, span)?;
        let field = self.wide_field_type(&[then, otherwise]).filter(|_| self.types.is_integer(ty));
        let [then, otherwise] = [then, otherwise].map(|branch| {
            let branch = self.convert_operand(branch, ty);
            self.wrap_to_field(branch, field)
        });
        // A branch that holds a label must stay, even if it is never taken.
        let result = match self.body.labels.len() == labels {
            true => self.select(condition, then, otherwise, span),
            false => self.node(ExprKind::Conditional { condition, then, otherwise }, ty, span),
        };
        let result = self.node(self.kind(result), ty, span);
        let result = self.with_field_width(result, field.map(|(_, width)| width));
        Ok(self.sequence(steps, result))
    }

    fn conditional_type(&mut self, then: ExprId, otherwise: ExprId, span: Span) -> Checked<Type> {
        let (types, first, second) = (&self.types, self.ty(then), self.ty(otherwise));
        if types.is_arithmetic(first) && types.is_arithmetic(second) {
            return Ok(self.common_type(then, otherwise));
        }
        if types.is_void(first) || types.is_void(second) {
            return Ok(Type::VOID);
        }
        let describe = |checker: &Self, problem| {
            format!(
                "{problem} in the branches of '?:': {} and {}",
                checker.quote(first),
                checker.quote(second)
            )
        };
        match (types.pointee(first), types.pointee(second)) {
            (Some(_), _) if self.is_null_pointer_constant(otherwise) => Ok(first),
            (_, Some(_)) if self.is_null_pointer_constant(then) => Ok(second),
            (Some(first), Some(second)) => {
                if !self.are_pointees_alike(first, second) {
                    self.warn(
                        Warning::IncompatiblePointerTypes,
                        span,
                        describe(self, "different pointer types"),
                    );
                }
                let qualifiers = first.qualifiers() | second.qualifiers();
                let pointee = match self.types.compatible(first.unqualified(), second.unqualified()) {
                    true => self.types.composite(first, second).with(qualifiers),
                    false => Type::VOID.with(qualifiers.without(Qualifiers::ATOMIC)),
                };
                Ok(self.types.pointer_to(pointee))
            }
            (Some(_), None) | (None, Some(_)) if types.is_integer(first) || types.is_integer(second) => {
                self.warn(Warning::IntConversion, span, describe(self, "a pointer and an integer"));
                Ok(if self.types.is_integer(first) { second } else { first })
            }
            _ if types.compatible(first, second) => Ok(first),
            _ => self.error(span, describe(self, "incompatible types")),
        }
    }
}
