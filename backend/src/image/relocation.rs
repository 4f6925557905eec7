//! The ELF relocations that Hoist emits, by number for objects and by name for the assembler.

use cranelift_object::object::elf;
use hoist_middle::Target;

/// An ELF relocation type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RelocationKind {
    pub(super) number: u32,
    pub(super) name: &'static str,
}

macro_rules! relocation_kinds {
    ($($name:ident)*) => {
        $(pub(crate) const $name: RelocationKind =
            RelocationKind { number: elf::$name, name: stringify!($name) };)*
    };
}

relocation_kinds! {
    R_X86_64_64 R_X86_64_32 R_X86_64_PC32 R_X86_64_PLT32 R_X86_64_REX_GOTPCRELX
    R_X86_64_GOTTPOFF R_X86_64_TLSGD R_X86_64_DTPOFF64

    R_AARCH64_ABS64 R_AARCH64_ABS32 R_AARCH64_PREL32 R_AARCH64_CALL26
    R_AARCH64_ADR_PREL_PG_HI21 R_AARCH64_ADD_ABS_LO12_NC
    R_AARCH64_ADR_GOT_PAGE R_AARCH64_LD64_GOT_LO12_NC
    R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21 R_AARCH64_TLSIE_LD64_GOTTPREL_LO12_NC
    R_AARCH64_TLSDESC_ADR_PAGE21 R_AARCH64_TLSDESC_LD64_LO12
    R_AARCH64_TLSDESC_ADD_LO12 R_AARCH64_TLSDESC_CALL

    R_RISCV_64 R_RISCV_32 R_RISCV_32_PCREL R_RISCV_CALL_PLT
    R_RISCV_PCREL_HI20 R_RISCV_PCREL_LO12_I R_RISCV_GOT_HI20
    R_RISCV_TLS_GOT_HI20 R_RISCV_TLS_GD_HI20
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
