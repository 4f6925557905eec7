//! The frame: where each of its areas is, and the steps that open and close it.
//!
//! A target plans the steps of the prologue. An epilogue takes the same steps backwards, and the unwind rules
//! of both follow from what each step does.

use smallvec::SmallVec;

use super::ir::{Address, Area, Block, Body, Instruction, Opcode, Place, RESULT, Register, Registers};
use super::liveness::Effects;
use super::target::{Machine, RegisterFile};
use super::wrap::{Wrapping, wrap};

/// The size of the smallest guard under a stack. No two touches of the stack may be further apart.
pub(crate) const PAGE: u32 = 4096;
/// The alignment of the stack pointer at a call, on every target.
pub(crate) const STACK_ALIGNMENT: u32 = 16;

/// What the frame must provide. The sizes are multiples of the stack's alignment.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// The callee-saved registers that the function changes.
    pub(crate) saved: Registers,
    pub(crate) outgoing: u32,
    pub(crate) spills: u32,
    pub(crate) scratch: u32,
    pub(crate) locals: u32,
    /// The room directly under the incoming arguments, where RISC-V's variadic functions keep their registers.
    pub(crate) under_arguments: u32,
    /// Whether it calls anything, or otherwise loses the link register.
    pub(crate) calls: bool,
    pub(crate) has_pointer: bool,
    /// Whether the stack pointer changes after the prologue.
    pub(crate) is_dynamic: bool,
    /// Whether every page of the frame must be touched, nearest first.
    pub(crate) probes: bool,
}

impl Needs {
    /// The size of the areas from the outgoing arguments to the locals.
    pub(crate) fn room(&self) -> u32 {
        self.outgoing + self.spills + self.scratch + self.locals
    }
}

/// One or two registers that lie side by side on the stack.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Saved {
    pub(crate) first: Register,
    pub(crate) second: Option<Register>,
    /// How far the same instruction lowers the stack pointer first.
    pub(crate) lowers: u32,
    /// Where the first is then, from the stack pointer.
    pub(crate) at: u32,
}

