//! Emits integer arithmetic, folding what is constant. The code waits in the editor until it is put somewhere.

use super::editor::Editor;
use crate::analysis::loops::{Basic, ExitTest, Factor, Reading, Stream, Sum, Term};
use crate::evaluate::{self, Value};
use crate::ir::{BinaryOp, Comparison, Conversion, Expr, Function, Op, Operand, Relation, Type, Var};
use crate::print::Names;

/// A constant `i64`.
pub(super) fn long(value: i64) -> Operand {
    Operand::int(Type::I64, value)
}

impl Editor<'_, '_> {
    /// The value of an expression.
    pub(super) fn value(&mut self, ty: Type, expr: Expr) -> Operand {
        let constant =
            |operand| if let Operand::Const(constant) = operand { Some(Value::from(constant)) } else { None };
        if let Some(folded) =
            evaluate::expression(&expr, ty, constant).and_then(|value| value.ok()?.to_operand())
        {
            return folded;
        }
        let var = self.function.temporary(ty);
        self.pending.push(Op::Assign(var, expr));
        var.into()
    }

    /// `left op right`, wrapping, on integers or a pointer.
    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let ty = self.function.type_of(left);
        match (op, left.as_int(), right.as_int()) {
            (BinaryOp::Add | BinaryOp::Sub | BinaryOp::UnsignedShr, _, Some(0))
            | (BinaryOp::Mul | BinaryOp::UnsignedDiv, _, Some(1)) => left,
            (BinaryOp::Add, Some(0), _) | (BinaryOp::Mul, Some(1), _) if ty != Type::Ptr => right,
            (BinaryOp::Mul, _, Some(0)) => right,
            _ => self.value(ty, Expr::binary(op, left, right)),
        }
    }

    /// `left op constant`
    pub(super) fn with_constant(&mut self, op: BinaryOp, left: Operand, constant: i64) -> Operand {
        self.binary(op, left, Operand::int(self.function.type_of(left).offset_type(), constant))
    }

    /// An integer or a pointer as an integer of type `ty`.
    pub(super) fn resize(&mut self, mut operand: Operand, ty: Type, reading: Reading) -> Operand {
        if self.function.type_of(operand) == Type::Ptr {
            operand = self.value(Type::I64, Expr::Convert(Conversion::Bitcast, operand));
        }
        match self.function.type_of(operand).bits().cmp(&ty.bits()) {
            std::cmp::Ordering::Less => self.value(ty, Expr::Convert(reading.extension(), operand)),
            std::cmp::Ordering::Equal => operand,
            std::cmp::Ordering::Greater => self.value(ty, Expr::Convert(Conversion::Truncate, operand)),
        }
    }

    /// The value of a sum. A pointer is computed from the sum's pointer, so that alias analysis can follow it.
    pub(super) fn sum(&mut self, sum: &Sum, ty: Type) -> Operand {
        if ty == Type::Ptr {
            let mut distance = sum.clone();
            let index =
                sum.terms.iter().position(|term| self.function.type_of(term.first.operand) == Type::Ptr);
            let base =
                index.map_or(Operand::int(Type::Ptr, 0), |index| distance.terms.remove(index).first.operand);
            let distance = self.sum(&distance, Type::I64);
            return self.binary(BinaryOp::Add, base, distance);
        }
        let (added, subtracted): (Vec<Term>, Vec<Term>) =
            sum.terms.iter().partition(|term| term.coefficient > 0);
        let mut total = Operand::int(ty, 0);
        for (op, terms) in [(BinaryOp::Add, added), (BinaryOp::Sub, subtracted)] {
            for term in terms {
                let mut product = Operand::int(ty, term.coefficient.wrapping_abs());
                for Factor { operand, reading } in [term.first].into_iter().chain(term.second) {
                    let factor = self.resize(operand, ty, reading);
                    product = self.binary(BinaryOp::Mul, factor, product);
                }
                total = self.binary(op, total, product);
            }
        }
        self.with_constant(BinaryOp::Add, total, sum.constant)
    }

    /// A new variable that holds the operand's value.
    pub(super) fn variable(&mut self, value: Operand) -> Var {
        let var = self.function.temporary(self.function.type_of(value));
        self.pending.push(Op::copy(var, value));
        var
    }

    /// `start + step * count`, in the type of `start`.
    pub(super) fn advanced(&mut self, start: Operand, step: &Sum, count: Operand) -> Operand {
        let ty = self.function.type_of(start).offset_type();
        let (step, count) = (self.sum(step, ty), self.resize(count, ty, Reading::Unsigned));
        let distance = self.binary(BinaryOp::Mul, count, step);
        self.binary(BinaryOp::Add, start, distance)
    }

    /// How many times a countable test runs, as an `i64`. The code belongs in the preheader.
    pub(super) fn trips(&mut self, test: &ExitTest) -> Operand {
        let ty = test.ty.offset_type();
        let [first, bound] = [&test.first, &test.bound].map(|end| self.sum(end, ty));
        let (low, high) = if test.stride > 0 { (first, bound) } else { (bound, first) };
        let distance = self.binary(BinaryOp::Sub, high, low);
        let distance = self.resize(distance, Type::I64, Reading::Unsigned);
        let stride = test.stride.abs();
        if test.relation == Relation::Ne {
            let passes = self.divide(distance, stride);
            return self.with_constant(BinaryOp::Add, passes, 1);
        }
        let slack = self.with_constant(BinaryOp::Add, distance, if test.is_inclusive() { 0 } else { -1 });
        let later_passes = self.divide(slack, stride);
        let trips = self.with_constant(BinaryOp::Add, later_passes, 2);
        match self.value(
            Type::I32,
            Expr::Compare(Comparison { relation: test.relation, left: first, right: bound }),
        ) {
            Operand::Const(passes_once) => {
                if passes_once.signed() == 0 {
                    long(1)
                } else {
                    trips
                }
            }
            passes_once => self.value(Type::I64, Expr::Select(passes_once, trips, long(1))),
        }
    }

    fn divide(&mut self, dividend: Operand, divisor: i64) -> Operand {
        match divisor.count_ones() {
            1 => self.with_constant(BinaryOp::UnsignedShr, dividend, divisor.trailing_zeros().into()),
            _ => self.with_constant(BinaryOp::UnsignedDiv, dividend, divisor),
        }
    }

    /// The lowest address that a stream touches in its first `count` iterations.
    pub(super) fn lowest(&mut self, stream: &Stream, count: Operand) -> Operand {
        let first = self.sum(&stream.first, Type::Ptr);
        if stream.stride >= 0 {
            return first;
        }
        let steps = self.with_constant(BinaryOp::Add, count, -1);
        self.advanced(first, &stream.stride.into(), steps)
    }

    /// Makes a variable that equals `scale * basic + offset` throughout the loop: it is set in the
    /// preheader and stepped wherever the basic variable is.
    pub(super) fn follower(&mut self, basic: &Basic, scale: &Sum, offset: &Sum, ty: Type) -> Option<Var> {
        let steps: Vec<Sum> =
            basic.increments.iter().map(|(_, _, step)| scale.times(step)).collect::<Option<_>>()?;
        let start = self.sum(&basic.at_entry(scale, offset)?, ty);
        let var = self.variable(start);
        let steps: Vec<Expr> = steps.iter().map(|step| self.stepped(var, step)).collect();
        let first_new = self.function.body(self.preheader).len();
        self.put_in_preheader();
        let formula = |names: &Names, function: &Function| {
            let formula = offset.spell(Some((scale, basic.var)), &|operand| names.operand(function, operand));
            format!("a new variable follows `{formula}`")
        };
        self.remark(self.function[self.preheader].insts[first_new], |names, function| {
            formula(names, function) + ", so it starts with that value"
        });
        for (&(_, increment, _), step) in basic.increments.iter().zip(steps) {
            self.pending.push(Op::Assign(var, step));
            let inst = self.put_before(increment).expect("one instruction was pending");
            self.remark(inst, |names, function| {
                format!("{}, so it changes when `{}` does", formula(names, function), names.var(basic.var))
            });
        }
        Some(var)
    }

    /// `var + step`, or a subtraction where that reads better.
    fn stepped(&mut self, var: Var, step: &Sum) -> Expr {
        let ty = self.function[var].ty.offset_type();
        match step.as_constant() {
            Some(step @ ..0) => {
                Expr::binary(BinaryOp::Sub, var.into(), Operand::int(ty, step.wrapping_neg()))
            }
            _ => Expr::binary(BinaryOp::Add, var.into(), self.sum(step, ty)),
        }
    }
}
