//! The `__atomic_` and `__sync_` builtins.

use hoist_middle::Target;
use hoist_middle::ir::MemoryOrder;

use super::Call;
use crate::check::build::Steps;
use crate::check::expression::Order;
use crate::check::{Checked, Checker};
use crate::typed::{Asm, AtomicOperator, Builtin, Comparison, ExprId, ExprKind, StatementKind, Yields};
use crate::types::{IntegerKind, Type};

/// How a value reaches or leaves an operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passing {
    Direct,
    ByPointer,
}

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Load(Passing),
    Store(Passing),
    Exchange(Passing),
    CompareExchange(Passing),
    Update(AtomicOperator, Yields),
    /// `__sync_bool_compare_and_swap`, or the `val` form, which yields the old value.
    CompareAndSwap {
        yields_old: bool,
    },
    TestAndSet,
    Clear,
    Release,
    ThreadFence,
    SignalFence,
    IsLockFree,
}

pub(super) fn named(name: &str) -> Option<Operation> {
    use Passing::{ByPointer, Direct};
    Some(match name {
        "__atomic_load_n" => Operation::Load(Direct),
        "__atomic_load" => Operation::Load(ByPointer),
        "__atomic_store_n" => Operation::Store(Direct),
        "__atomic_store" => Operation::Store(ByPointer),
        "__atomic_exchange_n" | "__sync_lock_test_and_set" => Operation::Exchange(Direct),
        "__atomic_exchange" => Operation::Exchange(ByPointer),
        "__atomic_compare_exchange_n" => Operation::CompareExchange(Direct),
        "__atomic_compare_exchange" => Operation::CompareExchange(ByPointer),
        "__sync_bool_compare_and_swap" => Operation::CompareAndSwap { yields_old: false },
        "__sync_val_compare_and_swap" => Operation::CompareAndSwap { yields_old: true },
        "__atomic_test_and_set" => Operation::TestAndSet,
        "__atomic_clear" => Operation::Clear,
        "__sync_lock_release" => Operation::Release,
        "__atomic_thread_fence" | "__sync_synchronize" => Operation::ThreadFence,
        "__atomic_signal_fence" => Operation::SignalFence,
        "__atomic_always_lock_free" | "__atomic_is_lock_free" => Operation::IsLockFree,
        _ => return update_named(name),
    })
}

fn update_named(name: &str) -> Option<Operation> {
    let (rest, before, after) = match name.strip_prefix("__atomic_") {
        Some(rest) => (rest, "fetch_", "_fetch"),
        None => (name.strip_prefix("__sync_")?, "fetch_and_", "_and_fetch"),
    };
    let (stem, yields) = match rest.strip_prefix(before) {
        Some(stem) => (stem, Yields::Old),
        None => (rest.strip_suffix(after)?, Yields::New),
    };
    let operator = match stem {
        "add" => AtomicOperator::Add,
        "sub" => AtomicOperator::Subtract,
        "and" => AtomicOperator::And,
        "or" => AtomicOperator::Or,
        "xor" => AtomicOperator::Xor,
        "nand" => AtomicOperator::Nand,
        _ => return None,
    };
    Some(Operation::Update(operator, yields))
}

impl Operation {
    /// The number of operands, and of the memory orders and flags that follow in the `__atomic_` form.
    fn argument_counts(self) -> (usize, usize) {
        match self {
            Self::ThreadFence | Self::SignalFence => (0, 1),
            Self::Load(Passing::Direct)
            | Self::TestAndSet
            | Self::Clear
            | Self::Release
            | Self::IsLockFree => (1, 1),
            Self::Load(Passing::ByPointer)
            | Self::Store(_)
            | Self::Exchange(Passing::Direct)
            | Self::Update(..) => (2, 1),
            Self::Exchange(Passing::ByPointer) | Self::CompareAndSwap { .. } => (3, 1),
            Self::CompareExchange(_) => (3, 3),
        }
    }
}

