//! Floating-point values in any target's format, computed exactly whatever the host is.

use std::cmp::Ordering;

use hoist_middle::evaluate::Value;
use rustc_apfloat::ieee::{Double, Quad, Single, X87DoubleExtended};
use rustc_apfloat::{Float, FloatConvert, Round};

use crate::typed::BinaryOperator;
use crate::types::FloatFormat;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Real {
    format: FloatFormat,
    bits: u128,
}

/// Evaluates `$body` with `$float` naming the soft-float type for `$format`.
macro_rules! in_format {
    ($format:expr, $float:ident => $body:expr) => {
        match $format {
            FloatFormat::Binary32 => {
                type $float = Single;
                $body
            }
            FloatFormat::Binary64 => {
                type $float = Double;
                $body
            }
            FloatFormat::Extended => {
                type $float = X87DoubleExtended;
                $body
            }
            FloatFormat::Binary128 => {
                type $float = Quad;
                $body
            }
        }
    };
}

impl Real {
    pub(crate) fn from_bits(format: FloatFormat, bits: u128) -> Self {
        Self { format, bits }
    }

    pub(crate) fn to_bits(self) -> u128 {
        self.bits
    }

    pub(crate) fn to_value(self) -> Value {
        Value::new(self.format.ir_type(), self.bits)
    }

    /// Reads well-formed decimal or hexadecimal digits with no suffix.
    pub(crate) fn parse(format: FloatFormat, text: &str) -> Option<Self> {
        // The standard library rounds correctly too, and is much faster on decimals.
        let quickly = match format {
            FloatFormat::Binary32 => text.parse().ok().map(|value: f32| value.to_bits().into()),
            FloatFormat::Binary64 => text.parse().ok().map(|value: f64| value.to_bits().into()),
            FloatFormat::Extended | FloatFormat::Binary128 => None,
        };
        let bits = match quickly {
            Some(bits) => bits,
            None => {
                in_format!(format, F => F::from_str_r(text, Round::NearestTiesToEven).ok()?.value.to_bits())
            }
        };
        Some(Self { format, bits })
    }

    pub(crate) fn infinity(format: FloatFormat) -> Self {
        Self { format, bits: in_format!(format, F => F::INFINITY.to_bits()) }
    }

    pub(crate) fn smallest_normal(format: FloatFormat) -> Self {
        Self { format, bits: in_format!(format, F => F::smallest_normalized().to_bits()) }
    }

    pub(crate) fn quiet_nan(format: FloatFormat, payload: Option<u128>) -> Self {
        Self { format, bits: in_format!(format, F => F::qnan(payload).to_bits()) }
    }

    pub(crate) fn signaling_nan(format: FloatFormat, payload: Option<u128>) -> Self {
        Self { format, bits: in_format!(format, F => F::snan(payload).to_bits()) }
    }

    pub(crate) fn from_integer(format: FloatFormat, value: i128, is_signed: bool) -> Self {
        let bits = in_format!(format, F => {
            let rounded = if is_signed { F::from_i128(value) } else { F::from_u128(value as u128) };
            rounded.value.to_bits()
        });
        Self { format, bits }
    }

    /// Truncates toward zero. What is out of range saturates, as it does in gcc's folder.
    pub(crate) fn to_integer(self, width: u32, is_signed: bool) -> i128 {
        in_format!(self.format, F => {
            let (value, width) = (F::from_bits(self.bits), width as usize);
            if is_signed { value.to_i128(width).value } else { value.to_u128(width).value as i128 }
        })
    }

    pub(crate) fn convert(self, format: FloatFormat) -> Self {
        let bits = in_format!(self.format, From => in_format!(format, To => {
            FloatConvert::<To>::convert(From::from_bits(self.bits), &mut false).value.to_bits()
        }));
        Self { format, bits }
    }

    pub(crate) fn binary(self, operator: BinaryOperator, other: Self) -> Option<Self> {
        let bits = in_format!(self.format, F => {
            let (left, right) = (F::from_bits(self.bits), F::from_bits(other.bits));
            let result = match operator {
                BinaryOperator::Add => left + right,
                BinaryOperator::Subtract => left - right,
                BinaryOperator::Multiply => left * right,
                BinaryOperator::Divide => left / right,
                _ => return None,
            };
            result.value.to_bits()
        });
        Some(Self { bits, ..self })
    }

    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        in_format!(self.format, F => F::from_bits(self.bits).partial_cmp(&F::from_bits(other.bits)))
    }

    pub(crate) fn is_zero(self) -> bool {
        self.with_sign(false).bits == 0
    }

    pub(crate) fn is_finite(self) -> bool {
        in_format!(self.format, F => F::from_bits(self.bits).is_finite())
    }

    pub(crate) fn is_negative(self) -> bool {
        self.bits >> Self::sign_bit(self.format) & 1 == 1
    }

    pub(crate) fn with_sign(self, is_negative: bool) -> Self {
        let position = Self::sign_bit(self.format);
        Self { bits: self.bits & !(1 << position) | u128::from(is_negative) << position, ..self }
    }

    /// The position of the sign in the encoding.
    pub(crate) fn sign_bit(format: FloatFormat) -> usize {
        in_format!(format, F => F::BITS - 1)
    }
}
