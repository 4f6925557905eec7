//! The meaning of each pure operation. Constant folding and the interpreter both come here.

mod float;
mod folding;
mod integer;

use crate::ir::{
    BinaryOp, Block, Conversion, Expr, FloatEnvironment, Immediate, Op, Operand, Relation, Type, UnaryOp,
};

/// A value of any type, as its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    ty: Type,
    bits: u128,
}

/// Why an operation has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trap {
    /// An integer was divided by zero.
    DivisionByZero,
    /// The least integer was divided by -1.
    DivisionOverflow,
}

impl Value {
    /// The value with those low bits.
    pub fn new(ty: Type, bits: u128) -> Value {
        let width = if ty == Type::F80 { 80 } else { ty.bits() };
        Value { ty, bits: bits & u128::MAX >> (128 - width) }
    }

    /// The value of an operand that is a constant.
    pub(crate) fn of(operand: Operand) -> Option<Value> {
        match operand {
            Operand::Const(constant) => Some(constant.into()),
            _ => None,
        }
    }

    /// Its type.
    pub fn ty(self) -> Type {
        self.ty
    }

    /// Its bits, zero-extended.
    pub fn bits(self) -> u128 {
        self.bits
    }

    /// Its bits, sign-extended.
    pub fn signed(self) -> i128 {
        let unused = 128 - self.ty.bits();
        (self.bits as i128) << unused >> unused
    }

    /// The value as an operand, if it fits in one.
    pub fn to_operand(self) -> Option<Operand> {
        i64::try_from(self.signed()).ok().map(|bits| Operand::int(self.ty, bits))
    }

    /// The expression that gives this value.
    pub fn to_expr(self) -> Expr {
        self.to_operand().map_or(Expr::Wide([self.bits as u64, (self.bits >> 64) as u64]), Expr::Copy)
    }

    fn lane(self, index: u32) -> Value {
        Value::new(self.ty.lane(), self.bits >> (index * self.ty.lane().bits()))
    }

    fn from_lanes(ty: Type, mut lane: impl FnMut(u32) -> u128) -> Value {
        let placed = |index| Value::new(ty.lane(), lane(index)).bits << (index * ty.lane().bits());
        Value::new(ty, (0..ty.lanes()).map(placed).fold(0, |all, one| all | one))
    }
}

impl From<Immediate> for Value {
    fn from(constant: Immediate) -> Value {
        Value::new(constant.ty(), i128::from(constant.signed()) as u128)
    }
}

/// Computes an expression whose result has type `ty`. Gives `None` for a load, and where `value_of` does
/// not know an operand that is needed.
pub fn expression(
    expr: &Expr,
    ty: Type,
    mut value_of: impl FnMut(Operand) -> Option<Value>,
) -> Option<Result<Value, Trap>> {
    Some(Ok(match *expr {
        Expr::Copy(operand) => value_of(operand)?,
        Expr::Wide([low, high]) => Value::new(ty, u128::from(high) << 64 | u128::from(low)),
        Expr::Unary(op, operand) => unary(op, value_of(operand)?),
        Expr::Binary(op, _, left, right) => return Some(binary(op, ty, value_of(left)?, value_of(right)?)),
        Expr::Compare(comparison) => {
            let (left, right) = (value_of(comparison.left)?, value_of(comparison.right)?);
            let truth = if ty.is_vector() { u128::MAX } else { 1 };
            Value::from_lanes(ty, |lane| {
                truth * u128::from(compare(comparison.relation, left.lane(lane), right.lane(lane)))
            })
        }
        Expr::Convert(conversion, operand) => convert(conversion, ty, value_of(operand)?),
        Expr::Select(condition, then, otherwise) => match value_of(condition)? {
            mask if mask.ty.is_vector() => {
                Value::new(ty, value_of(then)?.bits & mask.bits | value_of(otherwise)?.bits & !mask.bits)
            }
            condition => value_of(if condition.bits != 0 { then } else { otherwise })?,
        },
        Expr::Lane(vector, index) => value_of(vector)?.lane(index.into()),
        Expr::Load(..) => return None,
    }))
}

