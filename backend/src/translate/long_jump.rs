//! Jumps between frames that need no C library.
//!
//! `long_jump` restores only the stack and frame pointers. So the function that it comes back to keeps its own
//! values in its frame, and its prologue has saved all of its caller's.

use cranelift_codegen::ir::Value;
use hoist_middle::Target;
use hoist_middle::ir::{Operand, Type};
use hoist_runtime::routines::{aarch64, riscv64, x86_64};

use super::Translator;
use crate::reference::Referent;

impl Translator<'_> {
    pub(super) fn set_jump(&mut self, words: Operand) -> Value {
        let routine = match self.target {
            Target::X86_64 => &x86_64::SET_JUMP,
            Target::Aarch64 => &aarch64::SET_JUMP,
            Target::Riscv64 => &riscv64::SET_JUMP,
        };
        let words = self.operand(words);
        let result = self.call_helper(Referent::Routine(routine), &[(Type::Ptr, words)], Some(Type::I32));
        result.expect("the routine has a result")
    }

    pub(super) fn long_jump(&mut self, words: Operand) {
        let routine = match self.target {
            Target::X86_64 => &x86_64::LONG_JUMP,
            Target::Aarch64 => &aarch64::LONG_JUMP,
            Target::Riscv64 => &riscv64::LONG_JUMP,
        };
        let words = self.operand(words);
        self.call_helper(Referent::Routine(routine), &[(Type::Ptr, words)], None);
    }
}
