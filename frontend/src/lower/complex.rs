//! Complex arithmetic, on pairs of scalars.
//!
//! Floating division, and a multiplication that meets a NaN, call the routines of `libgcc`, which
//! scale their operands and recover infinities as Annex G of the standard asks.

use hoist_middle::ir::{self, BinaryOp, Comparison, Destination, Expr, Op, Operand, Relation};

use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{BinaryOperator, Body, ExprKind};
use crate::types::{FloatFormat, Type, TypeKind, Types};

use BinaryOperator::{Add, Divide, Multiply, Subtract};

/// The real and the imaginary part.
type Parts = [Operand; 2];

/// The routines that the lowering of `body` may call.
pub(super) fn routines_called(body: &Body, types: &Types) -> impl Iterator<Item = &'static str> {
    body.expressions.values().filter_map(|expr| match expr.kind {
        ExprKind::Binary(operator, ..) => routine(operator, expr.ty, types),
        ExprKind::Update { operator, computation, .. } => routine(operator, computation, types),
        _ => None,
    })
}

fn routine(operator: BinaryOperator, ty: Type, types: &Types) -> Option<&'static str> {
    let TypeKind::Complex(part) = types.kind(ty) else { return None };
    let (multiply, divide) = match types.float_format(part)? {
        FloatFormat::Binary32 => ("__mulsc3", "__divsc3"),
        FloatFormat::Binary64 => ("__muldc3", "__divdc3"),
        FloatFormat::Extended => ("__mulxc3", "__divxc3"),
        FloatFormat::Binary128 => ("__multc3", "__divtc3"),
    };
    match operator {
        Multiply => Some(multiply),
        Divide => Some(divide),
        _ => None,
    }
}

