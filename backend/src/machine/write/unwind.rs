//! Writes prologues and epilogues step by step, with the unwind rules that make each step's effect known.

use gimli::write::CallFrameInstruction as Rule;

use super::Writer;
use crate::machine::frame::Step;
use crate::machine::ir::{Instruction, Register};

impl Writer<'_> {
    fn put_step(&mut self, step: Step, is_late: bool) {
        let machine = self.machine;
        self.put_expansion(|out| machine.expand_step(step, is_late, out));
    }

    /// Says that the caller's stack pointer is that far above what a register points to.
    fn base_frame_on(&mut self, register: Register, depth: u32) {
        self.rule(Rule::Cfa(self.machine.dwarf_number(register), depth as i32));
    }

    pub(super) fn open_frame(&mut self) {
        let (frame, file) = (self.frame, self.machine.registers());
        let (mut depth, mut has_pointer) = (frame.entry_depth, false);
        for &step in &frame.plan.steps {
            self.put_step(step, !frame.wrapping.frameless.is_empty());
            depth += step.lowers();
            match step {
                Step::SetPointer(height) => self.base_frame_on(file.frame_pointer, depth - height),
                _ if has_pointer => {}
                Step::SetLimit(bytes) => self.base_frame_on(file.temporary, depth + bytes),
                Step::Probe(_) => self.base_frame_on(file.stack_pointer, depth),
                _ if step.lowers() > 0 => self.rule(Rule::CfaOffset(depth as i32)),
                _ => {}
            }
            has_pointer |= matches!(step, Step::SetPointer(_));
            if let Step::Save(saved) = step {
                for (register, at) in saved.places() {
                    self.rule(Rule::Offset(self.machine.dwarf_number(register), at as i32 - depth as i32));
                }
            }
        }
    }

    /// Closes the frame if it is open, and writes the instruction that leaves the function.
    pub(super) fn leave(&mut self, last: &Instruction, is_open: bool, is_followed: bool) {
        let has_epilogue = is_open && !self.frame.plan.steps.is_empty();
        self.note(last);
        if has_epilogue && is_followed {
            self.rule(Rule::RememberState);
        }
        if has_epilogue {
            self.close_frame();
        }
        self.put(last);
        if has_epilogue && is_followed {
            self.rule(Rule::RestoreState);
        }
    }

    fn close_frame(&mut self) {
        let (frame, file) = (self.frame, self.machine.registers());
        let (mut depth, mut pointer_depth) = (frame.depth, frame.pointer_depth);
        for step in frame.closing() {
            self.put_step(step, false);
            let old_depth = depth;
            match step {
                Step::Raise(bytes) => depth -= bytes,
                Step::ResetStack(distance) => depth = pointer_depth.unwrap_or(0) + distance,
                Step::Restore(saved) => {
                    depth -= saved.lowers;
                    // Where calls push their return address, nothing overwrites what lies just under the stack.
                    for (register, _) in saved.places().filter(|_| file.link.is_some()) {
                        self.rule(Rule::Restore(self.machine.dwarf_number(register)));
                    }
                }
                _ => {
                    pointer_depth = None;
                    self.base_frame_on(file.stack_pointer, depth);
                }
            }
            if depth != old_depth && pointer_depth.is_none() {
                self.rule(Rule::CfaOffset(depth as i32));
            }
        }
    }

    /// Describes everything anew, for code that follows some with the frame in the other state.
    pub(super) fn describe_frame(&mut self, is_open: bool) {
        let (frame, file) = (self.frame, self.machine.registers());
        for (register, depth) in frame.saved_registers() {
            let register = self.machine.dwarf_number(register);
            self.rule(if is_open {
                Rule::Offset(register, -(depth as i32))
            } else {
                Rule::Restore(register)
            });
        }
        match frame.pointer_depth.filter(|_| is_open) {
            Some(depth) => self.base_frame_on(file.frame_pointer, depth),
            None => {
                self.base_frame_on(file.stack_pointer, if is_open { frame.depth } else { frame.entry_depth })
            }
        }
    }
}
