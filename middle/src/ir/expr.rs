//! The right-hand sides of assignments. The type of a result is that of the variable assigned.

use super::{Access, Address, Operand, Type};

spelled! {
    /// An operation whose operand and result have the same type.
    pub enum UnaryOp {
        /// wraps on integers, and flips the sign of a float.
        Neg = "neg",
        Not = "not",
        /// wraps on integers, and clears the sign of a float.
        Abs = "abs",
        /// is for `f32` and `f64`, and leaves `errno` alone.
        Sqrt = "sqrt",
        /// gives the width for zero.
        LeadingZeros = "clz",
        /// gives the width for zero.
        TrailingZeros = "ctz",
        PopCount = "popcount",
        ByteSwap = "bswap",
    }
}

spelled! {
    /// An operation whose operands and result have the same type, except as noted. On vectors it works
    /// lane by lane.
    pub enum BinaryOp {
        /// also takes a `ptr` and an `i64`, in that order.
        Add = "+",
        /// also takes a `ptr` and an `i64`. A difference of pointers is computed on integers.
        Sub = "-",
        Mul = "*",
        /// is signed or floating. On integers it traps on zero and on overflow.
        Div = "/",
        /// traps on zero.
        UnsignedDiv = "udiv",
        /// is signed, and traps where `/` does.
        Rem = "%",
        /// traps on zero.
        UnsignedRem = "urem",
        And = "&",
        Or = "|",
        Xor = "^",
        /// takes, like the other shifts, a scalar count of any integer type, modulo the width.
        Shl = "<<",
        /// copies the sign bit.
        Shr = ">>",
        UnsignedShr = ">>>",
        RotateLeft = "rotl",
        /// is the high half of the signed product, for `i32` and `i64`.
        MulHigh = "mulh",
        /// is the high half of the unsigned product, for `i32` and `i64`.
        UnsignedMulHigh = "umulh",
        /// is signed, on integers only.
        Min = "min",
        /// is signed, on integers only.
        Max = "max",
        UnsignedMin = "umin",
        UnsignedMax = "umax",
        /// is for `f32` and `f64`.
        CopySign = "copysign",
        /// truncates the lanes of two `i16x8`, `i32x4` or `i64x2` into one vector, the left operand's first.
        Narrow = "narrow",
    }
}

impl BinaryOp {
    /// Whether operands of one type can be exchanged.
    pub(crate) fn is_commutative(self) -> bool {
        use BinaryOp::*;
        matches!(
            self,
            Add | Mul | And | Or | Xor | MulHigh | UnsignedMulHigh | Min | Max | UnsignedMin | UnsignedMax
        )
    }

    /// Whether the right operand is a count of bits.
    pub fn is_shift(self) -> bool {
        matches!(self, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UnsignedShr | BinaryOp::RotateLeft)
    }
}

/// What is known of an integer `+`, `-`, `*` or `<<`. Every other operation is marked `Wraps`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    /// The result wraps round.
    Wraps,
    /// Whenever the instruction runs, its exact signed result fits. A pass that makes it run where it did
    /// not, or with other operands, must drop the mark unless it can show that it still holds.
    Never,
}

spelled! {
    /// A relation between two values of one type. The plain orderings are signed or floating, and false
    /// for a NaN, at which they raise "invalid"; pointers take the unsigned ones.
    pub enum Relation {
        Eq = "==",
        Ne = "!=",
        Lt = "<",
        Le = "<=",
        Gt = ">",
        Ge = ">=",
        UnsignedLt = "ult",
        UnsignedLe = "ule",
        UnsignedGt = "ugt",
        UnsignedGe = "uge",
    }
}

impl Relation {
    /// The relation that holds with the operands exchanged.
    pub fn swapped(self) -> Relation {
        use Relation::*;
        match self {
            Eq | Ne => self,
            Lt => Gt,
            Le => Ge,
            Gt => Lt,
            Ge => Le,
            UnsignedLt => UnsignedGt,
            UnsignedLe => UnsignedGe,
            UnsignedGt => UnsignedLt,
            UnsignedGe => UnsignedLe,
        }
    }

    /// The relation that holds when this one does not. Wrong for an ordering of floats, which a NaN
    /// makes false both ways.
    pub fn negated(self) -> Relation {
        use Relation::*;
        match self {
            Eq => Ne,
            Ne => Eq,
            Lt => Ge,
            Le => Gt,
            Gt => Le,
            Ge => Lt,
            UnsignedLt => UnsignedGe,
            UnsignedLe => UnsignedGt,
            UnsignedGt => UnsignedLe,
            UnsignedGe => UnsignedLt,
        }
    }

    /// Whether this is `==` or `!=`.
    pub fn is_equality(self) -> bool {
        matches!(self, Relation::Eq | Relation::Ne)
    }

    /// Whether this is an unsigned ordering.
    pub fn is_unsigned(self) -> bool {
        self >= Relation::UnsignedLt
    }
}

