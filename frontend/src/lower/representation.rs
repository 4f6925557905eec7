//! How the IR holds a value of each C type, and how a calling convention sees it.

use std::sync::Arc;

use hoist_middle::ir::{self, AbiType, Aggregate, AggregateKind, Leaf, LeafKind, Signedness};
use rustc_hash::FxHashSet;

use super::Unit;
use crate::types::{FloatFormat, Member, RecordId, RecordKind, Type, TypeKind};

/// How the IR holds a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Representation {
    Void,
    /// One operand.
    Scalar(ir::Type),
    /// Two operands, of this part type.
    Complex(Type),
    /// Bytes at an address: a struct, a union, an array or a vector.
    Memory,
}

/// The records of an aggregate whose scalars are listed, each with its offset. Unions and empty
/// structures can put one record at one offset any number of times.
type Listed = FxHashSet<(RecordId, u64)>;

impl Unit<'_> {
    pub(super) fn representation(&self, ty: Type) -> Representation {
        match self.types.kind(ty) {
            TypeKind::Error | TypeKind::Void | TypeKind::Function(_) => Representation::Void,
            TypeKind::Nullptr | TypeKind::Pointer(_) => Representation::Scalar(ir::Type::Ptr),
            TypeKind::Integer(_) | TypeKind::Enum(_) => {
                Representation::Scalar(match self.types.integer_kind(ty).map(|kind| kind.size()) {
                    Some(1) => ir::Type::I8,
                    Some(2) => ir::Type::I16,
                    Some(4) => ir::Type::I32,
                    Some(8) => ir::Type::I64,
                    _ => ir::Type::I128,
                })
            }
            TypeKind::Float(kind) => Representation::Scalar(match kind.format(self.types.target()) {
                FloatFormat::Binary32 => ir::Type::F32,
                FloatFormat::Binary64 => ir::Type::F64,
                FloatFormat::Extended => ir::Type::F80,
                FloatFormat::Binary128 => ir::Type::F128,
            }),
            TypeKind::Complex(part) => Representation::Complex(part),
            TypeKind::Array(..) | TypeKind::Vector(..) | TypeKind::Record(_) => Representation::Memory,
        }
    }

    /// The IR type of an integer, floating or pointer type.
    pub(super) fn scalar_type(&self, ty: Type) -> ir::Type {
        match self.representation(ty) {
            Representation::Scalar(scalar) => scalar,
            _ => unreachable!("{:?} is not a scalar type", self.types.kind(ty)),
        }
    }

    /// The size of a type, or zero for one that has none, as a flexible array member has not.
    pub(super) fn size(&self, ty: Type) -> u64 {
        self.types.size(ty).unwrap_or(0)
    }

    /// How an argument or result of this type is passed, unless it is `void`.
    pub(super) fn abi_type(&self, ty: Type) -> Option<AbiType> {
        Some(match self.representation(ty) {
            Representation::Void => return None,
            Representation::Scalar(scalar) if scalar.bytes() < 4 && !self.types.is_signed(ty) => {
                AbiType::Scalar(scalar, Signedness::Unsigned)
            }
            Representation::Scalar(scalar) => AbiType::scalar(scalar),
            Representation::Complex(_) | Representation::Memory => {
                AbiType::Aggregate(Arc::new(self.aggregate(ty)))
            }
        })
    }

    pub(super) fn signature(
        &self,
        parameters: impl Iterator<Item = Type>,
        result: Type,
        named: Option<usize>,
    ) -> Arc<ir::Signature> {
        let parameters = parameters.filter_map(|ty| self.abi_type(ty)).collect();
        Arc::new(ir::Signature { parameters, result: self.abi_type(result), named })
    }

    fn aggregate(&self, ty: Type) -> Aggregate {
        let align = self.types.undecorated_alignment(ty);
        let member_align = self.types.as_record(ty).map_or(align, |record| record.natural_alignment);
        let kind = match self.types.kind(ty) {
            TypeKind::Complex(_) => AggregateKind::Complex,
            TypeKind::Vector(..) => AggregateKind::Vector,
            _ => AggregateKind::Struct,
        };
        let size = self.size(ty);
        let mut aggregate = Aggregate {
            kind,
            size,
            align: align.into(),
            member_align: member_align.into(),
            leaves: Vec::new(),
        };
        if size <= Aggregate::LARGEST_IN_REGISTERS {
            self.add_leaves(&mut aggregate, &mut Listed::default(), ty, 0);
        }
        aggregate
    }

    /// Adds the scalars of a part of `aggregate`, and notes any union among its parts.
    fn add_leaves(&self, aggregate: &mut Aggregate, listed: &mut Listed, ty: Type, offset: u64) {
        let size = self.size(ty);
        match self.types.kind(ty) {
            TypeKind::Array(element, _) if self.size(element) == 0 => {
                self.add_leaves(aggregate, listed, element, offset)
            }
            TypeKind::Array(..) if size == 0 => {
                aggregate.leaves.push(Leaf { offset, kind: LeafKind::BitField(0) })
            }
            TypeKind::Vector(..) => {
                aggregate.leaves.push(Leaf { offset, kind: LeafKind::Vector(size as u8) })
            }
            TypeKind::Array(element, _) | TypeKind::Complex(element) => {
                for distance in (0..size).step_by(self.size(element) as usize) {
                    self.add_leaves(aggregate, listed, element, offset + distance);
                }
            }
            TypeKind::Record(id) if !listed.insert((id, offset)) => {}
            TypeKind::Record(id) => {
                let record = self.types.record(id);
                if record.kind == RecordKind::Union {
                    aggregate.kind = AggregateKind::Union;
                }
                let is_union = record.kind == RecordKind::Union;
                record
                    .members
                    .iter()
                    .for_each(|member| self.add_member(aggregate, listed, member, offset, is_union));
            }
            _ => aggregate.leaves.push(Leaf { offset, kind: LeafKind::Scalar(self.scalar_type(ty)) }),
        }
    }

    fn add_member(
        &self,
        aggregate: &mut Aggregate,
        listed: &mut Listed,
        member: &Member,
        record_offset: u64,
        is_in_union: bool,
    ) {
        let offset = record_offset + member.offset;
        match member.bit_field {
            None => self.add_leaves(aggregate, listed, member.ty, offset),
            // gcc counts a bit-field of no width as an integer, in a union only.
            Some(field) if field.width == 0 && !is_in_union => {}
            Some(field) => {
                let bytes = (field.shift % 8 + field.width).div_ceil(8).max(1);
                let offset = offset + u64::from(field.shift / 8);
                aggregate.leaves.push(Leaf { offset, kind: LeafKind::BitField(bytes) });
            }
        }
    }
}
