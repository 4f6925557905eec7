//! GNU vectors. They live in memory, and an operation works through them 16 bytes at a time
//! where the IR and the target have it for vectors, and otherwise lane by lane.

use hoist_middle::Target;
use hoist_middle::ir::{self, Access, Address, Conversion, Expr, Operand};

use super::expression::Value;
use super::function::Lowerer;
use crate::typed::{BinaryOperator, Comparison, ExprId, UnaryOperator};
use crate::types::{Type, TypeKind};

impl Lowerer<'_> {
    fn lane(&self, ty: Type) -> Type {
        match self.types.kind(ty) {
            TypeKind::Vector(lane, _) => lane,
            _ => unreachable!("the type is a vector"),
        }
    }

    fn lane_type(&self, ty: Type) -> ir::Type {
        self.unit.scalar_type(self.lane(ty))
    }

    /// The largest part of a vector that the target handles at once.
    fn chunk_type(&self, ty: Type) -> ir::Type {
        let has_vector_registers = self.types.target() != Target::Riscv64;
        let lane = self.lane_type(ty);
        lane.vector().filter(|_| has_vector_registers && self.unit.size(ty) >= 16).unwrap_or(lane)
    }

    /// A vector of type `ty`, each part of which is computed from the corresponding part of the
    /// operands. The operands' parts have the type `from`, and the result's `to`.
    fn each_part<const N: usize>(
        &mut self,
        operands: [Address; N],
        (from, to): (ir::Type, ir::Type),
        ty: Type,
        mut compute: impl FnMut(&mut Self, [Operand; N]) -> Operand,
    ) -> Value {
        let result = self.temporary(ty);
        for part in 0..self.unit.size(ty) / u64::from(to.bytes()) {
            let inputs = operands.map(|vector| {
                let address = self.builder.displace(vector, part * u64::from(from.bytes()));
                self.builder.load(from, address, Access::default())
            });
            let output = compute(self, inputs);
            let address = self.builder.displace(result, part * u64::from(to.bytes()));
            self.builder.store(address, output, Access::default());
        }
        Value::Memory(result)
    }

    pub(super) fn splat(&mut self, lane: ExprId, ty: Type) -> Value {
        let chunk = self.chunk_type(ty);
        let value = self.scalar(lane);
        let value = self.builder.convert(Conversion::Splat, value, chunk);
        self.each_part([], (chunk, chunk), ty, |_, []| value)
    }

    pub(super) fn vector_unary(&mut self, operator: UnaryOperator, vector: Address, ty: Type) -> Value {
        let (lane, chunk) = (self.lane(ty), self.chunk_type(ty));
        self.each_part([vector], (chunk, chunk), ty, |lowerer, [value]| {
            lowerer.unary(operator, Value::Scalar(value), lane).scalar()
        })
    }

    /// The right operand is a scalar where all lanes are shifted alike.
    pub(super) fn vector_binary(
        &mut self,
        operator: BinaryOperator,
        left: Address,
        right: Value,
        ty: Type,
    ) -> Value {
        let (lane, chunk) = (self.lane(ty), self.chunk_type(ty));
        if let Value::Scalar(count) = right {
            return self.each_part([left], (chunk, chunk), ty, |lowerer, [value]| {
                lowerer.scalar_binary(operator, value, count, lane)
            });
        }
        let operands = [left, right.address()];
        let part = match operator {
            BinaryOperator::Divide | BinaryOperator::Remainder if !self.types.is_float(lane) => {
                return self.divide_lanes(operator, operands, ty);
            }
            BinaryOperator::ShiftLeft | BinaryOperator::ShiftRight => chunk.lane(),
            _ => chunk,
        };
        self.each_part(operands, (part, part), ty, |lowerer, [left, right]| {
            lowerer.scalar_binary(operator, left, right, lane)
        })
    }

    /// Narrow lanes are divided as `int`, where their least value over -1 does not trap.
    fn divide_lanes(&mut self, operator: BinaryOperator, operands: [Address; 2], ty: Type) -> Value {
        let (lane, part) = (self.lane(ty), self.lane_type(ty));
        let computation = self.types.promote(lane);
        self.each_part(operands, (part, part), ty, |lowerer, operands| {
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
        let relation = self.relation(comparison, self.lane(operand_type));
        let (compared, mask) = (self.chunk_type(operand_type), self.chunk_type(ty));
        let operands = [left, right].map(|operand| self.value(operand).address());
        self.each_part(operands, (compared, mask), ty, |lowerer, [left, right]| {
            let comparison = Expr::Compare(ir::Comparison { relation, left, right });
            if mask.is_vector() {
                return lowerer.builder.compute(mask, comparison);
            }
            let holds = lowerer.builder.compute(ir::Type::I32, comparison);
            let holds = lowerer.builder.resize(holds, false, mask);
            lowerer.negate(holds)
        })
    }

    pub(super) fn convert_vector(&mut self, vector: Address, from: Type, to: Type) -> Value {
        let (from_lane, to_lane) = (self.lane(from), self.lane(to));
        let parts = (self.lane_type(from), self.lane_type(to));
        if parts.0 == parts.1 {
            return Value::Memory(vector);
        }
        self.each_part([vector], parts, to, |lowerer, [value]| {
            lowerer.convert_scalar(value, from_lane, to_lane)
        })
    }
}
