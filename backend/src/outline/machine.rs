//! Each target's registers and constraint letters, and the few instructions that go round a template.

use hoist_middle::Target::{self, Aarch64, Riscv64, X86_64};
use hoist_middle::ir::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bank {
    General,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Register {
    pub(super) bank: Bank,
    pub(super) number: u8,
}

/// Something that a constraint's letter allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Allowed {
    Any(Bank),
    Only(Register),
    Memory,
    Immediate,
}

const X86_64_STEMS: [&str; 8] = ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"];
const RISCV_GENERAL: &str = "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 \
    t3 t4 t5 t6";
const RISCV_FLOAT: &str = "ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7 fs2 fs3 fs4 fs5 fs6 \
    fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11";

const fn general(number: u8) -> Register {
    Register { bank: Bank::General, number }
}

pub(super) fn stack_pointer(target: Target) -> Register {
    match target {
        X86_64 => general(4),
        Aarch64 => general(31),
        Riscv64 => general(2),
    }
}

pub(super) fn first_argument(target: Target) -> Register {
    match target {
        X86_64 => general(7),
        Aarch64 => general(0),
        Riscv64 => general(10),
    }
}

pub(super) fn link_register(target: Target) -> Option<Register> {
    match target {
        X86_64 => None,
        Aarch64 => Some(general(30)),
        Riscv64 => Some(general(1)),
    }
}

/// The registers to give out, in order. On x86-64, those with a high byte come first.
pub(super) fn allocatable(target: Target, bank: Bank) -> impl Iterator<Item = Register> {
    let [first, second] = match (target, bank) {
        (X86_64, Bank::General) => [0..4, 6..16],
        (Aarch64, Bank::General) => [0..16, 19..29],
        (Riscv64, Bank::General) => [10..32, 5..8],
        (_, Bank::Float) => [0..8, 8..16],
    };
    first.chain(second).map(move |number| Register { bank, number })
}

pub(super) fn holds(target: Target, bank: Bank, ty: Type) -> bool {
    match (target, bank) {
        (_, Bank::General) => ty.bytes() <= 8,
        (Riscv64, Bank::Float) => matches!(ty, Type::F32 | Type::F64),
        (_, Bank::Float) => ty != Type::F80,
    }
}

pub(super) fn allowed_by(target: Target, letter: char) -> Vec<Allowed> {
    let only = |number| vec![Allowed::Only(general(number))];
    match (target, letter) {
        (_, 'r' | 'p') | (X86_64, 'q' | 'Q' | 'R' | 'l') => vec![Allowed::Any(Bank::General)],
        (_, 'g' | 'X') => vec![Allowed::Any(Bank::General), Allowed::Memory],
        (_, 'm' | 'o' | 'V' | '<' | '>') | (Aarch64, 'Q') | (Riscv64, 'A') => vec![Allowed::Memory],
        (_, 'i' | 'n' | 's' | 'I'..='P' | 'Z') | (X86_64, 'e') | (Aarch64 | Riscv64, 'S') => {
            vec![Allowed::Immediate]
        }
        (X86_64, 'x' | 'v') | (Aarch64, 'w' | 'x') | (Riscv64, 'f') => vec![Allowed::Any(Bank::Float)],
        (X86_64, 'a') => only(0),
        (X86_64, 'c') => only(1),
        (X86_64, 'd') => only(2),
        (X86_64, 'b') => only(3),
        (X86_64, 'S') => only(6),
        (X86_64, 'D') => only(7),
        _ => Vec::new(),
    }
}

/// Whether a clobber names something that the code around a statement keeps nothing in.
pub(super) fn is_never_kept(name: &str) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || "()".contains(letter));
    matches!(stem, "memory" | "cc" | "flags" | "dirflag" | "fpsr" | "fpcr" | "st" | "mm" | "k")
}

