//! What C's aliasing rules (C17 6.5p7) say about a load or a store.
//!
//! An access has a class for its scalar type, and a number for the struct member that holds it.
//! It has neither where the program visibly reads one type as another: through a union, a
//! `may_alias` type, or a cast of an object's address.

use cranelift_entity::SecondaryMap;
use hoist_middle::ir::Access;

use super::function::Lowerer;
use crate::typed::{BinaryOperator, ExprId, ExprKind};
use crate::types::{IntegerKind, RecordId, RecordKind, Type, TypeKind, Types};

/// The class or field of an access that may overlap any other.
const ANY: u16 = 0;

/// Numbers the members of all records, from 1.
pub(super) struct FieldNumbers {
    first: SecondaryMap<RecordId, u32>,
}

impl FieldNumbers {
    pub(super) fn new(types: &Types) -> FieldNumbers {
        let mut first = SecondaryMap::new();
        let mut next = 1;
        for (id, record) in types.records() {
            first[id] = next;
            next += record.members.len() as u32;
        }
        FieldNumbers { first }
    }

    /// Neighbouring bit-fields share their bytes, and so the number of the first.
    pub(super) fn of(&self, types: &Types, record: RecordId, index: u32) -> u32 {
        let members = &types.record(record).members[..=index as usize];
        let run = members.iter().rev().take_while(|member| member.bit_field.is_some()).count() as u32;
        self.first[record] + index - run.saturating_sub(1)
    }
}

/// What a pointer is seen to point into.
enum Origin {
    Unknown,
    /// This place, or an element of it, as its own type.
    Within(ExprId),
    /// An object of another type.
    Punned,
}

impl Lowerer<'_> {
    /// What is known of an access to a place, unless the rules do not apply to it.
    /// Walks from the object accessed out to the one that holds it all.
    pub(super) fn access(&self, mut place: ExprId) -> Option<Access> {
        if !self.strict_aliasing || self.types.is_vector(self.body[place].ty) {
            return None;
        }
        let mut class = self.class(self.body[place].ty);
        let mut field = None;
        loop {
            let expr = &self.body[place];
            if self.types.may_alias(expr.ty) {
                return None;
            }
            place = match expr.kind {
                ExprKind::Member { base, record: id, index } => {
                    let record = self.types.record(id);
                    if record.kind == RecordKind::Struct {
                        field.get_or_insert_with(|| self.unit.fields.of(self.types, id, index));
                    } else if !self.has_only_scalars(id) {
                        // Its bytes may also be those of some struct's member.
                        return None;
                    }
                    if record.kind == RecordKind::Union || record.members[index as usize].bit_field.is_some()
                    {
                        class = ANY;
                    }
                    base
                }
                ExprKind::Part(base, _) => base,
                ExprKind::Dereference(pointer) => match self.origin(pointer, expr.ty) {
                    Origin::Unknown => break,
                    // An array of characters often serves as storage for other types.
                    Origin::Within(array)
                        if self.types.is_array(self.body[array].ty) && self.is_character(expr.ty) =>
                    {
                        return None;
                    }
                    Origin::Within(outer) => outer,
                    Origin::Punned => return None,
                },
                _ => break,
            };
        }
        Some(Access { volatile: false, class, field: field.unwrap_or(ANY.into()) })
    }

    pub(super) fn has_only_scalars(&self, record: RecordId) -> bool {
        self.types.record(record).members.iter().all(|member| self.types.is_scalar(member.ty))
    }

    fn is_character(&self, ty: Type) -> bool {
        self.types.integer_kind(ty).is_some_and(|kind| kind.to_unsigned() == IntegerKind::UnsignedChar)
    }

    /// The class of a scalar type, which its signed, unsigned and complex forms share, as do floating
    /// types of one size.
    pub(super) fn class(&self, ty: Type) -> u16 {
        match self.types.kind(ty) {
            TypeKind::Complex(part) => self.class(part),
            TypeKind::Pointer(_) | TypeKind::Nullptr => 1,
            TypeKind::Float(kind) => kind.size().ilog2() as u16,
            _ => match self.types.integer_kind(ty).map(IntegerKind::to_unsigned) {
                Some(IntegerKind::Bool) => 5,
                Some(IntegerKind::UnsignedShort) => 6,
                Some(IntegerKind::UnsignedInt) => 7,
                Some(IntegerKind::UnsignedLong | IntegerKind::UnsignedLongLong) => 8,
                Some(IntegerKind::UnsignedInt128) => 9,
                _ => ANY,
            },
        }
    }

    fn origin(&self, mut pointer: ExprId, pointee: Type) -> Origin {
        let mut is_displaced = false;
        let place = loop {
            pointer = match self.body[pointer].kind {
                ExprKind::AddressOf(place) => break place,
                ExprKind::Convert(operand) => operand,
                ExprKind::Binary(BinaryOperator::Offset, base, _) => {
                    is_displaced = true;
                    base
                }
                _ => return Origin::Unknown,
            };
        };
        let declared = self.body[place].ty;
        if !self.types.same(self.innermost_element(declared), self.innermost_element(pointee)) {
            Origin::Punned
        } else if is_displaced && !self.types.is_array(declared) {
            Origin::Unknown
        } else {
            Origin::Within(place)
        }
    }

    fn innermost_element(&self, mut ty: Type) -> Type {
        while let TypeKind::Array(element, _) = self.types.kind(ty) {
            ty = element;
        }
        ty.unqualified()
    }
}
