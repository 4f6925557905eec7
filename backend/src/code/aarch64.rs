//! Finishes code for AArch64, where each address that is not near is an `adrp` and an `add` changed in place.

use std::ops::Range;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::TargetIsa;
use gimli::AArch64;
use gimli::write::CallFrameInstruction as Rule;

use super::prefix::{FrameRecord, Prefix, pages_to_probe};
use super::{Code, Relocation, ranges, reference};
use crate::Options;
use crate::image::relocation::*;
use crate::reference::{Reference, Referent};
use crate::translate::Translation;

/// `ldr xD, [xN]`
const LOAD: u32 = 0xf940_0000;
/// `mrs xD, tpidr_el0`
const READ_THREAD_POINTER: u32 = 0xd53b_d040;
/// `ldrb wD, [xN]` and `ldurb wD, [xN]`, without their registers.
const BYTE_LOADS: [u32; 2] = [0x3940_0000, 0x3840_0000];
/// `prfm pldl1keep, [xN]`
const PREFETCH: u32 = 0xf980_0000;
/// `adr xD, .`, and where its distance in words goes.
const ADDRESS_HERE: u32 = 0x1000_0000;
const ADDRESS_WORDS: u32 = 5;
/// `csel xD, xN, xD, lo`
const CLAMP: u32 = 0x9a80_3000;
/// `movz xD, #0`, and `cmp wN, #0`, and where the constant of each goes.
const MOVE_CONSTANT: (u32, u32) = (0xd280_0000, 5);
const COMPARE_CONSTANT: (u32, u32) = (0x7100_001f, 10);
const FIELD_M: u32 = 0x1f << 16;
const NOP: u32 = 0xd503_201f;
const FIELD_D: u32 = 0x1f;
const FIELDS_D_AND_N: u32 = 0x3ff;

/// `fcmp` of two registers, the bits that are the same in all such, and the bit that makes it `fcmpe`.
const COMPARE_FLOATS: (u32, u32) = (0x1e20_2000, 0xffa0_fc1f);
const SIGNALLING: u32 = 1 << 4;
/// The instructions that read the flags: their bits, which of those are fixed, and where their condition is.
const FLAG_READERS: [(u32, u32, u32); 3] = [
    (0x5400_0000, 0xff00_0010, 0),  // b.cond
    (0x1a80_0000, 0x3fe0_0800, 12), // csel, cset and their kin
    (0x1e20_0c00, 0xff20_0c00, 12), // fcsel
];
/// The conditions `eq` and `ne`.
const EQUALITIES: [u32; 2] = [0, 1];
const FRAME_RECORD: FrameRecord = FrameRecord { frame_pointer: AArch64::X29, return_address: AArch64::X30 };

pub(super) fn finish(
    options: &Options<'_>,
    isa: &dyn TargetIsa,
    compiled: &CompiledCode,
    translation: &Translation,
) -> Code {
    let prefix = probes(pages_to_probe(options, compiled));
    let (start, mut code) = (prefix.length(), Code::unchanged(compiled, translation, &prefix.bytes));
    code.unwind = prefix.into_rules(isa, compiled, FRAME_RECORD);
    relocate(&mut code, compiled, translation, start);
    for (range, origin) in ranges(compiled, translation, start) {
        if origin.is_prefetch {
            make_prefetch(&mut code, range.clone());
        }
        if let Some(entries) = origin.table {
            drop_clamp(&mut code, range, entries);
        }
    }
    if translation.orders_floats {
        let offsets = ranges(compiled, translation, start).flat_map(|(range, _)| range.step_by(4));
        make_orderings_signal(&mut code, offsets);
    }
    code
}

/// Touches the place of the frame record, and then that many pages under it.
fn probes(pages: u32) -> Prefix {
    let mut prefix = Prefix::default();
    if pages > 0 {
        prefix.put([0x9100_03f0]); // mov x16, sp
        prefix.rule(Rule::CfaRegister(AArch64::X16));
        prefix.put([
            0xf81f_0fff,                         // str xzr, [sp, #-16]!
            0x5280_0011 | (pages & 0xffff) << 5, // mov w17, #pages
            0x72a0_0011 | pages >> 16 << 5,      // movk w17, #pages, lsl #16
            0xd140_07ff,                         // 1: sub sp, sp, #4096
            0xf900_03ff,                         // str xzr, [sp]
            0x7100_0631,                         // subs w17, w17, #1
            0x54ff_ffa1,                         // b.ne 1b
            0x9100_021f,                         // mov sp, x16
        ]);
        prefix.rule(Rule::CfaRegister(AArch64::SP));
    }
    prefix
}

