//! `asm` statements, and the reads and writes of variables that live in a register, which become such statements.

use std::sync::Arc;

use hoist_middle::ir::{self, Access, Address, Comparison, InlineAsm, Operand, Primitive, Relation};

use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{Asm, AsmOperand, LabelId, LocalId};
use crate::types::Type;

/// What the primitive takes for an operand, and the operand's type unless it can only be in memory.
pub(super) type Argument = (Operand, Option<ir::Type>);

impl Lowerer<'_> {
    pub(super) fn asm_statement(&mut self, asm: &Asm) {
        let position = self.builder.position;
        let outputs: Vec<Place> = asm.outputs.iter().map(|output| self.place(output.value)).collect();
        let inputs: Vec<Argument> = asm.inputs.iter().map(|input| self.asm_input(input)).collect();
        self.builder.position = position;
        if self.only_hides(asm) {
            self.empty_asm(asm, &outputs, &inputs);
        } else {
            self.assembled_asm(asm, &outputs, &inputs);
        }
    }

    fn asm_input(&mut self, input: &AsmOperand) -> Argument {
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

    fn assembled_asm(&mut self, asm: &Asm, outputs: &[Place], inputs: &[Argument]) {
        let mut operands = Vec::new();
        for (output, &place) in asm.outputs.iter().zip(outputs) {
            let address = self.stand_in(place, output.constraint.is_updated());
            let ty = self.register_type(place.ty).filter(|_| !output.constraint.allows_only_memory());
            operands.push((self.constraint(output, ty), (self.builder.pointer(address), ty)));
        }
        let written: Vec<Operand> = operands.iter().map(|&(_, (address, _))| address).collect();
        let outcome = (!asm.labels.is_empty()).then(|| self.temporary(Type::INT));
        if let Some(outcome) = outcome {
            operands.push((ir::AsmOperand::GOTO.to_owned(), (outcome.base, Some(ir::Type::I32))));
        }
        for (input, &(argument, ty)) in asm.inputs.iter().zip(inputs) {
            operands.push((self.constraint(input, ty), (argument, ty)));
        }
        self.emit_asm(&asm.template, operands, &asm.clobbers);
        for ((output, &place), written) in asm.outputs.iter().zip(outputs).zip(written) {
            if place.memory().is_none() && !self.is_written_at_home(output) {
                let value = self.load(Place::plain(Address::at(written, 0), place.ty));
                self.store(place, value);
            }
        }
        if let Some(outcome) = outcome {
            self.follow_jump(outcome, &asm.labels);
        }
    }

    /// Emits a statement whose operands are each a constraint and an argument.
    fn emit_asm(&mut self, template: &str, operands: Vec<(String, Argument)>, clobbers: &[String]) {
        let (operands, arguments): (Vec<_>, Vec<_>) = operands
            .into_iter()
            .map(|(constraint, (argument, ty))| (ir::AsmOperand { name: None, constraint, ty }, argument))
            .unzip();
        let inline = InlineAsm { template: template.to_owned(), operands, clobbers: clobbers.to_vec() };
        self.builder.perform(Primitive::Asm(Arc::new(inline)), &arguments);
    }

    /// An operand's constraint in the IR, which also gives the size of memory and the register of a variable.
    fn constraint(&self, operand: &AsmOperand, ty: Option<ir::Type>) -> String {
        let text = operand.constraint.text();
        match (ty, self.types.size(self.body[operand.value].ty)) {
            (None, Some(size @ (1 | 2 | 4 | 8 | 16))) => format!("{text}#{size}"),
            (None, _) => text.to_owned(),
            (Some(_), _) => self.bound_constraint(operand).unwrap_or_else(|| text.to_owned()),
        }
    }

    fn bound_constraint(&self, operand: &AsmOperand) -> Option<String> {
        operand.constraint.in_register(&self.body.register_of(operand.value)?.name)
    }

    /// Whether an output is a variable that lives in the very register that the statement writes.
    fn is_written_at_home(&self, output: &AsmOperand) -> bool {
        let has_home = self.body.register_of(output.value).is_some_and(|register| register.is_home);
        has_home && self.bound_constraint(output).is_some()
    }

    /// Goes to the label whose number an `asm goto` left at `outcome`, if it left one.
    fn follow_jump(&mut self, outcome: Address, labels: &[LabelId]) {
        let left = self.builder.load(ir::Type::I32, outcome, Access::default());
        for (number, &label) in (1..).zip(labels) {
            let jumped =
                Comparison { relation: Relation::Eq, left, right: Operand::int(ir::Type::I32, number) };
            let leaves_guards = self.guard != self.body.labels[label].guard;
            let target = if leaves_guards { self.builder.new_block() } else { self.label_block(label) };
            let next = self.builder.new_block();
            self.builder.branch(jumped, target, next, None);
            if leaves_guards {
                self.builder.join(target);
                self.goto(label);
            }
            self.builder.join(next);
        }
    }

    pub(super) fn read_register(&mut self, local: LocalId) -> Value {
        let ty = self.body.locals[local].ty.unqualified();
        let copy = self.temporary(ty);
        self.access_register(local, "=", copy.base);
        self.load(Place::plain(copy, ty))
    }

    pub(super) fn write_register(&mut self, local: LocalId, value: Operand) {
        self.access_register(local, "", value);
    }

    /// Emits a statement with no text, whose one operand is in a local's home register.
    fn access_register(&mut self, local: LocalId, modifier: &str, argument: Operand) {
        let local = &self.body.locals[local];
        let register = local.home_register().expect("the local lives in a register");
        let argument = (argument, Some(self.unit.scalar_type(local.ty)));
        self.emit_asm("", vec![(format!("{modifier}{{{register}}}"), argument)], &[]);
    }
}
