//! Assignment, compound assignment, increment and decrement.

use super::Order;
use super::Purpose;
use super::binary::{Operands, Operation};
use crate::check::{Checked, Checker};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{BinaryOperator, ExprId, ExprKind, Yields};
use crate::types::Type;

impl Checker<'_> {
    pub(super) fn assignment(
        &mut self,
        operator: Option<ast::BinaryOperator>,
        operator_span: Span,
        target: &ast::Expr,
        value: &ast::Expr,
    ) -> Checked<ExprId> {
        let span = target.span.to(value.span);
        let (place, value) = (self.modifiable_place(target), self.value(value));
        let (place, value) = (place?, value?);
        if let Some(Operation::Arithmetic(operator)) = operator.map(Operation::from) {
            return self.update(place, operator, value, Yields::New, (operator_span, span));
        }
        let value = self.convert_implicitly(value, self.ty(place), Purpose::Assignment)?;
        if !self.ty(place).is_atomic() {
            return Ok(self.write(place, value, span));
        }
        let mut steps = Vec::new();
        let (address, value) = (self.address_of(place), self.save(value, &mut steps));
        steps.push(self.atomic_store(address, value, Order::SEQUENTIAL));
        Ok(self.sequence(steps, value))
    }

    pub(super) fn increment(
        &mut self,
        operator: BinaryOperator,
        yields: Yields,
        operand: &ast::Expr,
        span: Span,
    ) -> Checked<ExprId> {
        let place = self.modifiable_place(operand)?;
        let ty = self.ty(place);
        if !self.types.is_scalar(self.lane_type(ty)) {
            return self
                .error(span, format!("cannot increment or decrement a value of type {}", self.quote(ty)));
        }
        let one = self.integer(1, Type::INT, span);
        self.update(place, operator, one, yields, (span, span))
    }

    pub(crate) fn modifiable_place(&mut self, expr: &ast::Expr) -> Checked<ExprId> {
        let place = self.expression(expr)?;
        let ty = self.ty(place);
        if !self.kind(place).is_place() || self.types.is_function(ty) {
            return self.error(expr.span, "expression is not assignable");
        }
        if self.types.is_array(ty) {
            return self.error(expr.span, format!("array type {} is not assignable", self.quote(ty)));
        }
        if !self.types.is_complete(ty) {
            return self.incomplete(expr.span, "cannot assign to incomplete type", ty);
        }
        self.warn_if_out_of_bounds(place);
        if self.types.has_const_part(ty) { self.read_only(place) } else { Ok(place) }
    }

    fn read_only<T>(&mut self, place: ExprId) -> Checked<T> {
        let (ty, span) = (self.ty(place), self.span(place));
        let declaration = match self.kind(place) {
            ExprKind::Local(local) => self.body.locals[local].name.zip(Some(self.body.locals[local].span)),
            ExprKind::Global(entity) => self.entities[entity].name.zip(Some(self.entities[entity].span)),
            _ => self
                .member_of(place)
                .filter(|member| member.ty.is_const())
                .and_then(|member| member.name.zip(Some(member.span))),
        };
        let reason = if ty.is_const() { "is read-only" } else { "has a 'const' member" };
        let subject =
            declaration.map_or("this location".to_owned(), |(name, _)| format!("'{}'", self.text(name)));
        let error =
            Diagnostic::error(span, format!("cannot modify {subject}: its type {} {reason}", self.quote(ty)));
        self.fail(match declaration {
            Some((_, declared)) => error.with_note(declared, "it is declared here"),
            None => error,
        })
    }

    /// `place operator= value`
    fn update(
        &mut self,
        place: ExprId,
        operator: BinaryOperator,
        value: ExprId,
        yields: Yields,
        (operator_span, span): (Span, Span),
    ) -> Checked<ExprId> {
        let ty = self.ty(place).unqualified();
        let operands = Operands { left: self.read(place), right: value, operator_span, span };
        let (operator, operand, computation) = if self.types.pointee(ty).is_some() {
            (BinaryOperator::Offset, self.pointer_step(operator, operands)?, ty)
        } else {
            let computation = self.computation_type(operator, operands)?;
            if self.types.is_vector(computation) != self.types.is_vector(ty) {
                return self.invalid_operands(operands);
            }
            let operand = if self.types.is_complex(computation) {
                self.complex_operand(value, computation)
            } else {
                self.convert_operand(value, computation)
            };
            (operator, operand, computation)
        };
        if self.ty(place).is_atomic() {
            return Ok(self.atomic_compound_assignment(place, operator, operand, computation, yields));
        }
        Ok(self.node(ExprKind::Update { place, operator, operand, computation, yields }, ty, span))
    }
}
