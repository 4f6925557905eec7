//! The few leaf functions that generated code needs and Cranelift cannot express, as machine code.
//!
//! Each follows its target's calling convention and needs no relocation. The back end copies
//! those that an object uses into it as weak hidden symbols, so no library is needed to link it.

pub mod aarch64;
pub mod riscv64;
pub mod x86_64;

/// A function in machine code.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Routine {
    /// Its symbol.
    pub name: &'static str,
    code: Code,
}

#[derive(Debug, PartialEq, Eq, Hash)]
enum Code {
    /// Runs of instructions of any length.
    Runs(&'static [&'static [u8]]),
    /// The same on x86-64, with [`x86_64::FRAME`] bytes of stack for them to work in.
    Framed(&'static [&'static [u8]]),
    /// Instructions of four bytes each.
    Words(&'static [u32]),
}

impl Routine {
    /// Its machine code.
    pub fn code(&self) -> Vec<u8> {
        match self.code {
            Code::Runs(runs) => runs.concat(),
            Code::Framed(runs) => {
                [&[x86_64::OPEN_FRAME], runs, &[x86_64::CLOSE_FRAME, x86_64::RETURN]].concat().concat()
            }
            Code::Words(words) => words.iter().flat_map(|word| word.to_le_bytes()).collect(),
        }
    }

    /// Each offset into its code from which the stack pointer is lower than on entry, with how many bytes lower.
    pub fn stack_depths(&self) -> Vec<(u32, u32)> {
        match self.code {
            Code::Runs(_) | Code::Words(_) => Vec::new(),
            Code::Framed(_) => {
                let (opened, closed) = (x86_64::OPEN_FRAME.len(), self.code().len() - x86_64::RETURN.len());
                vec![(opened as u32, x86_64::FRAME.into()), (closed as u32, 0)]
            }
        }
    }
}
