//! GNU vectors. They live in memory, and each operation works on them lane by lane.

use hoist_middle::ir::{self, Access, Address, Expr, Operand};

use super::expression::Value;
use super::function::Lowerer;
use crate::typed::{BinaryOperator, Comparison, ExprId, UnaryOperator};
use crate::types::{Type, TypeKind};

impl Lowerer<'_> {
    /// The type and the number of a vector's lanes.
    fn shape(&self, ty: Type) -> (Type, u32) {
        match self.types.kind(ty) {
            TypeKind::Vector(lane, count) => (lane, count),
            _ => unreachable!("the type is a vector"),
        }
    }

    /// A vector of type `ty`, each lane of which is computed from that lane of the operands,
    /// whose type is `operand_type`.
    fn each_lane<const N: usize>(
        &mut self,
        operands: [Address; N],
        operand_type: Type,
        ty: Type,
        mut compute: impl FnMut(&mut Self, [Operand; N]) -> Operand,
    ) -> Value {
        let (operand_lane, count) = self.shape(operand_type);
        let (from, to) = (self.unit.scalar_type(operand_lane), self.unit.scalar_type(self.shape(ty).0));
        let result = self.temporary(ty);
        for lane in 0..u64::from(count) {
            let inputs = operands.map(|vector| {
                let address = self.builder.displace(vector, lane * u64::from(from.bytes()));
                self.builder.load(from, address, Access::default())
            });
            let output = compute(self, inputs);
            let address = self.builder.displace(result, lane * u64::from(to.bytes()));
            self.builder.store(address, output, Access::default());
        }
        Value::Memory(result)
    }

    pub(super) fn splat(&mut self, lane: ExprId, ty: Type) -> Value {
        let value = self.scalar(lane);
        self.each_lane([], ty, ty, |_, []| value)
    }

    pub(super) fn vector_unary(&mut self, operator: UnaryOperator, vector: Address, ty: Type) -> Value {
        let (lane, _) = self.shape(ty);
        self.each_lane([vector], ty, ty, |lowerer, [value]| {
            lowerer.unary(operator, Value::Scalar(value), lane).scalar()
        })
    }

    pub(super) fn vector_binary(
        &mut self,
        operator: BinaryOperator,
        left: Address,
        right: Address,
        ty: Type,
    ) -> Value {
        let (lane, _) = self.shape(ty);
        // A narrow division is made in `int`, where the least value over -1 does not trap.
        let divides = matches!(operator, BinaryOperator::Divide | BinaryOperator::Remainder);
        let computation = if divides { self.types.promote(lane) } else { lane };
        self.each_lane([left, right], ty, ty, |lowerer, operands| {
            let [left, right] = operands.map(|value| lowerer.convert_scalar(value, lane, computation));
            let result = lowerer.scalar_binary(operator, left, right, computation);
            lowerer.convert_scalar(result, computation, lane)
        })
    }

    pub(super) fn compare_vectors(
        &mut self,
        comparison: Comparison,
        left: ExprId,
        right: ExprId,
        ty: Type,
    ) -> Value {
        let operand_type = self.body[left].ty;
        let relation = self.relation(comparison, self.shape(operand_type).0);
        let mask = self.unit.scalar_type(self.shape(ty).0);
        let operands = [left, right].map(|operand| self.value(operand).address());
        self.each_lane(operands, operand_type, ty, |lowerer, [left, right]| {
            let holds = lowerer
                .builder
                .compute(ir::Type::I32, Expr::Compare(ir::Comparison { relation, left, right }));
            let holds = lowerer.builder.resize(holds, false, mask);
            lowerer.negate(holds)
        })
    }

    pub(super) fn convert_vector(&mut self, vector: Address, from: Type, to: Type) -> Value {
        let (from_lane, to_lane) = (self.shape(from).0, self.shape(to).0);
        if self.types.kind(from_lane) == self.types.kind(to_lane) {
            return Value::Memory(vector);
        }
        self.each_lane([vector], from, to, |lowerer, [value]| {
            lowerer.convert_scalar(value, from_lane, to_lane)
        })
    }
}
