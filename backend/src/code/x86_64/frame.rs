//! Prologues and epilogues, and their unwind information.
//!
//! Cranelift's slots keep their distances from the stack pointer. Above them, the saved registers are
//! pushed, and the frame pointer is set up only if something needs it.

use gimli::write::CallFrameInstruction as Rule;
use smallvec::SmallVec;

use super::body::{Block, Body, Condition, Exit};
use super::emit::Stream;
use super::instruction::*;
use super::liveness::Effects;
use super::registers::Registers;
use super::wrap::{Wrapping, wrap};
use crate::translate::PAGE;

pub(super) struct Frame {
    /// The registers to push, the frame pointer among them.
    pushed: SmallVec<[Register; 6]>,
    /// How far the stack pointer is lowered after that.
    room: u32,
    has_pointer: bool,
    is_dynamic: bool,
    is_probed: bool,
    pub(super) wrapping: Wrapping,
}

/// What the frame must provide.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    /// The bytes of slots.
    pub(super) slots: u32,
    pub(super) pointer: bool,
    pub(super) is_dynamic: bool,
    pub(super) probes: bool,
}

fn dwarf_number(register: Register) -> gimli::Register {
    gimli::Register([0, 2, 1, 3, 7, 6, 4, 5].get(register as usize).copied().unwrap_or(register as u16))
}

/// The room that Cranelift gave the registers that it saved.
pub(super) fn saved_area(body: &Body) -> u32 {
    (8 * body.saved.len() as u32).next_multiple_of(16)
}

impl Frame {
    /// Makes the slots above the outgoing arguments independent of the stack pointer.
    pub(super) fn address_from_pointer(&self, body: &mut Body, outgoing: u32) {
        let frame_size = self.full_depth() - Frame::depth(1);
        for instruction in body.blocks.values_mut().flat_map(|block| &mut block.instructions) {
            if let Operand::Memory(memory @ Memory { base: Some(RSP), .. }) = &mut instruction.operand
                && memory.displacement >= outgoing as i32
            {
                (memory.base, memory.displacement) = (Some(RBP), memory.displacement - frame_size);
            }
        }
    }

    pub(super) fn new(body: &Body, needs: Needs) -> Frame {
        let pushed: SmallVec<_> =
            needs.pointer.then_some(RBP).into_iter().chain(body.saved.iter().copied()).collect();
        let calls = body.instructions().any(Instruction::is_call);
        // The return address counts too, and the stack pointer must end up a multiple of 16.
        let is_padded = pushed.len() % 2 == 0 && (calls || needs.slots > 0);
        Frame {
            pushed,
            room: needs.slots.next_multiple_of(16) + if is_padded { 8 } else { 0 },
            has_pointer: needs.pointer,
            is_dynamic: needs.is_dynamic,
            is_probed: needs.probes,
            wrapping: Wrapping::none(body),
        }
    }

    /// Puts the prologue off, if some paths can do without it.
    pub(super) fn shrink_wrap(&mut self, body: &mut Body) {
        const LONGEST_TAIL: usize = 4;
        let framed = self.pushed.iter().fold(Registers::only(RSP), |all, &one| all | Registers::only(one));
        let needs_frame = |block: &Block| {
            let is_framed = |next: &Instruction| {
                let effects = Effects::of(next);
                next.is_call() || framed.meets(effects.reads | effects.writes)
            };
            match block.exit {
                Exit::Table(_, entry) if framed.iter().any(|register| entry.mentions(register)) => true,
                _ => block.instructions.iter().any(is_framed),
            }
        };
        if self.full_depth() > Frame::depth(0) && !(self.is_probed && self.room >= PAGE) {
            self.wrapping = wrap(body, LONGEST_TAIL, needs_frame);
        }
    }

    /// How far the caller's stack pointer is above ours, after that many pushes.
    fn depth(pushes: usize) -> i32 {
        8 * (pushes as i32 + 1)
    }

    fn full_depth(&self) -> i32 {
        Frame::depth(self.pushed.len()) + self.room as i32
    }

    fn note_depth(&self, depth: i32, out: &mut Stream<'_>) {
        if !self.has_pointer {
            out.rule(Rule::CfaOffset(depth));
        }
    }