impl Checker<'_> {
    pub(super) fn atomic_builtin(&mut self, operation: Operation, call: Call<'_>) -> Checked<ExprId> {
        let values = self.values(call.arguments)?;
        let (count, orders) = operation.argument_counts();
        let is_sync = self.text(call.name.name).starts_with("__sync_");
        let expected = if is_sync { count } else { count + orders };
        // The `__sync_` forms may go on with a list of variables to protect.
        if values.len() < expected || values.len() > expected && !is_sync {
            return self.wrong_count(call, expected);
        }
        let ((operands, rest), mut steps) = (values.split_at(count), Steps::new());
        let (ignored, order) = match operation {
            Operation::IsLockFree => return self.is_lock_free(operands[0]),
            Operation::Exchange(_) if is_sync => (rest, Order::Known(MemoryOrder::Acquire)),
            Operation::Release => (rest, Order::Known(MemoryOrder::Release)),
            _ if is_sync => (rest, Order::SEQUENTIAL),
            Operation::CompareExchange(_) => (&rest[..1], self.stronger_order(rest[1], rest[2], &mut steps)?),
            _ => (&[][..], self.memory_order(rest[0], &mut steps)?),
        };
        let result = match operation {
            Operation::ThreadFence if order != Order::Known(MemoryOrder::Relaxed) => {
                self.ordered(Builtin::AtomicFence, &[], order, Type::VOID, call.span)
            }
            Operation::ThreadFence | Operation::SignalFence => self.compiler_barrier(call),
            Operation::TestAndSet | Operation::Clear => self.flag_operation(operation, operands[0], order)?,
            _ => {
                let result = self.object_operation(operation, operands, order, call)?;
                if is_sync && order == Order::SEQUENTIAL {
                    self.as_full_barrier(result, call)
                } else {
                    result
                }
            }
        };
        let result = self.sequence(steps, result);
        Ok(self.after_ignored(ignored, result))
    }

    /// On AArch64 a later plain access may pass the store of a sequentially consistent update.
    fn as_full_barrier(&mut self, update: ExprId, call: Call<'_>) -> ExprId {
        if self.options.target != Target::Aarch64 {
            return update;
        }
        let mut steps = Steps::new();
        let result = self.save(update, &mut steps);
        steps.push(self.builtin(Builtin::AtomicFence, &[], Type::VOID, call.span));
        self.sequence(steps, result)
    }

    fn compiler_barrier(&mut self, call: Call<'_>) -> ExprId {
        let barrier = Asm { clobbers: vec!["memory".to_owned()], ..Asm::default() };
        let statement = self.build_statement(StatementKind::Asm(Box::new(barrier)), call.span);
        self.node(ExprKind::Statement(statement, None), Type::VOID, call.span)
    }

    fn is_lock_free(&mut self, size: ExprId) -> Checked<ExprId> {
        let (mut steps, span) = (Steps::new(), self.span(size));
        let size = self.pass(size, Type::SIZE)?;
        let size = self.save(size, &mut steps);
        let mut is_word = self.integer(0, Type::INT, span);
        for word in [1, 2, 4, 8] {
            let is_equal = self.compare_with(Comparison::Equal, size, word);
            is_word = self.or(is_word, is_equal, span);
        }
        let is_word = self.convert(is_word, Type::BOOL);
        Ok(self.sequence(steps, is_word))
    }

    /// Sets or clears the byte at a pointer of any type.
    fn flag_operation(&mut self, operation: Operation, pointer: ExprId, order: Order) -> Checked<ExprId> {
        let sets = matches!(operation, Operation::TestAndSet);
        let (pointer, byte) = (
            self.pass_pointer(pointer)?,
            self.integer(sets, Type::integer(IntegerKind::UnsignedChar), self.span(pointer)),
        );
        if !sets {
            return Ok(self.atomic_store(pointer, byte, order));
        }
        let old = self.atomic_exchange(pointer, byte, order);
        Ok(self.convert(old, Type::BOOL))
    }

    fn object_operation(
        &mut self,
        operation: Operation,
        operands: &[ExprId],
        order: Order,
        call: Call<'_>,
    ) -> Checked<ExprId> {
        let (pointer, mut steps, span) = (operands[0], Steps::new(), call.span);
        let ty = self.atomic_object_type(operation, pointer, call)?;
        let result = match operation {
            Operation::Load(passing) => {
                let value = self.atomic_load(pointer, ty, order);
                self.deliver(value, passing, operands, call)?
            }
            Operation::Store(passing) => {
                let value = self.receive(operands[1], passing, ty, call)?;
                self.atomic_store(pointer, value, order)
            }
            Operation::Exchange(passing) => {
                let value = self.receive(operands[1], passing, ty, call)?;
                let old = self.atomic_exchange(pointer, value, order);
                self.deliver(old, passing, operands, call)?
            }
            Operation::CompareExchange(passing) => {
                let (expected, desired) = (
                    self.stable_pointee(operands[1], ty, call, &mut steps)?,
                    self.receive(operands[2], passing, ty, call)?,
                );
                self.atomic_compare_exchange(pointer, expected, desired, order)
            }
            Operation::CompareAndSwap { yields_old } => {
                let (expected, desired) = (
                    self.receive(operands[1], Passing::Direct, ty, call)?,
                    self.receive(operands[2], Passing::Direct, ty, call)?,
                );
                let expected = self.spill(expected, &mut steps);
                let succeeded = self.atomic_compare_exchange(pointer, expected, desired, order);
                let old = self.read(expected);
                if yields_old { self.sequence(vec![succeeded], old) } else { succeeded }
            }
            Operation::Update(operator, yields) => {
                let operand = self.receive(operands[1], Passing::Direct, ty, call)?;
                self.atomic_update(operator, pointer, operand, ty, yields, order)
            }
            _ => {
                let zero = self.integer(0, ty, span);
                self.atomic_store(pointer, zero, order)
            }
        };
        Ok(self.sequence(steps, result))
    }

    fn atomic_object_type(&mut self, operation: Operation, pointer: ExprId, call: Call<'_>) -> Checked<Type> {
        let needs_integer = matches!(
            operation,
            Operation::Update(..) | Operation::Release | Operation::CompareAndSwap { .. }
        );
        let suits = |&ty: &Type| match needs_integer {
            true => self.types.size(ty).is_some() && (self.types.is_integer(ty) || self.types.is_pointer(ty)),
            false => self.types.size(ty).is_some_and(|size| size > 0) && !self.types.is_array(ty),
        };
        match self.types.pointee(self.ty(pointer)).filter(suits) {
            Some(ty) if ty.is_const() && !matches!(operation, Operation::Load(_)) => {
                self.wrong_operand(call, pointer, "a pointer to a modifiable object")
            }
            Some(ty) => Ok(ty.unqualified()),
            None => self.wrong_operand(
                call,
                pointer,
                if needs_integer {
                    "a pointer to an integer or pointer"
                } else {
                    "a pointer to a complete object"
                },
            ),
        }
    }

    /// What a pointer operand points to, as a place of type `ty`.
    fn pointee_as(&mut self, pointer: ExprId, ty: Type, call: Call<'_>) -> Checked<ExprId> {
        match self.types.pointee(self.ty(pointer)) {
            Some(pointee)
                if self.types.is_void(pointee) || self.types.size(pointee) == self.types.size(ty) =>
            {
                Ok(self.view_as(pointer, ty))
            }
            _ => self.wrong_operand(call, pointer, "a pointer to an object of the atomic one's size"),
        }
    }

    fn stable_pointee(
        &mut self,
        pointer: ExprId,
        ty: Type,
        call: Call<'_>,
        steps: &mut Steps,
    ) -> Checked<ExprId> {
        let pointer = self.save(pointer, steps);
        self.pointee_as(pointer, ty, call)
    }

    fn receive(&mut self, operand: ExprId, passing: Passing, ty: Type, call: Call<'_>) -> Checked<ExprId> {
        match passing {
            Passing::ByPointer => self.pointee_as(operand, ty, call).map(|place| self.read(place)),
            Passing::Direct if self.types.is_pointer(ty) && self.types.is_integer(self.ty(operand)) => {
                Ok(self.convert(operand, ty))
            }
            Passing::Direct => self.pass(operand, ty),
        }
    }

    /// Gives `value` as the result, or stores it through the last operand.
    fn deliver(
        &mut self,
        value: ExprId,
        passing: Passing,
        operands: &[ExprId],
        call: Call<'_>,
    ) -> Checked<ExprId> {
        if passing == Passing::Direct {
            return Ok(value);
        }
        let place = self.pointee_as(operands[operands.len() - 1], self.ty(value), call)?;
        let stored = self.write(place, value, call.span);
        Ok(self.convert(stored, Type::VOID))
    }
}
