//! The instructions that go before Cranelift's prologue on AArch64 and RISC-V, and the unwind rules of both.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::isa::unwind::UnwindInst;
use gimli::Register;
use gimli::write::CallFrameInstruction as Rule;

use crate::Options;
use crate::translate::PAGE;

/// Unwind rules, each with the offset from which it holds.
pub(super) type Rules = Vec<(u32, Rule)>;

/// The start of a function. It only uses registers that are neither arguments nor callee-saved.
#[derive(Default)]
pub(super) struct Prefix {
    pub(super) bytes: Vec<u8>,
    rules: Rules,
    /// How far it leaves the stack pointer lowered.
    pub(super) depth: i32,
}

/// The registers of a frame record, by their DWARF numbers.
#[derive(Clone, Copy)]
pub(super) struct FrameRecord {
    pub(super) frame_pointer: Register,
    pub(super) return_address: Register,
}

impl Prefix {
    pub(super) fn put(&mut self, words: impl IntoIterator<Item = u32>) {
        self.bytes.extend(words.into_iter().flat_map(u32::to_le_bytes));
    }

    /// Adds a rule that holds after the instructions so far.
    pub(super) fn rule(&mut self, rule: Rule) {
        self.rules.push((self.length(), rule));
    }

    pub(super) fn length(&self) -> u32 {
        self.bytes.len() as u32
    }

    /// The rules for the prefix, and for the prologue that follows it.
    pub(super) fn into_rules(
        self,
        isa: &dyn TargetIsa,
        compiled: &CompiledCode,
        record: FrameRecord,
    ) -> Rules {
        let (start, Prefix { mut rules, depth, .. }) = (self.length(), self);
        // How far under the caller's stack pointer the saved registers start.
        let mut saved_depth = 0;
        for (offset, step) in &compiled.buffer.unwind_info {
            let mut add = |rule| rules.push((start + offset, rule));
            match *step {
                UnwindInst::PushFrameRegs { offset_upward_to_caller_sp } => {
                    let height = depth + offset_upward_to_caller_sp as i32;
                    add(Rule::CfaOffset(height));
                    add(Rule::Offset(record.frame_pointer, -height));
                    add(Rule::Offset(record.return_address, 8 - height));
                }
                UnwindInst::DefineNewFrame { offset_upward_to_caller_sp, offset_downward_to_clobbers } => {
                    add(Rule::CfaRegister(record.frame_pointer));
                    saved_depth = depth + (offset_upward_to_caller_sp + offset_downward_to_clobbers) as i32;
                }
                UnwindInst::SaveReg { clobber_offset, reg } => {
                    let number =
                        isa.map_regalloc_reg_to_dwarf(reg.into()).expect("a saved register has a number");
                    // The frame pointer is saved again with all the others, but by then it is the function's own.
                    if Register(number) != record.frame_pointer {
                        add(Rule::Offset(Register(number), clobber_offset as i32 - saved_depth));
                    }
                }
                UnwindInst::StackAlloc { .. } => {}
                UnwindInst::RegStackOffset { .. } | UnwindInst::Aarch64SetPointerAuth { .. } => {
                    unreachable!("nothing is translated that needs {step:?}")
                }
            }
        }
        rules
    }
}

/// How many pages under the frame record the prefix must touch, nearest first. Cranelift's own probes start with
/// the farthest on RISC-V, and can leave more than a page between two touches.
pub(super) fn pages_to_probe(options: &Options<'_>, compiled: &CompiledCode) -> u32 {
    let layout = compiled.buffer.frame_layout().expect("Cranelift describes every frame");
    if options.probe_stack { layout.frame_to_fp_offset / PAGE } else { 0 }
}
