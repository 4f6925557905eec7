//! Finishes code for RISC-V, where each address that is not near is an `auipc` and an `addi` changed in place.

mod table;

use cranelift_codegen::CompiledCode;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::isa::TargetIsa;
use gimli::RiscV;
use gimli::write::{Address, CallFrameInstruction, FrameDescriptionEntry};
use hoist_middle::ir::Function;
use hoist_runtime::routines::riscv64::{VARIADIC_ENTRY, VARIADIC_ENTRY_FRAME};

use super::{Code, Relocation, jump_tables, reference};
use crate::image::relocation::*;
use crate::reference::{Reference, Referent};
use crate::translate::Translation;

/// `ld xD, 0(xS)`
const LOAD: u32 = 0x0000_3003;
/// `mv xD, tp`
const READ_THREAD_POINTER: u32 = 0x0002_0013;
const NOP: u32 = 0x0000_0013;
const FIELD_D: u32 = 0x1f << 7;
const FIELD_S: u32 = 0x1f << 15;

pub(super) fn finish(
    isa: &dyn TargetIsa,
    compiled: &CompiledCode,
    translation: &Translation,
    index: usize,
    function: &Function,
) -> Code {
    let prefix = if function.signature.named.is_some() { VARIADIC_ENTRY.code() } else { Vec::new() };
    let start = prefix.len() as u32;
    let mut code = Code::unchanged(isa, compiled, translation, index, &prefix);
    if start > 0 {
        code.unwind.insert(0, describe_variadic_entry(index, start));
    }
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
                code.patch(offset, |auipc| READ_THREAD_POINTER | auipc & FIELD_D);
                code.patch(offset + 4, |_| NOP);
                relocations.next();
                continue;
            }
            Reference::SetStackPointer => unreachable!("a routine does that here"),
        };
        if [R_RISCV_GOT_HI20, R_RISCV_TLS_GOT_HI20].contains(&kind) {
            code.patch(offset + 4, |addi| LOAD | addi & (FIELD_D | FIELD_S));
        }
        code.relocations.push(Relocation { offset, kind, referent, addend: relocation.addend });
    }
    for (range, entries) in jump_tables(compiled, translation) {
        table::shorten(&mut code, start + range.start..start + range.end, entries);
    }
    code
}

fn direct_kind(kind: Reloc) -> RelocationKind {
    match kind {
        Reloc::RiscvCallPlt => R_RISCV_CALL_PLT,
        Reloc::RiscvPCRelHi20 => R_RISCV_PCREL_HI20,
        Reloc::RiscvTlsGdHi20 => R_RISCV_TLS_GD_HI20,
        _ => unreachable!("nothing is translated that needs {kind}"),
    }
}

fn describe_variadic_entry(index: usize, length: u32) -> FrameDescriptionEntry {
    let frame = VARIADIC_ENTRY_FRAME as i32;
    let mut entry = FrameDescriptionEntry::new(Address::Symbol { symbol: index, addend: 0 }, length);
    entry.add_instruction(4, CallFrameInstruction::CfaOffset(frame));
    entry.add_instruction(8, CallFrameInstruction::Offset(RiscV::RA, 8 - frame));
    entry.add_instruction(length - 8, CallFrameInstruction::Restore(RiscV::RA));
    entry.add_instruction(length - 4, CallFrameInstruction::CfaOffset(0));
    entry
}
