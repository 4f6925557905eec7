//! The integer and floating types, and how each target represents them.

use hoist_middle::Target;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntegerKind {
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Int128,
    UnsignedInt128,
}

use IntegerKind::*;

impl IntegerKind {
    pub(crate) const ALL: [Self; 14] = [
        Bool,
        Char,
        SignedChar,
        UnsignedChar,
        Short,
        UnsignedShort,
        Int,
        UnsignedInt,
        Long,
        UnsignedLong,
        LongLong,
        UnsignedLongLong,
        Int128,
        UnsignedInt128,
    ];

    /// The signed type of `size` bytes that ranks lowest.
    pub(crate) fn signed_of_size(size: u64) -> Option<Self> {
        [SignedChar, Short, Int, Long, Int128].into_iter().find(|kind| kind.size() == size)
    }

    pub(crate) fn size(self) -> u64 {
        match self {
            Bool | Char | SignedChar | UnsignedChar => 1,
            Short | UnsignedShort => 2,
            Int | UnsignedInt => 4,
            Long | UnsignedLong | LongLong | UnsignedLongLong => 8,
            Int128 | UnsignedInt128 => 16,
        }
    }

    /// The number of value and sign bits.
    pub(crate) fn width(self) -> u32 {
        if self == Bool { 1 } else { self.size() as u32 * 8 }
    }

    pub(super) fn is_signed(self, char_is_signed: bool) -> bool {
        match self {
            Char => char_is_signed,
            _ => self != self.to_unsigned(),
        }
    }

    pub(crate) fn to_unsigned(self) -> Self {
        match self {
            Bool => Bool,
            Char | SignedChar | UnsignedChar => UnsignedChar,
            Short | UnsignedShort => UnsignedShort,
            Int | UnsignedInt => UnsignedInt,
            Long | UnsignedLong => UnsignedLong,
            LongLong | UnsignedLongLong => UnsignedLongLong,
            Int128 | UnsignedInt128 => UnsignedInt128,
        }
    }

    /// The conversion rank of C17 6.3.1.1. Only the order of ranks means anything.
    pub(crate) fn rank(self) -> u8 {
        self.to_unsigned() as u8
    }

    pub(crate) fn spelling(self) -> &'static str {
        match self {
            Bool => "_Bool",
            Char => "char",
            SignedChar => "signed char",
            UnsignedChar => "unsigned char",
            Short => "short",
            UnsignedShort => "unsigned short",
            Int => "int",
            UnsignedInt => "unsigned int",
            Long => "long",
            UnsignedLong => "unsigned long",
            LongLong => "long long",
            UnsignedLongLong => "unsigned long long",
            Int128 => "__int128",
            UnsignedInt128 => "unsigned __int128",
        }
    }
}

/// In the order in which the usual arithmetic conversions prefer them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum FloatKind {
    Float,
    Float32,
    Float32x,
    Double,
    Float64,
    Float64x,
    LongDouble,
    /// Only where `long double` has its format.
    Float128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FloatFormat {
    Binary32,
    Binary64,
    /// The x87's 80 bits, stored in 16 bytes.
    Extended,
    Binary128,
}

impl FloatFormat {
    pub(crate) fn ir_type(self) -> hoist_middle::ir::Type {
        use hoist_middle::ir::Type;
        match self {
            Self::Binary32 => Type::F32,
            Self::Binary64 => Type::F64,
            Self::Extended => Type::F80,
            Self::Binary128 => Type::F128,
        }
    }
}

impl FloatKind {
    pub(crate) const ALL: [Self; 8] = [
        Self::Float,
        Self::Float32,
        Self::Float32x,
        Self::Double,
        Self::Float64,
        Self::Float64x,
        Self::LongDouble,
        Self::Float128,
    ];

    /// The type that a constant's suffix names, in lower case.
    pub(crate) fn of_suffix(suffix: &str) -> Option<Self> {
        Some(match suffix {
            "" => Self::Double,
            "f" => Self::Float,
            "l" => Self::LongDouble,
            "f32" => Self::Float32,
            "f32x" => Self::Float32x,
            "f64" => Self::Float64,
            "f64x" => Self::Float64x,
            "f128" => Self::Float128,
            _ => return None,
        })
    }

    pub(crate) fn exists_on(self, target: Target) -> bool {
        self != Self::Float128 || target != Target::X86_64
    }

    pub(crate) fn size(self) -> u64 {
        match self {
            Self::Float | Self::Float32 => 4,
            Self::Double | Self::Float32x | Self::Float64 => 8,
            Self::LongDouble | Self::Float64x | Self::Float128 => 16,
        }
    }

    pub(crate) fn format(self, target: Target) -> FloatFormat {
        match self.size() {
            4 => FloatFormat::Binary32,
            8 => FloatFormat::Binary64,
            _ if target == Target::X86_64 => FloatFormat::Extended,
            _ => FloatFormat::Binary128,
        }
    }

    pub(crate) const fn spelling(self) -> &'static str {
        match self {
            Self::Float => "float",
            Self::Double => "double",
            Self::LongDouble => "long double",
            Self::Float32 => "_Float32",
            Self::Float32x => "_Float32x",
            Self::Float64 => "_Float64",
            Self::Float64x => "_Float64x",
            Self::Float128 => "_Float128",
        }
    }
}
