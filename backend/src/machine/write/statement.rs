//! Writes an `asm` statement, with its operands put into its text.

use super::Writer;
use crate::compiled::Line;
use crate::machine::ir::{Address, Fragment, Instruction, RESULT, View};

/// Only the assembler knows a statement's size. Each of its lines is taken to need this many bytes, which is as
/// much as RISC-V's longest pseudo-instructions but `li` do, so that the jumps over it are made long enough.
const BYTES_PER_LINE: usize = 8;

impl Writer<'_> {
    pub(super) fn put_statement(&mut self, number: usize) {
        let mut text = String::new();
        for fragment in &self.job.translation.statements[number].text {
            match *fragment {
                Fragment::Text(ref own) => text += own,
                Fragment::Unique => text += &format!("{}{number:05}", self.job.index + 1),
                Fragment::Operand(carrier, view) => {
                    text += &self.spell_carrier(&self.body.carriers[number][carrier], view)
                }
            }
        }
        let lines = text.split(['\n', ';']).filter(|line| !line.trim().is_empty()).count();
        self.stream.bytes.resize(self.stream.bytes.len() + BYTES_PER_LINE * lines, 0);
        self.stream.lines.extend((lines > 0).then_some(Line::Verbatim(text)));
    }

    fn spell_carrier(&self, carrier: &Instruction, view: View) -> String {
        let spelling = self.spelling();
        match (self.frame.resolve(carrier, self.machine.registers()).address(), view) {
            (Some(address), View::Memory { offset, size }) => {
                let displacement = address.displacement.wrapping_add(offset);
                self.machine.spell_memory(Address { displacement, ..address }, size, &spelling)
            }
            (_, View::Indirect) => {
                self.machine.spell_memory(Address::at(carrier.registers[RESULT], 0), 0, &spelling)
            }
            _ => self.machine.spell_register(carrier.registers[RESULT], view, spelling.is_intel),
        }
    }
}
