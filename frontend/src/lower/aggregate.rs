//! What a calling convention sees of a record, a complex number or a vector.
//!
//! The psABIs speak of an aggregate's scalars, and say nothing of members that have no size. gcc lets
//! those change the registers, in a different way on each target. Its rules were found by experiment,
//! and `tests/tests/abi` holds us to them.

use hoist_middle::Target;
use hoist_middle::ir::{self, Aggregate, AggregateKind, Leaf, LeafKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use crate::types::{ArrayLength, BitField, Member, Record, RecordId, RecordKind, Type, TypeKind};

/// What one part of an aggregate holds.
#[derive(Clone, Default)]
struct Contents {
    leaves: Vec<Leaf>,
    has_union: bool,
    is_irregular: bool,
}

impl Contents {
    fn leaf(offset: u64, kind: LeafKind) -> Contents {
        Contents { leaves: vec![Leaf { offset, kind }], ..Contents::default() }
    }

    fn irregular_if(is_irregular: bool) -> Contents {
        Contents { is_irregular, ..Contents::default() }
    }

    fn add(&mut self, other: Contents) {
        self.has_union |= other.has_union;
        self.is_irregular |= other.is_irregular;
        for leaf in other.leaves {
            if !self.leaves.contains(&leaf) {
                self.leaves.push(leaf);
            }
        }
    }
}

/// A walk over one aggregate.
struct Survey<'a> {
    unit: &'a Unit<'a>,
    target: Target,
    /// Unions and empty structures can put one record at one offset any number of times.
    records: FxHashMap<(RecordId, u64), Contents>,
}

impl Unit<'_> {
    pub(super) fn aggregate(&self, ty: Type) -> Aggregate {
        let (size, align) = (self.size(ty), self.types.undecorated_alignment(ty));
        let member_align = self.types.as_record(ty).map_or(align, |record| record.natural_alignment);
        let mut survey = Survey { unit: self, target: self.types.target(), records: FxHashMap::default() };
        let contents = match size {
            1..=Aggregate::LARGEST_IN_REGISTERS => survey.contents(survey.stand_in(ty).unwrap_or(ty), 0),
            _ => Contents::default(),
        };
        let is_empty = !self.holds_a_value(ty, &mut FxHashSet::default());
        let kind = match self.types.kind(ty) {
            TypeKind::Complex(_) => AggregateKind::Complex,
            TypeKind::Vector(..) => AggregateKind::Vector,
            _ if is_empty => AggregateKind::Empty,
            _ if contents.is_irregular => AggregateKind::Irregular,
            _ if contents.has_union => AggregateKind::Union,
            _ => AggregateKind::Struct,
        };
        let leaves = if is_empty && contents.is_irregular { Vec::new() } else { contents.leaves };
        Aggregate { kind, size, align: align.into(), member_align: member_align.into(), leaves }
    }

    /// Whether there is more to a type than unnamed bit-fields and arrays of no elements.
    fn holds_a_value(&self, ty: Type, seen: &mut FxHashSet<RecordId>) -> bool {
        match self.types.kind(ty) {
            TypeKind::Array(_, ArrayLength::Fixed(0)) => false,
            TypeKind::Array(element, _) => self.holds_a_value(element, seen),
            TypeKind::Record(id) => {
                let is_padding = |member: &&Member| member.name.is_none() && member.bit_field.is_some();
                let mut members = self.types.record(id).members.iter().filter(|member| !is_padding(member));
                seen.insert(id) && members.any(|member| self.holds_a_value(member.ty, seen))
            }
            _ => true,
        }
    }
}

