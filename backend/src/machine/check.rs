//! Proves that a function keeps its side of the calling convention, once its frame is planned.
//!
//! The stack pointer is known on every path if all edges agree on whether the frame is open. What is left to show
//! is that the frame is open wherever it is needed, that it saves every callee-saved register that is changed, and
//! that opening it destroys nothing.

use super::frame::{Frame, STACK_ALIGNMENT, Step};
use super::ir::{Area, Body, Instruction, Label, Opcode, References, Registers, Traits};
use super::liveness::{Effects, Liveness};
use super::target::Machine;
use super::write::Expansion;

type Fault = &'static str;

/// `kept` are the registers of global variables, which a function changes for its caller to see.
pub(super) fn check_frame(
    machine: &dyn Machine,
    body: &Body,
    frame: &Frame,
    kept: Registers,
) -> Result<(), Fault> {
    let file = machine.registers();
    let saved: Registers = frame.saved_registers().iter().map(|&(register, _)| register).collect();
    let callers = (file.preserved | file.link.into_iter().collect()) - kept;
    let pointer =
        if frame.pointer_depth.is_some() { Registers::only(file.frame_pointer) } else { Registers::NONE };
    require((pointer - saved).is_empty(), "the frame pointer is not saved")?;
    check_layout(frame)?;
    let is_open = |label: Label| !frame.wrapping.frameless.contains(label);
    let arrives_open = |label: Label| is_open(label) && !frame.wrapping.openings.contains(&label);
    require(!arrives_open(body.order[0]), "the frame is never opened")?;
    for &label in &body.order {
        require(
            body.successors(label).all(|next| arrives_open(next) == is_open(label)),
            "an edge changes the stack pointer",
        )?;
        for instruction in &body.blocks[label].instructions {
            let changed = Effects::of(instruction, file).writes.registers;
            let protected = if is_open(label) { saved - pointer } else { Registers::NONE };
            require(!changed.meets(callers - protected), "a callee-saved register is changed and not saved")?;
            require(
                is_open(label) || !Frame::is_needed_by(instruction, Registers::NONE, file),
                "the frame is used before it is open",
            )?;
            check_stack_pointer(instruction, frame)?;
        }
    }
    check_openings(machine, body, frame)
}

fn require(holds: bool, fault: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_stack_pointer(instruction: &Instruction, frame: &Frame) -> Result<(), Fault> {
    match instruction.opcode {
        Opcode::Call => {
            require(frame.depth.is_multiple_of(STACK_ALIGNMENT), "the stack is not aligned at a call")
        }
        Opcode::SetStack => {
            require(frame.needs.is_dynamic && frame.pointer_depth.is_some(), "the stack pointer is lost")
        }
        _ => Ok(()),
    }
}

/// The saved registers and the areas must lie in the frame, and apart.
fn check_layout(frame: &Frame) -> Result<(), Fault> {
    let (needs, top) = (frame.needs, frame.depth - frame.entry_depth - frame.needs.under_arguments);
    let areas = [
        (Area::Outgoing, needs.outgoing),
        (Area::Spills, needs.spills),
        (Area::Scratch, needs.scratch),
        (Area::Locals, needs.locals),
    ];
    let mut parts: Vec<(u32, u32)> = areas
        .into_iter()
        .filter(|area| area.1 > 0)
        .map(|(area, size)| (frame.height(area) as u32, size))
        .collect();
    require(
        parts.iter().all(|&(start, _)| (frame.depth - start).is_multiple_of(STACK_ALIGNMENT)),
        "an area is not aligned",
    )?;
    parts.extend(frame.saved_registers().iter().map(|&(_, depth)| (frame.depth - depth, 8)));
    parts.push((top, 0));
    parts.sort_unstable();
    require(
        parts.windows(2).all(|pair| pair[0].0 + pair[0].1 <= pair[1].0),
        "two parts of the frame overlap",
    )?;
    require(parts.last() == Some(&(top, 0)), "a part of the frame is outside it")
}

/// A prologue that is put off must leave alone what is live where it runs.
fn check_openings(machine: &dyn Machine, body: &Body, frame: &Frame) -> Result<(), Fault> {
    let (file, mut references, mut code) = (machine.registers(), References::default(), Vec::new());
    let mut expansion =
        Expansion { code: &mut code, scratch: file.stack_pointer, references: &mut references };
    let is_late = !frame.wrapping.frameless.is_empty();
    frame.plan.steps.iter().for_each(|&step: &Step| machine.expand_step(step, is_late, &mut expansion));
    let writes_flags = code.iter().any(|instruction| instruction.has(Traits::WRITES_FLAGS));
    let changes_temporary = code.iter().any(|instruction| instruction.assigns(file.temporary));
    let liveness = Liveness::new(body, file);
    for live in frame.wrapping.openings.iter().filter(|_| is_late).map(|&opening| liveness.entering(opening))
    {
        require(!(writes_flags && live.flags), "the prologue changes the flags")?;
        require(
            !(changes_temporary && live.registers.contains(file.temporary)),
            "the prologue changes a live register",
        )?;
    }
    Ok(())
}
