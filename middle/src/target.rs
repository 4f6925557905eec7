//! The machines that Hoist compiles for, and what the optimizer knows of their costs.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{Aarch64Architecture, Architecture, Environment, OperatingSystem, Triple};

/// A 64-bit little-endian Linux machine with glibc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// `x86_64-linux-gnu`
    X86_64,
    /// `aarch64-linux-gnu`
    Aarch64,
    /// `riscv64-linux-gnu`
    Riscv64,
}

impl Target {
    /// Every supported target.
    pub const ALL: &[Target] = &[Target::X86_64, Target::Aarch64, Target::Riscv64];

    /// The machine that the compiler itself runs on, if it is a supported one.
    pub fn host() -> Option<Target> {
        Target::from_triple(&Triple::host())
    }

    /// The target named by any usual spelling of its triple.
    pub fn parse(spelling: &str) -> Option<Target> {
        Target::from_triple(&Triple::from_str(&spelling.replace("amd64", "x86_64")).ok()?)
    }

    /// The triple as Debian spells it, which is also the prefix of its cross tools.
    pub fn triple(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64-linux-gnu",
            Target::Aarch64 => "aarch64-linux-gnu",
            Target::Riscv64 => "riscv64-linux-gnu",
        }
    }

    fn from_triple(triple: &Triple) -> Option<Target> {
        let is_linux = matches!(triple.operating_system, OperatingSystem::Linux | OperatingSystem::Unknown);
        if !is_linux || !matches!(triple.environment, Environment::Gnu | Environment::Unknown) {
            return None;
        }
        match triple.architecture {
            Architecture::X86_64 => Some(Target::X86_64),
            Architecture::Aarch64(Aarch64Architecture::Aarch64) => Some(Target::Aarch64),
            Architecture::Riscv64(_) => Some(Target::Riscv64),
            _ => None,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.triple())
    }
}

/// The cost model: what the back end tells the optimizer about its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Machine {
    /// Integer registers that the allocator may use.
    pub integer_registers: u32,
    /// How many of those a call preserves.
    pub preserved_registers: u32,
    /// Floating-point and vector registers.
    pub float_registers: u32,
    /// Whether `base + index * scale` costs nothing in an address.
    pub scaled_addressing: bool,
    /// Whether such an address can add a constant too, and take any scale whatever is accessed.
    pub displaced_indexing: bool,
    /// Whether the 128-bit vector types compile to vector instructions.
    pub vectors: bool,
    /// Whether an integer `select` compiles without a branch.
    pub conditional_move: bool,
}

impl Default for Machine {
    fn default() -> Self {
        Machine {
            integer_registers: 14,
            preserved_registers: 5,
            float_registers: 16,
            scaled_addressing: true,
            displaced_indexing: true,
            vectors: true,
            conditional_move: true,
        }
    }
}
