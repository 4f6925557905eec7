//! Translates the loop's arithmetic to vectors, in the narrowest lanes that give the right result.
//!
//! C computes on bytes in 32 bits. Lanes can be narrower where only the low bits of a result are wanted,
//! or where its range shows that the high ones say nothing.

use super::Refusal;
use super::lanes::{Lanes, NO_SUCH_VECTOR, Parts};
use crate::analysis::Range;
use crate::analysis::loops::Reading;
use crate::ir::{BinaryOp, Comparison, Conversion, Expr, Inst, Op, Operand, Relation, Type, UnaryOp, Var};

const INTEGER_LANES: [Type; 4] = [Type::I8, Type::I16, Type::I32, Type::I64];

/// The reading under which lanes of that type hold every value in the ranges, if there is one.
fn reading_that_fits(ranges: &[Range], lane: Type) -> Option<Reading> {
    let Range { low, high, .. } = Range::full(lane);
    let all_within = |low, high| ranges.iter().all(|range| range.is_within(low, high));
    if all_within(low, high) {
        return Some(Reading::Signed);
    }
    all_within(0, high.saturating_sub(low)).then_some(Reading::Unsigned)
}

/// A multiplier and a shift that divide every number from zero to `highest`, with a product of 32 bits.
fn small_reciprocal(divisor: i64, highest: i64) -> Option<(i64, i64)> {
    let candidates = (0..32).map(|shift| (((1 << shift) + divisor - 1) / divisor, shift));
    candidates
        .take_while(|&(multiplier, _)| multiplier * highest < 1 << 32)
        .find(|&(multiplier, shift)| (multiplier * divisor - (1 << shift)) * highest < 1 << shift)
}

fn integer_like(lane: Type) -> Result<Type, Refusal> {
    Type::integer(lane.bytes().into()).ok_or(NO_SUCH_VECTOR)
}

