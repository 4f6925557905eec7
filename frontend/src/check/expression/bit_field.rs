//! The values of bit-fields in arithmetic.
//!
//! One that fits in `int` or `unsigned int` is promoted to that. A wider one has, as in gcc, a
//! type of exactly its width: unsigned arithmetic on a field of 40 bits wraps at 40 bits.

use crate::check::Checker;
use crate::typed::{BinaryOperator, ExprId, ExprKind};
use crate::types::{BitField, Type};

impl Checker<'_> {
    pub(crate) fn bit_field_of(&self, place: ExprId) -> Option<BitField> {
        self.member_of(place)?.bit_field
    }

    /// The width of a value that comes from a bit-field, or from arithmetic on a wide one.
    pub(crate) fn field_width(&self, mut value: ExprId) -> Option<u32> {
        loop {
            match self.kind(value) {
                ExprKind::Load(place) | ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } => {
                    return self.bit_field_of(place).map(|field| field.width.into());
                }
                ExprKind::Comma(_, last) => value = last,
                ExprKind::Binary(BinaryOperator::And, ..) => {
                    let wrapped = &self.function.wrapped_values;
                    return wrapped
                        .binary_search_by_key(&value, |&(value, _)| value)
                        .ok()
                        .map(|index| wrapped[index].1);
                }
                _ => return None,
            }
        }
    }

    pub(super) fn promoted_type(&self, value: ExprId) -> Type {
        let ty = self.ty(value);
        match self.field_width(value) {
            Some(..32) => Type::INT,
            Some(32) if self.types.is_signed(ty) => Type::INT,
            Some(32) => Type::UNSIGNED,
            _ => self.types.promote(ty),
        }
    }

    /// The type and width in which to compute with these operands, if a wide bit-field decides them.
    pub(super) fn wide_field_type(&self, operands: &[ExprId]) -> Option<(Type, u32)> {
        let wide_width = |value| self.field_width(value).filter(|&width| width > 32);
        operands.iter().find_map(|&operand| wide_width(operand))?;
        let mut widest = (Type::INT, 0);
        for &operand in operands {
            let ty = self.promoted_type(operand);
            let width = wide_width(operand).unwrap_or(self.types.integer_kind(ty)?.width());
            if width > widest.1 || width == widest.1 && !self.types.is_signed(ty) {
                widest = (ty, width);
            }
        }
        Some(widest)
    }

    /// Cuts an operand or result to the width that [`Checker::wide_field_type`] found.
    pub(super) fn wrap_to_field(&mut self, value: ExprId, field: Option<(Type, u32)>) -> ExprId {
        let is_partial = |&(ty, width): &(Type, u32)| {
            !self.types.is_signed(ty) && self.types.size(ty) > Some(u64::from(width) / 8)
        };
        let Some((_, width)) = field.filter(is_partial) else { return value };
        let wrapped = self.binary_with(BinaryOperator::And, value, (u128::MAX >> (128 - width)) as i128);
        self.function.wrapped_values.push((wrapped, width));
        wrapped
    }
}