    pub(super) fn open(&self, out: &mut Stream<'_>) {
        for (index, &register) in self.pushed.iter().enumerate() {
            out.put(&Instruction::new(opcode::PUSH, 0, Operand::Register(register)));
            if index == 0 || !self.has_pointer {
                out.rule(Rule::CfaOffset(Frame::depth(index + 1)));
            }
            out.rule(Rule::Offset(dwarf_number(register), -Frame::depth(index + 1)));
            if index == 0 && self.has_pointer {
                out.put(&Instruction::wide(opcode::MOV_TO, RSP, Operand::Register(RBP)));
                out.rule(Rule::CfaRegister(dwarf_number(RBP)));
            }
        }
        let probed = if self.is_probed { self.room / PAGE * PAGE } else { 0 };
        if probed > 0 {
            self.probe(probed, out);
        }
        if self.room > probed {
            let rest = (self.room - probed) as i32;
            // A prologue that is put off may come between a comparison and its use.
            out.put(&match self.wrapping.frameless.is_empty() {
                true => Instruction::arithmetic(extension::SUB, Operand::Register(RSP), rest),
                false => Instruction::wide(opcode::LEA, RSP, Operand::at(RSP, -rest)),
            });
            self.note_depth(self.full_depth(), out);
        }
    }

    /// Lowers the stack pointer a page at a time, touching each.
    fn probe(&self, size: u32, out: &mut Stream<'_>) {
        let depth = Frame::depth(self.pushed.len()) + size as i32;
        out.put(&Instruction::wide(opcode::LEA, R11, Operand::at(RSP, -(size as i32))));
        if !self.has_pointer {
            out.rule(Rule::Cfa(dwarf_number(R11), depth));
        }
        let start = out.position();
        out.put(&Instruction::arithmetic(extension::SUB, Operand::Register(RSP), PAGE as i32));
        out.put(&Instruction::arithmetic(extension::OR, Operand::at(RSP, 0), 0));
        out.put(&Instruction::wide(opcode::CMP_TO, R11, Operand::Register(RSP)));
        let again = Instruction::new(opcode::JCC_SHORT | u16::from(Condition::NOT_EQUAL.0), 0, Operand::None);
        out.put(&Instruction { immediate: i64::from(start) - i64::from(out.position()) - 2, ..again });
        if !self.has_pointer {
            out.rule(Rule::Cfa(dwarf_number(RSP), depth));
        }
    }

    pub(super) fn close(&self, out: &mut Stream<'_>) {
        if self.is_dynamic {
            out.put(&Instruction::wide(opcode::LEA, RSP, Operand::at(RBP, 8 - 8 * self.pushed.len() as i32)));
        } else if self.room > 0 {
            out.put(&Instruction::arithmetic(extension::ADD, Operand::Register(RSP), self.room as i32));
            self.note_depth(Frame::depth(self.pushed.len()), out);
        }
        for (index, &register) in self.pushed.iter().enumerate().rev() {
            out.put(&Instruction::new(opcode::POP, 0, Operand::Register(register)));
            self.note_depth(Frame::depth(index), out);
        }
        if self.has_pointer {
            out.rule(Rule::Cfa(dwarf_number(RSP), Frame::depth(0)));
        }
    }

    /// Says where the caller's stack pointer is while the frame is open.
    pub(super) fn describe_depth(&self, out: &mut Stream<'_>) {
        if self.has_pointer {
            out.rule(Rule::Cfa(dwarf_number(RBP), Frame::depth(1)));
        } else if self.full_depth() > Frame::depth(0) {
            out.rule(Rule::CfaOffset(self.full_depth()));
        }
    }

    /// Describes everything anew, for code that follows some with the frame in the other state.
    pub(super) fn describe(&self, is_open: bool, out: &mut Stream<'_>) {
        for (index, &register) in self.pushed.iter().enumerate() {
            let register = dwarf_number(register);
            out.rule(if is_open {
                Rule::Offset(register, -Frame::depth(index + 1))
            } else {
                Rule::Restore(register)
            });
        }
        if is_open {
            self.describe_depth(out)
        } else {
            out.rule(Rule::Cfa(dwarf_number(RSP), Frame::depth(0)))
        }
    }
}
