//! Random loops: up and down, tested first or last, with counters that may wrap and bodies that may not run.

use hoist_middle::ir::{Address, BinaryOp, Comparison, Expr, Op, Operand, Overflow, Relation, Type, Var};

use super::builder::Builder;
use super::memory::{SUBSCRIPT, typed_access};

/// How often a statement may run in one call, roughly.
const GREATEST_FREQUENCY: usize = 64;

/// `while (counter relation limit) { …; counter += step }`
#[derive(Clone, Copy)]
struct Counting {
    counter: Var,
    relation: Relation,
    limit: Operand,
    step: i64,
    overflow: Overflow,
    trips: i64,
}

impl Builder<'_> {
    pub(super) fn counted_loop(&mut self) {
        let trips = self.trips();
        if self.random.percent(25) {
            let counting = self.counting_round_a_boundary(trips);
            self.fixed.push(counting.counter);
            self.repeat(counting, |this| this.loop_body(counting.counter));
            self.fixed.pop();
        } else {
            let counting = self.counting_subscripts(trips);
            self.counters.push(counting.counter);
            self.repeat(counting, |this| {
                if this.random.percent(40) {
                    this.load_variables(counting.counter);
                }
                this.loop_body(counting.counter);
            });
            self.counters.pop();
        }
    }

    /// A loop of the plain kind that becomes vector code, a fill or a copy.
    pub(super) fn array_loop(&mut self) {
        let (to, from, trips) = (self.any_type(), self.any_type(), self.trips().max(SUBSCRIPT - 8));
        let (Some(target), Some(source)) = (self.array(to, true), self.array(from, false)) else { return };
        let (counting, total) = (self.counting_subscripts(trips), self.random.pick(&self.scalars));
        self.counters.push(counting.counter);
        self.repeat(counting, |this| {
            let address = this.element(source, counting.counter.into());
            let loaded = this.temporary(from, Expr::Load(address, typed_access(from)));
            if this.random.percent(30) {
                let term = this.converted(loaded, this.function[total].ty);
                return this.emit(Op::Assign(total, Expr::binary(BinaryOp::Add, total.into(), term)));
            }
            let mut value =
                if this.random.percent(20) { this.value(to, 0) } else { this.converted(loaded, to) };
            while this.random.percent(50) {
                let expr = this.combined_with(value, 1);
                value = this.temporary(to, expr);
            }
            let address = this.element(target, counting.counter.into());
            this.emit(Op::Store(address, value, typed_access(to)));
        });
        self.counters.pop();
    }

    pub(super) fn pointer_loop(&mut self) {
        let element = self.any_type();
        // A jump into the loop would find its pointer unset.
        let Some(array) = self.array(element, true).filter(|_| self.labels.is_empty()) else { return };
        let (trips, step) = (self.trips(), i64::from(element.bytes()));
        let limit = self.with_constant(BinaryOp::Add, array.base, trips * step);
        let (counter, relation) =
            (self.variable(array.base, array.base), self.random.pick(&[Relation::Ne, Relation::UnsignedLt]));
        self.repeat(Counting { counter, relation, limit, step, overflow: Overflow::Wraps, trips }, |this| {
            let address = Address::at(counter.into(), this.random.pick(&[0, step]));
            let old =
                this.temporary(element, Expr::Load(Address::at(counter.into(), 0), typed_access(element)));
            let new = this.combined_with(old, 1);
            let new = this.temporary(element, new);
            this.emit(Op::Store(address, new, typed_access(element)));
            this.statements(2);
        });
    }

    /// A switch in a loop, whose arms choose the next arm.
    pub(super) fn state_machine(&mut self) {
        let (trips, zero) = (self.trips(), Operand::int(Type::I32, 0));
        let (state, counting) = (self.variable(zero, zero), self.counting_subscripts(trips));
        self.repeat(counting, |this| {
            let ([join], arms) = (this.new_blocks(), this.new_blocks::<4>());
            this.dispatch(state.into(), &arms, arms[0]);
            for arm in arms {
                this.enter(arm);
                this.statement();
                let next = Operand::int(Type::I32, this.random.within(0..=4));
                let next = if this.random.percent(70) {
                    Expr::Copy(next)
                } else {
                    Expr::binary(BinaryOp::Xor, state.into(), next)
                };
                this.emit(Op::Assign(state, next));
                this.emit(Op::Jump(join));
            }
            this.enter(join);
        });
    }

    fn trips(&mut self) -> i64 {
        let wanted = self.random.pick(&[1, 2, 3, 4, 5, 8, 9, 16, 19, SUBSCRIPT - 2]);
        wanted.min((GREATEST_FREQUENCY / self.frequency).max(1) as i64)
    }

    /// A counter that stays among the valid subscripts while the body runs.
    fn counting_subscripts(&mut self, trips: i64) -> Counting {
        use Relation::*;
        let ty = self.random.pick(&[Type::I32, Type::I32, Type::I32, Type::I64, self.world.types[0]]);
        let low = self.random.pick(&[0, 0, 0, 1, 2]);
        let mut high = Operand::int(ty, low + trips);
        if self.random.percent(55) {
            let unknown = self.value(self.world.types[0], 0);
            let unknown = self.converted(unknown, ty);
            high = self.with_constant(BinaryOp::UnsignedRem, unknown, low + trips + 1);
        }
        let (low, stride) = (Operand::int(ty, low), self.random.pick(&[1, 1, 1, 1, 2, 3]));
        let exact = stride == 1 && low.as_int() == Some(0);
        let (start, limit, step, relation) = if self.random.percent(75) {
            (
                low,
                high,
                stride,
                self.random.pick(&[Lt, Lt, Le, UnsignedLt, UnsignedLe, if exact { Ne } else { Lt }]),
            )
        } else {
            (high, low, -stride, self.random.pick(&[Gt, Ge, if exact { Ne } else { Gt }]))
        };
        let zero = Operand::int(ty, 0);
        let limit = if limit.as_var().is_some() { self.variable(limit, zero).into() } else { limit };
        Counting {
            counter: self.variable(start, zero),
            relation,
            limit,
            step,
            overflow: self.overflow(),
            trips,
        }
    }

    /// A counter that ends at, or passes, the point where its type wraps round.
    fn counting_round_a_boundary(&mut self, trips: i64) -> Counting {
        use Relation::*;
        let ty = self.random.pick(&[Type::I8, Type::I16, Type::I32, Type::I32, Type::I64]);
        let (step, signed) = (self.random.pick(&[1, 1, 2, 3, -1, -1, -2]), self.random.percent(50));
        let boundary = if signed { -1i64 << (ty.bits() - 1) } else { 0 };
        let (relation, end) = match (self.random.percent(50), step > 0) {
            (true, _) => (Ne, boundary.wrapping_add(step * self.random.within(0..=trips))),
            (false, true) => (if signed { Lt } else { UnsignedLt }, boundary.wrapping_sub(1)),
            (false, false) => (if signed { Gt } else { UnsignedGt }, boundary),
        };
        let (start, limit) = (Operand::int(ty, end.wrapping_sub(step * trips)), Operand::int(ty, end));
        Counting {
            counter: self.variable(start, start),
            relation,
            limit,
            step,
            overflow: self.overflow(),
            trips,
        }
    }

    /// Gives the rest of the body new boundary values to work on in each iteration.
    fn load_variables(&mut self, counter: Var) {
        for var in self.scalars.clone() {
            let ty = self.function[var].ty;
            let Some(array) = self.array(ty, false).filter(|_| self.random.percent(60)) else { continue };
            let address = self.element(array, counter.into());
            self.emit(Op::Assign(var, Expr::Load(address, typed_access(ty))));
        }
    }

    fn loop_body(&mut self, counter: Var) {
        if self.random.percent(50) {
            let var = self.random.pick(&self.scalars);
            let widened = self.converted(counter.into(), self.function[var].ty);
            let derived = self.combined_with(widened, 0);
            let derived = self.temporary(self.function[var].ty, derived);
            let expr =
                self.random.pick(&[Expr::Copy(derived), Expr::binary(BinaryOp::Add, var.into(), derived)]);
            self.emit(Op::Assign(var, expr));
        }
        self.statements(4);
    }

    fn repeat(&mut self, counting: Counting, body: impl FnOnce(&mut Self)) {
        let Counting { counter, relation, limit, step, overflow, trips } = counting;
        let [header, first, latch, done] = self.new_blocks();
        let test = match self.random.below(4) {
            0 => Op::branch(
                Comparison { relation: relation.negated(), left: counter.into(), right: limit },
                done,
                first,
            ),
            1 => Op::branch(
                Comparison { relation: relation.swapped(), left: limit, right: counter.into() },
                first,
                done,
            ),
            _ => Op::branch(Comparison { relation, left: counter.into(), right: limit }, first, done),
        };
        self.fall_into(header);
        self.emit(test.clone());
        self.enter(first);

        let outer_frequency = self.frequency;
        self.frequency *= trips as usize;
        self.loop_exits.push([done, latch]);
        body(self);
        self.loop_exits.pop();
        self.frequency = outer_frequency;

        self.fall_into(latch);
        let ty = self.function[counter].ty;
        let (op, step) =
            if step < 0 && self.random.percent(50) { (BinaryOp::Sub, -step) } else { (BinaryOp::Add, step) };
        self.emit(Op::Assign(
            counter,
            Expr::Binary(op, overflow, counter.into(), Operand::int(ty.offset_type(), step)),
        ));
        let back = self.random.pick(&[Op::Jump(header), test]);
        self.emit(back);
        self.enter(done);
        if ty != Type::Ptr && self.random.percent(25) {
            let var = self.random.pick(&self.scalars);
            let last = self.converted(counter.into(), self.function[var].ty);
            self.emit(Op::copy(var, last));
        }
    }
}
