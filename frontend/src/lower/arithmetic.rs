//! Operators and conversions. Those on complex numbers and vectors come back here part by part.

use hoist_middle::evaluate;
use hoist_middle::ir::{self, Access, Address, BinaryOp, Conversion, Expr, Operand, Overflow, UnaryOp};

use super::expression::Value;
use super::function::Lowerer;
use super::representation::Representation;
use crate::typed::{BinaryOperator, ExprId, ExprKind, UnaryOperator};
use crate::types::Type;

impl Lowerer<'_> {
    /// Evaluates an operand of a binary operator. A real one stays real beside a complex one.
    pub(super) fn operand(&mut self, id: ExprId) -> Value {
        match self.body[id].kind {
            ExprKind::Convert(operand) if self.types.is_complex(self.body[id].ty) => {
                let value = self.value(operand);
                self.convert_operand(value, self.body[operand].ty, self.body[id].ty)
            }
            _ => self.value(id),
        }
    }

    pub(super) fn right_operand(&mut self, operator: BinaryOperator, id: ExprId) -> Value {
        // The IR takes a shift's count in any integer type, and one count for all of a vector's lanes.
        let is_shift = matches!(operator, BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight);
        match self.body[id].kind {
            ExprKind::Splat(count) if is_shift => self.value(count),
            ExprKind::Convert(count) if is_shift && self.types.same(self.body[count].ty, Type::INT) => {
                self.value(count)
            }
            _ => self.operand(id),
        }
    }

    /// Converts an operand to the type of an operation, except that a real one stays real (C17 6.3.1.8).
    pub(super) fn convert_operand(&mut self, value: Value, from: Type, to: Type) -> Value {
        match (value, self.unit.representation(to)) {
            (Value::Scalar(_), Representation::Complex(part)) => self.convert(value, from, part),
            _ => self.convert(value, from, to),
        }
    }

    pub(super) fn unary(&mut self, operator: UnaryOperator, operand: Value, ty: Type) -> Value {
        match (operand, operator) {
            (Value::Complex(parts), UnaryOperator::Negate) => {
                Value::Complex(parts.map(|part| self.negate(part)))
            }
            (Value::Complex([real, imaginary]), UnaryOperator::Complement) => {
                Value::Complex([real, self.negate(imaginary)])
            }
            (Value::Memory(vector), _) => self.vector_unary(operator, vector, ty),
            (_, UnaryOperator::Negate) => Value::Scalar(self.negate(operand.scalar())),
            (_, UnaryOperator::Complement) => Value::Scalar(self.apply(UnaryOp::Not, operand.scalar())),
        }
    }

    pub(super) fn negate(&mut self, operand: Operand) -> Operand {
        self.apply(UnaryOp::Neg, operand)
    }

    pub(super) fn apply(&mut self, op: UnaryOp, operand: Operand) -> Operand {
        self.builder.compute(self.builder.type_of(operand), Expr::Unary(op, operand))
    }

    pub(super) fn binary(&mut self, operator: BinaryOperator, left: Value, right: Value, ty: Type) -> Value {
        match self.unit.representation(ty) {
            Representation::Complex(_) => Value::Complex(self.complex_binary(operator, left, right, ty)),
            Representation::Memory => self.vector_binary(operator, left.address(), right, ty),
            _ => Value::Scalar(self.scalar_binary(operator, left.scalar(), right.scalar(), ty)),
        }
    }

    pub(super) fn scalar_binary(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        ty: Type,
    ) -> Operand {
        let is_signed = self.types.is_signed(ty);
        let op = match operator {
            BinaryOperator::Add | BinaryOperator::Offset => BinaryOp::Add,
            BinaryOperator::Subtract => BinaryOp::Sub,
            BinaryOperator::Multiply => BinaryOp::Mul,
            BinaryOperator::Divide if is_signed || self.types.is_float(ty) => BinaryOp::Div,
            BinaryOperator::Divide => BinaryOp::UnsignedDiv,
            BinaryOperator::Remainder if is_signed => BinaryOp::Rem,
            BinaryOperator::Remainder => BinaryOp::UnsignedRem,
            BinaryOperator::ExactDivide => return self.divide_exactly(left, right),
            BinaryOperator::ShiftLeft => BinaryOp::Shl,
            BinaryOperator::ShiftRight if is_signed => BinaryOp::Shr,
            BinaryOperator::ShiftRight => BinaryOp::UnsignedShr,
            BinaryOperator::And => BinaryOp::And,
            BinaryOperator::Or => BinaryOp::Or,
            BinaryOperator::Xor => BinaryOp::Xor,
        };
        // As in gcc, a signed `<<` wraps, and so does what is narrower than `int`.
        let scalar = self.builder.type_of(left);
        if matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul)
            && is_signed
            && matches!(scalar, ir::Type::I32 | ir::Type::I64 | ir::Type::I128)
            && !self.wrapping_overflow
        {
            return self.builder.compute(scalar, Expr::Binary(op, Overflow::Never, left, right));
        }
        self.builder.binary(op, left, right)
    }

    /// Divides by a constant with a shift, then a multiplication by the inverse of its odd factor.
    fn divide_exactly(&mut self, dividend: Operand, divisor: Operand) -> Operand {
        let Some(divisor) = divisor.as_int().filter(|&divisor| divisor > 0) else {
            return self.builder.binary(BinaryOp::Div, dividend, divisor);
        };
        let shifted = self.builder.shift(BinaryOp::Shr, dividend, divisor.trailing_zeros());
        let odd = divisor >> divisor.trailing_zeros();
        if odd == 1 {
            return shifted;
        }
        // An odd number is its own inverse modulo 8, and each of Newton's steps doubles the bits that are right.
        let inverse =
            (0..5).fold(odd, |guess, _| guess.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(guess))));
        self.builder.binary(BinaryOp::Mul, shifted, Operand::int(self.builder.type_of(shifted), inverse))
    }

    pub(super) fn convert(&mut self, value: Value, from: Type, to: Type) -> Value {
        match (value, self.unit.representation(to)) {
            (Value::Void, _) | (_, Representation::Void) => Value::Void,
            (Value::Memory(vector), _) if self.types.is_vector(to) => self.convert_vector(vector, from, to),
            (Value::Memory(_), _) => value,
            (Value::Scalar(real), Representation::Complex(part)) => {
                let zero = Operand::int(self.unit.scalar_type(part), 0);
                Value::Complex([self.convert_scalar(real, from, part), zero])
            }
            (Value::Scalar(scalar), _) => Value::Scalar(self.convert_scalar(scalar, from, to)),
            (Value::Complex(parts), _) => self.convert_complex(parts, from, to),
        }
    }

    pub(super) fn convert_scalar(&mut self, value: Operand, from: Type, to: Type) -> Operand {
        let (source, target) = (self.builder.type_of(value), self.unit.scalar_type(to));
        if self.types.is_bool(to) && !self.types.is_bool(from) {
            return self.builder.compute(target, Expr::Compare(self.is_nonzero(value)));
        }
        let is_signed = self.types.is_signed(from);
        match (source, target) {
            _ if source == target => value,
            (ir::Type::Ptr, _) => {
                let bits = self.builder.convert(Conversion::Bitcast, value, ir::Type::I64);
                self.builder.resize(bits, true, target)
            }
            (_, ir::Type::Ptr) => {
                let bits = self.builder.resize(value, is_signed, ir::Type::I64);
                self.builder.convert(Conversion::Bitcast, bits, target)
            }
            _ if source.is_float() && target.is_float() => {
                self.builder.convert(Conversion::FloatToFloat, value, target)
            }
            _ if source.is_float() => self.float_to_integer(value, self.types.is_signed(to), target),
            _ if target.is_float() => self.integer_to_float(value, is_signed, target),
            _ => self.builder.resize(value, is_signed, target),
        }
    }

    /// Machines convert only words to and from floats, so a narrower integer goes by way of `int`.
    fn float_to_integer(&mut self, value: Operand, is_signed: bool, to: ir::Type) -> Operand {
        if to.bytes() < 4 {
            let word = self.builder.convert(Conversion::FloatToSigned, value, ir::Type::I32);
            return self.builder.resize(word, is_signed, to);
        }
        let conversion = if is_signed { Conversion::FloatToSigned } else { Conversion::FloatToUnsigned };
        let converted = self.builder.convert(conversion, value, to);
        let (Operand::Const(constant), Operand::Var(_)) = (value, converted) else { return converted };
        // A constant that is out of range saturates, as with gcc, but is still converted to raise "invalid".
        let room = Operand::Slot(self.temporary_slot(to.bytes().into(), to.bytes().into()));
        self.builder.store(Address::at(room, 0), converted, Access { volatile: true, ..Access::default() });
        self.builder.known(evaluate::convert(conversion, to, constant.into()))
    }

    fn integer_to_float(&mut self, value: Operand, is_signed: bool, to: ir::Type) -> Operand {
        if self.builder.type_of(value).bytes() < 4 {
            let word = self.builder.resize(value, is_signed, ir::Type::I32);
            return self.builder.convert(Conversion::SignedToFloat, word, to);
        }
        let conversion = if is_signed { Conversion::SignedToFloat } else { Conversion::UnsignedToFloat };
        self.builder.convert(conversion, value, to)
    }
}
