//! Sizes, alignments and the placement of members, as gcc has them on each target.

use hoist_middle::Target;

use super::{ArrayLength, BitField, Member, RecordId, RecordKind, Type, TypeKind, Types};
use crate::intern::Name;
use crate::source::Span;

/// A member before it has a place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FieldDeclaration {
    pub name: Option<Name>,
    pub ty: Type,
    pub width: Option<u8>,
    /// From `_Alignas` or the `aligned` attribute.
    pub alignment: Option<u32>,
    /// Whether it, or its record, has the `packed` attribute.
    pub is_packed: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RecordLayoutOptions {
    /// From an `aligned` attribute on the record.
    pub alignment: Option<u32>,
    /// The limit that `#pragma pack` puts on each member's alignment.
    pub pack: Option<u32>,
}

/// Where a member starts, and what it asks of the record's alignment.
struct Placement {
    bit_offset: u128,
    alignment: u32,
}

impl Types {
    /// The size in bytes of a complete type that is not of variable length.
    /// A size past `u64::MAX` saturates; the checker refuses such types.
    pub(crate) fn size(&self, ty: Type) -> Option<u64> {
        match self.kind(ty) {
            TypeKind::Error => Some(1),
            TypeKind::Void | TypeKind::Function(_) => None,
            TypeKind::Nullptr | TypeKind::Pointer(_) => Some(8),
            TypeKind::Integer(kind) => Some(kind.size()),
            TypeKind::Enum(id) => self.enums[id].underlying.map(|kind| kind.size()),
            TypeKind::Float(kind) => Some(kind.size()),
            TypeKind::Complex(part) => Some(2 * self.size(part)?),
            TypeKind::Array(element, ArrayLength::Fixed(length)) => {
                Some(self.size(element)?.saturating_mul(length))
            }
            TypeKind::Array(..) => None,
            TypeKind::Vector(element, lanes) => Some(self.size(element)? * u64::from(lanes)),
            TypeKind::Record(id) => {
                Some(&self.records[id]).filter(|record| record.is_complete).map(|record| record.size)
            }
        }
    }

    /// Whether an object can have this type.
    pub(crate) fn is_complete(&self, ty: Type) -> bool {
        match self.kind(ty) {
            TypeKind::Array(_, length) => length != ArrayLength::Unknown,
            _ => self.size(ty).is_some(),
        }
    }

    pub(crate) fn alignment(&self, ty: Type) -> u32 {
        let alignment = self.decoration(ty).alignment.unwrap_or_else(|| self.undecorated_alignment(ty));
        if ty.is_atomic()
            && !self.is_array(ty)
            && let Some(size @ (2 | 4 | 8 | 16)) = self.size(ty)
        {
            return alignment.max(size as u32);
        }
        alignment
    }

    /// What `_Alignof` gives. A vector of more than 16 bytes is placed by its size on x86-64, but no more
    /// than 16 is promised unless the program asked for it.
    pub(crate) fn required_alignment(&self, ty: Type) -> u32 {
        if self.has_requested_alignment(ty) { self.alignment(ty) } else { self.alignment(ty).min(16) }
    }

    fn has_requested_alignment(&self, ty: Type) -> bool {
        self.decoration(ty).alignment.is_some()
            || match self.kind(ty) {
                TypeKind::Array(element, _) => self.has_requested_alignment(element),
                TypeKind::Record(id) => self.records[id].has_requested_alignment,
                _ => false,
            }
    }

    /// The alignment that the type has without its typedef's `aligned` attribute.
    pub(crate) fn undecorated_alignment(&self, ty: Type) -> u32 {
        let size = || self.size(ty).unwrap_or(1) as u32;
        match self.kind(ty) {
            TypeKind::Complex(part) => self.alignment(part),
            TypeKind::Array(element, _) => self.alignment(element.with(ty.qualifiers())),
            TypeKind::Record(id) => self.records[id].alignment,
            TypeKind::Vector(..) if self.target != Target::X86_64 => size().min(16),
            _ => size(),
        }
    }

    /// Completes a record by placing its members.
    pub(crate) fn lay_out(
        &mut self,
        id: RecordId,
        fields: &[FieldDeclaration],
        options: RecordLayoutOptions,
    ) {
        let kind = self.records[id].kind;
        let mut placements = Vec::with_capacity(fields.len());
        let mut end = 0u128;
        for field in fields {
            let start = if kind == RecordKind::Struct { end } else { 0 };
            let (placement, bits) = match field.width {
                Some(width) => (self.place_bit_field(field, width, start, options.pack), u128::from(width)),
                None => {
                    (self.place_field(field, start, options.pack), bits_in(self.size(field.ty).unwrap_or(0)))
                }
            };
            end = end.max(placement.bit_offset + bits);
            placements.push(placement);
        }
        let natural_alignment = placements.iter().map(|placement| placement.alignment).max().unwrap_or(1);
        let alignment = natural_alignment.max(options.alignment.unwrap_or(1));
        let size = whole_bytes(end.next_multiple_of(bits_in(alignment)));
        let members = self.make_members(kind, fields, &placements, size);
        let has_const_member = fields.iter().any(|field| self.has_const_part(field.ty));
        let requests_alignment = |field: &FieldDeclaration| {
            field.alignment >= Some(self.alignment(field.ty)) || self.has_requested_alignment(field.ty)
        };
        let has_requested_alignment = options.alignment.is_some() || fields.iter().any(requests_alignment);

        let record = &mut self.records[id];
        record.has_requested_alignment = has_requested_alignment;
        record.has_const_member = has_const_member;
        record.members = members;
        record.size = size;
        record.alignment = alignment;
        record.natural_alignment = natural_alignment;
        record.is_complete = true;
    }

