//! Unary operators.

use crate::check::{Checked, Checker};
use crate::source::Span;
use crate::syntax::ast::{self, UnaryOperator as Written};
use crate::typed::{BinaryOperator, ComplexPart, ExprId, ExprKind, UnaryOperator, Yields};

impl Checker<'_> {
    pub(super) fn unary_expression(
        &mut self,
        operator: Written,
        operand: &ast::Expr,
        span: Span,
    ) -> Checked<ExprId> {
        match operator {
            Written::Plus | Written::Negate | Written::Complement => {
                self.unary_arithmetic(operator, operand, span)
            }
            Written::Not => self.condition(operand).map(|condition| self.not(condition, span)),
            Written::Dereference => self.indirection(operand, span),
            Written::AddressOf => self.address_operator(operand, span),
            Written::PreIncrement => self.increment(BinaryOperator::Add, Yields::New, operand, span),
            Written::PreDecrement => self.increment(BinaryOperator::Subtract, Yields::New, operand, span),
            Written::PostIncrement => self.increment(BinaryOperator::Add, Yields::Old, operand, span),
            Written::PostDecrement => self.increment(BinaryOperator::Subtract, Yields::Old, operand, span),
            Written::Real => self.part_operator(ComplexPart::Real, operand, span),
            Written::Imaginary => self.part_operator(ComplexPart::Imaginary, operand, span),
        }
    }

    fn unary_arithmetic(&mut self, operator: Written, operand: &ast::Expr, span: Span) -> Checked<ExprId> {
        let value = self.value(operand)?;
        let ty = self.ty(value);
        let is_complement = operator == Written::Complement;
        if !self.types.is_arithmetic(self.lane_type(ty))
            || is_complement && self.types.is_float(self.lane_type(ty))
        {
            return self
                .error(span, format!("invalid operand of type {} for a unary operator", self.quote(ty)));
        }
        let value = self.promote(value);
        let operator = match operator {
            Written::Plus => return Ok(value),
            Written::Negate => UnaryOperator::Negate,
            _ => UnaryOperator::Complement,
        };
        if let Some(number) = self.as_number(value) {
            let ty = self.ty(value);
            return Ok(self.replace_number(value, number.unary(&self.types, operator, ty), ty, span));
        }
        if self.types.is_complex(ty) {
            return Ok(self.complex_unary(operator, value, span));
        }
        let (field, result) = (self.wide_field_type(&[value]), self.unary(operator, value, span));
        Ok(self.wrap_to_field(result, field))
    }

    fn indirection(&mut self, operand: &ast::Expr, span: Span) -> Checked<ExprId> {
        let pointer = self.value(operand)?;
        if self.types.pointee(self.ty(pointer)).is_none() {
            return self.error(
                span,
                format!(
                    "cannot dereference a value of type {}, which is not a pointer",
                    self.quote(self.ty(pointer))
                ),
            );
        }
        Ok(self.dereference(pointer, span))
    }

    fn address_operator(&mut self, operand: &ast::Expr, span: Span) -> Checked<ExprId> {
        let place = self.expression(operand)?;
        if !self.kind(place).is_place() {
            return self.error(
                span,
                format!(
                    "cannot take the address of a value of type {}, which is not an lvalue",
                    self.quote(self.ty(place))
                ),
            );
        }
        if self.bit_field_of(place).is_some() {
            return self.error(span, "cannot take the address of a bit-field");
        }
        if let ExprKind::Local(local) = self.kind(self.root_of(place).0)
            && self.function.locals[local].is_register
        {
            return self.error(span, "cannot take the address of a 'register' variable");
        }
        let address = self.address_of(place);
        Ok(self.respan(address, span))
    }

    /// GNU's `__real__` and `__imag__`.
    fn part_operator(&mut self, part: ComplexPart, operand: &ast::Expr, span: Span) -> Checked<ExprId> {
        let operand = self.expression(operand)?;
        let ty = self.ty(operand);
        if !self.types.is_arithmetic(ty) {
            return self
                .error(span, format!("a value of type {} has no real or imaginary part", self.quote(ty)));
        }
        if self.types.is_complex(ty) && self.kind(operand).is_place() && !ty.is_atomic() {
            return Ok(self.part_of(operand, part));
        }
        if self.types.is_real(ty) && part == ComplexPart::Real {
            return Ok(operand);
        }
        let value = self.load(operand)?;
        Ok(self.part_value(value, part))
    }
}