impl Op {
    /// Where a branch or a switch goes, if `value_of` knows its operands and the comparison may be folded.
    pub(crate) fn decided_target(
        &self,
        environment: FloatEnvironment,
        value_of: impl Fn(Operand) -> Option<Value>,
    ) -> Option<Block> {
        match self {
            Op::Branch(branch) => {
                let (left, right) = (value_of(branch.condition.left)?, value_of(branch.condition.right)?);
                let relation = branch.condition.relation;
                let target = if compare(relation, left, right) { branch.then } else { branch.otherwise };
                environment.folds_comparison(relation, left, right).then_some(target)
            }
            Op::Switch(switch) => Some(switch.target(value_of(switch.value)?.signed() as i64)),
            _ => None,
        }
    }
}

/// Whether two scalars stand in that relation.
pub fn compare(relation: Relation, left: Value, right: Value) -> bool {
    let ordering = if left.ty.is_float() {
        float::compare(left, right)
    } else if relation.is_unsigned() {
        Some(left.bits.cmp(&right.bits))
    } else {
        Some(left.signed().cmp(&right.signed()))
    };
    ordering.map_or(relation == Relation::Ne, |ordering| match relation {
        Relation::Eq => ordering.is_eq(),
        Relation::Ne => ordering.is_ne(),
        Relation::Lt | Relation::UnsignedLt => ordering.is_lt(),
        Relation::Le | Relation::UnsignedLe => ordering.is_le(),
        Relation::Gt | Relation::UnsignedGt => ordering.is_gt(),
        Relation::Ge | Relation::UnsignedGe => ordering.is_ge(),
    })
}

/// Whether an integer `+`, `-`, `*` or `<<` would break a no-overflow mark.
pub(crate) fn overflows(op: BinaryOp, left: Value, right: Value) -> bool {
    let (a, b) = (left.signed(), right.signed());
    let exact = match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Shl => {
            let count = integer::shift_count(left, right);
            Some(a << count).filter(|shifted| shifted >> count == a)
        }
        _ => return false,
    };
    exact.is_none_or(|exact| Value::new(left.ty, exact as u128).signed() != exact)
}

fn unary(op: UnaryOp, operand: Value) -> Value {
    let scalar = if operand.ty.lane().is_float() { float::unary } else { integer::unary };
    Value::from_lanes(operand.ty, |lane| scalar(op, operand.lane(lane)))
}

/// Computes `left op right`, whose type is `ty`.
///
/// # Errors
/// The trap of an integer division.
pub fn binary(op: BinaryOp, ty: Type, left: Value, right: Value) -> Result<Value, Trap> {
    if op == BinaryOp::Narrow {
        let half = left.ty.lanes();
        return Ok(Value::from_lanes(ty, |lane| {
            if lane < half { left } else { right }.lane(lane % half).bits
        }));
    }
    let mut trap = None;
    let value = Value::from_lanes(ty, |lane| {
        let (a, b) = (left.lane(lane), if op.is_shift() { right } else { right.lane(lane) });
        if a.ty.is_float() {
            return float::binary(op, a, b);
        }
        integer::binary(op, a, b).unwrap_or_else(|cause| {
            trap = Some(cause);
            0
        })
    });
    trap.map_or(Ok(value), Err)
}

/// Converts a value to the type `to`.
pub fn convert(conversion: Conversion, to: Type, operand: Value) -> Value {
    if conversion == Conversion::Bitcast {
        return Value::new(to, operand.bits);
    }
    Value::from_lanes(to, |lane| {
        let from = match conversion {
            Conversion::Splat => operand,
            Conversion::SignExtendHigh | Conversion::ZeroExtendHigh => operand.lane(lane + to.lanes()),
            _ => operand.lane(lane),
        };
        match conversion {
            Conversion::SignExtend | Conversion::SignExtendLow | Conversion::SignExtendHigh => {
                from.signed() as u128
            }
            Conversion::ZeroExtend
            | Conversion::ZeroExtendLow
            | Conversion::ZeroExtendHigh
            | Conversion::Truncate
            | Conversion::Bitcast
            | Conversion::Splat => from.bits,
            Conversion::SignedToFloat => float::from_signed(to.lane(), from.signed()),
            Conversion::UnsignedToFloat => float::from_unsigned(to.lane(), from.bits),
            Conversion::FloatToSigned => float::to_signed(from, to.lane()),
            Conversion::FloatToUnsigned => float::to_unsigned(from, to.lane()),
            Conversion::FloatToFloat => float::to_float(from, to.lane()),
        }
    })
}