/// Any register but the stack pointer, by any of its names.
pub(super) fn register_named(target: Target, wanted: &str) -> Option<Register> {
    let count = if target == X86_64 { 16 } else { 32 };
    let is_named = |register: Register| match (target, register.bank) {
        (X86_64, Bank::General) => {
            [1, 2, 4, 8].iter().any(|&size| sized_name(target, register, size)[1..] == *wanted)
        }
        (X86_64, Bank::Float) => {
            ["xmm", "ymm"].iter().any(|stem| format!("{stem}{}", register.number) == wanted)
        }
        (Aarch64, Bank::General) if wanted == "lr" => register.number == 30,
        (Aarch64, Bank::General) => {
            wanted.strip_prefix(['x', 'w', 'r']) == Some(&register.number.to_string())
        }
        (Aarch64, Bank::Float) => {
            wanted.strip_prefix(['v', 'q', 'd', 's']) == Some(&register.number.to_string())
        }
        (Riscv64, bank) => {
            let numbered = format!("{}{}", if bank == Bank::General { 'x' } else { 'f' }, register.number);
            wanted == numbered || wanted == name(target, register)
        }
    };
    let all = [Bank::General, Bank::Float]
        .into_iter()
        .flat_map(|bank| (0..count).map(move |number| Register { bank, number }));
    all.filter(|&register| register != stack_pointer(target)).find(|&register| is_named(register))
}

/// The name of the whole register.
pub(super) fn name(target: Target, register: Register) -> String {
    sized_name(target, register, if register.bank == Bank::General { 8 } else { 16 })
}

/// The name of the register's low `size` bytes.
pub(super) fn sized_name(target: Target, Register { bank, number }: Register, size: u32) -> String {
    let listed = |names: &str| names.split_whitespace().nth(number.into()).unwrap_or_default().to_owned();
    match (target, bank, X86_64_STEMS.get(usize::from(number))) {
        (X86_64, Bank::Float, _) => format!("%xmm{number}"),
        (X86_64, Bank::General, Some(stem)) => match size {
            1 => format!("%{}l", stem.trim_end_matches('x')),
            2 => format!("%{stem}"),
            4 => format!("%e{stem}"),
            _ => format!("%r{stem}"),
        },
        (X86_64, Bank::General, None) => {
            format!("%r{number}{}", ["b", "w", "d", ""][size.ilog2().min(3) as usize])
        }
        (Aarch64, Bank::General, _) if number == 31 => "sp".to_owned(),
        (Aarch64, Bank::General, _) => format!("{}{number}", if size < 8 { 'w' } else { 'x' }),
        (Aarch64, Bank::Float, _) => format!("{}{number}", ["b", "h", "s", "d", "q"][size.ilog2() as usize]),
        (Riscv64, Bank::General, _) => listed(RISCV_GENERAL),
        (Riscv64, Bank::Float, _) => listed(RISCV_FLOAT),
    }
}

pub(super) fn address(target: Target, base: Register, offset: usize) -> String {
    match (target, offset) {
        (X86_64, 0) => format!("({})", name(target, base)),
        (Aarch64, 0) => format!("[{}]", name(target, base)),
        (Aarch64, _) => format!("[{}, {offset}]", name(target, base)),
        (X86_64 | Riscv64, _) => format!("{offset}({})", name(target, base)),
    }
}

/// Loads a whole register, or a value of that type where its format in a register differs.
pub(super) fn load(target: Target, to: Register, ty: Option<Type>, base: Register, offset: usize) -> String {
    let ([mnemonic, _], register, memory) =
        (transfers(target, to.bank, ty), name(target, to), address(target, base, offset));
    if target == X86_64 {
        format!("{mnemonic} {memory}, {register}")
    } else {
        format!("{mnemonic} {register}, {memory}")
    }
}

pub(super) fn store(
    target: Target,
    from: Register,
    ty: Option<Type>,
    base: Register,
    offset: usize,
) -> String {
    format!(
        "{} {}, {}",
        transfers(target, from.bank, ty)[1],
        name(target, from),
        address(target, base, offset)
    )
}

/// The mnemonics that load and store.
fn transfers(target: Target, bank: Bank, ty: Option<Type>) -> [&'static str; 2] {
    match (target, bank) {
        (X86_64, Bank::General) => ["movq"; 2],
        (X86_64, Bank::Float) => ["movups"; 2],
        (Aarch64, _) => ["ldr", "str"],
        (Riscv64, Bank::General) => ["ld", "sd"],
        (Riscv64, Bank::Float) if ty == Some(Type::F32) => ["flw", "fsw"],
        (Riscv64, Bank::Float) => ["fld", "fsd"],
    }
}

pub(super) fn move_stack_pointer(target: Target, distance: i64) -> String {
    match target {
        X86_64 => format!("leaq {distance}(%rsp), %rsp"),
        Aarch64 => format!("add sp, sp, {distance}"),
        Riscv64 => format!("addi sp, sp, {distance}"),
    }
}
