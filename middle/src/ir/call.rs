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

/// How an atomic operation orders the other memory accesses of its thread (C17 7.17.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MemoryOrder {
    /// Not at all.
    Relaxed,
    /// Later accesses stay after its read.
    Acquire,
    /// Earlier accesses stay before its write.
    Release,
    /// Both of those.
    AcquireRelease,
    /// Both, and all threads see such operations in one order.
    Sequential,
}

impl MemoryOrder {
    /// The bits of an order's number that count. The others are hints, such as those for x86-64's lock elision.
    pub const NUMBER_MASK: i64 = 0xffff;

    /// The order that C numbers so, as `__ATOMIC_RELAXED` and its kin do. Consume is taken for acquire.
    pub fn from_number(number: i64) -> Option<MemoryOrder> {
        match number & MemoryOrder::NUMBER_MASK {
            0 => Some(MemoryOrder::Relaxed),
            1 | 2 => Some(MemoryOrder::Acquire),
            3 => Some(MemoryOrder::Release),
            4 => Some(MemoryOrder::AcquireRelease),
            5 => Some(MemoryOrder::Sequential),
            _ => None,
        }
    }

    /// Whether later accesses stay after its read.
    pub fn acquires(self) -> bool {
        matches!(self, MemoryOrder::Acquire | MemoryOrder::AcquireRelease | MemoryOrder::Sequential)
    }

    /// Whether earlier accesses stay before its write.
    pub fn releases(self) -> bool {
        matches!(self, MemoryOrder::Release | MemoryOrder::AcquireRelease | MemoryOrder::Sequential)
    }

    /// Its number in C.
    pub fn number(self) -> i64 {
        match self {
            MemoryOrder::Relaxed => 0,
            MemoryOrder::Acquire => 2,
            MemoryOrder::Release => 3,
            MemoryOrder::AcquireRelease => 4,
            MemoryOrder::Sequential => 5,
        }
    }
}

/// An operation with effects that needs no function of the user's. Each shows its arguments and result.
///
/// The atomics and the fence may take one more argument, an `i32`: see [`PrimitiveCall::memory_order`].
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
    /// `(address) -> value`. Atomics take integers up to `i64`.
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

impl PrimitiveCall {
    /// Its arguments, without the memory order.
    pub fn operands(&self) -> &[Operand] {
        let count = match self.primitive {
            Primitive::Fence => 0,
            Primitive::AtomicLoad => 1,
            Primitive::AtomicStore | Primitive::AtomicUpdate(_) => 2,
            Primitive::AtomicCompareSwap => 3,
            _ => return &self.arguments,
        };
        if self.arguments.len() == count + 1 { &self.arguments[..count] } else { &self.arguments }
    }

    /// The argument that follows the operands of an atomic or a fence, if there is one.
    pub(crate) fn order_argument(&self) -> Option<Operand> {
        self.arguments.get(self.operands().len()).copied()
    }

    /// The order that the last argument of an atomic or a fence [numbers](MemoryOrder::from_number). It is
    /// sequential if that argument is absent, is not a constant, or is no order that the operation can have.
    pub fn memory_order(&self) -> MemoryOrder {
        use MemoryOrder::{Acquire, AcquireRelease, Release, Sequential};
        let number = self.order_argument().and_then(|order| order.as_int());
        match (&self.primitive, number.and_then(MemoryOrder::from_number)) {
            (_, None)
            | (Primitive::AtomicLoad, Some(Release | AcquireRelease))
            | (Primitive::AtomicStore, Some(Acquire | AcquireRelease)) => Sequential,
            (_, Some(order)) => order,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::MemoryOrder::*;
    use super::*;

    fn orders_of(primitive: Primitive, operands: usize) -> [MemoryOrder; 8] {
        [0, 1, 2, 3, 4, 5, 6, 0x2_0003].map(|number| {
            let mut arguments = SmallVec::from_elem(Operand::int(Type::I32, 0), operands);
            arguments.push(Operand::int(Type::I32, number));
            let call = PrimitiveCall { primitive: primitive.clone(), arguments, result: None };
            assert_eq!(call.operands().len(), operands);
            call.memory_order()
        })
    }

    #[test]
    fn an_order_that_an_operation_cannot_have_is_sequential() {
        let any = [Relaxed, Acquire, Acquire, Release, AcquireRelease, Sequential, Sequential, Release];
        assert_eq!(orders_of(Primitive::Fence, 0), any);
        assert_eq!(orders_of(Primitive::AtomicUpdate(AtomicOp::Add), 2), any);
        assert_eq!(orders_of(Primitive::AtomicCompareSwap, 3), any);
        let only =
            |allowed| any.map(|order| if order == Relaxed || order == allowed { order } else { Sequential });
        assert_eq!(orders_of(Primitive::AtomicLoad, 1), only(Acquire));
        assert_eq!(orders_of(Primitive::AtomicStore, 2), only(Release));
    }

    #[test]
    fn a_last_operand_is_not_an_order() {
        let arguments = [Operand::int(Type::Ptr, 8), Operand::int(Type::I32, 0)][..].into();
        let call = PrimitiveCall { primitive: Primitive::AtomicStore, arguments, result: None };
        assert_eq!((call.operands().len(), call.memory_order()), (2, Sequential));
    }
}
