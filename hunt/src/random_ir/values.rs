//! Random constants, expressions and conditions.

use hoist_middle::ir::{
    BinaryOp, Comparison, Conversion, Expr, Op, Operand, Overflow, Primitive, Relation, Type, UnaryOp, Var,
};

use super::builder::Builder;
use crate::random::{Generator, Random};

const FLOATS: &[f64] =
    &[0.0, -0.0, 1.0, -1.0, 2.0, 0.5, 3.0, 0.1, -7.25, 10.0, 1e17, 1e-40, f64::INFINITY, f64::NAN];

/// The bits of an interesting constant.
pub(super) fn bits(random: &mut Random, ty: Type) -> i64 {
    match ty {
        Type::F32 | Type::F64 => float_bits(ty, random.pick(FLOATS)),
        _ => {
            let unused = 64u32.saturating_sub(ty.bits());
            random.integer(ty.bits().min(64)) << unused >> unused
        }
    }
}

fn float_bits(ty: Type, value: f64) -> i64 {
    if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() as i64 }
}

impl Builder<'_> {
    pub(super) fn constant(&mut self, ty: Type) -> Operand {
        Operand::int(ty, bits(&mut self.random, ty))
    }

    pub(super) fn any_type(&mut self) -> Type {
        self.random.pick(&self.world.types)
    }

    pub(super) fn integer_type(&mut self) -> Type {
        Some(self.any_type()).filter(|ty| ty.is_integer()).unwrap_or(self.world.types[0])
    }

    /// An operand, computed by a tree of at most that depth.
    pub(super) fn value(&mut self, ty: Type, depth: u32) -> Operand {
        if depth > 0 && self.random.percent(65) {
            let expr = self.expression(ty, depth - 1);
            return self.temporary(ty, expr);
        }
        let readable = self.scalars.iter().chain(&self.fixed).chain(&self.counters);
        let var = self.random.choose(readable.copied().filter(|&var| self.function[var].ty == ty));
        match var {
            Some(var) if self.random.percent(85) => var.into(),
            _ => self.constant(ty),
        }
    }

    fn value_or_constant(&mut self, ty: Type, depth: u32) -> Operand {
        if self.random.percent(45) { self.constant(ty) } else { self.value(ty, depth) }
    }

    pub(super) fn expression(&mut self, ty: Type, depth: u32) -> Expr {
        self.perhaps_again(|this| match this.random.below(24) {
            20.. if ty.is_integer() => this.idiom(ty, depth),
            20 => this.float_round_trip(ty, depth),
            0..=3 => this.load(ty),
            4 | 5 => {
                let from = this.any_type();
                let operand = this.value(from, depth);
                Expr::Copy(this.converted(operand, ty))
            }
            6 => {
                let condition = this.condition(depth);
                let truth = this.temporary(Type::I32, Expr::Compare(condition));
                Expr::Select(truth, this.value(ty, depth), this.value_or_constant(ty, depth))
            }
            7 if ty.is_integer() && ty != Type::I128 => Expr::Compare(this.condition(depth)),
            8 if ty.is_integer() && ty != Type::I8 => {
                let narrower =
                    [Type::I8, Type::I16, Type::I32].into_iter().filter(|it| it.bytes() < ty.bytes());
                let (narrow, whole) =
                    (this.random.choose(narrower).unwrap_or(Type::I8), this.value(ty, depth));
                let part = this.converted(whole, narrow);
                Expr::Copy(this.converted(part, ty))
            }
            9 => {
                use UnaryOp::*;
                let integer = [Neg, Neg, Not, Not, Abs, LeadingZeros, TrailingZeros, PopCount, ByteSwap];
                let op = this.random.pick(if ty.is_float() { &[Neg, Abs, Sqrt] } else { &integer });
                Expr::Unary(op, this.value(ty, depth))
            }
            _ => {
                let left = this.value(ty, depth);
                this.combined_with(left, depth)
            }
        })
    }

    /// A binary operation, most often with `left` on the left.
    pub(super) fn combined_with(&mut self, left: Operand, depth: u32) -> Expr {
        let ty = self.function.type_of(left);
        let op = self.operator(ty);
        let right = match op {
            BinaryOp::CopySign => {
                let sign = self.value(ty, depth);
                self.without_nan(sign)
            }
            _ if op.is_shift() && self.random.percent(75) => {
                let widest = self.random.pick(&[3, ty.bits() - 1]);
                Operand::int(Type::I32, self.random.within(0..=widest.into()))
            }
            _ => self.value_or_constant(ty, depth),
        };
        let markable =
            ty.is_integer() && matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl);
        let overflow = if markable { self.overflow() } else { Overflow::Wraps };
        if !op.is_shift() && op != BinaryOp::CopySign && self.random.percent(15) {
            return Expr::Binary(op, overflow, right, left);
        }
        Expr::Binary(op, overflow, left, right)
    }

    fn operator(&mut self, ty: Type) -> BinaryOp {
        use BinaryOp::*;
        if ty.is_float() {
            return self.random.weighted(&[(4, Add), (3, Sub), (3, Mul), (2, Div), (1, CopySign)]);
        }
        let rare = [RotateLeft, Min, Max, UnsignedMin, UnsignedMax, MulHigh, UnsignedMulHigh];
        let rare = self.random.pick(if matches!(ty, Type::I32 | Type::I64) { &rare } else { &rare[..5] });
        let division = self.random.pick(&[Div, UnsignedDiv, Rem, UnsignedRem]);
        let shift = self.random.pick(&[Shl, Shr, UnsignedShr]);
        let logic = self.random.pick(&[And, Or, Xor]);
        self.random.weighted(&[
            (7, Add),
            (3, Sub),
            (3, Mul),
            (4, logic),
            (3, shift),
            (2, division),
            (1, rare),
        ])
    }

    pub(super) fn overflow(&mut self) -> Overflow {
        self.random.pick(&[Overflow::Never, Overflow::Wraps])
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: Operand, right: Operand) -> Operand {
        self.temporary(self.function.type_of(left), Expr::binary(op, left, right))
    }

    pub(super) fn with_constant(&mut self, op: BinaryOp, left: Operand, right: i64) -> Operand {
        self.binary(op, left, Operand::int(self.function.type_of(left).offset_type(), right))
    }

    pub(super) fn relation(&mut self, ty: Type) -> Relation {
        let allowed = Relation::ALL.iter().copied().filter(|it| !(ty.is_float() && it.is_unsigned()));
        self.random.choose(allowed).expect("every type has equality")
    }

    pub(super) fn condition(&mut self, depth: u32) -> Comparison {
        self.perhaps_again(|this| {
            let ty = this.any_type();
            let relation = this.relation(ty);
            Comparison { relation, left: this.value(ty, depth), right: this.value_or_constant(ty, depth) }
        })
    }

    pub(super) fn converted(&mut self, operand: Operand, to: Type) -> Operand {
        use Conversion::*;
        let from = self.function.type_of(operand);
        let conversion = match (from.is_float(), to.is_float()) {
            _ if from == to => return operand,
            (true, true) => FloatToFloat,
            (true, false) => {
                let in_range = self.float_within(operand, 1e9);
                let integer = self.temporary(Type::I32, Expr::Convert(FloatToSigned, in_range));
                return self.converted(integer, to);
            }
            (false, true) => self.random.pick(&[SignedToFloat, UnsignedToFloat]),
            (false, false) if from.bytes() > to.bytes() => Truncate,
            (false, false) => self.random.pick(&[SignExtend, ZeroExtend]),
        };
        self.temporary(to, Expr::Convert(conversion, operand))
    }

    fn float_within(&mut self, float: Operand, bound: f64) -> Operand {
        let ty = self.function.type_of(float);
        let (left, right) =
            (self.temporary(ty, Expr::Unary(UnaryOp::Abs, float)), Operand::int(ty, float_bits(ty, bound)));
        let fits =
            self.temporary(Type::I32, Expr::Compare(Comparison { relation: Relation::Le, left, right }));
        self.temporary(ty, Expr::Select(fits, float, Operand::int(ty, float_bits(ty, 12345.0))))
    }

    /// Machines differ in the sign and payload that they give a NaN.
    fn without_nan(&mut self, float: Operand) -> Operand {
        self.float_within(float, f64::INFINITY)
    }

    /// An `i64` that changes when the value does.
    pub(super) fn fingerprint(&mut self, value: Operand) -> Operand {
        let integer = match self.function.type_of(value) {
            ty @ (Type::F32 | Type::F64) => {
                let number = self.without_nan(value);
                let same_size = if ty == Type::F32 { Type::I32 } else { Type::I64 };
                self.temporary(same_size, Expr::Convert(Conversion::Bitcast, number))
            }
            Type::I128 => {
                let high = self.with_constant(BinaryOp::UnsignedShr, value, 63);
                self.binary(BinaryOp::Add, high, value)
            }
            _ => value,
        };
        self.converted(integer, Type::I64)
    }

    /// Often adds the variable to the checksum, before it is assigned again and its value is lost.
    pub(super) fn observe(&mut self, var: Var) {
        if self.random.percent(self.watchfulness) {
            let (scaled, next) =
                (self.with_constant(BinaryOp::Mul, self.checksum.into(), 33), self.fingerprint(var.into()));
            self.emit(Op::Assign(self.checksum, Expr::binary(BinaryOp::Add, scaled, next)));
        }
    }

    pub(super) fn print(&mut self, value: Operand) {
        let number = self.fingerprint(value);
        self.emit(Op::primitive(Primitive::Print, &[number], None));
    }
}
