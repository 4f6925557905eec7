//! Rewrites Cranelift's jump through a table, in the room that it takes.
//!
//! Cranelift extends and checks the index again, and then jumps into a list of jumps:
//!
//! ```text
//! slli t6, index, 32;  srli t6, t6, 32;  li second, last;  bltu t6, second, 1f;  auipc; jr (the last entry)
//! 1: auipc first, 0;  slli second, t6, 3;  add first, first, second;  jr 16(first)
//! auipc; jr  (each other entry)
//! ```
//!
//! In its place go one load from a list of distances, and one jump.

use std::ops::Range;

use super::encoding::*;
use crate::code::Code;
/// The size of an `auipc` and its `jr`.
const FAR_JUMP: u32 = 8;
/// The size of the four instructions that jump into the list.
const COMPUTED_JUMP: u32 = 16;
/// The size of the six that take their place.
const LOADED_JUMP: u32 = 24;

/// Leaves the code alone if the range does not end with that sequence.
pub(super) fn shorten(code: &mut Code, range: Range<u32>, entries: u32) {
    let Some(last_entry) = range.end.checked_sub(FAR_JUMP * entries + COMPUTED_JUMP) else { return };
    let (computed, list) = (last_entry + FAR_JUMP, last_entry + FAR_JUMP + COMPUTED_JUMP);
    let Some((start, index)) = find_extension(code, range.start..last_entry) else { return };
    let (first, second) = (destination(code.word(computed)), destination(code.word(computed + 4)));
    let expected = [
        encode(AUIPC, first, 0, 0),
        encode(SHIFT_LEFT, second, T6, 3),
        encode(ADD, first, first, second),
        encode(JUMP, 0, first, COMPUTED_JUMP),
    ];
    if !(computed..list).step_by(4).map(|offset| code.word(offset)).eq(expected) {
        return;
    }
    let far_jumps = (list..range.end).step_by(FAR_JUMP as usize).chain([last_entry]);
    let distances: Vec<u32> = far_jumps.map(|offset| target(code, offset).wrapping_sub(start)).collect();
    let table = (start + LOADED_JUMP).next_multiple_of(4);
    code.bytes[start as usize..range.end as usize].fill(0);
    code.overwrite(
        start,
        [
            encode(AUIPC, first, 0, 0),
            encode(SHIFT_LEFT, second, index, 2),
            encode(ADD, second, second, first),
            encode(LOAD_WORD, second, second, table - start),
            encode(ADD, first, first, second),
            encode(JUMP, 0, first, 0),
        ],
    );
    code.overwrite(table, distances);
}

/// Where the index is extended, and its register. A `li` of two to eight bytes and the `bltu` end the range.
fn find_extension(code: &Code, range: Range<u32>) -> Option<(u32, u32)> {
    let starts = [14, 16, 18, 20].into_iter().filter_map(|back| range.end.checked_sub(back));
    starts.filter(|&start| start >= range.start).find_map(|start| {
        let index = source(code.word(start));
        let expected = [encode(SHIFT_LEFT, T6, index, 32), encode(SHIFT_RIGHT, T6, T6, 32)];
        ([code.word(start), code.word(start + 4)] == expected).then_some((start, index))
    })
}

/// Where the `auipc` and `jr` at that offset lead.
fn target(code: &Code, offset: u32) -> u32 {
    offset.wrapping_add(code.word(offset) & !0xfff).wrapping_add_signed(code.word(offset + 4) as i32 >> 20)
}
