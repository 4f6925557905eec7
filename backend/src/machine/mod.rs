//! The machine layer: all that happens to a function once Cranelift has selected its instructions.
//!
//! ```text
//! Cranelift's bytes ─read─▶ machine IR ─allocate─▶ check ─tidy, layout─▶ frame ─▶ check ─write─▶ bytes or text
//! ```
//!
//! The passes here name no instruction and no target. What they need of one is in `target`, and the folders
//! `x86_64`, `aarch64` and `riscv64` provide it, each from one table of instructions.

pub(crate) mod aarch64;
mod allocate;
mod check;
mod frame;
pub(crate) mod ir;
mod layout;
mod liveness;
mod read;
pub(crate) mod riscv64;
mod slots;
mod table;
pub(crate) mod target;
#[cfg(test)]
mod tests;
mod wrap;
mod write;
pub(crate) mod x86_64;

use cranelift_codegen::CompiledCode;
use hoist_middle::Target;
use hoist_middle::ir::Position;

use crate::compiled::{Code, FrameMap, FramePlace};
use crate::translate::{Storage, Translation};
use crate::unit::Unit;
use crate::{Effort, Options};
use allocate::{Allocated, Overcrowded, Setting};
use frame::{Frame, Needs};
pub(crate) use frame::{PAGE, STACK_ALIGNMENT};
use ir::{Body, Carrier, Opcode, Register, Registers};
use liveness::{Effects, Liveness};
use target::{Machine, RegisterFile};
pub(crate) use write::Output;

pub(crate) fn of(target: Target) -> &'static dyn Machine {
    match target {
        Target::X86_64 => &x86_64::X86_64,
        Target::Aarch64 => &aarch64::Aarch64,
        Target::Riscv64 => &riscv64::Riscv64,
    }
}

/// Why a function could not be finished.
#[derive(Debug)]
pub(crate) enum Failure {
    /// Cranelift's code that starts with those bytes is not what it is assumed to be.
    Unknown(&'static str, Vec<u8>),
    /// An instruction needs more registers than there are. It has a position if it is an `asm` statement.
    Overcrowded(Option<Position>),
    TooLarge,
}

/// One function on its way through the layer.
pub(crate) struct Job<'a> {
    pub(crate) unit: &'a Unit<'a>,
    /// Its index in the module.
    pub(crate) index: usize,
    pub(crate) translation: &'a Translation,
    /// Whether its registers are allocated here. If not, Cranelift's stand.
    pub(crate) allocates: bool,
    pub(crate) output: Output,
}

pub(crate) fn finish(job: &Job<'_>, compiled: &CompiledCode) -> Result<Code, Failure> {
    let (machine, options) = (job.machine(), &job.unit.options);
    let mut body = job.read(compiled)?;
    let Allocated { spills, checker } = job.allocate(&mut body)?;
    if job.allocates {
        let liveness = Liveness::new(&body, machine.registers());
        for_each_block(&mut body, &liveness, |block, live| {
            allocate::drop_dead_moves(block, live, machine.registers())
        });
        if let Some(Err(fault)) = checker.map(|checker| checker.check(&body)) {
            panic!("the register allocation is wrong: {fault}");
        }
        if options.effort != Effort::Quick {
            for_each_block(&mut body, &liveness, |block, live| {
                machine.tidy(block, live, job.translation.has_volatile)
            });
        }
    }
    let frame = job.build_frame(&mut body, spills);
    if options.verify
        && let Err(fault) = check::check_frame(machine, &body, &frame, job.unit.global_registers)
    {
        panic!("the frame is wrong: {fault}");
    }
    let code = write::write(job, body, &frame).ok_or(Failure::TooLarge)?;
    Ok(Code { frame: job.unit.is_debugged.then(|| Box::new(job.map_frame(&frame))), ..code })
}

fn for_each_block(
    body: &mut Body,
    liveness: &Liveness,
    mut visit: impl FnMut(&mut ir::Block, liveness::Live),
) {
    for position in 0..body.order.len() {
        let label = body.order[position];
        let live = liveness.leaving(body, label);
        visit(&mut body.blocks[label], live);
    }
}

