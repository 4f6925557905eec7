//! How the IR holds a value of each C type, and how a calling convention sees it.

use std::sync::Arc;

use hoist_middle::ir::{self, AbiType, Signedness};

use super::Unit;
use crate::types::{Type, TypeKind};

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
            TypeKind::Float(kind) => Representation::Scalar(kind.format(self.types.target()).ir_type()),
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
}
