//! Statements of any kind, whose operands pass through a buffer.
//!
//! The function takes the address of a buffer with one cell for each operand. It loads the operands'
//! registers from there, runs the template and stores the outputs back. It keeps every register, so the
//! code around the statement loses none that the statement does not name.

use hoist_middle::Target;
use hoist_middle::ir::InlineAsm;

use super::constraint::clobbered;
use super::machine::{self, Bank, Register};
use super::{Assigned, Seat, function_text, template};

/// The size of an operand's cell in the buffer.
pub(crate) const CELL: usize = 16;

/// A function under construction. Its frame has a cell for the buffer's address, then one for each register
/// that is kept.
struct Writer<'a> {
    target: Target,
    operands: &'a [Assigned],
    /// The register that holds the buffer's address, before the template and again after it.
    buffer: Register,
    kept: Vec<Register>,
    lines: Vec<String>,
}

/// The function's text.
pub(crate) fn write(
    target: Target,
    name: &str,
    asm: &InlineAsm,
    operands: &[Assigned],
) -> Result<String, String> {
    let mut writer = Writer::new(target, asm, operands)?;
    writer.open_frame();
    writer.load_inputs();
    writer.lines.push(template::expand(target, asm, operands, name)?);
    writer.store_outputs();
    writer.close_frame();
    Ok(function_text(name, &writer.lines))
}

impl<'a> Writer<'a> {
    fn new(target: Target, asm: &InlineAsm, operands: &'a [Assigned]) -> Result<Writer<'a>, String> {
        let register_of = |operand: &Assigned| match operand.seat {
            Seat::Register(register) | Seat::Memory(register) => Some(register),
            Seat::Immediate(_) | Seat::Condition(_) => None,
        };
        let mut kept: Vec<Register> = operands.iter().filter_map(register_of).collect();
        let buffer = machine::allocatable(target, Bank::General).find(|register| !kept.contains(register));
        let buffer = buffer.ok_or("this 'asm' statement needs more registers than there are")?;
        kept.extend(
            clobbered(target, asm)?.into_iter().chain([buffer]).chain(machine::link_register(target)),
        );
        kept.sort_unstable();
        kept.dedup();
        Ok(Writer { target, operands, buffer, kept, lines: Vec::new() })
    }

    /// On x86-64 the return address is on the stack too, and the template may need that aligned.
    fn frame_size(&self) -> i64 {
        (CELL * (1 + self.kept.len())) as i64 + if self.target == Target::X86_64 { 8 } else { 0 }
    }

    fn grow_frame(&mut self, bytes: i64) {
        self.lines.push(machine::move_stack_pointer(self.target, -bytes));
        self.lines.push(format!(".cfi_adjust_cfa_offset {bytes}"));
    }

    fn open_frame(&mut self) {
        let (target, stack) = (self.target, machine::stack_pointer(self.target));
        self.grow_frame(self.frame_size());
        for (cell, &register) in (1..).zip(&self.kept) {
            self.lines.push(machine::store(target, register, None, stack, CELL * cell));
            if register.bank == Bank::General {
                let name = machine::name(target, register);
                self.lines.push(format!(".cfi_rel_offset {name}, {}", CELL * cell));
            }
        }
        self.lines.push(machine::store(target, machine::first_argument(target), None, stack, 0));
    }

    fn close_frame(&mut self) {
        let stack = machine::stack_pointer(self.target);
        for (cell, &register) in (1..).zip(&self.kept) {
            self.lines.push(machine::load(self.target, register, None, stack, CELL * cell));
        }
        self.grow_frame(-self.frame_size());
    }

    fn load_buffer_address(&mut self) {
        let stack = machine::stack_pointer(self.target);
        self.lines.push(machine::load(self.target, self.buffer, None, stack, 0));
    }

    fn load_inputs(&mut self) {
        self.load_buffer_address();
        for (cell, operand) in self.operands.iter().enumerate() {
            let (to, ty) = match operand.seat {
                Seat::Register(to) if operand.is_read => (to, operand.ty),
                Seat::Memory(to) => (to, None),
                _ => continue,
            };
            self.lines.push(machine::load(self.target, to, ty, self.buffer, CELL * cell));
        }
    }

    fn store_outputs(&mut self) {
        let Writer { target, buffer, operands, .. } = *self;
        self.load_buffer_address();
        for (cell, operand) in operands.iter().enumerate().filter(|(_, operand)| operand.is_written) {
            self.lines.push(match &operand.seat {
                Seat::Register(from) => machine::store(target, *from, operand.ty, buffer, CELL * cell),
                Seat::Condition(code) => {
                    format!("set{code} {}", machine::address(target, buffer, CELL * cell))
                }
                Seat::Memory(_) | Seat::Immediate(_) => continue,
            });
        }
    }
}
