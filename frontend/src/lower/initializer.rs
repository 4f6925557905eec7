//! The initialization of locals and compound literals.

use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{ExprId, ExprKind, InitializerId, LocalId, Store};
use hoist_middle::ir::{self, Operand, Primitive};

impl Lowerer<'_> {
    pub(super) fn initialize(&mut self, local: LocalId, initializer: InitializerId) {
        let whole = self.local_place(local);
        if whole.memory().is_none() {
            let zero = Operand::int(self.unit.scalar_type(whole.ty), 0);
            let position = self.builder.position;
            let stores = &self.body.initializers[initializer].stores;
            let value = stores.iter().fold(zero, |_, store| self.scalar(store.value));
            self.builder.position = position;
            self.store(whole, Value::Scalar(value));
        } else {
            let is_private = !self.body.locals[local].is_address_taken && !whole.ty.is_volatile();
            self.initialize_memory(whole, initializer, is_private);
        }
    }

    fn initialize_memory(&mut self, whole: Place, initializer: InitializerId, is_private: bool) {
        let initializer = &self.body.initializers[initializer];
        if initializer.clears {
            let start = self.builder.pointer(whole.address());
            let size = Operand::int(ir::Type::I64, self.unit.size(whole.ty) as i64);
            self.builder.perform(Primitive::MemSet, &[start, Operand::int(ir::Type::I8, 0), size]);
        }
        let position = self.builder.position;
        // Where the bytes that are still clear begin.
        let mut clear_from = if initializer.clears { 0 } else { u64::MAX };
        for &Store { offset, bit_field, value } in &initializer.stores {
            if offset >= clear_from && self.is_zero(value) {
                continue;
            }
            let ty = self.body[value].ty;
            let size = bit_field.map_or(self.unit.size(ty), |field| field.unit_size.into());
            clear_from = clear_from.max(offset + size);
            let part = self.part_of(whole, offset, bit_field, ty);
            let is_aggregate = !matches!(self.unit.representation(ty), Representation::Scalar(_));
            match self.compound_literal(value) {
                Some(literal) if is_aggregate => self.initialize_memory(part, literal, is_private),
                _ if is_aggregate && is_private => self.evaluate_into(value, part.address()),
                _ => {
                    let value = self.value(value);
                    self.builder.position = position;
                    self.store(part, value);
                }
            }
        }
    }

    /// The initializer of a compound literal that is only read, and so needs no object of its own.
    fn compound_literal(&self, value: ExprId) -> Option<InitializerId> {
        let ExprKind::Load(place) = self.body[value].kind else { return None };
        let ExprKind::Initialized(_, initializer) = self.body[place].kind else { return None };
        (self.unit.size(self.body[place].ty) == self.unit.size(self.body[value].ty)).then_some(initializer)
    }
}
