//! Finishes code for RISC-V, where each address that is not near is an `auipc` and an `addi` changed in place.

mod encoding;
mod frame;
mod table;

use std::ops::Range;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CodegenResult, CompiledCode};

use encoding::{ADD_IMMEDIATE, LOAD, NOP, TP, destination, encode, instructions, source};
pub(super) use frame::uses_fs1;

use super::prefix::pages_to_probe;
use super::{Code, Relocation, ranges, reference};
use crate::Options;
use crate::image::relocation::*;
use crate::reference::{Reference, Referent};
use crate::translate::Translation;

/// The major opcode of the operations on floats, and where any instruction has its own.
const FLOAT_OPERATION: (u32, u32) = (0x53, 0x7f);
/// The top five bits of those that round: `fadd`, `fsub`, `fmul`, `fdiv`, `fsqrt`, and `fcvt` from another float
/// or from an integer.
const ROUNDING_OPERATIONS: [u32; 7] = [0b00000, 0b00001, 0b00010, 0b00011, 0b01011, 0b01000, 0b11010];
/// The rounding mode that stands for the one in `frm`.
const DYNAMIC_ROUNDING: u32 = 0b111 << 12;

pub(super) fn finish(
    options: &Options<'_>,
    isa: &dyn TargetIsa,
    compiled: &CompiledCode,
    translation: &Translation,
) -> CodegenResult<Code> {
    let outer = translation.frame.outer;
    let prefix = frame::open(outer, pages_to_probe(options, compiled));
    let (start, mut code) = (prefix.length(), Code::unchanged(compiled, translation, &prefix.bytes));
    code.unwind = prefix.into_rules(isa, compiled, frame::RECORD);
    relocate(&mut code, compiled, translation, start);
    let mut returns = Vec::new();
    for (range, origin) in ranges(compiled, translation, start) {
        round_dynamically(&mut code, range.clone());
        returns.extend(origin.is_return.then_some(range.clone()));
        if let Some(entries) = origin.table {
            table::shorten(&mut code, range, entries);
        }
    }
    frame::close(&mut code, outer, &returns)?;
    Ok(code)
}

/// Makes the arithmetic in a range follow `fesetround`. Cranelift encodes rounding to nearest.
fn round_dynamically(code: &mut Code, range: Range<u32>) {
    let rounds = |word: u32| {
        word & FLOAT_OPERATION.1 == FLOAT_OPERATION.0
            && ROUNDING_OPERATIONS.contains(&(word >> 27))
            && !is_exact_conversion(word)
    };
    let whole = instructions(&code.bytes, range)
        .filter_map(|(offset, is_compressed)| (!is_compressed).then_some(offset));
    let rounding: Vec<u32> = whole.filter(|&offset| rounds(code.word(offset))).collect();
    for offset in rounding {
        code.patch(offset, |word| word | DYNAMIC_ROUNDING);
    }
}

/// Whether it is `fcvt.d.s`, `fcvt.d.w` or `fcvt.d.wu`, which assemblers know only without a rounding mode.
fn is_exact_conversion(word: u32) -> bool {
    matches!(word >> 20, 0x420 | 0xd20 | 0xd21)
}

fn relocate(code: &mut Code, compiled: &CompiledCode, translation: &Translation, start: u32) {
    let mut relocations = compiled.buffer.relocs().iter();
    while let Some(relocation) = relocations.next() {
        let offset = start + relocation.offset;
        let (kind, referent) = match reference(&translation.names, &relocation.target) {
            Reference::Direct(Referent::Label(label)) => {
                (R_RISCV_PCREL_LO12_I, Referent::Label(start + label))
            }
            Reference::Direct(referent) => (direct_kind(relocation.kind), referent),
            Reference::Loaded(referent) => (R_RISCV_GOT_HI20, referent),
            Reference::ThreadOffset(symbol) => (R_RISCV_TLS_GOT_HI20, Referent::Symbol(symbol)),
            Reference::ThreadPointer => {
                code.patch(offset, |auipc| encode(ADD_IMMEDIATE, destination(auipc), TP, 0));
                code.patch(offset + 4, |_| NOP);
                relocations.next();
                continue;
            }
            Reference::SetStackPointer => unreachable!("a routine does that here"),
        };
        if [R_RISCV_GOT_HI20, R_RISCV_TLS_GOT_HI20].contains(&kind) {
            code.patch(offset + 4, |addi| encode(LOAD, destination(addi), source(addi), 0));
        }
        code.relocations.push(Relocation { offset, kind, referent, addend: relocation.addend });
    }
}

fn direct_kind(kind: Reloc) -> RelocationKind {
    match kind {
        Reloc::RiscvCallPlt => R_RISCV_CALL_PLT,
        Reloc::RiscvPCRelHi20 => R_RISCV_PCREL_HI20,
        Reloc::RiscvTlsGdHi20 => R_RISCV_TLS_GD_HI20,
        _ => unreachable!("nothing is translated that needs {kind}"),
    }
}
