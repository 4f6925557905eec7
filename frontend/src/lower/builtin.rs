//! The builtins that the checker leaves, most of which are one operation or primitive of the IR.

use hoist_middle::ir::{AbiType, AtomicOp, BinaryOp, Comparison, Op, Operand, Primitive, Relation, UnaryOp};
use smallvec::SmallVec;

use super::expression::Value;
use super::function::Lowerer;
use super::place::Place;
use super::representation::Representation;
use crate::typed::{AtomicOperator, BinaryOperator, Builtin, ExprId, ExprList};
use crate::types::Type;

impl Lowerer<'_> {
    pub(super) fn builtin(&mut self, id: ExprId, builtin: Builtin, operands: ExprList) -> Value {
        let ty = self.body[id].ty;
        if let Builtin::Overflows(_) = builtin {
            return Value::Scalar(self.truth(id, self.unit.scalar_type(ty)));
        }
        let operands = self.scalars(operands);
        self.at(self.body[id].span);
        let primitive = match builtin {
            Builtin::CountLeadingZeros => {
                return Value::Scalar(self.apply(UnaryOp::LeadingZeros, operands[0]));
            }
            Builtin::CountTrailingZeros => {
                return Value::Scalar(self.apply(UnaryOp::TrailingZeros, operands[0]));
            }
            Builtin::PopulationCount => return Value::Scalar(self.apply(UnaryOp::PopCount, operands[0])),
            Builtin::ByteSwap => return Value::Scalar(self.apply(UnaryOp::ByteSwap, operands[0])),
            Builtin::FloatAbsolute => return Value::Scalar(self.apply(UnaryOp::Abs, operands[0])),
            Builtin::SquareRoot => return Value::Scalar(self.apply(UnaryOp::Sqrt, operands[0])),
            Builtin::CopySign => {
                return Value::Scalar(self.builder.binary(BinaryOp::CopySign, operands[0], operands[1]));
            }
            Builtin::Expect => return Value::Scalar(operands[0]),
            Builtin::Overflows(_) => return Value::Void,
            Builtin::Prefetch => Primitive::Prefetch,
            Builtin::Unreachable | Builtin::Trap => {
                self.builder.terminate(if builtin == Builtin::Trap { Op::Trap } else { Op::Unreachable });
                return Value::Void;
            }
            Builtin::LongJump => {
                self.builder.perform(Primitive::LongJump, &operands);
                self.builder.terminate(Op::Unreachable);
                return Value::Void;
            }
            Builtin::SetJump => Primitive::SetJump,
            Builtin::SaveRegisters => Primitive::SaveRegisters,
            Builtin::VaArg => return self.next_argument(operands[0], ty),
            Builtin::VaStart => Primitive::VaStart,
            Builtin::Alloca => Primitive::Alloca,
            Builtin::FrameAddress => Primitive::FrameAddress,
            Builtin::ReturnAddress => Primitive::ReturnAddress,
            Builtin::AtomicLoad => Primitive::AtomicLoad,
            Builtin::AtomicStore => Primitive::AtomicStore,
            Builtin::AtomicUpdate(operator) => Primitive::AtomicUpdate(atomic_op(operator)),
            Builtin::AtomicCompareExchange => Primitive::AtomicCompareSwap,
            Builtin::AtomicFence => Primitive::Fence,
        };
        if let Representation::Scalar(result) = self.unit.representation(ty) {
            return Value::Scalar(self.builder.obtain(result, primitive, &operands));
        }
        self.builder.perform(primitive, &operands);
        Value::Void
    }

    fn scalars(&mut self, operands: ExprList) -> SmallVec<[Operand; 3]> {
        self.body[operands].iter().map(|&operand| self.scalar(operand)).collect()
    }

    fn next_argument(&mut self, list: Operand, ty: Type) -> Value {
        match self.unit.abi_type(ty) {
            None => Value::Void,
            Some(passed @ AbiType::Scalar(scalar, _)) => {
                Value::Scalar(self.builder.obtain(scalar, Primitive::VaArg(passed), &[list]))
            }
            Some(passed) => {
                let copy = self.temporary(ty);
                self.builder.perform(Primitive::VaArg(passed), &[list, copy.base]);
                self.load(Place::plain(copy, ty))
            }
        }
    }

    /// A comparison that holds when an addition, subtraction or multiplication overflows.
    pub(super) fn overflows(&mut self, operator: BinaryOperator, operands: ExprList) -> Comparison {
        let is_signed = self.types.is_signed(self.body[self.body[operands][0]].ty);
        let operands = self.scalars(operands);
        let (a, b) = (operands[0], operands[1]);
        let ty = self.builder.type_of(a);
        let zero = Operand::int(ty, 0);
        let mut binary = |op, left, right| self.builder.binary(op, left, right);
        let (relation, left, right) = match (operator, is_signed) {
            (BinaryOperator::Add, false) => (Relation::UnsignedLt, binary(BinaryOp::Add, a, b), a),
            (BinaryOperator::Subtract, false) => (Relation::UnsignedLt, a, b),
            (_, false) => (Relation::Ne, binary(BinaryOp::UnsignedMulHigh, a, b), zero),
            (BinaryOperator::Add, true) => {
                // The sum's sign differs from that of both operands.
                let sum = binary(BinaryOp::Add, a, b);
                let (first, second) = (binary(BinaryOp::Xor, sum, a), binary(BinaryOp::Xor, sum, b));
                (Relation::Lt, binary(BinaryOp::And, first, second), zero)
            }
            (BinaryOperator::Subtract, true) => {
                // The first operand's sign differs from that of the second and of the difference.
                let difference = binary(BinaryOp::Sub, a, b);
                let (first, second) = (binary(BinaryOp::Xor, a, b), binary(BinaryOp::Xor, a, difference));
                (Relation::Lt, binary(BinaryOp::And, first, second), zero)
            }
            (_, true) => {
                // The high half of the product is more than the sign of the low half.
                let low = binary(BinaryOp::Mul, a, b);
                let sign = binary(BinaryOp::Shr, low, Operand::int(ty, (ty.bits() - 1).into()));
                (Relation::Ne, binary(BinaryOp::MulHigh, a, b), sign)
            }
        };
        Comparison { relation, left, right }
    }
}

fn atomic_op(operator: AtomicOperator) -> AtomicOp {
    match operator {
        AtomicOperator::Exchange => AtomicOp::Exchange,
        AtomicOperator::Add => AtomicOp::Add,
        AtomicOperator::Subtract => AtomicOp::Sub,
        AtomicOperator::And => AtomicOp::And,
        AtomicOperator::Or => AtomicOp::Or,
        AtomicOperator::Xor => AtomicOp::Xor,
        AtomicOperator::Nand => AtomicOp::Nand,
    }
}
