//! The procedure call standard for AArch64 (AAPCS64), section 6.8.

use hoist_middle::ir::{AbiType, Aggregate, AggregateKind, LeafKind};

use super::{Convention, FLOAT_REGISTERS, Location, Passing, Piece, Used};
use super::{in_words, is_integral, size_of};

pub(super) static CONVENTION: Convention =
    Convention { integer_registers: INTEGER_REGISTERS, argument, result, stack_alignment };

const INTEGER_REGISTERS: u8 = 8;

fn argument(used: &mut Used, ty: &AbiType, _is_named: bool) -> Passing {
    let size = size_of(ty);
    if let Some(member) = float_member_size(ty) {
        if u64::from(used.floats) + size / member <= FLOAT_REGISTERS.into() {
            let piece = |offset| Piece { offset, size: member, location: used.float() };
            return Passing::Direct((0..size).step_by(member as usize).map(piece).collect());
        }
        used.floats = FLOAT_REGISTERS;
    } else if size > 16 {
        let has_register = used.integers < INTEGER_REGISTERS;
        return Passing::Indirect(if has_register { used.integer() } else { used.stack(8, 8) });
    } else {
        if size > 8 && stack_alignment(ty) == 16 {
            used.integers = used.integers.next_multiple_of(2);
        }
        if u64::from(used.integers) + size.div_ceil(8) <= INTEGER_REGISTERS.into() {
            return in_words(size, || used.integer());
        }
        used.integers = INTEGER_REGISTERS;
    }
    Passing::whole(size, used.stack(size, stack_alignment(ty)))
}

fn result(_used: &mut Used, ty: &AbiType) -> Passing {
    match argument(&mut Used::default(), ty, true) {
        Passing::Indirect(_) => Passing::Indirect(Location::ResultAddress),
        direct => direct,
    }
}

fn stack_alignment(ty: &AbiType) -> u64 {
    match ty {
        AbiType::Scalar(ty, _) => ty.bytes().max(8).into(),
        AbiType::Aggregate(aggregate) => aggregate.member_align.clamp(8, 16),
    }
}

/// The size of each part, if the value goes in floating-point registers.
fn float_member_size(ty: &AbiType) -> Option<u64> {
    match ty {
        AbiType::Scalar(ty, _) => (!is_integral(*ty)).then(|| ty.bytes().into()),
        AbiType::Aggregate(aggregate) => homogeneous_member_size(aggregate),
    }
}

/// A homogeneous aggregate is up to four floats or short vectors of one type, with no padding.
fn homogeneous_member_size(aggregate: &Aggregate) -> Option<u64> {
    let kind = aggregate.leaves.first()?.kind;
    let member = match kind {
        LeafKind::Scalar(ty) if !is_integral(ty) => u64::from(ty.bytes()),
        LeafKind::Vector(size @ (8 | 16)) => size.into(),
        _ => return None,
    };
    let is_filled = |offset| aggregate.leaves.iter().any(|leaf| leaf.offset == offset);
    let is_homogeneous = aggregate.kind != AggregateKind::Irregular
        && aggregate.size <= 4 * member
        && aggregate.leaves.iter().all(|leaf| leaf.kind == kind)
        && (0..aggregate.size).step_by(member as usize).all(is_filled);
    is_homogeneous.then_some(member)
}
