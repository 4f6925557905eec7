//! The LP64D convention for RISC-V, chapter 2 of its psABI.

use hoist_middle::ir::{AbiType, AggregateKind, Leaf, LeafKind, Type};

use super::{Convention, FLOAT_REGISTERS, Location, Passing, Piece, Used};
use super::{alignment_of, in_words, size_of};

pub(super) static CONVENTION: Convention =
    Convention { integer_registers: INTEGER_REGISTERS, argument, result, stack_alignment };

const INTEGER_REGISTERS: u8 = 8;

fn argument(used: &mut Used, ty: &AbiType, is_named: bool) -> Passing {
    if is_named && let Some(passing) = with_float_registers(used, ty) {
        return passing;
    }
    let size = size_of(ty);
    if size == 0 {
        // gcc's callers align the stack for an unnamed one too, but its `va_arg` does not expect that.
        if is_named {
            used.stack(0, stack_alignment(ty));
        }
        return Passing::nothing();
    }
    if size > 16 {
        return Passing::Indirect(word(used));
    }
    if !is_named && stack_alignment(ty) == 16 {
        used.integers = used.integers.next_multiple_of(2);
    }
    if used.integers == INTEGER_REGISTERS {
        return Passing::whole(size, used.stack(size, stack_alignment(ty)));
    }
    in_words(size, || word(used))
}

fn result(used: &mut Used, ty: &AbiType) -> Passing {
    match argument(&mut Used::default(), ty, true) {
        Passing::Indirect(_) => Passing::Indirect(used.integer()),
        direct => direct,
    }
}

fn stack_alignment(ty: &AbiType) -> u64 {
    alignment_of(ty).clamp(8, 16)
}

fn word(used: &mut Used) -> Location {
    if used.integers < INTEGER_REGISTERS { used.integer() } else { used.stack(8, 8) }
}

/// Places one or two floats, or a float and an integer, if there are registers for them.
fn with_float_registers(used: &mut Used, ty: &AbiType) -> Option<Passing> {
    let leaves = match ty {
        AbiType::Scalar(ty, _) => &[Leaf { offset: 0, kind: LeafKind::Scalar(*ty) }][..],
        AbiType::Aggregate(aggregate) => match aggregate.kind {
            AggregateKind::Union | AggregateKind::Irregular => return None,
            _ => &aggregate.leaves,
        },
    };
    if leaves.len() > 2 {
        return None;
    }
    let mut after = *used;
    let piece = |leaf: &Leaf| {
        let (size, location) = match leaf.kind {
            LeafKind::Scalar(ty @ (Type::F32 | Type::F64)) => (ty.bytes().into(), after.float()),
            // A pointer does not count as an integer here.
            LeafKind::Scalar(ty @ (Type::I8 | Type::I16 | Type::I32 | Type::I64)) => {
                (ty.bytes().into(), after.integer())
            }
            LeafKind::BitField(size @ ..=8) => (size.into(), after.integer()),
            _ => return None,
        };
        Some(Piece { offset: leaf.offset, size, location })
    };
    let pieces = leaves.iter().map(piece).collect::<Option<_>>()?;
    let fits = after.floats <= FLOAT_REGISTERS && after.integers <= INTEGER_REGISTERS;
    (fits && after.floats > used.floats).then(|| {
        *used = after;
        Passing::Direct(pieces)
    })
}
