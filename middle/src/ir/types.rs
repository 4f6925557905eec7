//! The types of values.

spelled! {
    /// The type of a variable or a constant. Integers have no sign: operations do.
    pub enum Type {
        I8 = "i8",
        I16 = "i16",
        I32 = "i32",
        I64 = "i64",
        I128 = "i128",
        /// is a 64-bit address.
        Ptr = "ptr",
        F32 = "f32",
        F64 = "f64",
        /// is the x87's extended format, which takes 16 bytes of memory.
        F80 = "f80",
        F128 = "f128",
        I8x16 = "i8x16",
        I16x8 = "i16x8",
        I32x4 = "i32x4",
        I64x2 = "i64x2",
        F32x4 = "f32x4",
        F64x2 = "f64x2",
    }
}

impl Type {
    /// The size in memory.
    pub fn bytes(self) -> u32 {
        match self {
            Type::I8 => 1,
            Type::I16 => 2,
            Type::I32 | Type::F32 => 4,
            Type::I64 | Type::Ptr | Type::F64 => 8,
            _ => 16,
        }
    }

    /// The size in bits.
    pub fn bits(self) -> u32 {
        self.bytes() * 8
    }

    /// Whether this is a scalar integer. A pointer is not one.
    pub fn is_integer(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64 | Type::I128)
    }

    /// Whether this is a scalar float.
    pub fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64 | Type::F80 | Type::F128)
    }

    /// Whether this has several lanes.
    pub fn is_vector(self) -> bool {
        self.lane() != self
    }

    /// The type of a vector's lanes. A scalar is its own only lane.
    pub fn lane(self) -> Type {
        match self {
            Type::I8x16 => Type::I8,
            Type::I16x8 => Type::I16,
            Type::I32x4 => Type::I32,
            Type::I64x2 => Type::I64,
            Type::F32x4 => Type::F32,
            Type::F64x2 => Type::F64,
            scalar => scalar,
        }
    }

    /// The number of lanes.
    pub fn lanes(self) -> u32 {
        self.bytes() / self.lane().bytes()
    }

    /// The vector with lanes of this type.
    pub fn vector(self) -> Option<Type> {
        Type::ALL.iter().copied().find(|ty| ty.is_vector() && ty.lane() == self)
    }

    /// The integer type of that many bytes.
    pub fn integer(bytes: u64) -> Option<Type> {
        Type::ALL.iter().copied().find(|ty| ty.is_integer() && u64::from(ty.bytes()) == bytes)
    }

    /// The type of what is added to a value of this type: `i64` for a pointer, and otherwise itself.
    pub fn offset_type(self) -> Type {
        if self == Type::Ptr { Type::I64 } else { self }
    }
}
