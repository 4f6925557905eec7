//! Which floating-point operations on constants are left for run time, where they raise an exception or follow
//! the rounding mode. The optimizer's rules decide.
//!
//! Those that are left still have a value in a constant expression, which `evaluate` finds.

use hoist_middle::evaluate::Value;
use hoist_middle::ir::{self, BinaryOp, Conversion, FloatEnvironment, Relation};

use super::Number;
use crate::check::{Checker, Position};
use crate::typed::{BinaryOperator, Comparison};
use crate::types::Type;

impl Checker<'_> {
    /// `None` where an expression is never evaluated at run time.
    fn float_environment(&self) -> Option<FloatEnvironment> {
        let runs = self.position == Position::Function && !self.is_in_static_initializer;
        runs.then(|| self.options.float_environment())
    }

    pub(crate) fn folds_binary(&self, operator: BinaryOperator, left: Number, right: Number) -> bool {
        let (Number::Float(left), Number::Float(right), Some(environment)) =
            (left, right, self.float_environment())
        else {
            return true;
        };
        let op = match operator {
            BinaryOperator::Add => BinaryOp::Add,
            BinaryOperator::Subtract => BinaryOp::Sub,
            BinaryOperator::Multiply => BinaryOp::Mul,
            _ => BinaryOp::Div,
        };
        environment.folds_binary(op, left.to_value(), right.to_value())
    }

    pub(crate) fn folds_comparison(&self, comparison: Comparison, left: Number, right: Number) -> bool {
        let (Number::Float(left), Number::Float(right), Some(environment)) =
            (left, right, self.float_environment())
        else {
            return true;
        };
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        is_equality || environment.folds_comparison(Relation::Lt, left.to_value(), right.to_value())
    }

    pub(crate) fn folds_conversion(&self, number: Number, from: Type, to: Type) -> bool {
        let Some(environment) = self.float_environment() else { return true };
        let (conversion, to, value) = match (number, self.types.float_format(to)) {
            (Number::Integer(_), None) => return true,
            (Number::Integer(value), Some(format)) => {
                let conversion = if self.types.is_signed(from) {
                    Conversion::SignedToFloat
                } else {
                    Conversion::UnsignedToFloat
                };
                (conversion, format.ir_type(), Value::new(ir::Type::I128, value as u128))
            }
            (Number::Float(value), Some(format)) => {
                (Conversion::FloatToFloat, format.ir_type(), value.to_value())
            }
            (Number::Float(value), None) => {
                // A narrower integer is made by way of `int`, where saturating would give another value.
                let size = self.types.size(to).filter(|&size| size >= 4);
                let Some(integer) = size.and_then(ir::Type::integer) else { return true };
                let conversion = if self.types.is_signed(to) {
                    Conversion::FloatToSigned
                } else {
                    Conversion::FloatToUnsigned
                };
                (conversion, integer, value.to_value())
            }
        };
        environment.folds_conversion(conversion, to, value)
    }
}
