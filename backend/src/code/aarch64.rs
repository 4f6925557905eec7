//! Finishes code for AArch64, where each address that is not near is an `adrp` and an `add` changed in place.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::TargetIsa;

use super::{Code, Relocation, reference};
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
    code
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
