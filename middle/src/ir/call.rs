//! Calls: to functions, with their signatures, and to the primitives that the back end expands.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{InlineAsm, Operand, Type, Var};

spelled! {
    /// The signedness that an integer argument or result has in the source. Some conventions widen by it.
    pub enum Signedness {
        Signed = "signed",
        Unsigned = "unsigned",
    }
}

/// How an argument or a result looks to a calling convention.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AbiType {
    /// A value. The signedness is `Signed` wherever it cannot matter: for all but `i8` and `i16`.
    Scalar(Type, Signedness),
    /// A struct, union, complex number or GNU vector. Its operand is its address.
    Aggregate(Arc<Aggregate>),
}

impl AbiType {
    /// A scalar that is signed, or whose signedness does not matter.
    pub fn scalar(ty: Type) -> AbiType {
        AbiType::Scalar(ty, Signedness::Signed)
    }

    /// The type of the operand that carries it.
    pub fn operand_type(&self) -> Type {
        match self {
            AbiType::Scalar(ty, _) => *ty,
            AbiType::Aggregate(_) => Type::Ptr,
        }
    }
}

spelled! {
    /// What calling conventions tell apart among aggregates.
    pub enum AggregateKind {
        /// has no union at any depth.
        Struct = "struct",
        /// is a union or holds one.
        Union = "union",
        /// is a complex number by itself.
        Complex = "complex",
        /// is a GNU vector by itself.
        Vector = "vector",
        /// is a record with nothing in it but padding.
        Empty = "empty",
        /// is a record that something else, such as a member of no size, keeps out of its scalars' registers.
        Irregular = "irregular",
    }
}

/// The layout of something passed or returned by value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    /// Which kind it is.
    pub kind: AggregateKind,
    /// Its size in bytes.
    pub size: u64,
    /// Its alignment.
    pub align: u64,
    /// The greatest alignment among its members, which ignores an `aligned` attribute on the whole.
    pub member_align: u64,
    /// Its scalars, with nesting and arrays flattened. Empty past [`Aggregate::LARGEST_IN_REGISTERS`].
    pub leaves: Vec<Leaf>,
}

impl Aggregate {
    /// No convention looks inside an aggregate with more bytes than this.
    pub const LARGEST_IN_REGISTERS: u64 = 64;
}

/// One scalar inside an [`Aggregate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leaf {
    /// Where it starts, in bytes.
    pub offset: u64,
    /// What it is.
    pub kind: LeafKind,
}

/// What a [`Leaf`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LeafKind {
    /// An integer, a pointer or a float.
    Scalar(Type),
    /// A bit-field, which touches this many bytes.
    BitField(u8),
    /// A GNU vector of this many bytes.
    Vector(u8),
}

/// What a function takes and returns, as one call or its definition sees it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    /// One entry per argument. In a call, those that match `...` are included.
    pub parameters: Vec<AbiType>,
    /// `None` for `void`.
    pub result: Option<AbiType>,
    /// For a variadic function, how many parameters are named. In a call with no prototype, all count as named.
    pub named: Option<usize>,
}

/// Where a call puts its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Nowhere: there is none, or it is a scalar that is not wanted.
    Discard,
    /// A scalar goes to this variable.
    Var(Var),
    /// An aggregate goes to this address, which the callee has no other way to reach.
    Memory(Operand),
}

/// A call to a function. If it never returns, `unreachable` follows it.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    /// A symbol, or any other `ptr`.
    pub callee: Operand,
    /// The types of the arguments and of the result.
    pub signature: Arc<Signature>,
    /// The arguments. The callee gets its own copy of an aggregate.
    pub arguments: Vec<Operand>,
    /// Where the result goes.
    pub destination: Destination,
}

spelled! {
    /// How an atomic update combines memory with its operand.
    pub enum AtomicOp {
        Exchange = "exchange",
        Add = "add",
        Sub = "sub",
        And = "and",
        Or = "or",
        Xor = "xor",
        Nand = "nand",
    }
}

/// An operation with effects that needs no function of the user's. Each shows its arguments and result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `(to, from, i64 size)`. The two ranges are the same or disjoint.
    MemCopy,
    /// `(to, from, i64 size)`. The ranges may overlap.
    MemMove,
    /// `(to, i8 byte, i64 size)`
    MemSet,
    /// `(list)` starts the target's `va_list` at that address.
    VaStart,
    /// `(list) -> value` for a scalar, and `(list, to)` for an aggregate.
    VaArg(AbiType),
    /// `(i64 size, i64 constant alignment) -> ptr`, valid until the function returns or restores the stack.
    Alloca,
    /// `() -> ptr`, a mark for [`Primitive::StackRestore`].
    StackSave,
    /// `(mark)` frees what was allocated since the mark.
    StackRestore,
    /// `(address) -> value`. Atomics take integers up to `i64` and are sequentially consistent.
    AtomicLoad,
    /// `(address, value)`
    AtomicStore,
    /// `(address, value) -> old value`
    AtomicUpdate(AtomicOp),
    /// `(address, expected, new) -> old value`
    AtomicCompareSwap,
    /// `()` orders memory accesses among threads.
    Fence,
    /// `(address)` hints that the memory will soon be used. The address need not be valid.
    Prefetch,
    /// `(any…)` emits nothing, but is taken to read its arguments and to read and write memory.
    Barrier,
    /// `(value) -> value`, with the result hidden from the optimizer.
    Opaque,
    /// `() -> ptr`
    FrameAddress,
    /// `() -> ptr`
    ReturnAddress,
    /// `()` makes the function save every callee-saved register in its frame.
    SaveRegisters,
    /// `(address) -> i32` writes three words there and gives 0. It gives 1 if [`Primitive::LongJump`] comes back.
    SetJump,
    /// `(address)` returns once more from the [`Primitive::SetJump`] that wrote there. `unreachable` follows it.
    LongJump,
    /// An `asm` statement.
    Asm(Arc<InlineAsm>),
    /// `() -> value`: a fragment's `read`.
    Read,
    /// `(value)`: a fragment's `print`.
    Print,
    /// `() -> value`: a fragment's `?`. It can be explained, but not run.
    Unknown,
}

impl Primitive {
    /// The primitives that the text form writes as a fixed name and a list of arguments.
    pub const NAMED: &[(&str, Primitive)] = &[
        ("memcpy", Primitive::MemCopy),
        ("memmove", Primitive::MemMove),
        ("memset", Primitive::MemSet),
        ("va_start", Primitive::VaStart),
        ("alloca", Primitive::Alloca),
        ("stack_save", Primitive::StackSave),
        ("stack_restore", Primitive::StackRestore),
        ("atomic_load", Primitive::AtomicLoad),
        ("atomic_store", Primitive::AtomicStore),
        ("atomic_compare_swap", Primitive::AtomicCompareSwap),
        ("fence", Primitive::Fence),
        ("prefetch", Primitive::Prefetch),
        ("barrier", Primitive::Barrier),
        ("opaque", Primitive::Opaque),
        ("frame_address", Primitive::FrameAddress),
        ("return_address", Primitive::ReturnAddress),
        ("save_registers", Primitive::SaveRegisters),
        ("set_jump", Primitive::SetJump),
        ("long_jump", Primitive::LongJump),
        ("read", Primitive::Read),
    ];
}

/// A use of a [`Primitive`].
#[derive(Clone, Debug, PartialEq)]
pub struct PrimitiveCall {
    /// Which one.
    pub primitive: Primitive,
    /// Its arguments.
    pub arguments: SmallVec<[Operand; 3]>,
    /// Its result, which is present whenever the primitive has one.
    pub result: Option<Var>,
}
