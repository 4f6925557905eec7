//! Evaluates the scalars of a static initializer.
//!
//! Folding has already dealt with plain numbers. What is left are address constants
//! (C17 6.6), and the reads of `const` objects that gcc and clang also accept.

use super::{Number, Real, wrap_to_width};
use crate::check::{Checker, Position};
use crate::typed::{BinaryOperator, Comparison, Definition, EntityId, ExprId, ExprKind, StaticData};
use crate::types::Type;

/// A value that is known by the time the program is linked.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scalar {
    Number(Number),
    Address(EntityId, i64),
}

impl Scalar {
    fn boolean(holds: bool) -> Self {
        Self::Number(Number::Integer(holds.into()))
    }
}

impl Checker<'_> {
    pub(crate) fn evaluate(&self, expr: ExprId) -> Option<Scalar> {
        let ty = self.ty(expr);
        match self.kind(expr) {
            ExprKind::Integer(_) | ExprKind::Float(_) => self.as_number(expr).map(Scalar::Number),
            ExprKind::AddressOf(place) => {
                self.evaluate_address(place).map(|(entity, offset)| Scalar::Address(entity, offset))
            }
            ExprKind::Load(place) => self.evaluate_read(place),
            ExprKind::Convert(operand) => self.evaluate_conversion(operand, ty),
            ExprKind::Unary(operator, operand) => match self.evaluate(operand)? {
                Scalar::Number(number) => Some(Scalar::Number(number.unary(&self.types, operator, ty))),
                Scalar::Address(..) => None,
            },
            ExprKind::Binary(operator, left, right) => {
                self.evaluate_binary(operator, self.evaluate(left)?, self.evaluate(right)?, ty)
            }
            ExprKind::Compare(comparison, left, right) => self
                .evaluate_comparison(comparison, self.evaluate(left)?, self.evaluate(right)?, self.ty(left))
                .map(Scalar::boolean),
            ExprKind::Not(operand) => Some(Scalar::boolean(!self.evaluate_truth(operand)?)),
            ExprKind::And(left, right) => {
                Some(Scalar::boolean(self.evaluate_truth(left)? && self.evaluate_truth(right)?))
            }
            ExprKind::Or(left, right) => {
                Some(Scalar::boolean(self.evaluate_truth(left)? || self.evaluate_truth(right)?))
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.evaluate(if self.evaluate_truth(condition)? { then } else { otherwise })
            }
            _ => None,
        }
    }

    fn evaluate_truth(&self, condition: ExprId) -> Option<bool> {
        match self.evaluate(condition)? {
            Scalar::Number(number) => Some(number.is_true()),
            Scalar::Address(entity, _) => (!self.entities[entity].attributes.weak).then_some(true),
        }
    }

    /// The entity that a place lies in, and its offset there.
    fn evaluate_address(&self, place: ExprId) -> Option<(EntityId, i64)> {
        let (root, offset) = self.root_of(place);
        let (entity, base) = match self.kind(root) {
            ExprKind::Global(entity) if !self.entities[entity].is_thread_local => (entity, 0),
            ExprKind::Dereference(pointer) => match self.evaluate(pointer)? {
                Scalar::Address(entity, base) => (entity, base),
                Scalar::Number(_) => return None,
            },
            _ => return None,
        };
        Some((entity, base.wrapping_add_unsigned(offset)))
    }

    /// The data that a place lies wholly within, and its offset there, if its value is known.
    pub(super) fn constant_storage(&self, place: ExprId, size: u64) -> Option<(&StaticData, u64)> {
        let (entity, offset) = self.evaluate_address(place)?;
        let (entity, offset) = (&self.entities[entity], u64::try_from(offset).ok()?);
        let Definition::Data(data) = &entity.definition else { return None };
        // No code has run yet when a compound literal is read at file scope.
        let is_fresh = entity.name.is_none() && self.position == Position::File;
        let is_fixed = (data.is_read_only || is_fresh) && !entity.attributes.weak;
        (is_fixed && !self.ty(place).is_volatile() && offset.checked_add(size)? <= data.size)
            .then_some((data, offset))
    }

    fn evaluate_read(&self, place: ExprId) -> Option<Scalar> {
        let ty = self.ty(place);
        if !self.types.is_real(ty) && !self.types.is_pointer(ty) {
            return None;
        }
        match self.kind(place) {
            ExprKind::Local(local) => return self.function.locals[local].constant.map(Scalar::Number),
            ExprKind::Initialized(_, initializer) => {
                return self.evaluate(self.body.initializers[initializer].stores.first()?.value);
            }
            _ => {}
        }
        let bit_field = self.bit_field_of(place);
        let size = bit_field.map_or(self.types.size(ty)?, |field| field.unit_size.into());
        let (data, offset) = self.constant_storage(place, size)?;
        if let Some(address) = data
            .addresses
            .iter()
            .find(|address| address.offset < offset + size && offset < address.offset + 8)
        {
            return (address.offset == offset && size == 8 && !self.types.is_float(ty))
                .then_some(Scalar::Address(address.target, address.addend));
        }
        let byte_at = |index: u64| data.bytes.get(index as usize).copied().unwrap_or(0);
        let bits = (offset..offset + size).rfold(0, |high, index| high << 8 | u128::from(byte_at(index)));
        let (shift, width) =
            bit_field.map_or((0, 8 * size as u32), |field| (field.shift, field.width.into()));
        Some(Scalar::Number(match self.types.float_format(ty) {
            Some(format) => Number::Float(Real::from_bits(format, bits)),
            None => Number::Integer(wrap_to_width((bits >> shift) as i128, width, self.types.is_signed(ty))),
        }))
    }

    fn evaluate_conversion(&self, operand: ExprId, ty: Type) -> Option<Scalar> {
        if self.types.is_bool(ty) {
            return self.evaluate_truth(operand).map(Scalar::boolean);
        }
        let is_integral = self.types.is_integer(ty) || self.types.is_pointer(ty);
        match self.evaluate(operand)? {
            Scalar::Number(number) if is_integral || self.types.is_float(ty) => {
                Some(Scalar::Number(number.convert(&self.types, self.ty(operand), ty)))
            }
            address @ Scalar::Address(..) if is_integral && self.types.size(ty) == Some(8) => Some(address),
            _ => None,
        }
    }

    fn evaluate_binary(
        &self,
        operator: BinaryOperator,
        left: Scalar,
        right: Scalar,
        ty: Type,
    ) -> Option<Scalar> {
        use BinaryOperator::{Add, Offset, Subtract};
        use Scalar::Address;
        match (operator, left, right) {
            (_, Scalar::Number(left), Scalar::Number(right)) => {
                left.binary(&self.types, operator, right, ty).map(Scalar::Number)
            }
            (Add | Offset, Address(entity, offset), Scalar::Number(Number::Integer(distance)))
            | (Add | Offset, Scalar::Number(Number::Integer(distance)), Address(entity, offset)) => {
                Some(Address(entity, offset.wrapping_add(distance as i64)))
            }
            (Subtract, Address(entity, offset), Scalar::Number(Number::Integer(distance))) => {
                Some(Address(entity, offset.wrapping_sub(distance as i64)))
            }
            (Subtract, Address(first, end), Address(second, start)) if first == second => {
                Some(Scalar::Number(Number::Integer(end.wrapping_sub(start).into()).convert(
                    &self.types,
                    Type::LONG,
                    ty,
                )))
            }
            _ => None,
        }
    }

    fn evaluate_comparison(
        &self,
        comparison: Comparison,
        left: Scalar,
        right: Scalar,
        ty: Type,
    ) -> Option<bool> {
        let (left, right, ty) = match (left, right) {
            (Scalar::Number(left), Scalar::Number(right)) => (left, right, ty),
            (Scalar::Address(first, left), Scalar::Address(second, right)) if first == second => {
                (Number::Integer(left.into()), Number::Integer(right.into()), Type::LONG)
            }
            (Scalar::Address(entity, _), Scalar::Number(Number::Integer(0)))
            | (Scalar::Number(Number::Integer(0)), Scalar::Address(entity, _))
                if !self.entities[entity].attributes.weak
                    && matches!(comparison, Comparison::Equal | Comparison::NotEqual) =>
            {
                return Some(comparison == Comparison::NotEqual);
            }
            _ => return None,
        };
        Some(left.compare(&self.types, comparison, right, ty))
    }
}
