//! What the assembler, the linker and Debian call each target.

use hoist_middle::Target;

pub(super) struct Platform {
    pub(super) debian_architecture: &'static str,
    pub(super) dynamic_linker: &'static str,
    pub(super) linker_options: &'static [&'static str],
    pub(super) assembler_options: &'static [&'static str],
}

const X86_64: Platform = Platform {
    debian_architecture: "amd64",
    dynamic_linker: "/lib64/ld-linux-x86-64.so.2",
    linker_options: &["-m", "elf_x86_64"],
    assembler_options: &["--64"],
};

const AARCH64: Platform = Platform {
    debian_architecture: "arm64",
    dynamic_linker: "/lib/ld-linux-aarch64.so.1",
    linker_options: &["-m", "aarch64linux", "-X", "--fix-cortex-a53-843419"],
    assembler_options: &["-EL", "-mabi=lp64"],
};

const RISCV64: Platform = Platform {
    debian_architecture: "riscv64",
    dynamic_linker: "/lib/ld-linux-riscv64-lp64d.so.1",
    linker_options: &["-m", "elf64lriscv"],
    assembler_options: &["-fpic", "-march=rv64gc", "-mabi=lp64d"],
};

impl Platform {
    pub(super) fn of(target: Target) -> &'static Platform {
        match target {
            Target::X86_64 => &X86_64,
            Target::Aarch64 => &AARCH64,
            Target::Riscv64 => &RISCV64,
        }
    }
}
