//! Atomic accesses to objects of any type.
//!
//! An object of 1, 2, 4 or 8 bytes is accessed as a word. Any other goes through libatomic, as with gcc,
//! and is then sequentially consistent.

use hoist_middle::ir::MemoryOrder;

use crate::check::Checker;
use crate::check::build::Steps;
use crate::source::Span;
use crate::typed::{AtomicOperator, BinaryOperator, Builtin, Comparison, ExprId, Yields};
use crate::types::{IntegerKind, Type};

/// The memory order of an atomic access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Known(MemoryOrder),
    /// An `int` without effects, which may yet become a constant when its function is inlined.
    Computed(ExprId),
}

impl Order {
    pub(crate) const SEQUENTIAL: Order = Order::Known(MemoryOrder::Sequential);
}

impl Checker<'_> {
    /// The unsigned type through which the machine accesses `ty` atomically.
    pub(crate) fn atomic_word(&self, ty: Type) -> Option<Type> {
        let kind = IntegerKind::signed_of_size(self.types.size(ty).filter(|&size| size <= 8)?)?;
        Some(Type::integer(kind.to_unsigned()))
    }

    /// One of the atomic builtins, with the order as its last operand unless that is sequential.
    pub(crate) fn ordered(
        &mut self,
        builtin: Builtin,
        operands: &[ExprId],
        order: Order,
        ty: Type,
        span: Span,
    ) -> ExprId {
        let order = match order {
            Order::SEQUENTIAL => None,
            Order::Known(order) => Some(self.integer(order.number(), Type::INT, span)),
            Order::Computed(order) => Some(order),
        };
        self.builtin(builtin, &[operands, order.as_slice()].concat(), ty, span)
    }

    pub(crate) fn atomic_load(&mut self, pointer: ExprId, ty: Type, order: Order) -> ExprId {
        let span = self.span(pointer);
        let Some(word) = self.atomic_word(ty) else {
            return self.libatomic_result("__atomic_load", ty, &[pointer]);
        };
        let loaded = self.ordered(Builtin::AtomicLoad, &[pointer], order, word, span);
        self.reinterpret(loaded, ty)
    }

    pub(crate) fn atomic_store(&mut self, pointer: ExprId, value: ExprId, order: Order) -> ExprId {
        let (ty, span) = (self.ty(value), self.span(pointer));
        let Some(word) = self.atomic_word(ty) else {
            let source = self.address_of_copy(value);
            return self.call_libatomic("__atomic_store", ty, &[pointer, source], 1);
        };
        let value = self.reinterpret(value, word);
        self.ordered(Builtin::AtomicStore, &[pointer, value], order, Type::VOID, span)
    }

    pub(crate) fn atomic_exchange(&mut self, pointer: ExprId, value: ExprId, order: Order) -> ExprId {
        let (ty, span) = (self.ty(value), self.span(pointer));
        let Some(word) = self.atomic_word(ty) else {
            let source = self.address_of_copy(value);
            return self.libatomic_result("__atomic_exchange", ty, &[pointer, source]);
        };
        let value = self.reinterpret(value, word);
        let old = self.ordered(
            Builtin::AtomicUpdate(AtomicOperator::Exchange),
            &[pointer, value],
            order,
            word,
            span,
        );
        self.reinterpret(old, ty)
    }

    /// Gives whether the exchange happened. If not, it leaves the value it found in `expected`,
    /// a place that can be used many times.
    pub(crate) fn atomic_compare_exchange(
        &mut self,
        pointer: ExprId,
        expected: ExprId,
        desired: ExprId,
        order: Order,
    ) -> ExprId {
        let (ty, span) = (self.ty(desired), self.span(pointer));
        let Some(word) = self.atomic_word(ty) else {
            let pointers = [pointer, self.address_of(expected), self.address_of_copy(desired)];
            return self.call_libatomic("__atomic_compare_exchange", ty, &pointers, 2);
        };
        let mut steps = Steps::new();
        let [desired, hoped] = [desired, self.read(expected)].map(|value| {
            let value = self.reinterpret(value, word);
            self.save(value, &mut steps)
        });
        let found =
            self.ordered(Builtin::AtomicCompareExchange, &[pointer, hoped, desired], order, word, span);
        let found = self.save(found, &mut steps);
        let succeeded = self.compare(Comparison::Equal, found, hoped, span);
        let found = self.reinterpret(found, ty);
        let report = self.write(expected, found, span);
        let (nothing, report) = (self.nothing(span), self.convert(report, Type::VOID));
        steps.push(self.select(succeeded, nothing, report, span));
        let succeeded = self.convert(succeeded, Type::BOOL);
        self.sequence(steps, succeeded)
    }

    /// Applies an operator, which wraps, to an integer or pointer of type `ty`.
    pub(crate) fn atomic_update(
        &mut self,
        operator: AtomicOperator,
        pointer: ExprId,
        operand: ExprId,
        ty: Type,
        yields: Yields,
        order: Order,
    ) -> ExprId {
        let (mut steps, span) = (Steps::new(), self.span(pointer));
        let word = self.atomic_word(ty).unwrap_or(Type::integer(IntegerKind::UnsignedInt128));
        let operand = self.convert(operand, word);
        let operand = self.save(operand, &mut steps);
        let apply = |checker: &mut Self, old| checker.apply_atomic_operator(operator, old, operand);
        let result = if self.atomic_word(ty).is_none() {
            self.atomic_loop(pointer, word, yields, apply)
        } else {
            let old = self.ordered(Builtin::AtomicUpdate(operator), &[pointer, operand], order, word, span);
            if yields == Yields::Old { old } else { apply(self, old) }
        };
        let result = self.convert(result, ty);
        self.sequence(steps, result)
    }

    fn apply_atomic_operator(&mut self, operator: AtomicOperator, old: ExprId, operand: ExprId) -> ExprId {
        let binary = match operator {
            AtomicOperator::Exchange => unreachable!("an exchange computes nothing"),
            AtomicOperator::Add => BinaryOperator::Add,
            AtomicOperator::Subtract => BinaryOperator::Subtract,
            AtomicOperator::And | AtomicOperator::Nand => BinaryOperator::And,
            AtomicOperator::Or => BinaryOperator::Or,
            AtomicOperator::Xor => BinaryOperator::Xor,
        };
        let (word, left, right) = (self.ty(old), self.promote(old), self.promote(operand));
        let mut result = self.binary(binary, left, right, self.span(old));
        if operator == AtomicOperator::Nand {
            result = self.binary_with(BinaryOperator::Xor, result, -1);
        }
        self.convert(result, word)
    }

    pub(super) fn atomic_compound_assignment(
        &mut self,
        place: ExprId,
        operator: BinaryOperator,
        operand: ExprId,
        computation: Type,
        yields: Yields,
    ) -> ExprId {
        let (ty, pointer) = (self.ty(place).unqualified(), self.address_of(place));
        let is_modular =
            !self.types.is_bool(ty) && (self.types.is_integer(computation) || self.types.is_pointer(ty));
        let direct = match operator {
            BinaryOperator::Add | BinaryOperator::Offset => Some(AtomicOperator::Add),
            BinaryOperator::Subtract => Some(AtomicOperator::Subtract),
            BinaryOperator::And => Some(AtomicOperator::And),
            BinaryOperator::Or => Some(AtomicOperator::Or),
            BinaryOperator::Xor => Some(AtomicOperator::Xor),
            _ => None,
        };
        if let Some(operator) = direct.filter(|_| is_modular) {
            return self.atomic_update(operator, pointer, operand, ty, yields, Order::SEQUENTIAL);
        }
        let mut steps = Steps::new();
        let operand = self.save(operand, &mut steps);
        let result = self.atomic_loop(pointer, ty, yields, |checker, old| {
            let widened = checker.convert(old, computation);
            let new = checker.binary(operator, widened, operand, checker.span(place));
            checker.convert(new, ty)
        });
        self.sequence(steps, result)
    }

    /// Replaces the object's value by `compute` of it, and tries again if it changed meanwhile.
    fn atomic_loop(
        &mut self,
        pointer: ExprId,
        ty: Type,
        yields: Yields,
        compute: impl FnOnce(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let (mut steps, mut attempt, span) = (Steps::new(), Steps::new(), self.span(pointer));
        let pointer = self.save(pointer, &mut steps);
        let first = self.atomic_load(pointer, ty, Order::SEQUENTIAL);
        let expected = self.spill(first, &mut steps);
        let old = self.read(expected);
        let new = compute(self, old);
        let new = self.save(new, &mut attempt);
        let succeeded = self.atomic_compare_exchange(pointer, expected, new, Order::SEQUENTIAL);
        let succeeded = self.sequence(attempt, succeeded);
        steps.push(self.repeat_until(succeeded, span));
        self.sequence(steps, if yields == Yields::Old { old } else { new })
    }

    fn address_of_copy(&mut self, value: ExprId) -> ExprId {
        let copy = self.materialize(value);
        self.address_of(copy)
    }

    /// Calls a libatomic function that leaves a value of type `ty` through its last pointer.
    fn libatomic_result(&mut self, name: &str, ty: Type, pointers: &[ExprId]) -> ExprId {
        let span = self.span(pointers[0]);
        let result = self.temporary(ty, span);
        let result = self.local(result, span);
        let pointers = [pointers, &[self.address_of(result)]].concat();
        let (call, value) = (self.call_libatomic(name, ty, &pointers, 1), self.read(result));
        self.sequence(vec![call], value)
    }

    fn call_libatomic(&mut self, name: &str, ty: Type, pointers: &[ExprId], orders: usize) -> ExprId {
        let span = self.span(pointers[0]);
        let (size, order) =
            (self.size_of(ty, span), self.integer(MemoryOrder::Sequential.number(), Type::INT, span));
        self.call_library(name, &[&[size], pointers, &[order; 2][..orders]].concat(), span)
    }
}
