//! What instructions refer to: ids, constants, operands and addresses.

use cranelift_entity::entity_impl;

use super::Type;

/// A variable of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "v");

/// An object in a function's frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

/// A basic block of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "block");

/// An instruction of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Inst(u32);
entity_impl!(Inst, "inst");

/// A function or an object that the linker sees.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);
entity_impl!(Symbol, "symbol");

/// A place in the source, which the front end's source map turns into a file, a line and a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position(pub u32);

impl Position {
    /// The position of code that comes from no place in the source.
    pub const NONE: Position = Position(u32::MAX);
}

/// A constant whose bit pattern is a 64-bit number, truncated or sign-extended to the size of its type.
/// Other 16-byte constants need an instruction: [`Expr::Wide`](super::Expr::Wide).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Immediate {
    ty: Type,
    value: i64,
}

impl Immediate {
    /// The constant with that bit pattern.
    pub fn new(ty: Type, bits: i64) -> Immediate {
        let unused = 64u32.saturating_sub(ty.bits());
        Immediate { ty, value: bits << unused >> unused }
    }

    /// Its type.
    pub fn ty(self) -> Type {
        self.ty
    }

    /// Its bits, sign-extended.
    pub fn signed(self) -> i64 {
        self.value
    }

    /// Its low 64 bits, zero-extended.
    pub(crate) fn unsigned(self) -> u64 {
        self.value as u64 & u64::MAX >> 64u32.saturating_sub(self.ty.bits())
    }
}

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Operand {
    /// The variable's current value.
    Var(Var),
    /// The slot's address.
    Slot(Slot),
    /// The symbol's address; for a thread-local one, in this thread.
    Symbol(Symbol),
    /// A constant.
    Const(Immediate),
}

impl Operand {
    /// The constant with that bit pattern.
    pub fn int(ty: Type, bits: i64) -> Operand {
        Operand::Const(Immediate::new(ty, bits))
    }

    /// The variable, if this is one.
    pub fn as_var(self) -> Option<Var> {
        match self {
            Operand::Var(var) => Some(var),
            _ => None,
        }
    }

    /// The sign-extended value, if this is an integer or pointer constant.
    pub fn as_int(self) -> Option<i64> {
        match self {
            Operand::Const(constant) if constant.ty.offset_type().is_integer() => Some(constant.value),
            _ => None,
        }
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Operand {
        Operand::Var(var)
    }
}

/// `base[offset]`: a pointer plus a signed number of bytes. It need not be aligned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    /// A `ptr`.
    pub base: Operand,
    /// An `i64`, or an `i32` that is sign-extended.
    pub offset: Operand,
}

impl Address {
    /// The address at a constant distance from `base`.
    pub fn at(base: Operand, offset: i64) -> Address {
        Address { base, offset: Operand::int(Type::I64, offset) }
    }
}

/// What the source language says about a load or a store. Its width is that of the value.
///
/// Two accesses are known not to overlap if they have different nonzero classes or different nonzero
/// fields, unless their addresses show that they do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Access {
    /// Whether the access itself can be observed, so that it is never removed, repeated or reordered.
    pub volatile: bool,
    /// A number for the scalar type accessed. Zero may overlap any: a character, a member of a union.
    pub class: u16,
    /// A number for the member, of the innermost struct named, that holds the scalar. Zero if unknown.
    pub field: u32,
}