impl Survey<'_> {
    /// The one value that fills a structure, if the structure is passed as that value would be,
    /// whatever members of no size stand beside it.
    fn stand_in(&self, ty: Type) -> Option<Type> {
        let types = self.unit.types;
        let inner = match (types.kind(ty), self.target) {
            (_, Target::X86_64) => return None,
            (TypeKind::Float(_), Target::Riscv64) | (TypeKind::Vector(..), Target::Aarch64) => {
                return Some(ty);
            }
            (TypeKind::Complex(_), _) => return Some(ty),
            (TypeKind::Array(element, ArrayLength::Fixed(1)), _) => element,
            (TypeKind::Record(id), _) => self.filling_member(types.record(id))?.ty,
            _ => return None,
        };
        let value = self.stand_in(inner)?;
        let is_aligned = types.undecorated_alignment(ty) >= types.undecorated_alignment(value);
        (is_aligned || self.target == Target::Aarch64).then_some(value)
    }

    fn filling_member<'r>(&self, record: &'r Record) -> Option<&'r Member> {
        let is_flexible = |member: &Member| !self.unit.types.is_complete(member.ty);
        if record.kind == RecordKind::Union || record.members.iter().any(is_flexible) {
            return None;
        }
        record
            .members
            .iter()
            .find(|member| member.bit_field.is_none() && self.unit.size(member.ty) == record.size)
    }

    fn contents(&mut self, ty: Type, offset: u64) -> Contents {
        let size = self.unit.size(ty);
        match self.unit.types.kind(ty) {
            TypeKind::Array(_, ArrayLength::Unknown) => Contents::irregular_if(self.target != Target::X86_64),
            _ if size == 0 && self.target == Target::X86_64 && offset.is_multiple_of(8) => {
                Contents::default()
            }
            TypeKind::Array(element, length) if size == 0 => match self.target {
                Target::X86_64 => self.shadow(element, offset),
                Target::Aarch64 if length != ArrayLength::Fixed(0) => self.contents(element, offset),
                Target::Aarch64 | Target::Riscv64 => Contents::irregular_if(true),
            },
            TypeKind::Array(element, _) | TypeKind::Complex(element) => self.elements(element, offset, size),
            TypeKind::Vector(..) => Contents::leaf(offset, LeafKind::Vector(size as u8)),
            TypeKind::Record(id) => self.record(id, offset),
            _ => Contents::leaf(offset, LeafKind::Scalar(self.unit.scalar_type(ty))),
        }
    }

    /// On x86-64, an array of no size in the middle of an eightbyte gives it the class that a first
    /// element would.
    fn shadow(&mut self, element: Type, offset: u64) -> Contents {
        if offset % 8 + self.unit.size(element) > 16 {
            return Contents::irregular_if(true);
        }
        let first = self.contents(element, offset);
        let is_integer = |leaf: &Leaf| {
            !matches!(leaf.kind, LeafKind::Scalar(ir::Type::F32 | ir::Type::F64) | LeafKind::Vector(8..))
        };
        if first.is_irregular || first.leaves.iter().any(is_misaligned) {
            Contents::irregular_if(true)
        } else if first.leaves.iter().any(|leaf| leaf.offset / 8 == offset / 8 && is_integer(leaf)) {
            Contents::leaf(offset - 1, LeafKind::BitField(1))
        } else {
            Contents::default()
        }
    }

    /// Only an array's first element is examined: the others count as it does.
    fn elements(&mut self, element: Type, offset: u64, size: u64) -> Contents {
        let mut contents = self.contents(element, offset);
        let (first, stride) = (contents.leaves.clone(), self.unit.size(element));
        for distance in (stride..size).step_by(stride as usize) {
            for &Leaf { offset: original, kind } in &first {
                let mut copy = Leaf { offset: original.max(offset) + distance, kind };
                if self.target == Target::X86_64 && is_misaligned(&copy) {
                    copy.kind = LeafKind::BitField(bytes_of(kind));
                }
                contents.leaves.push(copy);
            }
        }
        contents
    }

    fn record(&mut self, id: RecordId, offset: u64) -> Contents {
        if let Some(known) = self.records.get(&(id, offset)) {
            return known.clone();
        }
        let record = self.unit.types.record(id);
        let mut contents = Contents { has_union: record.kind == RecordKind::Union, ..Contents::default() };
        for member in &record.members {
            let offset = offset + member.offset;
            contents.add(match member.bit_field {
                None => self.contents(member.ty, offset),
                Some(field) => self.bit_field(record, member, field, offset),
            });
        }
        self.records.insert((id, offset), contents.clone());
        contents
    }

    fn bit_field(&self, record: &Record, member: &Member, field: BitField, unit_offset: u64) -> Contents {
        let offset = unit_offset + u64::from(field.shift / 8);
        let bytes = (field.shift % 8 + field.width).div_ceil(8);
        match (record.kind, self.target) {
            (RecordKind::Struct, _) if field.width == 0 => Contents::default(),
            // In a union, even a bit-field of no width counts as an integer.
            (RecordKind::Union, Target::X86_64) if record.size == 0 => {
                Contents::leaf(offset - 1, LeafKind::BitField(1))
            }
            (RecordKind::Union, _) if record.size == 0 => Contents::irregular_if(true),
            (kind, Target::X86_64) if !offset.is_multiple_of(alignment_as_scalar(kind, member, field)) => {
                Contents::irregular_if(true)
            }
            _ => Contents::leaf(offset, LeafKind::BitField(bytes.max(1))),
        }
    }
}

/// On x86-64 some bit-fields count as integers, which must be aligned to go in registers: any in a
/// union, and one in a structure that has an integer's width and place.
fn alignment_as_scalar(kind: RecordKind, member: &Member, field: BitField) -> u64 {
    let width = u64::from(field.width);
    let position = 8 * member.offset + u64::from(field.shift);
    let is_whole = width.is_power_of_two() && position.is_multiple_of(width) && !member.is_packed;
    if is_whole || kind == RecordKind::Union { width.div_ceil(8).next_power_of_two() } else { 1 }
}

fn bytes_of(kind: LeafKind) -> u8 {
    match kind {
        LeafKind::Scalar(ty) => ty.bytes() as u8,
        LeafKind::BitField(bytes) | LeafKind::Vector(bytes) => bytes,
    }
}

fn is_misaligned(leaf: &Leaf) -> bool {
    !matches!(leaf.kind, LeafKind::BitField(_)) && !leaf.offset.is_multiple_of(bytes_of(leaf.kind).into())
}
