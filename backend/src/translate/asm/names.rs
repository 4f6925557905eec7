//! The registers, by the names that clobbers and register variables have for them.

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};

use crate::machine::ir::{Bank, FIRST_VIRTUAL, Register};
use crate::machine::x86_64::{RAX, RBX, RCX, RDI, RDX, RSI};
use crate::machine::{self, riscv64, x86_64};

/// The number that follows one of those stems, if it is under `count`.
fn numbered(name: &str, stems: &[&str], count: u32) -> Option<u32> {
    let number = stems.iter().find_map(|stem| {
        name.strip_prefix(stem).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_digit()))
    })?;
    number.parse().ok().filter(|&number| number < count)
}

/// A register by any of its names, or by gcc's number for it.
pub(crate) fn register_named(target: Target, name: &str) -> Option<Register> {
    let (name, file) = (name.trim_start_matches(['%', '#']), machine::of(target).registers());
    let vector = |stems, count| numbered(name, stems, count).map(|number| Bank::Vector.register(number));
    match (target, name) {
        (X86_64, _) if let Some(number) = numbered(name, &[""], 8) => {
            Some([RAX, RDX, RCX, RBX, RSI, RDI, file.frame_pointer, file.stack_pointer][number as usize])
        }
        (X86_64, _) => {
            let is_named = |&register: &Register| {
                [1, 2, 4, 8].iter().any(|&size| x86_64::register_name(register, size) == name)
            };
            let high_byte = || {
                ["ah", "ch", "dh", "bh"].iter().position(|&own| own == name).map(|number| number as Register)
            };
            (0..16).find(is_named).or_else(high_byte).or_else(|| vector(&["xmm", "ymm", "zmm"], 16))
        }
        (_, "sp") => Some(file.stack_pointer),
        (_, "fp") => Some(file.frame_pointer),
        (Aarch64, "lr") => file.link,
        (Aarch64, _) => {
            numbered(name, &["x", "w", "r", ""], 31).or_else(|| vector(&["v", "q", "d", "s", "h", "b"], 32))
        }
        (Riscv64, _) => {
            let by_role = (0..FIRST_VIRTUAL).find(|&register| riscv64::register_name(register) == name);
            by_role
                .or_else(|| numbered(name, &["x", ""], 32))
                .or_else(|| vector(&["f"], 32))
                .filter(|&register| register != 0)
        }
    }
}

/// Whether a clobber names something in which the code round a statement keeps nothing.
pub(super) fn is_never_kept(target: Target, name: &str) -> bool {
    let name = name.trim_start_matches(['%', '#']);
    let is_listed = |names: &[&str]| names.contains(&name);
    is_listed(&["memory", "cc"])
        || match target {
            X86_64 => {
                is_listed(&["flags", "dirflag", "fpsr", "fpcr"])
                    || x87_depth(name).is_some()
                    || numbered(name, &["mm", "k"], 8).is_some()
                    || numbered(name, &["xmm", "ymm", "zmm"], 32).is_some_and(|number| number >= 16)
            }
            Aarch64 => is_listed(&["fpsr", "fpcr", "ffr"]) || numbered(name, &["p"], 16).is_some(),
            Riscv64 => is_listed(&["vl", "vtype", "frm", "fflags"]) || numbered(name, &["v"], 32).is_some(),
        }
}

/// How deep in the x87's stack a register of that name is.
pub(super) fn x87_depth(name: &str) -> Option<usize> {
    match name.trim_start_matches('%').strip_prefix("st")? {
        "" => Some(0),
        number => number.strip_prefix('(')?.strip_suffix(')')?.parse().ok().filter(|&depth| depth < 8),
    }
}
