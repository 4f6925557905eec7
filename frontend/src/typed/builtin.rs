//! The operations that C has no syntax for.
//!
//! Most `__builtin_` functions never get this far: the checker folds them, turns
//! them into library calls, or writes them in terms of these and ordinary operators.

use super::BinaryOperator;

/// The result's type is the expression's. "Word" is an unsigned integer type of 1, 2, 4 or 8 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    /// Of an unsigned integer of 4 or 8 bytes, in the same type. The operand is not zero.
    CountLeadingZeros,
    /// As [`Builtin::CountLeadingZeros`].
    CountTrailingZeros,
    /// Of an unsigned integer of 4 or 8 bytes, in the same type.
    PopulationCount,
    /// Of an unsigned integer of 2, 4 or 8 bytes, in the same type.
    ByteSwap,
    /// Whether adding, subtracting or multiplying two integers of one type, of 4 or 8
    /// bytes and signed or not, overflows that type: an `int` 0 or 1.
    Overflows(BinaryOperator),
    /// Gives its first operand, a `long`, which probably equals the second, a constant.
    Expect,
    Unreachable,
    Trap,
    /// A pointer that will soon be read or written.
    Prefetch,
    /// A size, then a constant alignment in bytes. The memory lasts until the function returns.
    Alloca,
    /// Of the current function.
    FrameAddress,
    /// Of the current function.
    ReturnAddress,
    /// Puts every callee-saved register in the frame.
    SaveRegisters,
    /// Takes the address of three words and gives an `int`: 0, or 1 when it returns again.
    SetJump,
    /// Takes the address of those words, and does not return.
    LongJump,
    /// Of a `float` or `double`. It leaves `errno` alone.
    SquareRoot,
    /// The absolute value of a `float` or `double`.
    FloatAbsolute,
    /// The first `float` or `double` with the sign of the second.
    CopySign,
    /// Takes the address of a `va_list`. `va_copy` is an assignment and `va_end` is nothing.
    VaStart,
    /// Takes the address of a `va_list` and gives the next argument, of any promoted object type.
    VaArg,
    /// Takes a pointer and gives a word. Every atomic operation may take one more operand, its memory order as an
    /// `int`, and is otherwise sequentially consistent.
    AtomicLoad,
    /// Takes a pointer and a word.
    AtomicStore,
    /// Takes a pointer and a word, and gives the word that was in memory.
    AtomicUpdate(AtomicOperator),
    /// Takes a pointer, the expected word and its replacement, and gives the word that was in memory.
    AtomicCompareExchange,
    AtomicFence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AtomicOperator {
    Exchange,
    Add,
    Subtract,
    And,
    Or,
    Xor,
    Nand,
}
