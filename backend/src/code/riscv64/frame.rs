//! The outer frame, which holds what Cranelift's frame cannot, and the probes of a large frame.
//!
//! A prefix opens the outer frame and falls into Cranelift's prologue. Cranelift's epilogues have no room to close
//! it, so each ends with a jump to one shared exit after the rest of the code.

use std::ops::Range;

use cranelift_codegen::{CodegenError, CodegenResult};
use gimli::RiscV;
use gimli::write::CallFrameInstruction as Rule;
use regalloc2::{Allocation, Edit, PReg, RegClass};

use super::encoding::*;
use crate::code::Code;
use crate::code::prefix::{FrameRecord, Prefix};
use crate::translate::{OuterFrame, PAGE};

pub(super) const RECORD: FrameRecord = FrameRecord { frame_pointer: RiscV::S0, return_address: RiscV::RA };
const RECORD_SIZE: u32 = 16;
const ARGUMENT_REGISTERS: u32 = 8;
/// How Cranelift ends an epilogue: `ld ra, 8(sp); ld s0, 0(sp); addi sp, sp, 16; ret`, all compressed.
const EPILOGUE_END: [u8; 8] = [0xa2, 0x60, 0x02, 0x64, 0x41, 0x61, 0x82, 0x80];
/// `bne sp, t0, .-8`
const PROBE_AGAIN: u32 = 0xfe51_1ce3;

/// Whether the function that was last allocated uses `fs1`.
pub(in crate::code) fn uses_fs1(allocator: &regalloc2::Ctx) -> bool {
    let fs1 = Allocation::reg(PReg::new(FS1 as usize, RegClass::Float));
    let output = &allocator.output;
    output.allocs.contains(&fs1) || output.edits.iter().any(|(_, Edit::Move { to, .. })| *to == fs1)
}

/// Opens the outer frame, and then touches that many pages of the frame to come.
pub(super) fn open(outer: OuterFrame, pages: u32) -> Prefix {
    let (mut prefix, size) = (Prefix::default(), outer.size() as u32);
    if size > 0 {
        prefix.put([encode(ADD_IMMEDIATE, SP, SP, size.wrapping_neg())]);
        prefix.depth = outer.size();
        prefix.rule(Rule::CfaOffset(prefix.depth));
    }
    if outer.saves_arguments {
        let first = size - 8 * ARGUMENT_REGISTERS;
        prefix.put(
            (0..ARGUMENT_REGISTERS).rev().map(|index| encode_store(STORE, A0 + index, SP, first + 8 * index)),
        );
    }
    if outer.saves_fs1 {
        prefix.put([encode_store(STORE_DOUBLE, FS1, SP, 0)]);
        prefix.rule(Rule::Offset(RiscV::F9, -prefix.depth));
    }
    if pages > 0 {
        probe(&mut prefix, pages);
    }
    // The constants among Cranelift's code stay aligned.
    prefix.put((!prefix.length().is_multiple_of(8)).then_some(NOP));
    prefix
}

/// Touches the place of the frame record, and then that many pages under it.
fn probe(prefix: &mut Prefix, pages: u32) {
    prefix.put([encode(ADD_IMMEDIATE, T2, SP, 0)]);
    prefix.rule(Rule::CfaRegister(RiscV::T2));
    prefix.put([
        encode(ADD_IMMEDIATE, SP, SP, RECORD_SIZE.wrapping_neg()),
        encode_store(STORE, ZERO, SP, 0),
        encode_upper(LUI, T0, pages * PAGE),
        encode(SUBTRACT, T0, SP, T0),
        encode_upper(LUI, T1, PAGE),
        encode(SUBTRACT, SP, SP, T1),
        encode_store(STORE, ZERO, SP, 0),
        PROBE_AGAIN,
        encode(ADD_IMMEDIATE, SP, T2, 0),
    ]);
    prefix.rule(Rule::CfaRegister(RiscV::SP));
}

/// Adds the shared exit, and sends the epilogues in those ranges to it.
pub(super) fn close(code: &mut Code, outer: OuterFrame, returns: &[Range<u32>]) -> CodegenResult<()> {
    if returns.is_empty() {
        return Ok(());
    }
    let exit = (code.bytes.len() as u32).next_multiple_of(2);
    let rest =
        |code: &Code, start: u32, length| code.bytes[start as usize..].starts_with(&EPILOGUE_END[..length]);
    let starts =
        returns.iter().flat_map(|range| instructions(&code.bytes, range.clone())).map(|found| found.0);
    let ends: Vec<u32> = starts.filter(|&start| rest(code, start, 2)).collect();
    assert!(!ends.is_empty(), "an epilogue has its usual end");
    for start in ends {
        // An island of constants may interrupt the end. The jump over it leaves room for one instruction.
        let distance = exit - start;
        match encode_jump(distance) {
            Some(jump) => code.overwrite(start, [jump]),
            None if rest(code, start, EPILOGUE_END.len()) => {
                let upper = (distance + 0x800) & !0xfff;
                code.overwrite(start, [encode_upper(AUIPC, T6, upper), encode(JUMP, ZERO, T6, distance)]);
            }
            None => return Err(CodegenError::CodeTooLarge),
        }
    }
    let height = RECORD_SIZE + outer.size() as u32;
    let mut words = vec![encode(LOAD, RA, SP, 8), encode(LOAD, S0, SP, 0)];
    words.extend(outer.saves_fs1.then_some(encode(LOAD_DOUBLE, FS1, SP, RECORD_SIZE)));
    words.push(encode(ADD_IMMEDIATE, SP, SP, height));
    let closed = exit + 4 * words.len() as u32;
    words.push(encode(JUMP, ZERO, RA, 0));
    code.bytes.resize(closed as usize + 4, 0);
    code.overwrite(exit, words);
    code.unwind.extend([(exit, Rule::Cfa(RiscV::SP, height as i32)), (closed, Rule::CfaOffset(0))]);
    Ok(())
}
