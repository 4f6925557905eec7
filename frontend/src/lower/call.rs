//! Calls. Aggregates are passed and returned by address; the back end applies the convention.

use std::sync::Arc;

use hoist_middle::ir::{self, AbiType, Address, Destination, Op, Operand};

use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use crate::typed::{Entity, ExprId, ExprKind, ExprList};
use crate::types::{SignatureForm, Type};

impl<'a> Lowerer<'a> {
    /// Makes a call. An aggregate result goes to `destination`, if there is one.
    pub(super) fn call(
        &mut self,
        id: ExprId,
        callee: ExprId,
        arguments: ExprList,
        destination: Option<Address>,
    ) -> Value {
        let ty = self.body[id].ty;
        let mut call = self.prepare_call(id, callee, arguments);
        let result = match call.signature.result {
            None => {
                self.builder.emit(Op::Call(call));
                Value::Void
            }
            Some(AbiType::Scalar(scalar, _)) => Value::Scalar(self.builder.define(scalar, |var| {
                call.destination = Destination::Var(var);
                Op::Call(call)
            })),
            Some(AbiType::Aggregate(_)) => {
                let address = destination.unwrap_or_else(|| self.temporary(ty));
                call.destination = Destination::Memory(self.builder.pointer(address));
                self.builder.emit(Op::Call(call));
                if destination.is_some() { Value::Void } else { self.load(Place::plain(address, ty)) }
            }
        };
        self.after_call(callee);
        result
    }

    pub(super) fn call_for_effects(&mut self, id: ExprId, callee: ExprId, arguments: ExprList) {
        let mut call = self.prepare_call(id, callee, arguments);
        if let Some(AbiType::Aggregate(_)) = call.signature.result {
            call.destination = Destination::Memory(self.temporary(self.body[id].ty).base);
        }
        self.builder.emit(Op::Call(call));
        self.after_call(callee);
    }

    /// Evaluates the callee, and the arguments from left to right.
    fn prepare_call(&mut self, id: ExprId, callee: ExprId, arguments: ExprList) -> Box<ir::Call> {
        let arguments = &self.body[arguments];
        let signature = self.call_signature(callee, arguments, self.body[id].ty);
        let callee = self.scalar(callee);
        let mut operands = Vec::with_capacity(arguments.len());
        for &argument in arguments {
            let value = self.value(argument);
            operands.extend(self.abi_operand(value, self.body[argument].ty));
        }
        self.at(self.body[id].span);
        Box::new(ir::Call { callee, signature, arguments: operands, destination: Destination::Discard })
    }

    fn after_call(&mut self, callee: ExprId) {
        if self.direct_callee(callee).is_some_and(|entity| entity.attributes.noreturn) {
            self.builder.terminate(Op::Unreachable);
        }
    }

    fn direct_callee(&self, callee: ExprId) -> Option<&'a Entity> {
        let ExprKind::AddressOf(place) = self.body[callee].kind else { return None };
        let ExprKind::Global(entity) = self.body[place].kind else { return None };
        Some(&self.unit.entities[entity])
    }

    fn call_signature(&mut self, callee: ExprId, arguments: &[ExprId], result: Type) -> Arc<ir::Signature> {
        let function = self.types.pointee(self.body[callee].ty).expect("a callee is a pointer");
        let declared = self.types.signature(function).expect("a callee points to a function");
        let (unit, body) = (self.unit, self.body);
        let make = |named| unit.signature(arguments.iter().map(|&argument| body[argument].ty), result, named);
        match declared.form {
            SignatureForm::Fixed => self.signatures.entry(function).or_insert_with(|| make(None)).clone(),
            SignatureForm::Variadic => make(Some(declared.parameters.len())),
            SignatureForm::OldStyle => make(None),
            SignatureForm::Unspecified => {
                // The callee may be variadic, unless a later declaration says otherwise.
                let completed = self.direct_callee(callee).and_then(|entity| self.types.signature(entity.ty));
                let is_fixed = completed.is_some_and(|signature| {
                    matches!(signature.form, SignatureForm::Fixed | SignatureForm::OldStyle)
                });
                make((!is_fixed).then_some(arguments.len()))
            }
        }
    }

    /// The operand that carries a value as an argument or a result.
    pub(super) fn abi_operand(&mut self, value: Value, ty: Type) -> Option<Operand> {
        let address = match value {
            Value::Void => return None,
            Value::Scalar(operand) => return Some(operand),
            Value::Complex(_) => self.spill(value, ty),
            Value::Memory(address) => address,
        };
        Some(self.builder.pointer(address))
    }
}
