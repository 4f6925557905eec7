//! The calling conventions: where each argument and result goes.
//!
//! Cranelift's own assignment differs from the psABIs, so it only ever sees whole registers and stack
//! words, in an order that leaves it no choice. Each target's file decides which they are.

mod aarch64;
mod riscv64;
mod x86_64;

use hoist_middle::Target;
use hoist_middle::ir::{AbiType, Signature, Type};
use smallvec::SmallVec;

/// Where a piece of a value travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Location {
    /// The integer argument or result register with this index.
    Integer(u8),
    /// The floating-point argument or result register with this index.
    Float(u8),
    /// The x87 stack, with the first piece on top.
    X87,
    /// The stack, this many bytes into the arguments there.
    Stack(u64),
    /// The register that AArch64 keeps for the address of a result.
    ResultAddress,
}

/// Some consecutive bytes of a value, and where they travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub(crate) offset: u64,
    pub(crate) size: u64,
    pub(crate) location: Location,
}

/// How one argument or result is passed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Passing {
    /// By value. What no piece covers is padding.
    Direct(SmallVec<[Piece; 2]>),
    /// By the address of a copy, or of the room for a result.
    Indirect(Location),
}

impl Passing {
    fn whole(size: u64, location: Location) -> Passing {
        Passing::Direct(SmallVec::from_slice(&[Piece { offset: 0, size, location }]))
    }

    fn nothing() -> Passing {
        Passing::Direct(SmallVec::new())
    }
}

/// How much of each kind of room arguments have taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Used {
    pub(crate) integers: u8,
    pub(crate) floats: u8,
    pub(crate) stack: u64,
}

impl Used {
    fn integer(&mut self) -> Location {
        self.integers += 1;
        Location::Integer(self.integers - 1)
    }

    fn float(&mut self) -> Location {
        self.floats += 1;
        Location::Float(self.floats - 1)
    }

    fn stack(&mut self, size: u64, align: u64) -> Location {
        let offset = self.stack.next_multiple_of(align);
        self.stack = offset + size.next_multiple_of(8);
        Location::Stack(offset)
    }
}

/// One target's rules.
pub(crate) struct Convention {
    /// How many integer registers take arguments.
    pub(crate) integer_registers: u8,
    /// Places the next argument. The flag says whether it is named, as against matching `...`.
    pub(crate) argument: fn(&mut Used, &AbiType, bool) -> Passing,
    /// Places the result, before any argument.
    result: fn(&mut Used, &AbiType) -> Passing,
    /// The alignment of an argument that is on the stack.
    pub(crate) stack_alignment: fn(&AbiType) -> u64,
}

/// How many floating-point registers take arguments, on every target.
pub(crate) const FLOAT_REGISTERS: u8 = 8;

/// Where everything in one signature goes.
pub(crate) struct Plan {
    pub(crate) arguments: SmallVec<[Passing; 6]>,
    pub(crate) result: Passing,
    pub(crate) used: Used,
}

impl Convention {
    pub(crate) fn of(target: Target) -> &'static Convention {
        match target {
            Target::X86_64 => &x86_64::CONVENTION,
            Target::Aarch64 => &aarch64::CONVENTION,
            Target::Riscv64 => &riscv64::CONVENTION,
        }
    }

    /// How many bytes of the stack an unnamed argument takes, once there are no registers left.
    pub(crate) fn stack_size(&self, ty: &AbiType) -> u64 {
        let mut used = Used { integers: self.integer_registers, floats: FLOAT_REGISTERS, stack: 0 };
        (self.argument)(&mut used, ty, false);
        used.stack
    }

    pub(crate) fn plan(&self, signature: &Signature) -> Plan {
        let mut used = Used::default();
        let result = signature.result.as_ref().map_or(Passing::nothing(), |ty| (self.result)(&mut used, ty));
        let named = signature.named.unwrap_or(usize::MAX);
        let parameters = signature.parameters.iter().enumerate();
        let arguments = parameters.map(|(index, ty)| (self.argument)(&mut used, ty, index < named)).collect();
        Plan { arguments, result, used }
    }
}

/// The size of a value in bytes.
pub(crate) fn size_of(ty: &AbiType) -> u64 {
    match ty {
        AbiType::Scalar(ty, _) => ty.bytes().into(),
        AbiType::Aggregate(aggregate) => aggregate.size,
    }
}

/// The alignment of a value in memory.
pub(crate) fn alignment_of(ty: &AbiType) -> u64 {
    match ty {
        AbiType::Scalar(ty, _) => ty.bytes().into(),
        AbiType::Aggregate(aggregate) => aggregate.align,
    }
}

fn is_integral(ty: Type) -> bool {
    ty.is_integer() || ty == Type::Ptr
}

/// Cuts a value into words, each placed by `place`.
fn in_words(size: u64, mut place: impl FnMut() -> Location) -> Passing {
    let piece = |offset| Piece { offset, size: (size - offset).min(8), location: place() };
    Passing::Direct((0..size).step_by(8).map(piece).collect())
}
