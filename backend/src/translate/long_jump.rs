//! Jumps between frames that need no C library, and the saving of every callee-saved register.
//!
//! `long_jump` restores only the stack and frame pointers. So the function that it comes back to keeps its own
//! values in its frame, and its prologue has saved all of its caller's.

use cranelift_codegen::ir::{self as clif, ExceptionTableData, InstBuilder, Value};
use cranelift_codegen::isa::CallConv;
use hoist_middle::Target;
use hoist_middle::ir::{Operand, Type};
use hoist_runtime::routines::{aarch64, riscv64, x86_64};

use super::Translator;
use crate::reference::{Reference, Referent};

impl Translator<'_> {
    /// Makes Cranelift's prologue save every register, by a call that it takes to overwrite them all, as it
    /// does any call of this convention that could throw. On x86-64, `code` writes the prologue.
    pub(super) fn save_registers(&mut self) {
        let routine = match self.target {
            Target::X86_64 => return,
            Target::Aarch64 => &aarch64::NOTHING,
            Target::Riscv64 => &riscv64::NOTHING,
        };
        let signature = clif::Signature::new(CallConv::PreserveAll);
        let callee = self.import(Reference::Direct(Referent::Routine(routine)), signature);
        let after = self.new_block();
        let dfg = &mut self.builder.func.dfg;
        let (signature, returned) = (dfg.ext_funcs[callee].signature, dfg.block_call(after, &[]));
        let handlers = dfg.exception_tables.push(ExceptionTableData::new(signature, returned, []));
        self.ins().try_call(callee, &[], handlers);
        self.switch_to(after);
    }

    pub(super) fn set_jump(&mut self, words: Operand) -> Value {
        let routine = match self.target {
            Target::X86_64 => &x86_64::SET_JUMP,
            Target::Aarch64 => &aarch64::SET_JUMP,
            Target::Riscv64 => &riscv64::SET_JUMP,
        };
        self.save_registers();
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