    fn place_field(&self, field: &FieldDeclaration, start: u128, pack: Option<u32>) -> Placement {
        let natural = if field.is_packed { 1 } else { self.alignment(field.ty) };
        let alignment = natural.max(field.alignment.unwrap_or(1)).min(pack.unwrap_or(u32::MAX));
        Placement { bit_offset: start.next_multiple_of(bits_in(alignment)), alignment }
    }

    fn place_bit_field(
        &self,
        field: &FieldDeclaration,
        width: u8,
        start: u128,
        pack: Option<u32>,
    ) -> Placement {
        let natural = self.alignment(field.ty);
        // Only the AArch64 ABI lets an unnamed bit-field align its record.
        let aligns_record = field.name.is_some() || self.target == Target::Aarch64;
        let placement = |bit_offset, alignment| Placement {
            bit_offset,
            alignment: if aligns_record { alignment } else { 1 },
        };
        if width == 0 {
            // Neither kind of packing applies to a zero-width bit-field.
            let alignment = natural.max(field.alignment.unwrap_or(1));
            return placement(start.next_multiple_of(bits_in(alignment)), alignment);
        }

        let requested = field.alignment.map(|alignment| alignment.min(pack.unwrap_or(u32::MAX)));
        let mut bit_offset = start.next_multiple_of(requested.map_or(1, bits_in));
        let alignment = match pack {
            Some(pack) => natural.min(pack),
            None if field.is_packed => 1,
            None => {
                // The field may span no more alignment units than its type does.
                let unit = bits_in(natural);
                let spanned = (bit_offset % unit + u128::from(width)).div_ceil(unit);
                if spanned > bits_in(self.size(field.ty).unwrap_or(1)) / unit {
                    bit_offset = bit_offset.next_multiple_of(unit);
                }
                natural
            }
        };
        placement(bit_offset, alignment.max(requested.unwrap_or(1)))
    }

    fn make_members(
        &self,
        kind: RecordKind,
        fields: &[FieldDeclaration],
        placements: &[Placement],
        size: u64,
    ) -> Vec<Member> {
        let is_in_run = |field: &FieldDeclaration| field.width.is_some_and(|width| width > 0);
        let byte_offset = |index: usize| whole_bytes(placements[index].bit_offset);
        // The bytes of the current run of bit-fields, which C17 3.14 makes one memory location.
        let mut run = 0..size;
        let mut members = Vec::with_capacity(fields.len());
        for (index, field) in fields.iter().enumerate() {
            if kind == RecordKind::Struct
                && is_in_run(field)
                && (index == 0 || !is_in_run(&fields[index - 1]))
            {
                let next = (index..fields.len()).find(|&next| !is_in_run(&fields[next]));
                run = byte_offset(index)..next.map_or(size, byte_offset);
            }
            let Placement { bit_offset, alignment } = placements[index];
            let (offset, bit_field) = match field.width {
                None => (byte_offset(index), None),
                Some(0) => (byte_offset(index), Some(BitField { unit_size: 0, shift: 0, width: 0 })),
                Some(width) => {
                    let bytes = byte_offset(index)..whole_bytes(bit_offset + u128::from(width) + 7);
                    let unit = access_unit(bytes, &run, self.size(field.ty).unwrap_or(1));
                    let shift = (bit_offset - bits_in(unit.start)) as u8;
                    (unit.start, Some(BitField { unit_size: (unit.end - unit.start) as u8, shift, width }))
                }
            };
            members.push(Member {
                name: field.name,
                ty: field.ty,
                offset,
                alignment,
                is_packed: field.is_packed,
                bit_field,
                span: field.span,
            });
        }
        members
    }

    /// The alignment that a variable of that type and size gets, beyond its type's. The x86-64 psABI promises
    /// one for arrays, and code from other compilers relies on it.
    pub(crate) fn usual_alignment_of_variable(&self, ty: Type, size: u64) -> u32 {
        if self.target() == Target::X86_64 && self.is_array(ty) && size >= 16 { 16 } else { 1 }
    }
}

type Bytes = std::ops::Range<u64>;

/// The bytes through which to reach a bit-field that occupies `field`. The declared
/// type's size comes first, so that neighbours share one unit.
fn access_unit(field: Bytes, run: &Bytes, declared_size: u64) -> Bytes {
    let aligned_unit = |size: u64| {
        let start = field.start - field.start % size;
        start..start.saturating_add(size)
    };
    [declared_size, 1, 2, 4, 8]
        .into_iter()
        .map(aligned_unit)
        .find(|unit| run.start <= unit.start && field.end <= unit.end && unit.end <= run.end)
        .unwrap_or(field)
}

fn bits_in(bytes: impl Into<u128>) -> u128 {
    bytes.into() * 8
}

fn whole_bytes(bits: u128) -> u64 {
    u64::try_from(bits / 8).unwrap_or(u64::MAX)
}
