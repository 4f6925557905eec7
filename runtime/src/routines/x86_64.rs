//! Routines for x86-64.
//!
//! Cranelift knows nothing of the x87 unit, so a `long double` travels in the low ten bytes of an
//! SSE register, and these routines move it through the stack to work on it. They keep out of the red
//! zone, which a kernel's interrupts overwrite.

use super::{Code, Routine, Run};

/// Every routine that generated code may call.
pub static ALL: &[&Routine] = &[
    &X87_PUSH,
    &X87_POP,
    &X87_ADD,
    &X87_SUBTRACT,
    &X87_MULTIPLY,
    &X87_DIVIDE,
    &X87_COMPARE,
    &X87_ORDER,
    &X87_FROM_F32,
    &X87_FROM_F64,
    &X87_FROM_I64,
    &X87_TO_F32,
    &X87_TO_F64,
    &X87_TO_I32,
    &X87_TO_I64,
    &SHUFFLE_BYTES,
    &SET_JUMP,
    &LONG_JUMP,
];

/// How many bytes of stack a routine works in.
pub(super) const FRAME: u8 = 40;
pub(super) const OPEN_FRAME: Run = &[(&[0x48, 0x83, 0xec, FRAME], "sub $40, %rsp")];
pub(super) const CLOSE_FRAME: Run = &[(&[0x48, 0x83, 0xc4, FRAME], "add $40, %rsp")];
pub(super) const RETURN: Run = &[(&[0xc3], "ret")];

const PUSH_FIRST: Run = &[
    (&[0x0f, 0x11, 0x44, 0x24, 0x10], "movups %xmm0, 16(%rsp)"),
    (&[0xdb, 0x6c, 0x24, 0x10], "fldt 16(%rsp)"),
];

const PUSH_SECOND: Run =
    &[(&[0x0f, 0x11, 0x0c, 0x24], "movups %xmm1, (%rsp)"), (&[0xdb, 0x2c, 0x24], "fldt (%rsp)")];

const POP_RESULT: Run = &[
    (&[0xdb, 0x7c, 0x24, 0x10], "fstpt 16(%rsp)"),
    (&[0xf3, 0x0f, 0x7e, 0x44, 0x24, 0x10], "movq 16(%rsp), %xmm0"),
    (&[0x66, 0x0f, 0xc4, 0x44, 0x24, 0x18, 0x04], "pinsrw $4, 24(%rsp), %xmm0"),
];

macro_rules! routine {
    ($name:literal, $($run:expr),+ $(,)?) => {
        Routine { name: concat!("__hoist_", $name), code: Code::Framed(&[$($run),+]) }
    };
}

/// Puts its argument on the x87 stack, where a function returns it.
pub static X87_PUSH: Routine = routine!("x87_push", PUSH_FIRST);

/// Takes a called function's result off the x87 stack.
pub static X87_POP: Routine = routine!("x87_pop", POP_RESULT);

/// The sum of two `long double`s.
pub static X87_ADD: Routine =
    routine!("x87_add", PUSH_FIRST, PUSH_SECOND, &[(&[0xde, 0xc1], "faddp %st, %st(1)")], POP_RESULT);

/// The difference of two `long double`s.
pub static X87_SUBTRACT: Routine =
    routine!("x87_subtract", PUSH_FIRST, PUSH_SECOND, &[(&[0xde, 0xe9], "fsubrp %st, %st(1)")], POP_RESULT);

/// The product of two `long double`s.
pub static X87_MULTIPLY: Routine =
    routine!("x87_multiply", PUSH_FIRST, PUSH_SECOND, &[(&[0xde, 0xc9], "fmulp %st, %st(1)")], POP_RESULT);

/// The quotient of two `long double`s.
pub static X87_DIVIDE: Routine =
    routine!("x87_divide", PUSH_FIRST, PUSH_SECOND, &[(&[0xde, 0xf9], "fdivrp %st, %st(1)")], POP_RESULT);

