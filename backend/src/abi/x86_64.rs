//! The System V convention for x86-64, section 3.2.3 of its psABI.

use hoist_middle::ir::{AbiType, Aggregate, AggregateKind, Leaf, LeafKind, Type};

use super::{Convention, FLOAT_REGISTERS, Location, Passing, Piece, Used};
use super::{alignment_of, is_integral, size_of};

pub(super) static CONVENTION: Convention =
    Convention { integer_registers: INTEGER_REGISTERS, argument, result, stack_alignment };

const INTEGER_REGISTERS: u8 = 6;

/// The class of an eightbyte.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    None,
    Integer,
    Sse,
    SseUp,
    X87,
    X87Up,
    Memory,
}

const IN_MEMORY: [Class; 2] = [Class::Memory; 2];

fn argument(used: &mut Used, ty: &AbiType, _is_named: bool) -> Passing {
    let classes = classify(ty);
    let count = |class| classes.iter().filter(|&&other| other == class).count() as u8;
    let fits = used.integers + count(Class::Integer) <= INTEGER_REGISTERS
        && used.floats + count(Class::Sse) <= FLOAT_REGISTERS;
    if fits && !matches!(classes[0], Class::Memory | Class::X87) {
        in_registers(used, classes, size_of(ty))
    } else if is_empty(ty) {
        Passing::nothing()
    } else {
        Passing::whole(size_of(ty), used.stack(size_of(ty), stack_alignment(ty)))
    }
}

fn result(used: &mut Used, ty: &AbiType) -> Passing {
    if matches!(ty, AbiType::Aggregate(aggregate) if is_complex_x87(aggregate)) {
        let part = |offset| Piece { offset, size: 16, location: Location::X87 };
        return Passing::Direct([part(0), part(16)].into());
    }
    match classify(ty) {
        [Class::Memory, _] if is_empty(ty) || size_of(ty) == 0 => Passing::nothing(),
        [Class::Memory, _] => Passing::Indirect(used.integer()),
        [Class::X87, _] => Passing::whole(16, Location::X87),
        classes => in_registers(&mut Used::default(), classes, size_of(ty)),
    }
}

fn stack_alignment(ty: &AbiType) -> u64 {
    if is_empty(ty) { 8 } else { alignment_of(ty).max(8) }
}

/// A record of padding takes registers if its bit-fields have a class, but never takes memory.
fn is_empty(ty: &AbiType) -> bool {
    matches!(ty, AbiType::Aggregate(aggregate) if aggregate.kind == AggregateKind::Empty)
}

fn is_complex_x87(aggregate: &Aggregate) -> bool {
    aggregate.kind == AggregateKind::Complex
        && aggregate.leaves.first().is_some_and(|leaf| leaf.kind == LeafKind::Scalar(Type::F80))
}

fn in_registers(used: &mut Used, classes: [Class; 2], size: u64) -> Passing {
    if classes[1] == Class::SseUp {
        return Passing::whole(16, used.float());
    }
    let pieces = [0, 8].into_iter().zip(classes).filter(|&(_, class)| class != Class::None);
    let piece = |(offset, class): (u64, Class)| Piece {
        offset,
        size: (size - offset).min(8),
        location: if class == Class::Integer { used.integer() } else { used.float() },
    };
    Passing::Direct(pieces.map(piece).collect())
}

fn classify(ty: &AbiType) -> [Class; 2] {
    match ty {
        AbiType::Scalar(ty, _) => classify_leaves(&[Leaf { offset: 0, kind: LeafKind::Scalar(*ty) }]),
        AbiType::Aggregate(aggregate)
            if aggregate.size > 16 || aggregate.kind == AggregateKind::Irregular =>
        {
            IN_MEMORY
        }
        // Only a flexible array member keeps a record of no size from being empty. It aligns the stack.
        AbiType::Aggregate(aggregate) if aggregate.size == 0 => IN_MEMORY,
        AbiType::Aggregate(aggregate) => classify_leaves(&aggregate.leaves),
    }
}

fn classify_leaves(leaves: &[Leaf]) -> [Class; 2] {
    let mut classes = [Class::None; 2];
    for leaf in leaves {
        let (size, low, high) = match leaf.kind {
            LeafKind::Scalar(Type::F80) => (16, Class::X87, Class::X87Up),
            LeafKind::Scalar(ty) if is_integral(ty) => (ty.bytes().into(), Class::Integer, Class::Integer),
            LeafKind::Scalar(ty) => (ty.bytes().into(), Class::Sse, Class::SseUp),
            LeafKind::Vector(size @ 8..) => (size.into(), Class::Sse, Class::SseUp),
            LeafKind::Vector(size) | LeafKind::BitField(size) => {
                (u64::from(size), Class::Integer, Class::Integer)
            }
        };
        if !matches!(leaf.kind, LeafKind::BitField(_)) && leaf.offset % size != 0 {
            return IN_MEMORY;
        }
        let (first, last) = (leaf.offset as usize / 8, (leaf.offset + size - 1) as usize / 8);
        classes[first] = merge(classes[first], low);
        if last > first {
            classes[last] = merge(classes[last], high);
        }
    }
    match classes {
        [Class::Memory, _] | [_, Class::Memory] => IN_MEMORY,
        [Class::X87, Class::X87Up] | [Class::Sse, Class::SseUp] => classes,
        [Class::X87, _] | [_, Class::X87Up] => IN_MEMORY,
        [low, Class::SseUp] => [low, Class::Sse],
        _ => classes,
    }
}

fn merge(left: Class, right: Class) -> Class {
    match (left, right) {
        _ if left == right => left,
        (Class::None, other) | (other, Class::None) => other,
        (Class::Memory, _) | (_, Class::Memory) => Class::Memory,
        (Class::Integer, _) | (_, Class::Integer) => Class::Integer,
        (Class::X87 | Class::X87Up, _) | (_, Class::X87 | Class::X87Up) => Class::Memory,
        _ => Class::Sse,
    }
}
