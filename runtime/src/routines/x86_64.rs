//! Routines for x86-64.
//!
//! Cranelift knows nothing of the x87 unit, so a `long double` travels in the low ten bytes of an
//! SSE register, and these routines move it through the red zone to work on it.

use super::{Code, Routine};

const RETURN: &[u8] = &[0xc3];

const PUSH_FIRST: &[u8] = &[
    0x0f, 0x11, 0x44, 0x24, 0xe8, // movups %xmm0, -24(%rsp)
    0xdb, 0x6c, 0x24, 0xe8, // fldt -24(%rsp)
];

const PUSH_SECOND: &[u8] = &[
    0x0f, 0x11, 0x4c, 0x24, 0xd8, // movups %xmm1, -40(%rsp)
    0xdb, 0x6c, 0x24, 0xd8, // fldt -40(%rsp)
];

const POP_RESULT: &[u8] = &[
    0xdb, 0x7c, 0x24, 0xe8, // fstpt -24(%rsp)
    0xf3, 0x0f, 0x7e, 0x44, 0x24, 0xe8, // movq -24(%rsp), %xmm0
    0x66, 0x0f, 0xc4, 0x44, 0x24, 0xf0, 0x04, // pinsrw $4, -16(%rsp), %xmm0
];

macro_rules! routine {
    ($name:literal, $($run:expr),+ $(,)?) => {
        Routine { name: concat!("__hoist_", $name), code: Code::Runs(&[$($run),+, RETURN]) }
    };
}

/// Puts its argument on the x87 stack, where a function returns it.
pub static X87_PUSH: Routine = routine!("x87_push", PUSH_FIRST);

/// Takes a called function's result off the x87 stack.
pub static X87_POP: Routine = routine!("x87_pop", POP_RESULT);

/// The sum of two `long double`s.
pub static X87_ADD: Routine = routine!("x87_add", PUSH_FIRST, PUSH_SECOND, &[0xde, 0xc1], POP_RESULT);

/// The difference of two `long double`s.
pub static X87_SUBTRACT: Routine =
    routine!("x87_subtract", PUSH_FIRST, PUSH_SECOND, &[0xde, 0xe9], POP_RESULT);

/// The product of two `long double`s.
pub static X87_MULTIPLY: Routine =
    routine!("x87_multiply", PUSH_FIRST, PUSH_SECOND, &[0xde, 0xc9], POP_RESULT);

/// The quotient of two `long double`s.
pub static X87_DIVIDE: Routine = routine!("x87_divide", PUSH_FIRST, PUSH_SECOND, &[0xde, 0xf9], POP_RESULT);

/// Compares two `long double`s as libgcc's `__letf2` does: -1 for less, 0 for equal, otherwise 1.
pub static X87_COMPARE: Routine = routine!(
    "x87_compare",
    PUSH_FIRST,
    PUSH_SECOND,
    &[
        0x31, 0xc0, // xor %eax, %eax
        0x31, 0xc9, // xor %ecx, %ecx
        0xdf, 0xe9, // fucomip %st(1), %st
        0xdd, 0xd8, // fstp %st(0)
        0x0f, 0x92, 0xc0, // setb %al
        0x0f, 0x97, 0xc1, // seta %cl
        0x29, 0xc8, // sub %ecx, %eax
    ],
);

/// Converts a `float` to a `long double`.
pub static X87_FROM_F32: Routine = routine!(
    "x87_from_f32",
    &[
        0xf3, 0x0f, 0x11, 0x44, 0x24, 0xf8, // movss %xmm0, -8(%rsp)
        0xd9, 0x44, 0x24, 0xf8, // flds -8(%rsp)
    ],
    POP_RESULT,
);

/// Converts a `double` to a `long double`.
pub static X87_FROM_F64: Routine = routine!(
    "x87_from_f64",
    &[
        0xf2, 0x0f, 0x11, 0x44, 0x24, 0xf8, // movsd %xmm0, -8(%rsp)
        0xdd, 0x44, 0x24, 0xf8, // fldl -8(%rsp)
    ],
    POP_RESULT,
);

/// Converts a `long` to a `long double`.
pub static X87_FROM_I64: Routine = routine!(
    "x87_from_i64",
    &[
        0x48, 0x89, 0x7c, 0x24, 0xf8, // mov %rdi, -8(%rsp)
        0xdf, 0x6c, 0x24, 0xf8, // fildll -8(%rsp)
    ],
    POP_RESULT,
);

/// Rounds a `long double` to a `float`.
pub static X87_TO_F32: Routine = routine!(
    "x87_to_f32",
    PUSH_FIRST,
    &[
        0xd9, 0x5c, 0x24, 0xf8, // fstps -8(%rsp)
        0xf3, 0x0f, 0x10, 0x44, 0x24, 0xf8, // movss -8(%rsp), %xmm0
    ],
);

/// Rounds a `long double` to a `double`.
pub static X87_TO_F64: Routine = routine!(
    "x87_to_f64",
    PUSH_FIRST,
    &[
        0xdd, 0x5c, 0x24, 0xf8, // fstpl -8(%rsp)
        0xf2, 0x0f, 0x10, 0x44, 0x24, 0xf8, // movsd -8(%rsp), %xmm0
    ],
);

/// Truncates a `long double` to a `long`.
pub static X87_TO_I64: Routine = routine!(
    "x87_to_i64",
    PUSH_FIRST,
    &[
        0xd9, 0x7c, 0x24, 0xf6, // fnstcw -10(%rsp)
        0x0f, 0xb7, 0x44, 0x24, 0xf6, // movzwl -10(%rsp), %eax
        0x80, 0xcc, 0x0c, // or $12, %ah
        0x66, 0x89, 0x44, 0x24, 0xf4, // mov %ax, -12(%rsp)
        0xd9, 0x6c, 0x24, 0xf4, // fldcw -12(%rsp)
        0xdf, 0x7c, 0x24, 0xf8, // fistpll -8(%rsp)
        0xd9, 0x6c, 0x24, 0xf6, // fldcw -10(%rsp)
        0x48, 0x8b, 0x44, 0x24, 0xf8, // mov -8(%rsp), %rax
    ],
);

/// The `pshufb` instruction, for processors without SSSE3.
pub static SHUFFLE_BYTES: Routine = routine!(
    "shuffle_bytes",
    &[
        0x0f, 0x11, 0x44, 0x24, 0xe8, // movups %xmm0, -24(%rsp)
        0x0f, 0x11, 0x4c, 0x24, 0xd8, // movups %xmm1, -40(%rsp)
        0xb9, 0x0f, 0x00, 0x00, 0x00, // mov $15, %ecx
        0x0f, 0xbe, 0x44, 0x0c, 0xd8, // 1: movsbl -40(%rsp,%rcx), %eax
        0x89, 0xc2, // mov %eax, %edx
        0x83, 0xe0, 0x0f, // and $15, %eax
        0x0f, 0xb6, 0x44, 0x04, 0xe8, // movzbl -24(%rsp,%rax), %eax
        0xc1, 0xfa, 0x07, // sar $7, %edx
        0xf7, 0xd2, // not %edx
        0x21, 0xd0, // and %edx, %eax
        0x88, 0x44, 0x0c, 0xd8, // mov %al, -40(%rsp,%rcx)
        0xff, 0xc9, // dec %ecx
        0x79, 0xe2, // jns 1b
        0x0f, 0x10, 0x44, 0x24, 0xd8, // movups -40(%rsp), %xmm0
    ],
);