impl Job<'_> {
    fn machine(&self) -> &'static dyn Machine {
        of(self.unit.options.target)
    }

    fn file(&self) -> &'static RegisterFile {
        self.machine().registers()
    }

    fn read(&self, compiled: &CompiledCode) -> Result<Body, Failure> {
        let read = read::read(self.machine(), compiled, self.translation);
        let mut body = read.map_err(|(read::Unknown(reason), offset)| {
            Failure::Unknown(reason, compiled.code_buffer()[offset..].iter().copied().take(8).collect())
        })?;
        if self.translation.orders_floats {
            self.machine().make_orderings_signal(&mut body);
        }
        Ok(body)
    }

    /// The first of the target's scratch registers that no variable and no operand of an `asm` statement asks for.
    fn scratch(&self) -> Option<Register> {
        let carriers = self.translation.statements.iter().flat_map(|statement| &statement.carriers);
        let fixed =
            |carrier: &Carrier| if let Carrier::Register(_, fixed, _) = *carrier { fixed } else { None };
        let named = carriers.filter_map(fixed).collect::<Registers>() | self.unit.global_registers;
        self.file().scratch.iter().copied().find(|&register| !named.contains(register))
    }

    fn reserved(&self) -> Registers {
        let file = self.file();
        let pointer = self.translation.frame.needs_frame_pointer.then_some(file.frame_pointer);
        let allocatable =
            Registers::of(file.preference) - self.scratch().into_iter().chain(pointer).collect();
        (Registers::ALL - allocatable) | self.unit.global_registers
    }

    fn may_wrap(&self) -> bool {
        self.unit.options.effort == Effort::Speed && !self.translation.frame.needs_frame_pointer
    }

    fn allocate(&self, body: &mut Body) -> Result<Allocated, Failure> {
        let translation = self.translation;
        if !self.allocates {
            let lifetimes = slots::estimate_lifetimes(body);
            return Ok(Allocated { spills: slots::share(body, lifetimes), checker: None });
        }
        let setting = Setting {
            machine: self.machine(),
            file: self.file(),
            loops: translation.loops.as_ref(),
            statements: &translation.statements,
            reserved: self.reserved(),
            has_volatile: translation.has_volatile,
            passes_vectors: translation.passes_vectors,
            may_wrap: self.may_wrap(),
            // A second return from `setjmp` would not find a hoisted value.
            may_hoist: !translation.frame.returns_twice,
            wants_checker: self.unit.options.verify,
        };
        allocate::allocate(body, &setting).map_err(|Overcrowded(instruction)| {
            let statement = (instruction.opcode == Opcode::Asm).then_some(instruction.immediate as usize);
            Failure::Overcrowded(statement.map(|number| translation.statements[number].position))
        })
    }

    /// Lays the blocks out too, since a tail call may spare the frame and the frame decides what is worth copying.
    fn build_frame(&self, body: &mut Body, spills: u32) -> Frame {
        let (options, own, file) = (&self.unit.options, &self.translation.frame, self.file());
        if options.effort != Effort::Quick {
            layout::thread_jumps(body);
            layout::merge_blocks(body);
            if options.tail_calls && !own.outlasts_calls {
                layout::make_tail_calls(body, file, self.unit.global_registers);
            }
        }
        let needs = self.find_needs(body, options, spills);
        if options.effort == Effort::Speed {
            layout::rotate_loops(body);
            layout::duplicate_tails(body, needs.saved);
        }
        let mut frame = Frame::new(self.machine(), body, needs);
        if self.may_wrap() {
            frame.shrink_wrap(body, file);
        }
        frame
    }

    fn find_needs(&self, body: &Body, options: &Options<'_>, spills: u32) -> Needs {
        let (own, file) = (&self.translation.frame, self.file());
        let mut changed = if own.saves_all { Registers::ALL } else { Registers::NONE };
        let mut calls = false;
        for instruction in body.instructions() {
            changed |= Effects::of(instruction, file).writes.registers;
            calls |= instruction.is_call();
        }
        let pointer = own.needs_frame_pointer.then_some(file.frame_pointer);
        let record =
            pointer.into_iter().chain(file.link.filter(|&link| pointer.is_some() || changed.contains(link)));
        let rounded = |size: u64| (size as u32).next_multiple_of(STACK_ALIGNMENT);
        Needs {
            saved: ((changed & file.preserved) - self.unit.global_registers) | record.collect(),
            outgoing: rounded(own.outgoing_size()),
            spills,
            scratch: rounded(own.scratch_size),
            locals: rounded(own.size),
            under_arguments: own.under_arguments,
            calls,
            has_pointer: own.needs_frame_pointer,
            is_dynamic: own.is_dynamic,
            probes: options.probe_stack,
        }
    }

    /// Where the variables are, for a debugger.
    fn map_frame(&self, frame: &Frame) -> FrameMap {
        let place = |storage: &Option<Storage>| {
            let Storage { area, offset, rounded_to } = (*storage)?;
            let from_cfa = i64::from(frame.height(area)) + i64::from(offset) - i64::from(frame.depth);
            Some(FramePlace { from_cfa, rounded_to })
        };
        let own = &self.translation.frame;
        FrameMap {
            slots: own.slots.iter().map(|(slot, storage)| (slot, place(storage))).collect(),
            homes: own.homes.iter().map(|(var, storage)| (var, place(storage))).collect(),
        }
    }
}
