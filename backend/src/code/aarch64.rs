//! Finishes code for AArch64, where each address that is not near is an `adrp` and an `add` changed in place.

use std::ops::Range;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::TargetIsa;

use super::{Code, Relocation, jump_tables, reference};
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

pub(super) fn finish(
    isa: &dyn TargetIsa,
    compiled: &CompiledCode,
    translation: &Translation,
    index: usize,
) -> Code {
    let mut code = Code::unchanged(isa, compiled, translation, index, &[]);
    for relocation in compiled.buffer.relocs() {
        let (offset, is_page) = (relocation.offset, relocation.kind == Reloc::Aarch64AdrPrelPgHi21);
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
    for range in compiled
        .buffer
        .get_srclocs_sorted()
        .iter()
        .filter(|range| translation.origins.get(range.loc).is_prefetch)
    {
        for offset in (range.start..range.end).step_by(4) {
            let is_load = |word: u32| BYTE_LOADS.contains(&(word & !FIELDS_D_AND_N));
            code.patch(offset, |word| {
                if is_load(word) { PREFETCH | word & FIELDS_D_AND_N & !FIELD_D } else { word }
            });
        }
    }
    for (range, entries) in jump_tables(compiled, translation) {
        drop_clamp(&mut code, range, entries);
    }
    code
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