spelled! {
    /// A change of type. Those between integers and floats also take vectors with as many lanes.
    pub enum Conversion {
        SignExtend = "sext",
        ZeroExtend = "zext",
        Truncate = "trunc",
        SignedToFloat = "itof",
        UnsignedToFloat = "utof",
        /// rounds toward zero. Out of range, it gives an arbitrary value and does not trap.
        FloatToSigned = "ftoi",
        /// is as `ftoi`.
        FloatToUnsigned = "ftou",
        FloatToFloat = "fconv",
        /// keeps the bits, between types of one size; `ptr` and `i64` are such a pair.
        Bitcast = "bitcast",
        /// copies a scalar into every lane.
        Splat = "splat",
        /// doubles the width of the low half of a vector's integer lanes, as do the next three of theirs.
        SignExtendLow = "sext_low",
        SignExtendHigh = "sext_high",
        ZeroExtendLow = "zext_low",
        ZeroExtendHigh = "zext_high",
    }
}

/// `left relation right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    /// How the operands are compared.
    pub relation: Relation,
    /// The left operand.
    pub left: Operand,
    /// The right operand.
    pub right: Operand,
}

impl Comparison {
    /// `x < y ? x : y` and its kin, on integers, as one operation.
    pub(crate) fn extremum(self, then: Operand, otherwise: Operand) -> Option<Expr> {
        let Comparison { relation, left, right } = if self.left == then { self } else { self.swapped() };
        let op = match relation {
            Relation::Lt | Relation::Le => BinaryOp::Min,
            Relation::Gt | Relation::Ge => BinaryOp::Max,
            Relation::UnsignedLt | Relation::UnsignedLe => BinaryOp::UnsignedMin,
            Relation::UnsignedGt | Relation::UnsignedGe => BinaryOp::UnsignedMax,
            Relation::Eq | Relation::Ne => return None,
        };
        ((left, right) == (then, otherwise)).then_some(Expr::binary(op, left, right))
    }

    /// The opposite comparison, for operands of type `ty`. An ordering of floats has none.
    pub(crate) fn negated(self, ty: Type) -> Option<Comparison> {
        (self.relation.is_equality() || !ty.lane().is_float())
            .then_some(Comparison { relation: self.relation.negated(), ..self })
    }

    /// Whether it raises "invalid" for a quiet NaN, given operands of type `ty`.
    pub(crate) fn signals(self, ty: Type) -> bool {
        ty.lane().is_float() && !self.relation.is_equality()
    }

    /// The same comparison with its operands exchanged.
    pub(crate) fn swapped(self) -> Comparison {
        Comparison { relation: self.relation.swapped(), left: self.right, right: self.left }
    }
}

/// A value computed from operands and, for a load, from memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// The operand itself.
    Copy(Operand),
    /// A 16-byte constant, low word first.
    Wide([u64; 2]),
    /// `op x`
    Unary(UnaryOp, Operand),
    /// `x op y`
    Binary(BinaryOp, Overflow, Operand, Operand),
    /// 1 or 0, in any integer type up to `i64`. Vectors give integer lanes of all ones or all zeros.
    Compare(Comparison),
    /// The operand in another type.
    Convert(Conversion, Operand),
    /// The second operand if the first, an integer, is not zero; otherwise the third. A vector as the
    /// condition is a comparison's result, and chooses lane by lane.
    Select(Operand, Operand, Operand),
    /// One lane of a vector.
    Lane(Operand, u8),
    /// What memory holds.
    Load(Address, Access),
}

/// Matches an expression, by shared or mutable reference, and visits its operands.
macro_rules! visit_operands {
    ($expr:expr, $visit:ident) => {
        match $expr {
            Expr::Wide(_) => {}
            Expr::Copy(a) | Expr::Unary(_, a) | Expr::Convert(_, a) | Expr::Lane(a, _) => $visit(a),
            Expr::Binary(_, _, a, b)
            | Expr::Compare(Comparison { left: a, right: b, .. })
            | Expr::Load(Address { base: a, offset: b }, _) => {
                $visit(a);
                $visit(b);
            }
            Expr::Select(a, b, c) => {
                $visit(a);
                $visit(b);
                $visit(c);
            }
        }
    };
}

impl Expr {
    /// `left op right`, wrapping.
    pub fn binary(op: BinaryOp, left: Operand, right: Operand) -> Expr {
        Expr::Binary(op, Overflow::Wraps, left, right)
    }

    /// The same computation without its no-overflow mark.
    pub fn wrapping(self) -> Expr {
        match self {
            Expr::Binary(op, _, left, right) => Expr::binary(op, left, right),
            other => other,
        }
    }

    /// Visits the operands from left to right.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(&Operand)) {
        visit_operands!(self, visit);
    }

    /// Visits the operands from left to right, to change them.
    #[inline]
    pub(crate) fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Operand)) {
        visit_operands!(self, visit);
    }
}
