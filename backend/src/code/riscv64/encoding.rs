//! The few instructions that are written here and not by Cranelift.

use std::ops::Range;

pub(super) const AUIPC: u32 = 0x0017;
pub(super) const LUI: u32 = 0x0037;
pub(super) const JUMP: u32 = 0x0067;
pub(super) const ADD: u32 = 0x0033;
pub(super) const SUBTRACT: u32 = 0x4000_0033;
pub(super) const ADD_IMMEDIATE: u32 = 0x0013;
pub(super) const SHIFT_LEFT: u32 = 0x1013;
pub(super) const SHIFT_RIGHT: u32 = 0x5013;
pub(super) const LOAD_WORD: u32 = 0x2003;
pub(super) const LOAD: u32 = 0x3003;
pub(super) const LOAD_DOUBLE: u32 = 0x3007;
pub(super) const STORE: u32 = 0x3023;
pub(super) const STORE_DOUBLE: u32 = 0x3027;

pub(super) const ZERO: u32 = 0;
pub(super) const RA: u32 = 1;
pub(super) const SP: u32 = 2;
pub(super) const T0: u32 = 5;
pub(super) const T1: u32 = 6;
pub(super) const T2: u32 = 7;
pub(super) const S0: u32 = 8;
pub(super) const A0: u32 = 10;
pub(super) const TP: u32 = 4;
/// The register that Cranelift keeps for itself.
pub(super) const T6: u32 = 31;
pub(super) const FS1: u32 = 9;

pub(super) const NOP: u32 = encode(ADD_IMMEDIATE, ZERO, ZERO, 0);

/// An instruction whose last operand is a register, or a number of which the low twelve bits count.
pub(super) const fn encode(opcode: u32, destination: u32, source: u32, last: u32) -> u32 {
    opcode | destination << 7 | source << 15 | last << 20
}

/// An instruction whose operand is a multiple of 4096.
pub(super) fn encode_upper(opcode: u32, destination: u32, value: u32) -> u32 {
    opcode | destination << 7 | value
}

pub(super) fn encode_store(opcode: u32, value: u32, base: u32, offset: u32) -> u32 {
    encode(opcode, offset & 0x1f, base, value) | offset >> 5 << 25
}

/// `j`, if it reaches that far forward.
pub(super) fn encode_jump(distance: u32) -> Option<u32> {
    let offset = (distance >> 1 & 0x3ff) << 21 | (distance >> 11 & 1) << 20 | distance & 0xff000;
    (distance < 1 << 20).then_some(0x6f | offset)
}

/// Where each instruction in a range of the code starts, and whether it is compressed.
pub(super) fn instructions(code: &[u8], range: Range<u32>) -> impl Iterator<Item = (u32, bool)> {
    let at = move |offset: u32| (offset < range.end).then(|| (offset, code[offset as usize] & 3 != 3));
    std::iter::successors(at(range.start), move |&(offset, is_compressed)| {
        at(offset + if is_compressed { 2 } else { 4 })
    })
}

pub(super) fn destination(instruction: u32) -> u32 {
    instruction >> 7 & 0x1f
}

pub(super) fn source(instruction: u32) -> u32 {
    instruction >> 15 & 0x1f
}
