//! The values of bit-fields in arithmetic.
//!
//! One that fits in `int` or `unsigned int` is promoted to that. A wider one has, as in gcc, a
//! type of exactly its width: unsigned arithmetic on a field of 40 bits wraps at 40 bits.

use crate::check::Checker;
use crate::typed::{BinaryOperator, ExprId, ExprKind};
use crate::types::{BitField, IntegerKind, Type};

impl Checker<'_> {
    pub(crate) fn bit_field_of(&self, place: ExprId) -> Option<BitField> {
        self.member_of(place)?.bit_field
    }

    /// The width of a value that comes from a bit-field, or from arithmetic on a wide one.
    pub(crate) fn field_width(&self, mut value: ExprId) -> Option<u32> {
        loop {
            match self.kind(value) {
                ExprKind::Load(place) | ExprKind::Assign { place, .. } | ExprKind::Update { place, .. }
                    if let Some(field) = self.bit_field_of(place) =>
                {
                    return Some(field.width.into());
                }
                ExprKind::Comma(_, last) => value = last,
                _ => return self.function.field_widths.get(&value).copied(),
            }
        }
    }

    /// Gives `value` the width, if any, of the bit-field that it came from.
    pub(crate) fn with_field_width(&mut self, value: ExprId, width: Option<u32>) -> ExprId {
        self.function.field_widths.extend(width.map(|width| (value, width)));
        value
    }

    /// The type that `sizeof` and `typeof` see. For a bit-field's value, it is the smallest that holds
    /// the field and is promoted as the field is.
    pub(crate) fn apparent_type(&self, value: ExprId) -> Type {
        let ty = self.ty(value);
        let declared_width = self.types.integer_kind(ty).map(IntegerKind::width);
        let Some(width) = self.field_width(value).filter(|&width| Some(width) != declared_width) else {
            return ty;
        };
        let kind = IntegerKind::signed_of_size(width.div_ceil(8).next_power_of_two().into());
        let is_signed = self.types.is_signed(ty) || (17..32).contains(&width);
        kind.map_or(ty, |kind| Type::integer(if is_signed { kind } else { kind.to_unsigned() }))
    }

    /// Whether `value` comes from a bit-field whose width no integer type has.
    pub(super) fn has_odd_width(&self, value: ExprId) -> bool {
        let apparent_width = self.types.integer_kind(self.apparent_type(value)).map(IntegerKind::width);
        self.field_width(value).is_some_and(|width| Some(width) != apparent_width)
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
        self.with_field_width(wrapped, Some(width))
    }
}
