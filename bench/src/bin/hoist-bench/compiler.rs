//! The compilers that are compared.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::target::Target;

/// Why a compiler is in the benchmark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Hoist as shipped.
    Hoist,
    /// Hoist with its passes off, which leaves Cranelift's.
    NoPasses,
    /// Hoist with extra flags, reported against Hoist alone.
    Variant,
    /// Another optimizing compiler.
    Peer,
    /// Another compiler, whose code is so slow that it is run only once.
    UnoptimizedPeer,
}

#[derive(Clone)]
pub(crate) struct Compiler {
    pub(crate) title: String,
    pub(crate) role: Role,
    program: PathBuf,
    flags: Vec<String>,
    pub(crate) libraries: Vec<&'static str>,
}

impl Compiler {
    fn new(title: &str, role: Role, program: impl Into<PathBuf>, flags: &str) -> Compiler {
        let flags = flags.split_whitespace().map(str::to_owned).collect();
        Compiler { title: title.to_owned(), role, program: program.into(), flags, libraries: vec!["-lm"] }
    }

    pub(crate) fn hoist(path: &Path, level: &str) -> Compiler {
        Compiler::new(&format!("Hoist {level}"), Role::Hoist, path, level)
    }

    pub(crate) fn variant(path: &Path, flags: &str) -> Compiler {
        Compiler::new(flags, Role::Variant, path, &format!("-O2 {flags}"))
    }

    pub(crate) fn gcc(level: &str) -> Compiler {
        let role = if level == "-O0" { Role::UnoptimizedPeer } else { Role::Peer };
        Compiler::new(&format!("gcc {level}"), role, "gcc", level)
    }

    pub(crate) fn hoist_for(path: &Path, target: Target) -> Compiler {
        let title = format!("Hoist -O2 for {}", target.name());
        Compiler::new(&title, Role::Hoist, path, &format!("-O2 --target={}", target.triple()))
    }

    /// Fused multiply-adds round differently, so with them the outputs could not be compared.
    pub(crate) fn gcc_for(target: Target) -> Compiler {
        let title = format!("gcc -O2 for {}", target.name());
        let program = format!("{}-gcc", target.triple());
        let mut gcc = Compiler::new(&title, Role::Peer, program, "-O2 -ffp-contract=off");
        if target == Target::Riscv64 {
            // gcc 12 makes calls of QuickJS's atomic operations on one and two bytes.
            gcc.libraries.push("-latomic");
        }
        gcc
    }

    /// Those that `--compilers` can name.
    pub(crate) fn optional(hoist: &Path) -> [(&'static str, Compiler); 4] {
        [
            ("none", Compiler::new("Hoist, no passes", Role::NoPasses, hoist, "-O2 --passes=none")),
            ("clang", Compiler::new("clang -O2", Role::Peer, "clang-19", "-O2")),
            ("gcc-O0", Compiler::gcc("-O0")),
            ("tcc", Compiler::new("tcc", Role::UnoptimizedPeer, "tcc", "")),
        ]
    }

    pub(crate) fn is_ours(&self) -> bool {
        matches!(self.role, Role::Hoist | Role::NoPasses | Role::Variant)
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.flags);
        command
    }

    /// The value of `CC` for make.
    pub(crate) fn for_make(&self) -> String {
        format!("'{}' {}", self.program.display(), self.flags.join(" "))
    }

    pub(crate) fn folder_name(&self) -> String {
        self.title.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_")
    }
}
