//! The few leaf functions that generated code needs and Cranelift cannot express, as machine code
//! and as assembly text.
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

/// One of a routine's instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Instruction {
    /// Its machine code. On RISC-V that is never compressed.
    pub bytes: Vec<u8>,
    /// How the GNU assembler spells it, in AT&T syntax on x86-64. A numeric label may stand before it.
    pub text: &'static str,
}

/// Instructions of any length, each as bytes and as text.
type Run = &'static [(&'static [u8], &'static str)];

#[derive(Debug, PartialEq, Eq, Hash)]
enum Code {
    Runs(&'static [Run]),
    /// The same on x86-64, with [`x86_64::FRAME`] bytes of stack for them to work in.
    Framed(&'static [Run]),
    /// Instructions of four bytes each.
    Words(&'static [(u32, &'static str)]),
}

impl Routine {
    /// Its instructions, in order.
    pub fn instructions(&self) -> Vec<Instruction> {
        let runs = match self.code {
            Code::Runs(runs) => runs.to_vec(),
            Code::Framed(runs) => {
                [&[x86_64::OPEN_FRAME], runs, &[x86_64::CLOSE_FRAME, x86_64::RETURN]].concat()
            }
            Code::Words(words) => {
                let encode =
                    |&(word, text): &(u32, _)| Instruction { bytes: word.to_le_bytes().into(), text };
                return words.iter().map(encode).collect();
            }
        };
        runs.into_iter().flatten().map(|&(bytes, text)| Instruction { bytes: bytes.into(), text }).collect()
    }

    /// Its machine code.
    pub fn code(&self) -> Vec<u8> {
        self.instructions().into_iter().flat_map(|instruction| instruction.bytes).collect()
    }

    /// Each offset into its code from which the stack pointer is lower than on entry, with how many bytes lower.
    pub fn stack_depths(&self) -> Vec<(u32, u32)> {
        let length = |run: Run| run.iter().map(|(bytes, _)| bytes.len() as u32).sum::<u32>();
        match self.code {
            Code::Runs(_) | Code::Words(_) => Vec::new(),
            Code::Framed(_) => {
                let closed = self.code().len() as u32 - length(x86_64::RETURN);
                vec![(length(x86_64::OPEN_FRAME), x86_64::FRAME.into()), (closed, 0)]
            }
        }
    }
}
