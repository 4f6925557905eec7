//! The ELF relocations that Hoist emits.

use cranelift_codegen::binemit::Reloc;
use cranelift_object::object::elf;
use hoist_middle::Target;

/// An ELF relocation type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RelocationKind {
    pub(super) number: u32,
    /// What `cranelift-object` writes as this type, if anything.
    pub(super) in_cranelift: Option<Reloc>,
}

macro_rules! relocation_kinds {
    (@in_cranelift) => { None };
    (@in_cranelift $reloc:ident) => { Some(Reloc::$reloc) };
    ($($name:ident $(= $reloc:ident)?,)*) => {
        $(pub(crate) const $name: RelocationKind = RelocationKind {
            number: elf::$name,
            in_cranelift: relocation_kinds!(@in_cranelift $($reloc)?),
        };)*
    };
}

relocation_kinds! {
    R_X86_64_64 = Abs8,
    R_X86_64_32 = Abs4,
    R_X86_64_PC32 = X86PCRel4,
    R_X86_64_PLT32 = X86CallPLTRel4,
    R_X86_64_REX_GOTPCRELX,
    R_X86_64_GOTTPOFF,
    R_X86_64_TLSGD = ElfX86_64TlsGd,
    R_X86_64_DTPOFF64,

    R_AARCH64_ABS64 = Abs8,
    R_AARCH64_ABS32 = Abs4,
    R_AARCH64_PREL32,
    R_AARCH64_CALL26 = Arm64Call,
    R_AARCH64_JUMP26,
    R_AARCH64_LDST8_ABS_LO12_NC,
    R_AARCH64_LDST16_ABS_LO12_NC,
    R_AARCH64_LDST32_ABS_LO12_NC,
    R_AARCH64_LDST64_ABS_LO12_NC,
    R_AARCH64_LDST128_ABS_LO12_NC,
    R_AARCH64_ADR_PREL_PG_HI21 = Aarch64AdrPrelPgHi21,
    R_AARCH64_ADD_ABS_LO12_NC = Aarch64AddAbsLo12Nc,
    R_AARCH64_ADR_GOT_PAGE = Aarch64AdrGotPage21,
    R_AARCH64_LD64_GOT_LO12_NC = Aarch64Ld64GotLo12Nc,
    R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21,
    R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC,
    R_AARCH64_TLSDESC_ADR_PAGE21 = Aarch64TlsDescAdrPage21,
    R_AARCH64_TLSDESC_LD64_LO12 = Aarch64TlsDescLd64Lo12,
    R_AARCH64_TLSDESC_ADD_LO12 = Aarch64TlsDescAddLo12,
    R_AARCH64_TLSDESC_CALL = Aarch64TlsDescCall,

    R_RISCV_64 = Abs8,
    R_RISCV_32 = Abs4,
    R_RISCV_32_PCREL,
    R_RISCV_CALL_PLT = RiscvCallPlt,
    R_RISCV_PCREL_HI20 = RiscvPCRelHi20,
    R_RISCV_PCREL_LO12_I = RiscvPCRelLo12I,
    R_RISCV_PCREL_LO12_S,
    R_RISCV_JAL,
    R_RISCV_GOT_HI20 = RiscvGotHi20,
    R_RISCV_TLS_GOT_HI20,
    R_RISCV_TLS_GD_HI20 = RiscvTlsGdHi20,
}

impl RelocationKind {
    /// A whole address.
    pub(crate) fn address(target: Target) -> RelocationKind {
        match target {
            Target::X86_64 => R_X86_64_64,
            Target::Aarch64 => R_AARCH64_ABS64,
            Target::Riscv64 => R_RISCV_64,
        }
    }

    /// An offset of four bytes into a debug section.
    pub(crate) fn section_offset(target: Target) -> RelocationKind {
        match target {
            Target::X86_64 => R_X86_64_32,
            Target::Aarch64 => R_AARCH64_ABS32,
            Target::Riscv64 => R_RISCV_32,
        }
    }

    /// The distance from the relocated place, in four bytes.
    pub(crate) fn distance(target: Target) -> RelocationKind {
        match target {
            Target::X86_64 => R_X86_64_PC32,
            Target::Aarch64 => R_AARCH64_PREL32,
            Target::Riscv64 => R_RISCV_32_PCREL,
        }
    }
}