fn relocate(code: &mut Code, compiled: &CompiledCode, translation: &Translation, start: u32) {
    for relocation in compiled.buffer.relocs() {
        let (offset, is_page) = (start + relocation.offset, relocation.kind == Reloc::Aarch64AdrPrelPgHi21);
        let (kinds, referent) = match reference(&translation.names, &relocation.target) {
            Reference::Direct(referent) => {
                let kind = direct_kind(relocation.kind);
                code.relocations.push(Relocation { offset, kind, referent, addend: relocation.addend });
                continue;
            }
            Reference::Loaded(referent) => ([R_AARCH64_ADR_GOT_PAGE, R_AARCH64_LD64_GOT_LO12_NC], referent),
            Reference::ThreadOffset(symbol) => (
                [R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21, R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC],
                Referent::Symbol(symbol),
            ),
            Reference::ThreadPointer => {
                code.patch(offset, |old| if is_page { READ_THREAD_POINTER | old & FIELD_D } else { NOP });
                continue;
            }
            Reference::SetStackPointer => unreachable!("a routine does that here"),
        };
        if !is_page {
            code.patch(offset, |add| LOAD | add & FIELDS_D_AND_N);
        }
        code.relocations.push(Relocation { offset, kind: kinds[usize::from(!is_page)], referent, addend: 0 });
    }
}

fn make_prefetch(code: &mut Code, range: Range<u32>) {
    let is_load = |word: u32| BYTE_LOADS.contains(&(word & !FIELDS_D_AND_N));
    for offset in range.step_by(4) {
        code.patch(
            offset,
            |word| if is_load(word) { PREFETCH | word & FIELDS_D_AND_N & !FIELD_D } else { word },
        );
    }
}

/// Makes `<` and its kin raise "invalid" for a quiet NaN. Cranelift compares all floats quietly, each time just
/// before the flags are read.
fn make_orderings_signal(code: &mut Code, instructions: impl Iterator<Item = u32>) {
    let mut comparison = None;
    for offset in instructions {
        let word = code.word(offset);
        if word & COMPARE_FLOATS.1 == COMPARE_FLOATS.0 {
            comparison = Some(offset);
        } else if let Some((.., at)) = FLAG_READERS.into_iter().find(|&(bits, fixed, _)| word & fixed == bits)
            && let Some(comparison) = comparison.take()
            && !EQUALITIES.contains(&(word >> at & 15))
        {
            code.patch(comparison, |quiet| quiet | SIGNALLING);
        }
    }
}

/// Moves a jump through a table up over the instructions that clamp its index, if they have their usual form:
/// `cmp; mov; csel`, and then `adr; ldrsw; add; br`.
fn drop_clamp(code: &mut Code, range: Range<u32>, entries: u32) {
    let Some(start) = range.end.checked_sub(4 * (7 + entries)).filter(|&start| start >= range.start) else {
        return;
    };
    let [compare, limit, clamp, address, load, add, jump] =
        std::array::from_fn(|index| code.word(start + 4 * index as u32));
    let (last, clamped, index) = (entries - 1, clamp & FIELD_D, clamp >> 5 & FIELD_D);
    let is_usual = last < 1 << 12
        && compare == COMPARE_CONSTANT.0 | last << COMPARE_CONSTANT.1 | index << 5
        && limit == MOVE_CONSTANT.0 | last << MOVE_CONSTANT.1 | clamped
        && clamp == CLAMP | clamped << 16 | index << 5 | clamped
        && address & !FIELD_D == ADDRESS_HERE | 4 << ADDRESS_WORDS;
    if is_usual {
        code.overwrite(
            start,
            [address + (3 << ADDRESS_WORDS), load & !FIELD_M | index << 16, add, jump, NOP, NOP, NOP],
        );
    }
}

fn direct_kind(kind: Reloc) -> RelocationKind {
    match kind {
        Reloc::Arm64Call => R_AARCH64_CALL26,
        Reloc::Aarch64AdrPrelPgHi21 => R_AARCH64_ADR_PREL_PG_HI21,
        Reloc::Aarch64AddAbsLo12Nc => R_AARCH64_ADD_ABS_LO12_NC,
        Reloc::Aarch64TlsDescAdrPage21 => R_AARCH64_TLSDESC_ADR_PAGE21,
        Reloc::Aarch64TlsDescLd64Lo12 => R_AARCH64_TLSDESC_LD64_LO12,
        Reloc::Aarch64TlsDescAddLo12 => R_AARCH64_TLSDESC_ADD_LO12,
        Reloc::Aarch64TlsDescCall => R_AARCH64_TLSDESC_CALL,
        _ => unreachable!("nothing is translated that needs {kind}"),
    }
}