impl Lowerer<'_> {
    fn part_type(&self, ty: Type) -> Type {
        self.types.element(ty).expect("a complex type has a part type")
    }

    /// Either operand may be real, and then has no imaginary zero to make a NaN or lose a sign.
    pub(super) fn complex_binary(
        &mut self,
        operator: BinaryOperator,
        left: Value,
        right: Value,
        ty: Type,
    ) -> Parts {
        let part = self.part_type(ty);
        let zero = Operand::int(self.unit.scalar_type(part), 0);
        let apply = |lowerer: &mut Self, x, y| lowerer.scalar_binary(operator, x, y, part);
        match (operator, left, right) {
            (Add | Subtract, Value::Complex([a, b]), Value::Complex([c, d])) => {
                [apply(self, a, c), apply(self, b, d)]
            }
            (Add | Subtract, Value::Complex([a, b]), Value::Scalar(c)) => [apply(self, a, c), b],
            (Add, Value::Scalar(a), Value::Complex([c, d])) => [apply(self, a, c), d],
            (Subtract, Value::Scalar(a), Value::Complex([c, d])) => [apply(self, a, c), self.negate(d)],
            (_, Value::Complex(parts), Value::Scalar(c)) => parts.map(|x| apply(self, x, c)),
            (Multiply, Value::Scalar(a), Value::Complex(parts)) => parts.map(|y| apply(self, a, y)),
            (Multiply, Value::Complex(left), Value::Complex(right)) => self.multiply_complex(left, right, ty),
            (_, Value::Complex(left), Value::Complex(right)) => self.divide_complex(left, right, ty),
            (_, Value::Scalar(a), Value::Complex(right)) => self.divide_complex([a, zero], right, ty),
            _ => [apply(self, left.scalar(), right.scalar()), zero],
        }
    }

    /// `a * b` plus or minus `c * d`.
    fn combine_products(
        &mut self,
        [a, b]: Parts,
        operator: BinaryOperator,
        [c, d]: Parts,
        part: Type,
    ) -> Operand {
        let first = self.scalar_binary(Multiply, a, b, part);
        let second = self.scalar_binary(Multiply, c, d, part);
        self.scalar_binary(operator, first, second, part)
    }

    fn multiply_complex(&mut self, [a, b]: Parts, [c, d]: Parts, ty: Type) -> Parts {
        let part = self.part_type(ty);
        let is_limited = self.unit.options.limited_complex_range.unwrap_or(self.unit.options.fast_math);
        let Some(routine) = routine(Multiply, ty, self.types).filter(|_| !is_limited) else {
            let real = self.combine_products([a, c], Subtract, [b, d], part);
            return [real, self.combine_products([a, d], Add, [b, c], part)];
        };
        let result = [(); 2].map(|()| self.builder.function.temporary(self.unit.scalar_type(part)));
        let real = self.combine_products([a, c], Subtract, [b, d], part);
        self.builder.assign(result[0], real);
        let imaginary = self.combine_products([a, d], Add, [b, c], part);
        self.builder.assign(result[1], imaginary);

        let (slow, done) = (self.builder.new_block(), self.builder.new_block());
        let is_nan = Comparison { relation: Relation::Ne, left: result[0].into(), right: result[0].into() };
        self.builder.branch(is_nan, slow, done, Some(false));
        self.builder.join(slow);
        for (var, value) in result.into_iter().zip(self.call_routine(routine, [a, b, c, d], ty)) {
            self.builder.emit(Op::copy(var, value));
        }
        self.builder.join(done);
        result.map(Operand::Var)
    }

    fn divide_complex(&mut self, [a, b]: Parts, [c, d]: Parts, ty: Type) -> Parts {
        if let Some(routine) = routine(Divide, ty, self.types) {
            return self.call_routine(routine, [a, b, c, d], ty);
        }
        self.divide_complex_integers([a, b], [c, d], self.part_type(ty))
    }

    /// Smith's method, which scales by the ratio of the divisor's parts. gcc uses it for integers too,
    /// and so its roundings decide the result.
    fn divide_complex_integers(&mut self, [a, b]: Parts, [c, d]: Parts, part: Type) -> Parts {
        let result = [(); 2].map(|()| self.builder.function.temporary(self.unit.scalar_type(part)));
        let [steep, shallow, done] = [(); 3].map(|()| self.builder.new_block());
        let relation = if self.types.is_signed(part) { Relation::Lt } else { Relation::UnsignedLt };
        let is_steep = Comparison { relation, left: self.magnitude(c, part), right: self.magnitude(d, part) };
        self.builder.branch(is_steep, steep, shallow, None);
        for (block, [small, large], [x, y]) in [(steep, [c, d], [a, b]), (shallow, [d, c], [b, a])] {
            self.builder.join(block);
            let mut apply = |operator, left, right| self.scalar_binary(operator, left, right, part);
            let ratio = apply(Divide, small, large);
            let [scaled_small, scaled_x, scaled_y] = [small, x, y].map(|value| apply(Multiply, value, ratio));
            let (divisor, real) = (apply(Add, scaled_small, large), apply(Add, scaled_x, y));
            let imaginary =
                if block == steep { apply(Subtract, scaled_y, x) } else { apply(Subtract, x, scaled_y) };
            for (var, numerator) in result.into_iter().zip([real, imaginary]) {
                let quotient = self.scalar_binary(Divide, numerator, divisor, part);
                self.builder.emit(Op::copy(var, quotient));
            }
            self.builder.jump(done);
        }
        self.builder.join(done);
        result.map(Operand::Var)
    }

    fn magnitude(&mut self, value: Operand, ty: Type) -> Operand {
        if !self.types.is_signed(ty) {
            return value;
        }
        let sign = self.builder.shift(BinaryOp::Shr, value, 8 * self.unit.size(ty) as u32 - 1);
        let flipped = self.builder.binary(BinaryOp::Xor, value, sign);
        self.builder.binary(BinaryOp::Sub, flipped, sign)
    }

    fn call_routine(&mut self, routine: &str, arguments: [Operand; 4], ty: Type) -> Parts {
        let result = self.temporary(ty);
        self.builder.emit(Op::Call(Box::new(ir::Call {
            callee: Operand::Symbol(self.unit.symbols.routine(routine)),
            signature: self.unit.signature([self.part_type(ty); 4].into_iter(), ty, None),
            arguments: arguments.into(),
            destination: Destination::Memory(result.base),
        })));
        match self.load(Place::plain(result, ty.unqualified())) {
            Value::Complex(parts) => parts,
            _ => unreachable!("the type is complex"),
        }
    }

    /// A comparison that holds when two complex numbers are in `relation`, which is `==` or `!=`.
    pub(super) fn compare_complex(&mut self, relation: Relation, left: Parts, right: Parts) -> Comparison {
        let [real, imaginary] = [0, 1].map(|part| {
            let differs = Comparison { relation: Relation::Ne, left: left[part], right: right[part] };
            self.builder.compute(ir::Type::I32, Expr::Compare(differs))
        });
        let differs = self.builder.binary(BinaryOp::Or, real, imaginary);
        Comparison { relation, ..self.is_nonzero(differs) }
    }

    pub(super) fn convert_complex(&mut self, parts: Parts, from: Type, to: Type) -> Value {
        let from = self.part_type(from);
        match self.unit.representation(to) {
            Representation::Complex(to) => {
                Value::Complex(parts.map(|part| self.convert_scalar(part, from, to)))
            }
            _ if self.types.is_bool(to) => {
                let zero = Operand::int(self.unit.scalar_type(from), 0);
                let is_nonzero = self.compare_complex(Relation::Ne, parts, [zero; 2]);
                Value::Scalar(self.builder.compute(ir::Type::I8, Expr::Compare(is_nonzero)))
            }
            _ => Value::Scalar(self.convert_scalar(parts[0], from, to)),
        }
    }
}
