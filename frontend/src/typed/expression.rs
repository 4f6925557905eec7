//! Typed expressions.
//!
//! An expression is either a *place*, which designates an object or function, or
//! a *value*. An operand is a value unless its description says "place", so a place
//! is read only by [`ExprKind::Load`]. A place's type has its qualifiers, and says
//! whether the access is volatile. A value's type has none.

use cranelift_entity::entity_impl;

use super::{Builtin, EntityId, InitializerId, LocalId, StatementId};
use crate::source::Span;
use crate::types::{RecordId, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ExprId(u32);
entity_impl!(ExprId);

/// A run of expressions; index the [`super::Body`] with it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExprList {
    pub(super) start: u32,
    pub(super) end: u32,
}

/// 128 bits that do not raise the alignment of what holds them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bits([u32; 4]);

impl Bits {
    pub(crate) fn new(value: u128) -> Self {
        Self([0, 32, 64, 96].map(|shift| (value >> shift) as u32))
    }

    pub(crate) fn get(self) -> u128 {
        self.0.iter().rev().fold(0, |high, &word| high << 32 | u128::from(word))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind {
    // Places
    Local(LocalId),
    Global(EntityId),
    /// What a pointer points to.
    Dereference(ExprId),
    /// A member, perhaps a bit-field, of the place `base`.
    Member {
        base: ExprId,
        record: RecordId,
        index: u32,
    },
    /// One half of a complex place.
    Part(ExprId, ComplexPart),
    /// A local, once it is initialized: a compound literal, or a value that needed a place.
    Initialized(LocalId, InitializerId),

    // Values
    /// An integer or pointer, extended to 128 bits as its type's signedness says.
    /// The address of a label is such a constant: see [`super::Body::computed_targets`].
    Integer(Bits),
    /// The encoding of a floating constant in its type's format.
    Float(Bits),
    /// The value in a place. Its type is an array only in an initializer's [`super::Store`].
    Load(ExprId),
    /// The address of a place. The type may be any pointer: arrays decay this way.
    AddressOf(ExprId),
    /// Converts between any two scalar types (complex ones too), or anything to `void`.
    /// Between vectors of equally many lanes, converts each lane.
    Convert(ExprId),
    /// The same bytes as another type of the same size: vectors, integers and floats.
    Reinterpret(ExprId),
    /// A vector with one value, of the element type, in every lane.
    Splat(ExprId),
    /// A complex value from its real and imaginary parts.
    Complex(ExprId, ExprId),
    Unary(UnaryOperator, ExprId),
    /// Both operands have the result's type, except as [`BinaryOperator`] says. That type is
    /// `int` or wider, a floating type, or a complex or vector type (whose parts may be narrow).
    Binary(BinaryOperator, ExprId, ExprId),
    /// Compares two values of one type (or any two pointers), giving an `int` 0 or 1.
    /// Vectors give a vector of signed integers, 0 or -1. Complex values have only equality.
    Compare(Comparison, ExprId, ExprId),
    /// `!`, giving an `int`. Here and below, a condition is any scalar but a complex one.
    Not(ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    /// Both branches have the result's type, which may be `void`.
    Conditional {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// Discards the first value and gives the second.
    Comma(ExprId, ExprId),
    /// Stores a value of the place's type. Gives what was stored, cut to a bit-field's width.
    Assign {
        place: ExprId,
        value: ExprId,
    },
    /// `+=`, `++` and their kin: converts the place's value to `computation`, applies the
    /// operator as [`ExprKind::Binary`] would, converts back and stores. The operand is
    /// evaluated before the place is read.
    Update {
        place: ExprId,
        operator: BinaryOperator,
        operand: ExprId,
        computation: Type,
        yields: Yields,
    },
    /// The callee points to a function type; a direct call is `AddressOf(Global)`. Arguments have
    /// their parameters' types, or are promoted. The call may disagree with the callee's definition.
    Call {
        callee: ExprId,
        arguments: ExprList,
    },
    Builtin(Builtin, ExprList),
    /// A statement expression. If its type is not `void`, the statement stores the result in
    /// the local (before any of its guards run), and that is the value.
    Statement(StatementId, Option<LocalId>),
}

impl ExprKind {
    pub(crate) fn is_place(self) -> bool {
        matches!(
            self,
            Self::Local(_)
                | Self::Global(_)
                | Self::Dereference(_)
                | Self::Member { .. }
                | Self::Part(..)
                | Self::Initialized(..)
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ComplexPart {
    Real,
    Imaginary,
}

/// Which value an [`ExprKind::Update`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Yields {
    Old,
    New,
}

/// The operand has the result's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOperator {
    Negate,
    /// `~`, which conjugates a complex value.
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// A signed division, known to leave no remainder, that ends a pointer subtraction.
    ExactDivide,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    /// A pointer plus a `long` number of bytes.
    Offset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}
