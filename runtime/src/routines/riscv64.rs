//! Routines for RISC-V.

use super::{Code, Routine};

/// Every routine that generated code may call.
pub static ALL: &[&Routine] = &[&SET_JUMP, &LONG_JUMP];

/// As [`super::aarch64::MOVE_FRAME`].
#[deprecated(note = "a function that calls `alloca` reaches its frame from the frame pointer")]
pub static MOVE_FRAME: Routine = Routine {
    name: "__hoist_move_frame",
    code: Code::Words(&[
        (0x0001_0613, "mv a2, sp"),
        (0x02a6_6463, "bltu a2, a0, 2f"),
        (0x0005_0113, "mv sp, a0"),
        (0x00c5_85b3, "add a1, a1, a2"),
        (0x0005_0693, "mv a3, a0"),
        (0x02b6_7c63, "1: bgeu a2, a1, 4f"),
        (0x0006_3703, "ld a4, 0(a2)"),
        (0x00e6_b023, "sd a4, 0(a3)"),
        (0x0086_0613, "addi a2, a2, 8"),
        (0x0086_8693, "addi a3, a3, 8"),
        (0xfedf_f06f, "j 1b"),
        (0x00b5_06b3, "2: add a3, a0, a1"),
        (0x00c5_85b3, "add a1, a1, a2"),
        (0x00b6_7c63, "3: bgeu a2, a1, 4f"),
        (0xff85_8593, "addi a1, a1, -8"),
        (0xff86_8693, "addi a3, a3, -8"),
        (0x0005_b703, "ld a4, 0(a1)"),
        (0x00e6_b023, "sd a4, 0(a3)"),
        (0xfedf_f06f, "j 3b"),
        (0x0005_0113, "4: mv sp, a0"),
        (0x0000_8067, "ret"),
    ]),
};

/// As [`super::x86_64::SET_JUMP`].
pub static SET_JUMP: Routine = Routine {
    name: "__hoist_set_jump",
    code: Code::Words(&[
        (0x0015_3023, "sd ra, 0(a0)"),
        (0x0025_3423, "sd sp, 8(a0)"),
        (0x0085_3823, "sd s0, 16(a0)"),
        (0x0000_0513, "li a0, 0"),
        (0x0000_8067, "ret"),
    ]),
};

/// As [`super::x86_64::LONG_JUMP`].
pub static LONG_JUMP: Routine = Routine {
    name: "__hoist_long_jump",
    code: Code::Words(&[
        (0x0005_3083, "ld ra, 0(a0)"),
        (0x0105_3403, "ld s0, 16(a0)"),
        (0x0085_3103, "ld sp, 8(a0)"),
        (0x0010_0513, "li a0, 1"),
        (0x0000_8067, "ret"),
    ]),
};

/// Stores the argument registers under the arguments on the stack, and calls the code that follows it.
#[deprecated(note = "a variadic function stores them in its own prologue")]
pub static VARIADIC_ENTRY: Routine = Routine {
    name: "__hoist_variadic_entry",
    code: Code::Words(&[
        (0xfb01_0113, "addi sp, sp, -80"),
        (0x0011_3423, "sd ra, 8(sp)"),
        (0x00a1_3823, "sd a0, 16(sp)"),
        (0x00b1_3c23, "sd a1, 24(sp)"),
        (0x02c1_3023, "sd a2, 32(sp)"),
        (0x02d1_3423, "sd a3, 40(sp)"),
        (0x02e1_3823, "sd a4, 48(sp)"),
        (0x02f1_3c23, "sd a5, 56(sp)"),
        (0x0501_3023, "sd a6, 64(sp)"),
        (0x0511_3423, "sd a7, 72(sp)"),
        (0x0100_00ef, "jal .+16"),
        (0x0081_3083, "ld ra, 8(sp)"),
        (0x0501_0113, "addi sp, sp, 80"),
        (0x0000_8067, "ret"),
    ]),
};

/// How far [`VARIADIC_ENTRY`] lowers the stack pointer.
#[deprecated(note = "it describes `VARIADIC_ENTRY`")]
pub const VARIADIC_ENTRY_FRAME: u32 = 80;
