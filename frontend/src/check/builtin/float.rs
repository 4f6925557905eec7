//! The floating-point builtins: special constants, classification, signs and quiet comparisons.

use super::Call;
use crate::check::build::Steps;
use crate::check::constant::{Number, Real};
use crate::check::{Checked, Checker};
use crate::preprocess::literal;
use crate::typed::{BinaryOperator, Builtin, Comparison, ExprId};
use crate::types::{FloatFormat, FloatKind, IntegerKind, Type};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Infinity(FloatKind),
    Nan { kind: FloatKind, is_quiet: bool },
    IntegerPower(FloatKind),
    Test(Test),
    Classify,
    Compare(Comparison),
    LessOrGreater,
    Unordered,
    Complex,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    Nan,
    Infinite,
    /// -1, 0 or 1.
    InfiniteSign,
    Finite,
    Normal,
    Negative,
}

/// The operation of `__builtin_NAME`.
pub(super) fn named(name: &str) -> Option<Operation> {
    let typed = |stem: &str| FloatKind::of_suffix(name.strip_prefix(stem)?);
    Some(match name {
        "isnan" | "isnanf" | "isnanl" => Operation::Test(Test::Nan),
        "isinf" | "isinff" | "isinfl" => Operation::Test(Test::Infinite),
        "isinf_sign" => Operation::Test(Test::InfiniteSign),
        "isfinite" | "finite" | "finitef" | "finitel" => Operation::Test(Test::Finite),
        "isnormal" => Operation::Test(Test::Normal),
        "signbit" | "signbitf" | "signbitl" => Operation::Test(Test::Negative),
        "fpclassify" => Operation::Classify,
        "isgreater" => Operation::Compare(Comparison::Greater),
        "isgreaterequal" => Operation::Compare(Comparison::GreaterEqual),
        "isless" => Operation::Compare(Comparison::Less),
        "islessequal" => Operation::Compare(Comparison::LessEqual),
        "islessgreater" => Operation::LessOrGreater,
        "isunordered" => Operation::Unordered,
        "powi" | "powif" | "powil" => Operation::IntegerPower(typed("powi")?),
        "complex" => Operation::Complex,
        _ if let Some(kind) = typed("inf").or(typed("huge_val")) => Operation::Infinity(kind),
        _ if let Some(kind) = typed("nan") => Operation::Nan { kind, is_quiet: true },
        _ => Operation::Nan { kind: typed("nans")?, is_quiet: false },
    })
}

