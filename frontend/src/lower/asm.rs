//! `asm` statements. One with no text only hides things from the optimizer, and needs no assembler.

use std::sync::Arc;

use hoist_middle::ir::{self, Access, Address, InlineAsm, Operand, Primitive};

use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{Asm, AsmOperand, ExprKind};
use crate::types::Type;

/// The letters of constraints that allow only memory, on any target, and the modifiers.
const MEMORY_LETTERS: &str = "moVQA<>";
const MODIFIERS: [char; 4] = ['=', '+', '&', '%'];

impl Lowerer<'_> {
    pub(super) fn asm_statement(&mut self, asm: &Asm) {
        let position = self.builder.position;
        let outputs: Vec<Place> = asm.outputs.iter().map(|output| self.place(output.value)).collect();
        let inputs: Vec<(Operand, Option<ir::Type>)> =
            asm.inputs.iter().map(|input| self.asm_input(input)).collect();
        self.builder.position = position;
        if asm.template.trim().is_empty() {
            self.empty_asm(asm, &outputs, &inputs);
        } else {
            self.assembled_asm(asm, &outputs, &inputs);
        }
    }

    /// An input's argument, and its type unless that is the address of the operand.
    fn asm_input(&mut self, input: &AsmOperand) -> (Operand, Option<ir::Type>) {
        let expr = &self.body[input.value];
        if expr.kind.is_place() {
            let place = self.place(input.value);
            let address = self.stand_in(place, true);
            return (self.builder.pointer(address), None);
        }
        let address = match self.value(input.value) {
            Value::Scalar(operand) => return (operand, Some(self.builder.type_of(operand))),
            Value::Memory(address) => address,
            value => self.spill(value, expr.ty),
        };
        match self.register_type(expr.ty) {
            Some(ty) => (self.builder.load(ty, address, Access::default()), Some(ty)),
            None => (self.builder.pointer(address), None),
        }
    }

    /// The type of the register that can hold a value of type `ty`, if any can.
    fn register_type(&self, ty: Type) -> Option<ir::Type> {
        match self.unit.representation(ty) {
            Representation::Scalar(scalar) => Some(scalar),
            _ if self.types.is_vector(ty) && self.unit.size(ty) == 16 => Some(ir::Type::I64x2),
            _ => ir::Type::integer(self.unit.size(ty)),
        }
    }

    /// The address of a place or, if it has none, of a temporary that takes its part.
    fn stand_in(&mut self, place: Place, is_read: bool) -> Address {
        match place.memory() {
            Some(address) => address,
            None if is_read => {
                let value = self.load(place);
                self.spill(value, place.ty)
            }
            None => self.temporary(place.ty),
        }
    }

    fn assembled_asm(&mut self, asm: &Asm, outputs: &[Place], inputs: &[(Operand, Option<ir::Type>)]) {
        let (mut operands, mut arguments) = (Vec::new(), Vec::new());
        for (output, &place) in asm.outputs.iter().zip(outputs) {
            let address = self.stand_in(place, output.constraint.contains('+'));
            let ty = self.register_type(place.ty).filter(|_| !self.allows_only_memory(output));
            arguments.push(self.builder.pointer(address));
            operands.push(ir::AsmOperand { name: None, constraint: self.constraint(output), ty });
        }
        for (input, &(argument, ty)) in asm.inputs.iter().zip(inputs) {
            arguments.push(argument);
            operands.push(ir::AsmOperand { name: None, constraint: self.constraint(input), ty });
        }
        let inline = InlineAsm { template: asm.template.clone(), operands, clobbers: asm.clobbers.clone() };
        self.builder.perform(Primitive::Asm(Arc::new(inline)), &arguments);
        for (&place, &written) in outputs.iter().zip(&arguments).filter(|(place, _)| place.memory().is_none())
        {
            let value = self.load(Place::plain(Address::at(written, 0), place.ty));
            self.store(place, value);
        }
    }

    fn allows_only_memory(&self, operand: &AsmOperand) -> bool {
        // On x86-64, `Q` and `A` are registers.
        let is_x86 = self.types.target() == hoist_middle::Target::X86_64;
        let is_memory = |letter| MEMORY_LETTERS.contains(letter) && !(is_x86 && matches!(letter, 'Q' | 'A'));
        operand.constraint.chars().all(|letter| MODIFIERS.contains(&letter) || is_memory(letter))
    }

    /// An operand's constraint, in which a register variable's own register takes the place of the letters.
    fn constraint(&self, operand: &AsmOperand) -> String {
        let place = match self.body[operand.value].kind {
            ExprKind::Load(place) => place,
            _ => operand.value,
        };
        let letters = operand.constraint.trim_start_matches(MODIFIERS);
        if let ExprKind::Local(local) = self.body[place].kind
            && let Some(register) = &self.body.locals[local].register
            && letters.parse::<usize>().is_err()
        {
            let modifiers = &operand.constraint[..operand.constraint.len() - letters.len()];
            return format!("{modifiers}{{{}}}", register.trim_start_matches('%'));
        }
        operand.constraint.clone()
    }

    /// Each output keeps its value, or takes that of the input tied to it, unknown to the optimizer.
    fn empty_asm(&mut self, asm: &Asm, outputs: &[Place], inputs: &[(Operand, Option<ir::Type>)]) {
        let tie = |input: &AsmOperand| input.constraint.trim_start_matches(MODIFIERS).parse::<usize>().ok();
        let untied = asm.inputs.iter().zip(inputs).filter(|(input, _)| tie(input).is_none());
        let mut observed: Vec<Operand> = untied.map(|(_, &(argument, _))| argument).collect();
        let mut results = Vec::new();
        for (index, (output, &place)) in asm.outputs.iter().zip(outputs).enumerate() {
            let tied = asm.inputs.iter().position(|input| tie(input) == Some(index));
            let value = match (tied, place.memory()) {
                (Some(input), _) => inputs[input].0,
                (None, Some(address)) => {
                    observed.push(self.builder.pointer(address));
                    continue;
                }
                (None, None) if output.constraint.contains('+') => self.load(place).scalar(),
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
