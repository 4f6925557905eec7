//! The memory orders that the `__atomic_` builtins are given.
//!
//! One that is not a constant stays an operand, since a wrapper's parameter becomes one when it is inlined.
//! The IR decides which orders an operation can have.

use hoist_middle::ir::MemoryOrder;

use crate::check::build::Steps;
use crate::check::expression::Order;
use crate::check::{Checked, Checker};
use crate::typed::{BinaryOperator, Comparison, ExprId};
use crate::types::Type;

impl Checker<'_> {
    /// The order that an argument gives, which is evaluated in `steps`.
    pub(super) fn memory_order(&mut self, argument: ExprId, steps: &mut Steps) -> Checked<Order> {
        let number = self.pass(argument, Type::INT)?;
        Ok(match self.as_integer(number) {
            Some(number) => MemoryOrder::from_number(number as i64).map_or(Order::SEQUENTIAL, Order::Known),
            None => Order::Computed(self.save(number, steps)),
        })
    }

    /// The weakest order that serves a compare-exchange both when it succeeds and when it fails.
    pub(super) fn stronger_order(
        &mut self,
        success: ExprId,
        failure: ExprId,
        steps: &mut Steps,
    ) -> Checked<Order> {
        use Comparison::{Equal, LessEqual};
        use MemoryOrder::{Acquire, AcquireRelease, Relaxed, Release, Sequential};
        let span = self.span(success);
        let (success, failure) = (self.order_number(success, steps)?, self.order_number(failure, steps)?);
        let [acquire, both, sequential] =
            [Acquire, AcquireRelease, Sequential].map(|order| self.integer(order.number(), Type::INT, span));
        let mut choose = |number, comparison, order: MemoryOrder, then, otherwise| {
            let holds = self.compare_with(comparison, number, order.number());
            self.select(holds, then, otherwise, span)
        };
        let acquiring = choose(success, Equal, Release, both, success);
        let acquiring = choose(success, Equal, Relaxed, acquire, acquiring);
        // A failure writes nothing, so the orders that release are not valid for it.
        let stronger = choose(failure, LessEqual, Acquire, acquiring, sequential);
        let stronger = choose(failure, Equal, Relaxed, success, stronger);
        self.memory_order(stronger, steps)
    }

    /// An argument without its hints, as an `int` that can be used many times.
    fn order_number(&mut self, argument: ExprId, steps: &mut Steps) -> Checked<ExprId> {
        let number = self.pass(argument, Type::INT)?;
        let number = self.binary_with(BinaryOperator::And, number, MemoryOrder::NUMBER_MASK);
        Ok(self.save(number, steps))
    }
}
