//! `read` and `print`, in the formats that compiled code uses.

use std::io::{BufRead, Write};

use super::FaultKind;
use crate::evaluate::{self, Value};
use crate::ir::{Conversion, Type};

/// How many digits of a float are printed.
const PRECISION: i32 = 15;

pub(super) struct Console<'a> {
    pub input: &'a mut dyn BufRead,
    pub output: &'a mut dyn Write,
}

impl Console<'_> {
    pub(super) fn read(&mut self, ty: Type) -> Result<Value, FaultKind> {
        // What was printed may be a prompt.
        self.output.flush()?;
        self.take_while(|byte, _| byte.is_ascii_whitespace())?;
        let value = if ty.is_float() {
            let word = self.take_while(|byte, _| !byte.is_ascii_whitespace())?;
            let double =
                word.parse::<f64>().ok().map(|number| Value::new(Type::F64, number.to_bits().into()));
            double.map(|double| evaluate::convert(Conversion::FloatToFloat, ty, double))
        } else {
            let digits =
                self.take_while(|byte, is_first| byte.is_ascii_digit() || is_first && b"+-".contains(&byte))?;
            digits
                .parse::<i128>()
                .ok()
                .map(|number| Value::new(ty, number.clamp(i64::MIN.into(), i64::MAX.into()) as u128))
        };
        value.ok_or(FaultKind::NoNumber)
    }

    pub(super) fn print(&mut self, value: Value) -> Result<(), FaultKind> {
        if value.ty().is_float() {
            let double = evaluate::convert(Conversion::FloatToFloat, Type::F64, value);
            writeln!(self.output, "{}", general_format(f64::from_bits(double.bits() as u64)))?;
        } else {
            writeln!(self.output, "{}", value.signed())?;
        }
        Ok(())
    }

    /// `belongs` is told whether the byte would be the first taken.
    fn take_while(&mut self, belongs: impl Fn(u8, bool) -> bool) -> Result<String, FaultKind> {
        let mut taken = String::new();
        while let Some(&byte) =
            self.input.fill_buf()?.first().filter(|&&byte| belongs(byte, taken.is_empty()))
        {
            taken.push(byte.into());
            self.input.consume(1);
        }
        Ok(taken)
    }
}

/// C's `%.15g`.
fn general_format(number: f64) -> String {
    if number.is_nan() {
        return if number.is_sign_negative() { "-nan" } else { "nan" }.to_owned();
    }
    let scientific = format!("{number:.*e}", PRECISION as usize - 1);
    let Some((digits, exponent)) = scientific.split_once('e') else { return scientific };
    let trimmed = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
            .to_owned()
    };
    match exponent.parse().expect("an exponent is a number") {
        exponent @ -4..PRECISION => trimmed(&format!("{number:.*}", (PRECISION - 1 - exponent) as usize)),
        exponent => format!("{}e{exponent:+03}", trimmed(digits)),
    }
}

#[cfg(test)]
mod tests {
    use super::general_format;

    #[test]
    fn floats_are_printed_as_by_printf() {
        let cases = [
            (100.0, "100"),
            (-0.0, "-0"),
            (0.1 + 0.2, "0.3"),
            (0.0001, "0.0001"),
            (0.00001, "1e-05"),
            (1e14, "100000000000000"),
            (1.5e15, "1.5e+15"),
            (f64::NEG_INFINITY, "-inf"),
        ];
        for (number, text) in cases {
            assert_eq!(general_format(number), text);
        }
    }
}