impl Saved {
    /// Each register, and where it is.
    pub(crate) fn places(self) -> impl Iterator<Item = (Register, u32)> {
        [(self.first, self.at)].into_iter().chain(self.second.map(|second| (second, self.at + 8)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step {
    Lower(u32),
    Save(Saved),
    /// Points the frame pointer that far above the stack pointer.
    SetPointer(u32),
    /// Points the temporary register that far under the stack pointer.
    SetLimit(u32),
    /// Lowers the stack pointer that far, to the limit, touching each page.
    Probe(u32),
    /// Touches the place that the stack pointer points to.
    Touch,
    Raise(u32),
    Restore(Saved),
    /// Puts the stack pointer that far under the frame pointer.
    ResetStack(u32),
    /// Takes no instruction: the frame pointer is about to lose its value.
    DropPointer,
}

impl Step {
    /// How far it lowers the stack pointer in a prologue.
    pub(crate) fn lowers(self) -> u32 {
        match self {
            Step::Lower(bytes) | Step::Probe(bytes) | Step::Save(Saved { lowers: bytes, .. }) => bytes,
            _ => 0,
        }
    }
}

pub(crate) type Steps = SmallVec<[Step; 8]>;

/// A target's prologue.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) steps: Steps,
    /// How many bytes of saved registers lie under the other areas.
    pub(crate) under_areas: u32,
}

impl Plan {
    /// Adds the steps that lower the stack pointer that far.
    pub(crate) fn make_room(&mut self, bytes: u32, probes: bool) {
        let probed = if probes { bytes / PAGE * PAGE } else { 0 };
        if probed > 0 {
            self.steps.extend([Step::SetLimit(probed), Step::Probe(probed)]);
        }
        self.steps.extend((bytes > probed).then_some(Step::Lower(bytes - probed)));
    }
}

pub(crate) struct Frame {
    pub(crate) needs: Needs,
    pub(crate) plan: Plan,
    /// How far the caller's stack pointer is above ours on entry, and once the frame is open.
    pub(crate) entry_depth: u32,
    pub(crate) depth: u32,
    /// How far it is above the frame pointer.
    pub(crate) pointer_depth: Option<u32>,
    pub(crate) wrapping: Wrapping,
}

impl Frame {
    pub(super) fn new(machine: &dyn Machine, body: &Body, needs: Needs) -> Frame {
        let plan = machine.plan_frame(&needs);
        let entry_depth = if machine.registers().link.is_some() { 0 } else { 8 };
        let (mut depth, mut pointer_depth) = (entry_depth, None);
        for &step in &plan.steps {
            depth += step.lowers();
            if let Step::SetPointer(height) = step {
                pointer_depth = Some(depth - height);
            }
        }
        Frame { needs, plan, entry_depth, depth, pointer_depth, wrapping: Wrapping::none(body) }
    }

    /// Each saved register, and how far under the caller's stack pointer it is.
    pub(super) fn saved_registers(&self) -> SmallVec<[(Register, u32); 16]> {
        let (mut depth, mut saved) = (self.entry_depth, SmallVec::new());
        for &step in &self.plan.steps {
            depth += step.lowers();
            if let Step::Save(registers) = step {
                saved.extend(registers.places().map(|(register, at)| (register, depth - at)));
            }
        }
        saved
    }

    /// The steps of an epilogue.
    pub(super) fn closing(&self) -> Steps {
        let (mut steps, mut depth) = (Steps::new(), self.depth);
        for &step in self.plan.steps.iter().rev() {
            depth -= step.lowers();
            match (step, steps.last_mut()) {
                (Step::Lower(bytes) | Step::Probe(bytes), Some(Step::Raise(raised))) => *raised += bytes,
                (Step::Lower(_) | Step::Probe(_), None) if self.needs.is_dynamic => {}
                (Step::Lower(bytes) | Step::Probe(bytes), _) => steps.push(Step::Raise(bytes)),
                (Step::Save(_) | Step::SetPointer(_), last) => {
                    if let (None, true, Some(pointer)) = (last, self.needs.is_dynamic, self.pointer_depth) {
                        steps.push(Step::ResetStack(depth + step.lowers() - pointer));
                    }
                    steps.push(if let Step::Save(saved) = step {
                        Step::Restore(saved)
                    } else {
                        Step::DropPointer
                    });
                }
                _ => {}
            }
        }
        steps
    }

    /// Whether an instruction must come after the prologue.
    pub(super) fn is_needed_by(instruction: &Instruction, framed: Registers, file: &RegisterFile) -> bool {
        let effects = Effects::of(instruction, file);
        instruction.is_call()
            || matches!(instruction.place, Place::Frame(_))
            || instruction.opcode == Opcode::Asm
            || framed.meets(effects.reads.registers | effects.writes.registers)
    }

    /// Puts the prologue off, if some paths can do without it.
    pub(super) fn shrink_wrap(&mut self, body: &mut Body, file: &RegisterFile) {
        const LONGEST_TAIL: usize = 4;
        let framed = self.needs.saved | Registers::only(file.stack_pointer);
        let needs_frame =
            |block: &Block| block.instructions.iter().any(|next| Frame::is_needed_by(next, framed, file));
        // A probe uses the flags and a register that may be live anywhere but at the entry.
        let probes = self.plan.steps.iter().any(|step| matches!(step, Step::Probe(_)));
        if !self.plan.steps.is_empty() && !probes {
            self.wrapping = wrap(body, LONGEST_TAIL, needs_frame);
        }
    }

    /// How far an area is above the stack pointer, as the prologue leaves that.
    pub(crate) fn height(&self, area: Area) -> i32 {
        let Needs { outgoing, spills, scratch, .. } = self.needs;
        let start = self.plan.under_areas + outgoing;
        (match area {
            Area::Outgoing => 0,
            Area::Allocated | Area::Spills => start,
            Area::Scratch => start + spills,
            Area::Locals => start + spills + scratch,
            Area::Record => self.depth - self.pointer_depth.expect("the frame has a record"),
            Area::Incoming => self.depth,
        }) as i32
    }

    /// The instruction with its place in the frame, if it has one, as a register and a displacement.
    pub(super) fn resolve(&self, instruction: &Instruction, file: &RegisterFile) -> Instruction {
        if instruction.opcode == Opcode::SetStack {
            let bottom = Address::at(instruction.registers[RESULT], -self.height(Area::Allocated));
            return Instruction::address_of(file.stack_pointer, Place::Memory, 0)
                .at(bottom)
                .beside(instruction);
        }
        let (Place::Frame(area), Some(address)) = (instruction.place, instruction.address()) else {
            return *instruction;
        };
        let (base, start) = match self.needs.is_dynamic && !area.moves() {
            true => (file.frame_pointer, self.height(area) - self.height(Area::Record)),
            false => (file.stack_pointer, self.height(area)),
        };
        let displacement = start.wrapping_add(address.displacement);
        instruction.at(Address { place: Place::Memory, base: Some(base), displacement, ..address })
    }
}
