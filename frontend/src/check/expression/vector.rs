//! GNU's vector types: operands, comparisons, lanes and conversions.

use super::binary::Operands;
use crate::check::{Checked, Checker};
use crate::source::Span;
use crate::syntax::ast;
use crate::typed::{Comparison, ExprId, ExprKind};
use crate::types::{IntegerKind, Type, TypeKind};

impl Checker<'_> {
    /// The element type of a vector, or any other type itself.
    pub(crate) fn lane_type(&self, ty: Type) -> Type {
        if let TypeKind::Vector(element, _) = self.types.kind(ty) { element } else { ty }
    }

    pub(crate) fn lane_count(&self, ty: Type) -> Option<u32> {
        if let TypeKind::Vector(_, lanes) = self.types.kind(ty) { Some(lanes) } else { None }
    }

    /// The type of an operation on two vectors, or on a vector and a scalar.
    pub(super) fn common_vector_type(&mut self, operands: Operands) -> Checked<Type> {
        let (left, right) = (self.ty(operands.left), self.ty(operands.right));
        let (vector, other) = if self.types.is_vector(left) { (left, right) } else { (right, left) };
        let is_float = |ty| self.types.is_float(self.lane_type(ty));
        let suits = match self.lane_count(other) {
            Some(lanes) => {
                Some(lanes) == self.lane_count(vector)
                    && self.types.size(vector) == self.types.size(other)
                    && is_float(vector) == is_float(other)
            }
            None => self.types.is_integer(other) || is_float(other) && is_float(vector),
        };
        if suits { Ok(vector) } else { self.invalid_operands(operands) }
    }

    /// Converts an operand to the type of its operation, which may be a vector.
    pub(super) fn convert_operand(&mut self, value: ExprId, ty: Type) -> ExprId {
        let TypeKind::Vector(element, _) = self.types.kind(ty) else { return self.convert(value, ty) };
        if self.types.is_vector(self.ty(value)) {
            return self.reinterpret(value, ty);
        }
        let lane = self.convert(value, element);
        self.node(ExprKind::Splat(lane), ty, self.span(value))
    }

    pub(super) fn vector_comparison(
        &mut self,
        comparison: Comparison,
        operands: Operands,
    ) -> Checked<ExprId> {
        let ty = self.common_vector_type(operands)?;
        let (left, right) =
            (self.convert_operand(operands.left, ty), self.convert_operand(operands.right, ty));
        let lane = self
            .types
            .size(self.lane_type(ty))
            .and_then(IntegerKind::signed_of_size)
            .map_or(Type::INT, Type::integer);
        let mask = self.vector_type(lane, self.types.size(ty).unwrap_or(0), operands.span)?;
        Ok(self.node(ExprKind::Compare(comparison, left, right), mask, operands.span))
    }

    /// A pointer to the first lane of a vector place or value.
    pub(crate) fn lanes_of(&mut self, vector: ExprId) -> ExprId {
        let place = if self.kind(vector).is_place() { vector } else { self.materialize(vector) };
        let lane = self.types.element(self.ty(place)).expect("the operand is a vector");
        let lane = self.types.decorate(lane, |decoration| decoration.may_alias = true);
        self.address_as(place, lane)
    }

    pub(super) fn convert_vector(
        &mut self,
        operand: &ast::Expr,
        name: &ast::TypeName,
        span: Span,
    ) -> Checked<ExprId> {
        let (value, ty) = (self.value(operand)?, self.type_name(name)?);
        if self.lane_count(ty).is_none() || self.lane_count(ty) != self.lane_count(self.ty(value)) {
            return self
                .error(span, "'__builtin_convertvector' needs two vector types with equally many elements");
        }
        Ok(self.convert(value, ty))
    }
}
