//! The builtins that ask about an expression without evaluating it.

use super::Call;
use crate::check::constant::Scalar;
use crate::check::{Checked, Checker};
use crate::typed::{BinaryOperator, Definition, ExprId, ExprKind};
use crate::types::{ArrayLength, RecordKind, Type, TypeKind};

impl Checker<'_> {
    pub(super) fn constant_p(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [operand] = self.unevaluated(|checker| checker.operands(call))?;
        let is_known = self.is_constant(operand)
            || matches!(self.evaluate(operand), Some(Scalar::Number(_)))
            || self.as_string(operand).is_some();
        Ok(self.integer(is_known, Type::INT, call.span))
    }

    pub(super) fn choose_expr(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [condition, first, second] = self.written(call)?;
        let (chosen, other) = if self.integer_constant(condition, "condition")?.0 != 0 {
            (first, second)
        } else {
            (second, first)
        };
        self.unevaluated(|checker| checker.expression(other))?;
        self.expression(chosen)
    }

    /// The numbers are gcc's.
    pub(super) fn classify_type(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [operand] = self.unevaluated(|checker| checker.operands(call))?;
        let class = match self.types.kind(self.ty(operand)) {
            TypeKind::Void => 0,
            TypeKind::Integer(_) | TypeKind::Enum(_) => 1,
            TypeKind::Pointer(_) | TypeKind::Nullptr => 5,
            TypeKind::Float(_) => 8,
            TypeKind::Complex(_) => 9,
            TypeKind::Record(id) if self.types.record(id).kind == RecordKind::Struct => 12,
            TypeKind::Record(_) => 13,
            _ => -1,
        };
        Ok(self.integer(class, Type::INT, call.span))
    }

    pub(super) fn object_size(&mut self, call: Call<'_>) -> Checked<ExprId> {
        let [pointer, mode] = self.unevaluated(|checker| checker.operands(call))?;
        let pointer = self.pass_pointer(pointer)?;
        let mode @ 0..=3 = self.require_integer_constant(mode, "kind of size")? else {
            return self.error(self.span(mode), "the kind of size must be from 0 to 3");
        };
        let (is_innermost, wants_lower_bound) = (mode & 1 != 0, mode & 2 != 0);
        let unknown = if wants_lower_bound { 0 } else { -1 };
        Ok(self.integer(
            self.room_after(pointer, is_innermost).map_or(unknown, |room| room.max(0)),
            Type::SIZE,
            call.span,
        ))
    }

    fn ends_in_flexible_array(&self, ty: Type) -> bool {
        let last = self.types.as_record(ty).and_then(|record| record.members.last());
        last.is_some_and(|member| {
            !self.types.is_complete(member.ty) || self.ends_in_flexible_array(member.ty)
        })
    }

    /// Whether a member may be longer than its type says, as an array may that ends a structure behind a pointer.
    fn may_run_on(&self, mut place: ExprId) -> bool {
        if !self.ends_in_open_array(self.ty(place)) {
            return false;
        }
        while let ExprKind::Member { base, record, index } = self.kind(place) {
            let record = self.types.record(record);
            if record.kind == RecordKind::Struct && index as usize + 1 < record.members.len() {
                return false;
            }
            place = base;
        }
        matches!(self.kind(place), ExprKind::Dereference(_))
    }

    /// Whether a type is, or ends in, an array that `-fstrict-flex-arrays` lets stand for a flexible one.
    fn ends_in_open_array(&self, ty: Type) -> bool {
        match (self.types.kind(ty), self.options.strict_flex_arrays) {
            (TypeKind::Array(_, ArrayLength::Fixed(length)), level @ 1..) => {
                length.saturating_add(level.into()) <= 2
            }
            (TypeKind::Array(..), _) => true,
            (TypeKind::Record(id), _) => {
                self.types.record(id).members.last().is_some_and(|member| self.ends_in_open_array(member.ty))
            }
            _ => false,
        }
    }

    /// The bytes from a pointer to the end of its object, or of the innermost member that it points into.
    pub(super) fn room_after(&self, pointer: ExprId, is_innermost: bool) -> Option<i128> {
        match self.kind(pointer) {
            ExprKind::Convert(inner) if self.types.is_pointer(self.ty(inner)) => {
                self.room_after(inner, is_innermost)
            }
            ExprKind::Binary(BinaryOperator::Offset, base, distance) => {
                Some(self.room_after(base, is_innermost)? - self.as_integer(distance)?)
            }
            ExprKind::AddressOf(place) => {
                let (root, offset) = self.root_of(place);
                let whole = match self.kind(root) {
                    ExprKind::Dereference(base) => self.room_after(base, false)?,
                    ExprKind::Global(entity)
                        if let Definition::Data(data) = &self.entities[entity].definition =>
                    {
                        data.size.into()
                    }
                    // Its definition may initialize a flexible array member.
                    ExprKind::Global(_) if self.ends_in_flexible_array(self.ty(root)) => return None,
                    _ => self.types.size(self.ty(root))?.into(),
                };
                let is_bounded = is_innermost && root != place && !self.may_run_on(place);
                let member_size = self.types.size(self.ty(place)).filter(|&size| is_bounded && size > 0);
                Some(member_size.map_or(whole - i128::from(offset), i128::from))
            }
            _ => None,
        }
    }
}
