//! The machines for which instructions are counted, with the Debian tools for each.

use std::process::Command;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Target {
    Aarch64,
    Riscv64,
    X86_64,
}

impl Target {
    pub(crate) const ALL: [Target; 3] = [Target::Aarch64, Target::Riscv64, Target::X86_64];

    /// Its name on the command line, in its triple and in qemu's name.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Target::Aarch64 => "aarch64",
            Target::Riscv64 => "riscv64",
            Target::X86_64 => "x86_64",
        }
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Target::Aarch64 => "AArch64",
            Target::Riscv64 => "RISC-V",
            Target::X86_64 => "x86-64",
        }
    }

    pub(crate) fn triple(self) -> String {
        format!("{}-linux-gnu", self.name())
    }

    /// qemu-user. It takes the host's own C library where there is no cross one.
    pub(crate) fn emulator(self) -> Command {
        let mut command = Command::new(format!("qemu-{}", self.name()));
        command.arg("-L").arg(format!("/usr/{}", self.triple()));
        command
    }
}
