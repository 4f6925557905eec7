//! The shapes that algebraic rules look for, and their near misses, which chance alone would seldom make.

use hoist_middle::ir::BinaryOp::{self, *};
use hoist_middle::ir::{Comparison, Conversion, Expr, Op, Operand, Relation, Type, UnaryOp};

use super::builder::Builder;

impl Builder<'_> {
    /// An expression of an integer type.
    pub(super) fn idiom(&mut self, ty: Type, depth: u32) -> Expr {
        let (x, y) = (self.value(ty, depth), self.value(ty, 0));
        match self.random.below(9) {
            0 => self.rotation(x, y),
            1 => self.extremum(x, y),
            2 => self.there_and_back(x, y),
            3 => {
                let (count, shifts) =
                    (self.random.within(1..=i64::from(ty.bits()) - 1), [Shl, Shr, UnsignedShr]);
                let (first, second) = (self.random.pick(&shifts), self.random.pick(&shifts));
                let (inner, again) = (self.marked(first, x, Operand::int(ty, count)), self.near(count));
                Expr::binary(second, inner, Operand::int(ty, again))
            }
            4 => {
                let (condition, op) = (self.condition(0), self.random.pick(&[Xor, And, Sub]));
                let truth = self.temporary(Type::I32, Expr::Compare(condition));
                let truth = self.converted(truth, ty);
                Expr::binary(op, truth, Operand::int(ty, 1))
            }
            5 => {
                let (condition, [then, otherwise]) =
                    (self.condition(0), [(); 2].map(|()| self.random.within(0..=2)));
                let truth = self.temporary(Type::I32, Expr::Compare(condition));
                Expr::Select(truth, Operand::int(ty, then), Operand::int(ty, otherwise))
            }
            _ => self.chain_with_constants(x),
        }
    }

    /// The number itself, most of the time.
    fn near(&mut self, number: i64) -> i64 {
        number.wrapping_add(self.random.pick(&[0, 0, 0, 0, 1, -1]))
    }

    fn marked(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        let expr = Expr::Binary(op, self.overflow(), left, right);
        self.temporary(
            self.function.type_of(left),
            if matches!(op, Add | Sub | Mul | Shl) { expr } else { expr.wrapping() },
        )
    }

    fn rotation(&mut self, x: Operand, y: Operand) -> Expr {
        let ty = self.function.type_of(x);
        let width = i64::from(ty.bits());
        let up = match self.random.percent(50) {
            true => Operand::int(ty, self.random.within(0..=width - 1)),
            false => self.with_constant(And, y, 3),
        };
        let whole = Operand::int(ty, self.near(width));
        let (down, right_shift) =
            (self.binary(Sub, whole, up), self.random.pick(&[UnsignedShr, UnsignedShr, Shr]));
        let (high, low) = (self.binary(Shl, x, up), self.binary(right_shift, x, down));
        Expr::binary(self.random.pick(&[Or, Xor, Add]), high, low)
    }

    /// A minimum, a maximum or a magnitude.
    fn extremum(&mut self, x: Operand, y: Operand) -> Expr {
        let ty = self.function.type_of(x);
        let (right, other) = match self.random.percent(50) {
            true => (y, y),
            false => (Operand::int(ty, self.near(0)), self.temporary(ty, Expr::Unary(UnaryOp::Neg, x))),
        };
        let relation = self.random.pick(Relation::ALL);
        let truth = self.temporary(Type::I32, Expr::Compare(Comparison { relation, left: x, right }));
        self.random.pick(&[Expr::Select(truth, x, other), Expr::Select(truth, other, x)])
    }

    /// An operation followed by one that may undo it.
    fn there_and_back(&mut self, x: Operand, y: Operand) -> Expr {
        let ty = self.function.type_of(x);
        let y =
            if self.random.percent(50) { Operand::int(ty, self.random.pick(&[2, 3, 4, -1, 100])) } else { y };
        let (there, back) =
            self.random.pick(&[(Add, Sub), (Sub, Add), (Sub, Sub), (Mul, Div), (Div, Mul), (Xor, Xor)]);
        let (inner, undone) = (self.marked(there, x, y), self.random.pick(&[x, y, y]));
        self.random.pick(&[Expr::binary(back, inner, undone), Expr::binary(back, undone, inner)])
    }

    /// Operations with constants, whose ranges and known bits build on one another.
    fn chain_with_constants(&mut self, mut value: Operand) -> Expr {
        let ty = self.function.type_of(value);
        let ops = [
            Add,
            Add,
            Sub,
            Mul,
            And,
            And,
            Or,
            Xor,
            Shl,
            Shr,
            UnsignedShr,
            Div,
            Rem,
            UnsignedDiv,
            UnsignedRem,
        ];
        for _ in 0..self.random.within(2..=4) {
            let (op, any) = (self.random.pick(&ops), self.constant(ty));
            let modest = Operand::int(ty, self.random.pick(&[1, 2, 3, 4, 7, 8, 15, 16, 127, 128, 255, -8]));
            let right = self.random.pick(&[any, modest, modest]);
            value = self.marked(op, value, right);
        }
        Expr::Copy(value)
    }

    /// A test whose outcome an earlier test of the same values may or may not decide.
    pub(super) fn related_condition(&mut self, earlier: Comparison) -> Comparison {
        let ty = self.function.type_of(earlier.left);
        let mut related = Comparison { relation: self.relation(ty), ..earlier };
        if let Some(constant) = earlier.right.as_int() {
            related.right = Operand::int(ty, constant.wrapping_add(self.random.within(-2..=2)));
        }
        if ty.is_integer() && self.random.percent(25) {
            let expr = self.chain_with_constants(earlier.left);
            related.left = self.temporary(ty, expr);
        }
        related
    }

    /// A chain of tests of one integer against nearby constants.
    pub(super) fn test_chain(&mut self) {
        let (ty, var) = (self.integer_type(), self.random.pick(&self.scalars));
        let (left, centre) = (self.value(ty, 1), self.random.pick(&[0, 0, 5, 126]));
        let ([join], outcomes) = (self.new_blocks(), self.new_blocks::<3>());
        let kinds = self.random.within(1..=3) as usize;
        for _ in 0..self.random.within(2..=7) {
            let relation = if self.random.percent(50) { Relation::Eq } else { self.relation(ty) };
            let right = Operand::int(ty, centre + self.random.within(-3..=8));
            let ([next], outcome) = (self.new_blocks(), self.random.pick(&outcomes[..kinds]));
            self.emit(Op::branch(Comparison { relation, left, right }, outcome, next));
            self.enter(next);
        }
        for outcome in outcomes {
            self.emit(Op::Jump(join));
            self.enter(outcome);
            let constant = self.constant(self.function[var].ty);
            self.emit(Op::copy(var, constant));
        }
        self.fall_into(join);
        self.observe(var);
    }

    /// A float that goes through another format and back.
    pub(super) fn float_round_trip(&mut self, ty: Type, depth: u32) -> Expr {
        let (value, other) = (self.value(ty, depth), if ty == Type::F32 { Type::F64 } else { Type::F32 });
        Expr::Convert(Conversion::FloatToFloat, self.converted(value, other))
    }
}
