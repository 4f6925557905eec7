//! Random statements: assignments, branches, switches, jumps and calls.

use hoist_middle::ir::{
    AbiType, BinaryOp, Block, Branch, Call, Case, Comparison, Destination, Expr, Op, Operand, Primitive,
    Purity, Relation, Switch, Type,
};

use super::builder::Builder;
use super::{Argument, Callee};
use crate::random::Generator;

/// How many statements a function may run in one call, roughly.
const MOST_COST: usize = 1500;
const DEEPEST_RECURSION: i64 = 2;

/// Emits one kind of statement.
type Statement<T> = fn(&mut T);

impl Builder<'_> {
    pub(super) fn statement(&mut self) {
        self.statements_left = self.statements_left.saturating_sub(1);
        self.cost += self.frequency;
        let nesting = usize::from(self.statements_left > 0);
        let impure = usize::from(self.purity == Purity::Impure);
        let kinds: &[(usize, Statement<Self>)] = &[
            (20, Self::assign),
            (10, Self::update),
            (6, Self::copy),
            (18, Self::store),
            (3, Self::assign_pointer),
            (3, Self::block_operation),
            (2, Self::guarded_load),
            (2, Self::guarded_division),
            (4 * impure, Self::print_something),
            (6, Self::call_something),
            (2, Self::recurse),
            (3, Self::leave),
            (2, Self::test_chain),
            (4, Self::test_twice),
            (3, Self::array_loop),
            (3, Self::store_neighbours),
            (if self.labels.is_empty() { 0 } else { 8 }, Self::goto),
            (if self.placed_labels < self.labels.len() { 12 } else { 0 }, Self::label),
            (13 * nesting, Self::branch),
            (3 * nesting, Self::switch),
            (11 * nesting, Self::counted_loop),
            (2 * nesting, Self::pointer_loop),
            (2 * nesting, Self::state_machine),
        ];
        self.random.weighted(kinds)(self);
    }

    pub(super) fn statements(&mut self, most: i64) {
        for _ in 0..self.random.within(1..=most) {
            self.statement();
        }
    }

    fn assign(&mut self) {
        let var = self.random.pick(&self.scalars);
        let expr = self.expression(self.function[var].ty, 2);
        self.emit(Op::Assign(var, expr));
        self.observe(var);
    }

    fn update(&mut self) {
        let var = self.random.pick(&self.scalars);
        let depth = self.random.pick(&[0, 0, 2]);
        let expr = self.combined_with(var.into(), depth);
        self.emit(Op::Assign(var, expr));
    }

    fn copy(&mut self) {
        let var = self.random.pick(&self.scalars);
        let ty = self.function[var].ty;
        let value = if self.random.percent(40) { self.constant(ty) } else { self.value(ty, 0) };
        self.emit(Op::copy(var, value));
    }

    fn print_something(&mut self) {
        if self.random.percent(10) {
            return self.emit(Op::primitive(Primitive::Barrier, &[], None));
        }
        let ty = self.any_type();
        let value = self.value(ty, 1);
        self.print(value);
    }

    pub(super) fn only_if(&mut self, condition: Comparison, body: impl FnOnce(&mut Self)) {
        let [then, join] = self.new_blocks();
        self.emit(Op::branch(condition, then, join));
        self.enter(then);
        body(self);
        self.fall_into(join);
    }

    fn guarded_division(&mut self) {
        let var = self.random.pick(&self.scalars);
        let ty = self.function[var].ty;
        let (dividend, divisor) = (self.value(ty, 0), self.value(ty, 1));
        let op = if ty.is_float() {
            BinaryOp::Div
        } else {
            self.random.pick(&[BinaryOp::Div, BinaryOp::UnsignedRem])
        };
        let condition = Comparison { relation: Relation::Ne, left: divisor, right: Operand::int(ty, 0) };
        self.only_if(condition, |this| this.emit(Op::Assign(var, Expr::binary(op, dividend, divisor))));
    }

    /// Two related tests: the second inside the first, or after it.
    fn test_twice(&mut self) {
        let (first, var, is_nested) =
            (self.condition(1), self.random.pick(&self.scalars), self.random.percent(60));
        let second = |this: &mut Self| {
            let condition = this.related_condition(first);
            this.only_if(condition, Self::update);
        };
        let [then, otherwise, join] = self.new_blocks();
        self.emit(Op::branch(first, then, otherwise));
        for arm in [then, otherwise] {
            self.enter(arm);
            if is_nested {
                second(self)
            } else {
                self.copy()
            }
            self.emit(Op::Jump(join));
        }
        self.enter(join);
        if !is_nested {
            second(self);
        }
        self.observe(var);
    }

    fn branch(&mut self) {
        let [then, otherwise, join] = self.new_blocks();
        if self.random.percent(20) {
            let (condition, [second]) = (self.condition(1), self.new_blocks());
            let shortcut = self.random.pick(&[then, otherwise]);
            self.emit(Op::branch(condition, shortcut, second));
            self.enter(second);
        }
        let (condition, expected) =
            (self.condition(1), self.random.pick(&[None, None, None, Some(false), Some(true)]));
        self.emit(Op::Branch(Branch { condition, then, otherwise, expected }));
        self.enter(then);
        self.statements(2);
        self.emit(Op::Jump(join));
        self.enter(otherwise);
        if self.random.percent(50) {
            self.statements(2);
        }
        self.fall_into(join);
    }

    /// Sends small values of `value`, alone and in ranges, to the arms.
    pub(super) fn dispatch(&mut self, value: Operand, arms: &[Block], default: Block) {
        let (mut cases, mut low) = (Vec::new(), self.random.within(-2..=1));
        let widest_gap = self.random.pick(&[1, 1, 2, 9]);
        for _ in 0..self.random.within(1..=9) {
            let high = low + self.random.pick(&[0, 0, 0, 1, 3]);
            cases.push(Case { low, high, target: self.random.pick(arms) });
            low = high + self.random.within(1..=widest_gap);
        }
        self.emit(Op::Switch(Box::new(Switch { value, cases, default })));
    }

    fn switch(&mut self) {
        let mut value = self.value(self.world.types[0], 1);
        if self.random.percent(50) {
            value = self.with_constant(BinaryOp::And, value, 7);
        }
        let ([join], arms) = (self.new_blocks(), self.new_blocks::<4>());
        let default = self.random.pick(&[join, arms[3]]);
        self.dispatch(value, &arms, default);
        let (var, is_lookup) = (self.random.pick(&self.scalars), self.random.percent(40));
        for (&arm, &next) in arms.iter().zip(arms[1..].iter().chain([&join])) {
            self.enter(arm);
            if is_lookup {
                let constant = self.constant(self.function[var].ty);
                self.emit(Op::copy(var, constant));
            } else {
                self.statement();
            }
            let target = if !is_lookup && self.random.percent(25) { next } else { join };
            self.emit(Op::Jump(target));
        }
        self.enter(join);
    }

    pub(super) fn label(&mut self) {
        self.fall_into(self.labels[self.placed_labels]);
        self.placed_labels += 1;
    }

    /// A jump to any label, even into a loop. It uses up fuel, so that the function still ends.
    fn goto(&mut self) {
        let (condition, label) = (self.condition(0), self.random.pick(&self.labels));
        self.only_if(condition, |this| {
            let [one, right] = [1, 0].map(|value| Operand::int(Type::I32, value));
            this.emit(Op::Assign(this.fuel, Expr::binary(BinaryOp::Sub, this.fuel.into(), one)));
            let [next] = this.new_blocks();
            this.emit(Op::branch(
                Comparison { relation: Relation::Gt, left: this.fuel.into(), right },
                label,
                next,
            ));
            this.enter(next);
        });
    }

    /// A conditional `break`, `continue` or `return`.
    fn leave(&mut self) {
        let condition = self.condition(1);
        let [taken, next] = self.new_blocks();
        self.emit(Op::branch(condition, taken, next));
        self.enter(taken);
        match self.random.choose(self.loop_exits.concat()) {
            Some(target) => self.emit(Op::Jump(target)),
            None if self.callee.is_some() => self.return_result(),
            None => self.emit(Op::Jump(next)),
        }
        self.enter(next);
    }

    fn call_something(&mut self) {
        let affordable = |callee: &&Callee| self.cost + self.frequency * callee.cost < MOST_COST;
        let allowed =
            self.world.callees.iter().filter(|callee| callee.purity >= self.purity).filter(affordable);
        let Some(callee) = self.random.choose(allowed) else { return };
        if self.purity == Purity::Impure && self.random.percent(25) {
            self.escaping(|this| this.call(callee, None));
        } else {
            self.call(callee, None);
        }
    }

    /// Calls the function itself if its first parameter allows, and often returns at once.
    fn recurse(&mut self) {
        let Some(callee) = self.callee.filter(|_| self.frequency == 1) else { return };
        if callee.arguments.iter().any(|argument| matches!(argument, Argument::Restricted(..))) {
            return;
        }
        self.cost *= 3;
        let (depth, zero) = (Operand::Var(self.fixed[0]), Operand::int(Type::I32, 0));
        self.only_if(Comparison { relation: Relation::Gt, left: depth, right: zero }, |this| {
            let deeper = this.with_constant(BinaryOp::Sub, depth, 1);
            this.call(callee, Some(deeper));
            let last = &this.function[this.function.last(this.block)].op;
            let result = last.defined().filter(|_| matches!(last, Op::Call(_)));
            if let Some(result) = result.filter(|_| this.random.percent(70)) {
                this.return_at_once(result.into());
            }
        });
    }

    fn return_at_once(&mut self, mut result: Operand) {
        if self.random.percent(50) {
            let combined = self.combined_with(result, 0);
            result = self.temporary(self.function.type_of(result), combined);
        }
        self.emit(Op::Return(Some(result)));
        let [unreachable] = self.new_blocks();
        self.enter(unreachable);
    }

    pub(super) fn call(&mut self, callee: &Callee, depth: Option<Operand>) {
        self.cost += self.frequency * callee.cost;
        let Some(arguments) = self.perhaps_again(|this| this.arguments(callee, depth)) else { return };
        let mut target = Operand::Symbol(callee.symbol);
        if self.purity == Purity::Impure && self.random.percent(10) {
            let pointer = self.function.temporary(Type::Ptr);
            self.emit(Op::primitive(Primitive::Opaque, &[target], Some(pointer)));
            target = pointer.into();
        }
        let destination = match callee.signature.result {
            Some(AbiType::Scalar(ty, _)) => {
                let vars = self.scalars.iter().copied().filter(|&var| self.function[var].ty == ty);
                self.random
                    .choose(vars)
                    .filter(|_| self.random.percent(90))
                    .map_or(Destination::Discard, Destination::Var)
            }
            _ => Destination::Memory(Operand::Slot(self.record_slot())),
        };
        let signature = callee.signature.clone();
        self.emit(Op::Call(Box::new(Call { callee: target, signature, arguments, destination })));
        if let Destination::Memory(result) = destination {
            let arguments =
                [self.record(true), result, Operand::int(Type::I64, self.world.record.size as i64)];
            self.emit(Op::primitive(Primitive::MemCopy, &arguments, None));
        }
    }

    fn arguments(&mut self, callee: &Callee, depth: Option<Operand>) -> Option<Vec<Operand>> {
        let depth =
            depth.unwrap_or_else(|| Operand::int(Type::I32, self.random.within(0..=DEEPEST_RECURSION)));
        let others = callee.arguments.iter().map(|&argument| match argument {
            Argument::Scalar(ty) if self.random.percent(25) => Some(self.constant(ty)),
            Argument::Scalar(ty) => Some(self.value(ty, 1)),
            Argument::Array(element) => self.pointer(element),
            Argument::Restricted(symbol, _) => Some(Operand::Symbol(symbol)),
            Argument::RecordPointer => Some(self.record(true)),
            Argument::Record => Some(self.record(false)),
        });
        [Some(depth)].into_iter().chain(others).collect()
    }
}