const CLEAR_ORDER: Run = &[(&[0x31, 0xc0], "xor %eax, %eax"), (&[0x31, 0xc9], "xor %ecx, %ecx")];
const READ_ORDER: Run = &[
    (&[0xdd, 0xd8], "fstp %st(0)"),
    (&[0x0f, 0x92, 0xc0], "setb %al"),
    (&[0x0f, 0x97, 0xc1], "seta %cl"),
    (&[0x29, 0xc8], "sub %ecx, %eax"),
];
const COMPARE_QUIETLY: Run = &[(&[0xdf, 0xe9], "fucomip %st(1), %st")];
const COMPARE_SIGNALLING: Run = &[(&[0xdf, 0xf1], "fcomip %st(1), %st")];

/// Compares two `long double`s as libgcc's `__eqtf2` does: -1 for less, 0 for equal, otherwise 1.
pub static X87_COMPARE: Routine =
    routine!("x87_compare", PUSH_FIRST, PUSH_SECOND, CLEAR_ORDER, COMPARE_QUIETLY, READ_ORDER);
/// The same, but like `__letf2` it raises "invalid" for a quiet NaN too.
pub static X87_ORDER: Routine =
    routine!("x87_order", PUSH_FIRST, PUSH_SECOND, CLEAR_ORDER, COMPARE_SIGNALLING, READ_ORDER);

/// Converts a `float` to a `long double`.
pub static X87_FROM_F32: Routine = routine!(
    "x87_from_f32",
    &[
        (&[0xf3, 0x0f, 0x11, 0x44, 0x24, 0x20], "movss %xmm0, 32(%rsp)"),
        (&[0xd9, 0x44, 0x24, 0x20], "flds 32(%rsp)"),
    ],
    POP_RESULT,
);

/// Converts a `double` to a `long double`.
pub static X87_FROM_F64: Routine = routine!(
    "x87_from_f64",
    &[
        (&[0xf2, 0x0f, 0x11, 0x44, 0x24, 0x20], "movsd %xmm0, 32(%rsp)"),
        (&[0xdd, 0x44, 0x24, 0x20], "fldl 32(%rsp)"),
    ],
    POP_RESULT,
);

/// Converts a `long` to a `long double`.
pub static X87_FROM_I64: Routine = routine!(
    "x87_from_i64",
    &[
        (&[0x48, 0x89, 0x7c, 0x24, 0x20], "mov %rdi, 32(%rsp)"),
        (&[0xdf, 0x6c, 0x24, 0x20], "fildll 32(%rsp)"),
    ],
    POP_RESULT,
);

/// Rounds a `long double` to a `float`.
pub static X87_TO_F32: Routine = routine!(
    "x87_to_f32",
    PUSH_FIRST,
    &[
        (&[0xd9, 0x5c, 0x24, 0x20], "fstps 32(%rsp)"),
        (&[0xf3, 0x0f, 0x10, 0x44, 0x24, 0x20], "movss 32(%rsp), %xmm0"),
    ],
);

/// Rounds a `long double` to a `double`.
pub static X87_TO_F64: Routine = routine!(
    "x87_to_f64",
    PUSH_FIRST,
    &[
        (&[0xdd, 0x5c, 0x24, 0x20], "fstpl 32(%rsp)"),
        (&[0xf2, 0x0f, 0x10, 0x44, 0x24, 0x20], "movsd 32(%rsp), %xmm0"),
    ],
);

/// Makes the x87 round towards zero.
const START_TRUNCATING: Run = &[
    (&[0xd9, 0x7c, 0x24, 0x1e], "fnstcw 30(%rsp)"),
    (&[0x0f, 0xb7, 0x44, 0x24, 0x1e], "movzwl 30(%rsp), %eax"),
    (&[0x80, 0xcc, 0x0c], "or $12, %ah"),
    (&[0x66, 0x89, 0x44, 0x24, 0x1c], "mov %ax, 28(%rsp)"),
    (&[0xd9, 0x6c, 0x24, 0x1c], "fldcw 28(%rsp)"),
];
const STOP_TRUNCATING: Run = &[(&[0xd9, 0x6c, 0x24, 0x1e], "fldcw 30(%rsp)")];