impl Lanes<'_, '_, '_> {
    /// What an instruction finds in an operand: a float, or as many low bits of an integer as `lane` holds.
    pub(super) fn get(&mut self, inst: Inst, operand: Operand, lane: Type) -> Result<Parts, Refusal> {
        let Some(var) = operand.as_var().filter(|_| !self.body.is_fixed(operand)) else {
            return self.splat(operand, lane);
        };
        if let Some(value) = self.induction.operand(self.editor.function, self.body, inst, operand) {
            let first = self.induction.first(&value).ok_or(NO_SUCH_VECTOR)?;
            return match self.induction.stride(&value).ok_or(NO_SUCH_VECTOR)? {
                0 => self.splat_sum(&first, lane),
                // Pointers made as integers would escape unseen by alias analysis.
                _ if self.editor.function[var].ty == Type::Ptr => Err(NO_SUCH_VECTOR),
                stride => self.counter(&first, stride, lane),
            };
        }
        if let Some(&scalar) = self.scalars.get(&var) {
            return self.splat(scalar, lane);
        }
        if let Some(parts) = self.made.get(&(var, lane)) {
            return Ok(parts.clone());
        }
        let whole = self.editor.function[var].ty.offset_type();
        let parts = match self.made.get(&(var, whole)).filter(|_| lane.bytes() < whole.bytes()) {
            Some(parts) => self.resize(parts.clone(), whole, lane, Reading::Signed)?,
            None => self.compute(var, lane)?,
        };
        self.made.insert((var, lane), parts.clone());
        Ok(parts)
    }

    fn definition(&self, var: Var) -> Option<(Inst, Expr)> {
        let (_, inst) = self.body.only_assignment(var)?;
        if let Op::Assign(_, expr) = self.editor.function[inst].op { Some((inst, expr)) } else { None }
    }

    /// The result of a variable's assignment.
    pub(super) fn compute(&mut self, var: Var, lane: Type) -> Result<Parts, Refusal> {
        let (inst, expr) = self.definition(var).ok_or(NO_SUCH_VECTOR)?;
        let ty = self.editor.function[var].ty;
        match expr {
            Expr::Copy(from) => self.get(inst, from, lane),
            _ if ty.vector().is_none() => Err(NO_SUCH_VECTOR),
            Expr::Convert(conversion, from) => self.convert(inst, conversion, from, ty, lane),
            Expr::Compare(comparison) => {
                let mask = self.compare(inst, comparison, lane)?;
                self.emit_parts(lane, |part| Expr::Unary(UnaryOp::Neg, mask[part]))
            }
            _ if ty.is_float() => self.operate(inst, expr, ty),
            Expr::Binary(BinaryOp::Div | BinaryOp::UnsignedDiv, _, dividend, divisor) if ty == Type::I32 => {
                let quotient = self.divide(inst, dividend, divisor)?;
                self.resize(quotient, ty, lane, Reading::Unsigned)
            }
            _ => {
                let (working, expr) = self.narrowest_form(var, expr, lane)?;
                let parts = self.operate(inst, expr, working)?;
                let reading = reading_that_fits(&[self.range(var.into())], working);
                self.resize(parts, working, lane, reading.unwrap_or(Reading::Signed))
            }
        }
    }

    /// Divides by a constant, where the dividend is small enough for a product in 32-bit lanes to do it.
    fn divide(&mut self, inst: Inst, dividend: Operand, divisor: Operand) -> Result<Parts, Refusal> {
        let range = self.range(dividend);
        let divisor = divisor.as_int().filter(|&divisor| divisor > 0 && range.is_natural());
        let (multiplier, shift) =
            divisor.and_then(|divisor| small_reciprocal(divisor, range.high)).ok_or(NO_SUCH_VECTOR)?;
        let product = self.operate(
            inst,
            Expr::binary(BinaryOp::Mul, dividend, Operand::int(Type::I32, multiplier)),
            Type::I32,
        )?;
        let count = Operand::int(Type::I32, shift);
        self.emit_parts(Type::I32, |part| Expr::binary(BinaryOp::UnsignedShr, product[part], count))
    }

    /// The narrowest lanes in which an integer operation gives what `wanted` lanes need, and its form there.
    fn narrowest_form(&self, var: Var, expr: Expr, wanted: Type) -> Result<(Type, Expr), Refusal> {
        let (ty, range) = (self.editor.function[var].ty, self.range(var.into()));
        let usable =
            INTEGER_LANES.into_iter().filter(|&lane| self.part_count(lane) > 0 && lane.bits() <= ty.bits());
        let mut enough = usable
            .filter(|&lane| lane.bits() >= wanted.bits() || reading_that_fits(&[range], lane).is_some());
        enough.find_map(|lane| Some((lane, self.form_in(expr, ty, lane, wanted)?))).ok_or(NO_SUCH_VECTOR)
    }

    /// An operation on `ty` as one on narrower lanes, if the low bits of its operands decide those of its result.
    fn form_in(&self, expr: Expr, ty: Type, lane: Type, wanted: Type) -> Option<Expr> {
        use BinaryOp::*;
        let fits = |operands: &[Operand]| {
            reading_that_fits(&operands.iter().map(|&operand| self.range(operand)).collect::<Vec<_>>(), lane)
        };
        let Expr::Binary(op, _, left, right) = expr else {
            return match expr {
                Expr::Unary(UnaryOp::Abs, operand) => {
                    (fits(&[operand]) == Some(Reading::Signed)).then_some(expr)
                }
                Expr::Unary(UnaryOp::Neg | UnaryOp::Not, _) | Expr::Select(..) => Some(expr),
                _ => None,
            };
        };
        let count = right.as_int().map(|count| count as u32 % ty.bits()).filter(|&count| count < lane.bits());
        let op = match op {
            _ if op.is_shift() && !self.body.is_fixed(right) => return None,
            Add | Sub | And | Or | Xor => op,
            Mul | Shl | Shr | UnsignedShr | Min | Max | UnsignedMin | UnsignedMax if lane == ty => op,
            Min | Max | UnsignedMin | UnsignedMax => match (op, fits(&[left, right])?) {
                (Min, Reading::Unsigned) => UnsignedMin,
                (Max, Reading::Unsigned) => UnsignedMax,
                _ => op,
            },
            // Few machines multiply or shift bytes.
            _ if lane == Type::I8 => return None,
            Mul => op,
            Shl => count.map(|_| op)?,
            Shr | UnsignedShr => match fits(&[left]) {
                _ if wanted.bits() + count? <= lane.bits() => UnsignedShr,
                Some(_) if self.range(left).is_natural() => UnsignedShr,
                // What either shift brings into the lanes is copies of the sign.
                Some(_) => Shr,
                _ => return None,
            },
            _ => return None,
        };
        Some(Expr::binary(op, left, right))
    }

    /// Does an operation on its operands' lanes of that type.
    fn operate(&mut self, inst: Inst, expr: Expr, lane: Type) -> Result<Parts, Refusal> {
        match expr {
            Expr::Unary(op, operand) => {
                let operand = self.get(inst, operand, lane)?;
                self.emit_parts(lane, |part| Expr::Unary(op, operand[part]))
            }
            Expr::Binary(op, _, left, count) if op.is_shift() => {
                let left = self.get(inst, left, lane)?;
                self.emit_parts(lane, |part| Expr::binary(op, left[part], count))
            }
            Expr::Binary(op, _, left, right) if op != BinaryOp::CopySign => {
                let (left, right) = (self.get(inst, left, lane)?, self.get(inst, right, lane)?);
                self.emit_parts(lane, |part| Expr::binary(op, left[part], right[part]))
            }
            Expr::Select(condition, then, otherwise) => {
                let zero = Operand::int(self.editor.function.type_of(condition), 0);
                let (place, comparison) = match condition.as_var().and_then(|var| self.definition(var)) {
                    Some((place, Expr::Compare(comparison))) => (place, comparison),
                    _ => (inst, Comparison { relation: Relation::Ne, left: condition, right: zero }),
                };
                let mask = self.compare(place, comparison, integer_like(lane)?)?;
                let (then, otherwise) = (self.get(inst, then, lane)?, self.get(inst, otherwise, lane)?);
                self.emit_parts(lane, |part| Expr::Select(mask[part], then[part], otherwise[part]))
            }
            _ => Err(NO_SUCH_VECTOR),
        }
    }

    /// Lanes of all ones where the comparison holds.
    fn compare(
        &mut self,
        inst: Inst,
        Comparison { relation, left, right }: Comparison,
        lane: Type,
    ) -> Result<Parts, Refusal> {
        let ty = self.editor.function.type_of(left).offset_type();
        self.vector_of(ty)?;
        let ranges = [self.range(left), self.range(right)];
        let usable =
            INTEGER_LANES.into_iter().filter(|&narrow| ty.is_integer() && self.part_count(narrow) > 0);
        let narrowest =
            usable.filter_map(|narrow| Some((narrow, reading_that_fits(&ranges, narrow)?))).next();
        let (working, reading) = narrowest.unwrap_or((ty, Reading::Signed));
        let relation = match (relation, reading) {
            (Relation::Lt, Reading::Unsigned) => Relation::UnsignedLt,
            (Relation::Le, Reading::Unsigned) => Relation::UnsignedLe,
            (Relation::Gt, Reading::Unsigned) => Relation::UnsignedGt,
            (Relation::Ge, Reading::Unsigned) => Relation::UnsignedGe,
            _ => relation,
        };
        let (left, right) = (self.get(inst, left, working)?, self.get(inst, right, working)?);
        let working = integer_like(working)?;
        let mask = self.emit_parts(working, |part| {
            Expr::Compare(Comparison { relation, left: left[part], right: right[part] })
        })?;
        self.resize(mask, working, lane, Reading::Signed)
    }

    fn convert(
        &mut self,
        inst: Inst,
        conversion: Conversion,
        from: Operand,
        ty: Type,
        lane: Type,
    ) -> Result<Parts, Refusal> {
        let from_ty = self.editor.function.type_of(from);
        let is_truth = from
            .as_var()
            .and_then(|var| self.definition(var))
            .is_some_and(|(_, expr)| matches!(expr, Expr::Compare(_)));
        match (conversion, from_ty, ty) {
            _ if from_ty.vector().is_none() => Err(NO_SUCH_VECTOR),
            (Conversion::Truncate, ..) => self.get(inst, from, lane),
            (Conversion::SignExtend | Conversion::ZeroExtend, ..)
                if is_truth || lane.bits() <= from_ty.bits() =>
            {
                self.get(inst, from, lane)
            }
            (Conversion::SignExtend | Conversion::ZeroExtend, ..) => {
                let reading =
                    if conversion == Conversion::SignExtend { Reading::Signed } else { Reading::Unsigned };
                let parts = self.get(inst, from, from_ty)?;
                self.resize(parts, from_ty, lane, reading)
            }
            (Conversion::SignedToFloat, Type::I8 | Type::I16 | Type::I32, Type::F32)
            | (Conversion::UnsignedToFloat, Type::I8 | Type::I16, Type::F32) => {
                let reading =
                    if conversion == Conversion::SignedToFloat { Reading::Signed } else { Reading::Unsigned };
                let parts = self.get(inst, from, from_ty)?;
                let parts = self.resize(parts, from_ty, Type::I32, reading)?;
                self.emit_parts(ty, |part| Expr::Convert(Conversion::SignedToFloat, parts[part]))
            }
            (Conversion::SignedToFloat, Type::I8 | Type::I16 | Type::I32, Type::F64) => {
                let parts = self.get(inst, from, from_ty)?;
                let parts = self.resize(parts, from_ty, Type::I64, Reading::Signed)?;
                self.emit_parts(ty, |part| Expr::Convert(conversion, parts[part]))
            }
            (Conversion::FloatToSigned, Type::F32, Type::I32) | (Conversion::Bitcast, ..) => {
                let parts = self.get(inst, from, from_ty)?;
                let parts = self.emit_parts(ty, |part| Expr::Convert(conversion, parts[part]))?;
                self.resize(parts, ty, lane, Reading::Signed)
            }
            _ => Err(NO_SUCH_VECTOR),
        }
    }

    /// Truncates or extends integer lanes, halving or doubling them at each step.
    fn resize(&mut self, parts: Parts, from: Type, to: Type, reading: Reading) -> Result<Parts, Refusal> {
        if from.bytes() == to.bytes() {
            return Ok(parts);
        }
        let narrows = to.bytes() < from.bytes();
        let next = Type::integer(if narrows { from.bytes() / 2 } else { from.bytes() * 2 }.into())
            .ok_or(NO_SUCH_VECTOR)?;
        let halves = match reading {
            Reading::Signed => [Conversion::SignExtendLow, Conversion::SignExtendHigh],
            Reading::Unsigned => [Conversion::ZeroExtendLow, Conversion::ZeroExtendHigh],
        };
        let parts = self.emit_parts(next, |part| match narrows {
            true => Expr::binary(BinaryOp::Narrow, parts[2 * part], parts[2 * part + 1]),
            false => Expr::Convert(halves[part % 2], parts[part / 2]),
        })?;
        self.resize(parts, next, to, reading)
    }
}