impl Checker<'_> {
    pub(super) fn float_builtin(&mut self, operation: Operation, call: Call<'_>) -> Checked<ExprId> {
        let (mut steps, span) = (Steps::new(), call.span);
        let result = match operation {
            Operation::Infinity(kind) => {
                let ([], kind) = (self.operands(call)?, self.require_float_kind(kind, span)?);
                self.number(
                    Number::Float(Real::infinity(kind.format(self.options.target))),
                    Type::float(kind),
                    span,
                )
            }
            Operation::Nan { kind, is_quiet } => {
                let kind = self.require_float_kind(kind, span)?;
                self.nan(kind, is_quiet, call)?
            }
            Operation::IntegerPower(kind) => self.integer_power(kind, call)?,
            Operation::Test(test) => {
                let [value] = self.operands(call)?;
                let value = self.floating_operand(value, call, &mut steps)?;
                self.test_float(test, value)
            }
            Operation::Classify => {
                let [mut classes @ .., value] = self.operands::<6>(call)?;
                for class in &mut classes {
                    *class = self.pass(*class, Type::INT)?;
                }
                let value = self.floating_operand(value, call, &mut steps)?;
                self.classify_float(classes, value)
            }
            Operation::Compare(comparison) => {
                let [left, right] = self.floating_pair(call, &mut steps)?;
                self.compare_quietly(comparison, left, right)
            }
            Operation::LessOrGreater => {
                let [left, right] = self.floating_pair(call, &mut steps)?;
                let differ = self.compare(Comparison::NotEqual, left, right, span);
                self.if_ordered([left, right], differ)
            }
            Operation::Unordered => {
                let [left, right] =
                    self.floating_pair(call, &mut steps)?.map(|value| self.test_float(Test::Nan, value));
                self.or(left, right, span)
            }
            Operation::Complex => {
                let [real, imaginary] = self.floating_pair(call, &mut steps)?;
                self.complex(real, imaginary, span)
            }
        };
        Ok(self.sequence(steps, result))
    }

    fn integer_power(&mut self, kind: FloatKind, call: Call<'_>) -> Checked<ExprId> {
        let [base, exponent] = self.operands(call)?;
        let arguments = [self.pass(base, Type::float(kind))?, self.pass(exponent, Type::INT)?];
        let routine = match kind.format(self.options.target) {
            FloatFormat::Binary32 => "__powisf2",
            FloatFormat::Binary64 => "__powidf2",
            FloatFormat::Extended => "__powixf2",
            FloatFormat::Binary128 => "__powitf2",
        };
        Ok(self.call_library(routine, &arguments, call.span))
    }

    fn nan(&mut self, kind: FloatKind, is_quiet: bool, call: Call<'_>) -> Checked<ExprId> {
        let [text] = self.operands(call)?;
        let payload = match self.as_string(text).map(|digits| (digits, literal::integer(digits))) {
            Some(([], _)) => None,
            Some((_, Ok(literal))) => Some(literal.value.into()),
            _ => {
                return self.error(
                    self.span(text),
                    "the payload of a NaN must be a string literal that is empty or holds an integer",
                );
            }
        };
        let format = kind.format(self.options.target);
        let nan =
            if is_quiet { Real::quiet_nan(format, payload) } else { Real::signaling_nan(format, payload) };
        Ok(self.number(Number::Float(nan), Type::float(kind), call.span))
    }

    /// A floating value that can be used many times.
    fn floating_operand(&mut self, value: ExprId, call: Call<'_>, steps: &mut Steps) -> Checked<ExprId> {
        if !self.types.is_float(self.ty(value)) {
            return self.wrong_operand(call, value, "a floating-point argument");
        }
        Ok(self.save(value, steps))
    }

    fn floating_pair(&mut self, call: Call<'_>, steps: &mut Steps) -> Checked<[ExprId; 2]> {
        let [mut left, mut right] = self.operands(call)?;
        if self.types.is_real(self.ty(left)) && self.types.is_real(self.ty(right)) {
            let ty = self.common_type(left, right);
            (left, right) = (self.convert(left, ty), self.convert(right, ty));
        }
        Ok([self.floating_operand(left, call, steps)?, self.floating_operand(right, call, steps)?])
    }

    fn format_of(&self, value: ExprId) -> FloatFormat {
        self.types.float_format(self.ty(value)).expect("the operand is floating")
    }

    /// Compares values that can be used many times, and raises nothing for a quiet NaN.
    fn compare_quietly(&mut self, comparison: Comparison, left: ExprId, right: ExprId) -> ExprId {
        let holds = self.compare(comparison, left, right, self.span(left));
        if self.options.float_environment().trapping { self.if_ordered([left, right], holds) } else { holds }
    }

    /// False if a value is a NaN, and otherwise `test`.
    fn if_ordered<const N: usize>(&mut self, values: [ExprId; N], test: ExprId) -> ExprId {
        values.into_iter().fold(test, |rest, value| {
            let is_number = self.compare(Comparison::Equal, value, value, self.span(value));
            if self.as_truth(is_number) == Some(true) {
                rest
            } else {
                self.and(is_number, rest, self.span(value))
            }
        })
    }

    /// Tests a value that can be used many times, and raises nothing for a quiet NaN.
    fn test_float(&mut self, test: Test, value: ExprId) -> ExprId {
        let (format, span) = (self.format_of(value), self.span(value));
        let compare_magnitude = |checker: &mut Self, comparison, bound| {
            let (magnitude, bound) = (
                checker.float_absolute(value),
                checker.number(Number::Float(bound), checker.ty(value), span),
            );
            checker.compare(comparison, magnitude, bound, span)
        };
        match test {
            Test::Nan => self.compare(Comparison::NotEqual, value, value, span),
            Test::Infinite => compare_magnitude(self, Comparison::Equal, Real::infinity(format)),
            Test::Finite if self.options.float_environment().trapping => {
                let is_bounded = compare_magnitude(self, Comparison::NotEqual, Real::infinity(format));
                self.if_ordered([value], is_bounded)
            }
            Test::Finite => compare_magnitude(self, Comparison::Less, Real::infinity(format)),
            Test::Normal => {
                let is_large =
                    compare_magnitude(self, Comparison::GreaterEqual, Real::smallest_normal(format));
                let is_finite = self.test_float(Test::Finite, value);
                self.and(is_finite, is_large, span)
            }
            Test::InfiniteSign => {
                let [positive, negative] = [false, true].map(|is_negative| {
                    let infinity = self.number(
                        Number::Float(Real::infinity(format).with_sign(is_negative)),
                        self.ty(value),
                        span,
                    );
                    self.compare(Comparison::Equal, value, infinity, span)
                });
                self.binary(BinaryOperator::Subtract, positive, negative, span)
            }
            Test::Negative => {
                let bits = self.float_bits(value);
                let sign = self.binary_with(BinaryOperator::ShiftRight, bits, Real::sign_bit(format) as u32);
                let sign = self.convert(sign, Type::INT);
                self.binary_with(BinaryOperator::And, sign, 1)
            }
        }
    }

    pub(super) fn test_float_once(&mut self, test: Test, value: ExprId) -> ExprId {
        let mut steps = Steps::new();
        let value = self.save(value, &mut steps);
        let holds = self.test_float(test, value);
        self.sequence(steps, holds)
    }

    /// Chooses among the answers for each class of value.
    pub(super) fn classify_float(
        &mut self,
        [nan, infinite, normal, subnormal, zero]: [ExprId; 5],
        value: ExprId,
    ) -> ExprId {
        let (mut steps, span) = (Steps::new(), self.span(value));
        let value = self.save(value, &mut steps);
        let mut class = self.select(value, subnormal, zero, span);
        for (test, answer) in [(Test::Normal, normal), (Test::Infinite, infinite), (Test::Nan, nan)] {
            let holds = self.test_float(test, value);
            class = self.select(holds, answer, class, span);
        }
        self.sequence(steps, class)
    }

    /// The encoding of a floating value, as an unsigned integer of its size.
    fn float_bits(&mut self, value: ExprId) -> ExprId {
        let kind = self
            .types
            .size(self.ty(value))
            .and_then(IntegerKind::signed_of_size)
            .expect("a float has the size of an integer");
        let ty = Type::integer(kind.to_unsigned());
        match self.as_number(value) {
            Some(Number::Float(known)) => self.integer(known.to_bits() as i128, ty, self.span(value)),
            _ => self.reinterpret(value, ty),
        }
    }

    pub(super) fn float_absolute(&mut self, value: ExprId) -> ExprId {
        let (ty, span) = (self.ty(value), self.span(value));
        if self.is_constant(value) || self.types.size(ty) > Some(8) {
            let zero = self.integer(0, ty, span);
            return self.copy_sign(value, zero);
        }
        self.builtin(Builtin::FloatAbsolute, &[value], ty, span)
    }

    pub(super) fn copy_sign(&mut self, magnitude: ExprId, sign: ExprId) -> ExprId {
        let (ty, span) = (self.ty(magnitude), self.span(magnitude));
        if let (Some(Number::Float(magnitude)), Some(Number::Float(sign))) =
            (self.as_number(magnitude), self.as_number(sign))
        {
            return self.number(Number::Float(magnitude.with_sign(sign.is_negative())), ty, span);
        }
        if self.types.size(ty) <= Some(8) {
            return self.builtin(Builtin::CopySign, &[magnitude, sign], ty, span);
        }
        let mask = 1_i128 << Real::sign_bit(self.format_of(magnitude));
        let [magnitude, sign] = [(magnitude, !mask), (sign, mask)].map(|(value, mask)| {
            let bits = self.float_bits(value);
            self.binary_with(BinaryOperator::And, bits, mask)
        });
        let bits = self.binary(BinaryOperator::Or, magnitude, sign, span);
        self.reinterpret(bits, ty)
    }
}
