//! `asm` statements with no text, most of which only hide things from the optimizer and need no assembler.

use hoist_middle::ir::{Access, Address, Operand, Primitive};

use super::asm::Argument;
use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{Asm, AsmOperand};
use crate::types::Type;

impl Lowerer<'_> {
    /// Whether a statement has no text, no labels and no business with any particular register.
    pub(super) fn only_hides(&self, asm: &Asm) -> bool {
        let is_bound = |operand: &AsmOperand| self.body.register_of(operand.value).is_some();
        let reads_a_register = |(index, AsmOperand { constraint, .. }): (usize, &AsmOperand)| {
            constraint.names_a_register() && !constraint.is_updated() && tied_input(asm, index).is_none()
        };
        asm.template.trim().is_empty()
            && asm.labels.is_empty()
            && asm.clobbers.iter().all(|name| name == "memory" || name == "cc")
            && !asm.outputs.iter().chain(&asm.inputs).any(is_bound)
            && !asm.outputs.iter().enumerate().any(reads_a_register)
    }

    /// Each output keeps its value, or takes that of the input tied to it, unknown to the optimizer.
    pub(super) fn empty_asm(&mut self, asm: &Asm, outputs: &[Place], inputs: &[Argument]) {
        let untied = asm.inputs.iter().zip(inputs).filter(|(input, _)| input.constraint.tie().is_none());
        let mut observed: Vec<Operand> = untied.map(|(_, &(argument, _))| argument).collect();
        let mut results = Vec::new();
        for (index, (output, &place)) in asm.outputs.iter().zip(outputs).enumerate() {
            let tied = tied_input(asm, index);
            let value = match (tied, place.memory()) {
                (Some(input), _) => inputs[input].0,
                (None, Some(address)) => {
                    observed.push(self.builder.pointer(address));
                    continue;
                }
                (None, None) if output.constraint.is_updated() => self.load(place).scalar(),
                (None, None) => Operand::int(self.unit.scalar_type(place.ty), 0),
            };
            results
                .push((place, self.builder.obtain(self.builder.type_of(value), Primitive::Opaque, &[value])));
        }
        if !observed.is_empty() || outputs.is_empty() || asm.clobbers.iter().any(|name| name == "memory") {
            self.builder.perform(Primitive::Barrier, &observed);
        }
        for (place, result) in results {
            let value = self.register_as(result, place.ty);
            self.store(place, value);
        }
    }

    /// The content of a register as a value of type `ty`, whose size may differ.
    fn register_as(&mut self, register: Operand, ty: Type) -> Value {
        let held = self.builder.type_of(register);
        match self.unit.representation(ty) {
            Representation::Scalar(wanted)
                if wanted == held || (wanted.is_integer() && held.is_integer()) =>
            {
                Value::Scalar(self.builder.resize(register, false, wanted))
            }
            _ => {
                let slot = self.temporary_slot(self.unit.size(ty).max(16), 16);
                let address = Address::at(Operand::Slot(slot), 0);
                self.builder.store(address, register, Access::default());
                self.load(Place::plain(address, ty.unqualified()))
            }
        }
    }
}

fn tied_input(asm: &Asm, output: usize) -> Option<usize> {
    asm.inputs.iter().position(|input| input.constraint.tie() == Some(output))
}