/// Truncates a `long double` to an `int`.
pub static X87_TO_I32: Routine = routine!(
    "x87_to_i32",
    PUSH_FIRST,
    START_TRUNCATING,
    &[(&[0xdb, 0x5c, 0x24, 0x20], "fistpl 32(%rsp)"), (&[0x8b, 0x44, 0x24, 0x20], "mov 32(%rsp), %eax"),],
    STOP_TRUNCATING,
);

/// Truncates a `long double` to a `long`.
pub static X87_TO_I64: Routine = routine!(
    "x87_to_i64",
    PUSH_FIRST,
    START_TRUNCATING,
    &[
        (&[0xdf, 0x7c, 0x24, 0x20], "fistpll 32(%rsp)"),
        (&[0x48, 0x8b, 0x44, 0x24, 0x20], "mov 32(%rsp), %rax"),
    ],
    STOP_TRUNCATING,
);

/// The `pshufb` instruction, for processors without SSSE3.
pub static SHUFFLE_BYTES: Routine = routine!(
    "shuffle_bytes",
    &[
        (&[0x0f, 0x11, 0x44, 0x24, 0x10], "movups %xmm0, 16(%rsp)"),
        (&[0x0f, 0x11, 0x0c, 0x24], "movups %xmm1, (%rsp)"),
        (&[0xb9, 0x0f, 0x00, 0x00, 0x00], "mov $15, %ecx"),
        (&[0x0f, 0xbe, 0x04, 0x0c], "1: movsbl (%rsp,%rcx), %eax"),
        (&[0x89, 0xc2], "mov %eax, %edx"),
        (&[0x83, 0xe0, 0x0f], "and $15, %eax"),
        (&[0x0f, 0xb6, 0x44, 0x04, 0x10], "movzbl 16(%rsp,%rax), %eax"),
        (&[0xc1, 0xfa, 0x07], "sar $7, %edx"),
        (&[0xf7, 0xd2], "not %edx"),
        (&[0x21, 0xd0], "and %edx, %eax"),
        (&[0x88, 0x04, 0x0c], "mov %al, (%rsp,%rcx)"),
        (&[0xff, 0xc9], "dec %ecx"),
        (&[0x79, 0xe4], "jns 1b"),
        (&[0x0f, 0x10, 0x04, 0x24], "movups (%rsp), %xmm0"),
    ],
);

/// `set_jump(words)` writes its return address and its caller's stack and frame pointers there, and gives 0.
pub static SET_JUMP: Routine = Routine {
    name: "__hoist_set_jump",
    code: Code::Runs(&[
        &[
            (&[0x48, 0x8b, 0x04, 0x24], "mov (%rsp), %rax"),
            (&[0x48, 0x89, 0x07], "mov %rax, (%rdi)"),
            (&[0x48, 0x8d, 0x44, 0x24, 0x08], "lea 8(%rsp), %rax"),
            (&[0x48, 0x89, 0x47, 0x08], "mov %rax, 8(%rdi)"),
            (&[0x48, 0x89, 0x6f, 0x10], "mov %rbp, 16(%rdi)"),
            (&[0x31, 0xc0], "xor %eax, %eax"),
        ],
        RETURN,
    ]),
};

/// `long_jump(words)` gives 1 from the [`SET_JUMP`] that wrote them. It restores no other register.
pub static LONG_JUMP: Routine = Routine {
    name: "__hoist_long_jump",
    code: Code::Runs(&[&[
        (&[0x48, 0x8b, 0x0f], "mov (%rdi), %rcx"),
        (&[0xb8, 0x01, 0x00, 0x00, 0x00], "mov $1, %eax"),
        (&[0x48, 0x8b, 0x6f, 0x10], "mov 16(%rdi), %rbp"),
        (&[0x48, 0x8b, 0x67, 0x08], "mov 8(%rdi), %rsp"),
        (&[0xff, 0xe1], "jmp *%rcx"),
    ]]),
};
