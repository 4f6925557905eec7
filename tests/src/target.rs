//! The three targets, and how to build for and run on each from this machine.

use std::ffi::OsStr;
use std::fmt;
use std::process::Command;

/// A machine that Hoist compiles for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// `x86_64-linux-gnu`.
    X86_64,
    /// `aarch64-linux-gnu`.
    Aarch64,
    /// `riscv64-linux-gnu`.
    Riscv64,
}

impl Target {
    /// Every target.
    pub const ALL: [Target; 3] = [Target::X86_64, Target::Aarch64, Target::Riscv64];

    /// The target that the tests themselves run on.
    pub fn host() -> Target {
        Target::named(std::env::consts::ARCH).expect("the tests run on one of Hoist's targets")
    }

    /// The target whose architecture is `name`.
    pub fn named(name: &str) -> Option<Target> {
        Target::ALL.into_iter().find(|target| target.architecture() == name)
    }

    /// The option that selects this target, such as `--target=aarch64-linux-gnu`.
    pub fn flag(self) -> &'static str {
        match self {
            Target::X86_64 => "--target=x86_64-linux-gnu",
            Target::Aarch64 => "--target=aarch64-linux-gnu",
            Target::Riscv64 => "--target=riscv64-linux-gnu",
        }
    }

    /// Debian's name for the target, such as `aarch64-linux-gnu`.
    pub fn triple(self) -> &'static str {
        self.flag().trim_start_matches("--target=")
    }

    /// The first part of the triple, such as `aarch64`.
    pub fn architecture(self) -> &'static str {
        self.triple().trim_end_matches("-linux-gnu")
    }

    /// A command for the target's `gcc`, `readelf`, `objdump` or another GNU tool.
    pub fn tool(self, name: &str) -> Command {
        Command::new(format!("{}-{name}", self.triple()))
    }

    /// A command that runs one of the target's programs, under qemu if it is foreign.
    pub fn command(self, program: impl AsRef<OsStr>) -> Command {
        if self == Target::host() {
            return Command::new(program);
        }
        let mut qemu = Command::new(format!("qemu-{self}"));
        qemu.arg("-L").arg(format!("/usr/{}", self.triple())).arg(program);
        qemu
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.architecture())
    }
}
