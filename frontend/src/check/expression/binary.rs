//! Binary operators: arithmetic, pointer arithmetic, comparison and logic.

use crate::check::{Checked, Checker};
use crate::diagnostics::{Diagnostic, Warning};
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOperator as Written};
use crate::typed::{BinaryOperator, Comparison, ExprId, UnaryOperator};
use crate::types::{Type, TypeKind};

/// What a written operator does.
pub(super) enum Operation {
    Arithmetic(BinaryOperator),
    Comparison(Comparison),
    /// With the value of the left operand that skips the right one.
    Logical(bool),
}

impl From<Written> for Operation {
    fn from(operator: Written) -> Self {
        match operator {
            Written::Multiply => Self::Arithmetic(BinaryOperator::Multiply),
            Written::Divide => Self::Arithmetic(BinaryOperator::Divide),
            Written::Remainder => Self::Arithmetic(BinaryOperator::Remainder),
            Written::Add => Self::Arithmetic(BinaryOperator::Add),
            Written::Subtract => Self::Arithmetic(BinaryOperator::Subtract),
            Written::ShiftLeft => Self::Arithmetic(BinaryOperator::ShiftLeft),
            Written::ShiftRight => Self::Arithmetic(BinaryOperator::ShiftRight),
            Written::BitAnd => Self::Arithmetic(BinaryOperator::And),
            Written::BitXor => Self::Arithmetic(BinaryOperator::Xor),
            Written::BitOr => Self::Arithmetic(BinaryOperator::Or),
            Written::Less => Self::Comparison(Comparison::Less),
            Written::Greater => Self::Comparison(Comparison::Greater),
            Written::LessEqual => Self::Comparison(Comparison::LessEqual),
            Written::GreaterEqual => Self::Comparison(Comparison::GreaterEqual),
            Written::Equal => Self::Comparison(Comparison::Equal),
            Written::NotEqual => Self::Comparison(Comparison::NotEqual),
            Written::LogicalAnd => Self::Logical(false),
            Written::LogicalOr => Self::Logical(true),
        }
    }
}

/// Two values, and the operator between them.
#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub left: ExprId,
    pub right: ExprId,
    pub operator_span: Span,
    pub span: Span,
}

