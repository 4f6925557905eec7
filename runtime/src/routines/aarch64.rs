//! Routines for AArch64.

use super::{Code, Routine};

/// Every routine that generated code may call.
pub static ALL: &[&Routine] = &[&SET_JUMP, &LONG_JUMP];

/// `move_frame(to, size)` moves its caller's stack pointer, and `size` bytes above it, to `to`.
///
/// What is being copied is never below the stack pointer, where a signal handler could overwrite it.
#[deprecated(note = "a function that calls `alloca` reaches its frame from the frame pointer")]
pub static MOVE_FRAME: Routine = Routine {
    name: "__hoist_move_frame",
    code: Code::Words(&[
        (0x9100_03e2, "mov x2, sp"),
        (0xeb02_001f, "cmp x0, x2"),
        (0x5400_0128, "b.hi 2f"),
        (0x9100_001f, "mov sp, x0"),
        (0xd280_0003, "mov x3, #0"),
        (0xeb01_007f, "1: cmp x3, x1"),
        (0x5400_0142, "b.hs 3f"),
        (0xf863_6844, "ldr x4, [x2, x3]"),
        (0xf823_6804, "str x4, [x0, x3]"),
        (0x9100_2063, "add x3, x3, #8"),
        (0x17ff_fffb, "b 1b"),
        (0xf100_2021, "2: subs x1, x1, #8"),
        (0x5400_0083, "b.lo 3f"),
        (0xf861_6844, "ldr x4, [x2, x1]"),
        (0xf821_6804, "str x4, [x0, x1]"),
        (0x17ff_fffc, "b 2b"),
        (0x9100_001f, "3: mov sp, x0"),
        (0xd65f_03c0, "ret"),
    ]),
};

/// As [`super::x86_64::SET_JUMP`].
pub static SET_JUMP: Routine = Routine {
    name: "__hoist_set_jump",
    code: Code::Words(&[
        (0x9100_03e1, "mov x1, sp"),
        (0xa900_041e, "stp x30, x1, [x0]"),
        (0xf900_081d, "str x29, [x0, #16]"),
        (0x5280_0000, "mov w0, #0"),
        (0xd65f_03c0, "ret"),
    ]),
};

/// As [`super::x86_64::LONG_JUMP`].
pub static LONG_JUMP: Routine = Routine {
    name: "__hoist_long_jump",
    code: Code::Words(&[
        (0xa940_041e, "ldp x30, x1, [x0]"),
        (0xf940_081d, "ldr x29, [x0, #16]"),
        (0x5280_0020, "mov w0, #1"),
        (0x9100_003f, "mov sp, x1"),
        (0xd65f_03c0, "ret"),
    ]),
};
