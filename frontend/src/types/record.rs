//! Tagged types: structures, unions and enumerations.

use cranelift_entity::entity_impl;

use super::{IntegerKind, Type, TypeKind, Types};
use crate::intern::Name;
use crate::source::Span;
pub(crate) use crate::syntax::ast::RecordKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RecordId(u32);
entity_impl!(RecordId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EnumId(u32);
entity_impl!(EnumId);

/// A structure or union.
#[derive(Debug)]
pub(crate) struct Record {
    pub kind: RecordKind,
    pub tag: Option<Name>,
    /// The definition, or else the first mention.
    pub span: Span,
    pub is_complete: bool,
    /// In declaration order, unnamed and zero-width bit-fields included.
    pub members: Vec<Member>,
    pub size: u64,
    pub alignment: u32,
    /// The strictest alignment among the members, before an attribute on the
    /// record raises it. AArch64 places arguments by this one.
    pub natural_alignment: u32,
    /// Whether an attribute or `_Alignas`, at any depth, has a part in its alignment.
    pub has_requested_alignment: bool,
    /// Whether a member, at any depth, is `const`, which forbids assigning the whole.
    pub has_const_member: bool,
    pub is_transparent: bool,
    pub may_alias: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    /// `None` for an unnamed bit-field or an anonymous structure or union.
    pub name: Option<Name>,
    pub ty: Type,
    /// In bytes. For a bit-field, the offset of its access unit.
    pub offset: u64,
    pub alignment: u32,
    pub is_packed: bool,
    pub bit_field: Option<BitField>,
    pub span: Span,
}

/// Where a bit-field lies in its access unit: a little-endian integer that can
/// be read and written back without touching any member but neighbouring bit-fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitField {
    /// The unit's size in bytes, at most 17. It is a power of two where one fits; a
    /// unit of 3 bytes, say, takes two accesses. It is 0 for a zero-width bit-field.
    pub unit_size: u8,
    /// The number of bits below the field in its unit.
    pub shift: u8,
    pub width: u8,
}

#[derive(Debug)]
pub(crate) struct Enumeration {
    pub tag: Option<Name>,
    pub span: Span,
    /// `None` while the type is incomplete.
    pub underlying: Option<IntegerKind>,
    pub enumerators: Vec<(Name, i128)>,
}

impl Types {
    /// A new incomplete structure or union.
    pub(crate) fn declare_record(&mut self, kind: RecordKind, tag: Option<Name>, span: Span) -> RecordId {
        self.records.push(Record {
            kind,
            tag,
            span,
            is_complete: false,
            members: Vec::new(),
            size: 0,
            alignment: 1,
            natural_alignment: 1,
            has_requested_alignment: false,
            has_const_member: false,
            is_transparent: false,
            may_alias: false,
        })
    }

    /// A new incomplete enumeration.
    pub(crate) fn declare_enum(&mut self, tag: Option<Name>, span: Span) -> EnumId {
        self.enums.push(Enumeration { tag, span, underlying: None, enumerators: Vec::new() })
    }

    pub(crate) fn record(&self, id: RecordId) -> &Record {
        &self.records[id]
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = (RecordId, &Record)> {
        self.records.iter()
    }

    pub(crate) fn record_mut(&mut self, id: RecordId) -> &mut Record {
        &mut self.records[id]
    }

    pub(crate) fn as_record(&self, ty: Type) -> Option<&Record> {
        match self.kind(ty) {
            TypeKind::Record(id) => Some(&self.records[id]),
            _ => None,
        }
    }

    pub(crate) fn enumeration(&self, id: EnumId) -> &Enumeration {
        &self.enums[id]
    }

    pub(crate) fn enumeration_mut(&mut self, id: EnumId) -> &mut Enumeration {
        &mut self.enums[id]
    }
}