impl Checker<'_> {
    pub(super) fn binary_expression(
        &mut self,
        operator: Written,
        operator_span: Span,
        left: &ast::Expr,
        right: &ast::Expr,
    ) -> Checked<ExprId> {
        let span = left.span.to(right.span);
        let operands = |checker: &mut Self| {
            let (left, right) = (checker.value(left), checker.value(right));
            Ok(Operands { left: left?, right: right?, operator_span, span })
        };
        match operator.into() {
            Operation::Arithmetic(arithmetic) => {
                self.warn_of_precedence(operator, operator_span, [left, right]);
                operands(self).and_then(|operands| self.arithmetic(arithmetic, operands))
            }
            Operation::Comparison(comparison) => {
                operands(self).and_then(|operands| self.comparison(comparison, operands))
            }
            Operation::Logical(skips_on) => {
                let left = self.condition(left);
                let is_skipped = left.is_ok_and(|left| self.as_truth(left) == Some(skips_on));
                let right = self.quietly(is_skipped, |checker| checker.condition(right));
                Ok(if skips_on { self.or(left?, right?, span) } else { self.and(left?, right?, span) })
            }
        }
    }

    pub(super) fn invalid_operands<T>(
        &mut self,
        Operands { left, right, operator_span, .. }: Operands,
    ) -> Checked<T> {
        let message = format!(
            "invalid operands to binary operator: {} and {}",
            self.quote(self.ty(left)),
            self.quote(self.ty(right))
        );
        self.fail(
            Diagnostic::error(operator_span, message)
                .with_label(self.span(left), "")
                .with_label(self.span(right), ""),
        )
    }

    pub(super) fn arithmetic(&mut self, operator: BinaryOperator, operands: Operands) -> Checked<ExprId> {
        let Operands { left, right, span, .. } = operands;
        let (left_type, right_type) = (self.ty(left), self.ty(right));
        match (operator, self.types.kind(left_type), self.types.kind(right_type)) {
            (BinaryOperator::Subtract, TypeKind::Pointer(_), TypeKind::Pointer(_)) => {
                self.pointer_difference(operands)
            }
            (_, TypeKind::Pointer(_), _) => {
                let distance = self.pointer_step(operator, operands)?;
                Ok(self.binary(BinaryOperator::Offset, left, distance, span))
            }
            (BinaryOperator::Add, _, TypeKind::Pointer(_)) if self.types.is_integer(left_type) => {
                self.arithmetic(operator, Operands { left: right, right: left, ..operands })
            }
            _ => {
                let ty = self.computation_type(operator, operands)?;
                if self.types.is_complex(ty) {
                    return Ok(self.complex_binary(operator, left, right, ty, span));
                }
                let is_shift = matches!(operator, BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight);
                let field = self
                    .wide_field_type(&[left, right][..if is_shift { 1 } else { 2 }])
                    .filter(|_| !self.types.is_vector(ty));
                let [left, right] = [left, right].map(|operand| {
                    let operand = self.convert_operand(operand, ty);
                    self.wrap_to_field(operand, field)
                });
                let result = self.binary(operator, left, right, span);
                self.warn_if_constant_overflows(operator, left, right, result);
                Ok(self.wrap_to_field(result, field))
            }
        }
    }

    /// The type in which an operator on numbers or vectors computes.
    pub(super) fn computation_type(&mut self, operator: BinaryOperator, operands: Operands) -> Checked<Type> {
        use BinaryOperator::{Add, Divide, Multiply, ShiftLeft, ShiftRight, Subtract};
        let Operands { left, right, .. } = operands;
        let suits = |value| {
            let ty = self.lane_type(self.ty(value));
            self.types.is_integer(ty)
                || matches!(operator, Add | Subtract | Multiply | Divide) && self.types.is_arithmetic(ty)
        };
        if !suits(left) || !suits(right) {
            return self.invalid_operands(operands);
        }
        if self.types.is_vector(self.ty(left)) || self.types.is_vector(self.ty(right)) {
            return self.common_vector_type(operands);
        }
        let ty = if matches!(operator, ShiftLeft | ShiftRight) {
            self.promoted_type(left)
        } else {
            self.common_type(left, right)
        };
        self.warn_of_right_operand(operator, right, ty);
        Ok(ty)
    }

    /// The bytes by which `pointer + integer` or `pointer - integer` moves the pointer.
    pub(super) fn pointer_step(&mut self, operator: BinaryOperator, operands: Operands) -> Checked<ExprId> {
        let Operands { left, right, operator_span, .. } = operands;
        if !matches!(operator, BinaryOperator::Add | BinaryOperator::Subtract)
            || !self.types.is_integer(self.ty(right))
        {
            return self.invalid_operands(operands);
        }
        let distance = self.byte_distance(self.ty(left), right, operator_span)?;
        Ok(if operator == BinaryOperator::Add {
            distance
        } else {
            self.unary(UnaryOperator::Negate, distance, operator_span)
        })
    }

    /// The size, as a `long`, of `count` of the things that `pointer` points to.
    pub(crate) fn byte_distance(&mut self, pointer: Type, count: ExprId, span: Span) -> Checked<ExprId> {
        let (size, count) = (self.pointee_size(pointer, span)?, self.convert(count, Type::LONG));
        Ok(if self.as_integer(size) == Some(1) {
            count
        } else {
            self.binary(BinaryOperator::Multiply, count, size, span)
        })
    }

    fn pointee_size(&mut self, pointer: Type, span: Span) -> Checked<ExprId> {
        let pointee = self.types.pointee(pointer).expect("the operand is a pointer");
        if let Some(size) = self.types.size(pointee) {
            return Ok(self.integer(size, Type::LONG, span));
        }
        if self.types.is_void(pointee) || self.types.is_function(pointee) {
            self.warn(
                Warning::PointerArithmetic,
                span,
                format!("arithmetic on {} is a GNU extension", self.quote(pointer)),
            );
        } else if !self.types.is_complete(pointee) {
            return self.incomplete(span, "arithmetic on a pointer to incomplete type", pointee);
        }
        let size = self.size_of(pointee, span);
        Ok(self.convert(size, Type::LONG))
    }

    fn pointer_difference(&mut self, operands: Operands) -> Checked<ExprId> {
        let Operands { left, right, operator_span, span } = operands;
        let pointee = |value| self.types.pointee(self.ty(value)).map_or(Type::ERROR, Type::unqualified);
        if !self.types.compatible(pointee(left), pointee(right)) {
            return self.invalid_operands(operands);
        }
        let size = self.pointee_size(self.ty(left), operator_span)?;
        if self.as_integer(size) == Some(0) {
            return self.error(operator_span, "cannot subtract pointers to a type of size zero");
        }
        let (left, right) = (self.convert(left, Type::LONG), self.convert(right, Type::LONG));
        let bytes = self.binary(BinaryOperator::Subtract, left, right, span);
        Ok(if self.as_integer(size) == Some(1) {
            bytes
        } else {
            self.binary(BinaryOperator::ExactDivide, bytes, size, span)
        })
    }

    fn comparison(&mut self, comparison: Comparison, operands: Operands) -> Checked<ExprId> {
        let Operands { left, right, span, .. } = operands;
        let (types, left_type, right_type) = (&self.types, self.ty(left), self.ty(right));
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_number = |ty| types.is_real(ty) || is_equality && types.is_complex(ty);
        let ty = if is_number(left_type) && is_number(right_type) {
            let ty = self.common_type(left, right);
            self.warn_if_signs_differ(left, right, ty, operands.operator_span);
            ty
        } else if types.is_vector(left_type) || types.is_vector(right_type) {
            return self.vector_comparison(comparison, operands);
        } else {
            self.warn_if_literal_is_compared([left, right], operands.operator_span);
            self.compared_pointer_type(operands)?
        };
        let field = self.wide_field_type(&[left, right]);
        let [left, right] = [left, right].map(|operand| {
            let operand = self.convert(operand, ty);
            self.wrap_to_field(operand, field)
        });
        Ok(if self.types.is_complex(ty) {
            self.complex_equality(comparison, left, right, span)
        } else {
            self.compare(comparison, left, right, span)
        })
    }

    fn compared_pointer_type(&mut self, operands: Operands) -> Checked<Type> {
        let Operands { left, right, operator_span, .. } = operands;
        let (types, left_type, right_type) = (&self.types, self.ty(left), self.ty(right));
        let (pointer, other) = if types.is_pointer(left_type) { (left, right) } else { (right, left) };
        let problem = match (types.pointee(left_type), types.pointee(right_type)) {
            _ if !types.is_pointer(self.ty(pointer)) => return self.invalid_operands(operands),
            (Some(first), Some(second)) if !self.are_pointees_alike(first, second) => {
                Some((Warning::CompareDistinctPointerTypes, "distinct pointer types"))
            }
            _ if types.is_pointer(self.ty(other)) || self.is_null_pointer_constant(other) => None,
            _ if types.is_integer(self.ty(other)) => {
                Some((Warning::IntConversion, "a pointer and an integer"))
            }
            _ => return self.invalid_operands(operands),
        };
        if let Some((warning, what)) = problem {
            self.warn(
                warning,
                operator_span,
                format!("comparison of {what}: {} and {}", self.quote(left_type), self.quote(right_type)),
            );
        }
        Ok(self.ty(pointer))
    }
}
