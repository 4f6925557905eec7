//! The operations on `f80` and `f128`, and the conversions between floats and `i128`.
//!
//! Cranelift has none of them. Those on `f80` are routines of ours, and the rest are in `libgcc`.

use cranelift_codegen::ir::{InstBuilder, Value};
use hoist_middle::ir::{BinaryOp, Conversion, Relation, Signedness, Type, UnaryOp};
use hoist_runtime::routines::x86_64 as x87;

use super::Translator;
use crate::reference::Referent::{self, Library, Routine};

pub(super) fn is_long_float(ty: Type) -> bool {
    matches!(ty, Type::F80 | Type::F128)
}

impl Translator<'_> {
    /// Flips or clears the sign.
    pub(super) fn long_float_sign(&mut self, op: UnaryOp, ty: Type, x: Value) -> Value {
        let sign: u128 = if ty == Type::F80 { 1 << 79 } else { 1 << 127 };
        let mask = self.constant(ty, if op == UnaryOp::Neg { sign } else { !sign });
        if op == UnaryOp::Neg { self.ins().bxor(x, mask) } else { self.ins().band(x, mask) }
    }

    pub(super) fn long_float_binary(&mut self, op: BinaryOp, ty: Type, x: Value, y: Value) -> Value {
        let (routine, name) = match op {
            BinaryOp::Add => (&x87::X87_ADD, "__addtf3"),
            BinaryOp::Sub => (&x87::X87_SUBTRACT, "__subtf3"),
            BinaryOp::Mul => (&x87::X87_MULTIPLY, "__multf3"),
            BinaryOp::Div => (&x87::X87_DIVIDE, "__divtf3"),
            _ => unreachable!("the verifier allows no other operation on long floats"),
        };
        let helper = if ty == Type::F80 { Routine(routine) } else { Library(name) };
        self.compute_with(helper, &[(ty, x), (ty, y)], ty)
    }

    pub(super) fn long_float_comparison(
        &mut self,
        relation: Relation,
        ty: Type,
        x: Value,
        y: Value,
    ) -> Value {
        // Each helper gives a positive number for unordered operands, which `>` and `>=` would accept.
        if matches!(relation, Relation::Gt | Relation::Ge) {
            return self.long_float_comparison(relation.swapped(), ty, y, x);
        }
        let helper = match ty {
            Type::F80 if relation.is_equality() => Routine(&x87::X87_COMPARE),
            Type::F80 => Routine(&x87::X87_ORDER),
            _ if relation.is_equality() => Library("__eqtf2"),
            _ => Library("__letf2"),
        };
        let order = self.compute_with(helper, &[(ty, x), (ty, y)], Type::I32);
        let zero = self.constant(Type::I32, 0);
        self.compare(relation, Type::I32, order, zero)
    }

    /// A conversion to or from a float, in which one of the types has 16 bytes.
    pub(super) fn long_conversion(
        &mut self,
        conversion: Conversion,
        from: Type,
        to: Type,
        x: Value,
    ) -> Value {
        let is_signed = matches!(conversion, Conversion::SignedToFloat | Conversion::FloatToSigned);
        let signedness = if is_signed { Signedness::Signed } else { Signedness::Unsigned };
        // Any integer but an unsigned `i64` and an `i128` fits in a signed `i64`.
        let carrier =
            |ty| if ty == Type::I128 || ty == Type::I64 && !is_signed { Type::I128 } else { Type::I64 };
        if conversion == Conversion::FloatToFloat {
            self.compute_with(float_to_float(from, to), &[(from, x)], to)
        } else if to.is_float() {
            let wide = self.resize(x, self.machine_type(carrier(from)), signedness);
            self.compute_with(integer_to_float(carrier(from), is_signed, to), &[(carrier(from), wide)], to)
        } else {
            // What an `int` cannot hold must raise "invalid".
            let carrier = if to == Type::I32 && is_signed { to } else { carrier(to) };
            let wide = self.compute_with(float_to_integer(from, carrier, is_signed), &[(from, x)], carrier);
            self.resize(wide, self.machine_type(to), signedness)
        }
    }

    fn compute_with(&mut self, helper: Referent, arguments: &[(Type, Value)], result: Type) -> Value {
        self.call_helper(helper, arguments, Some(result)).expect("the helper has a result")
    }
}

fn float_to_float(from: Type, to: Type) -> Referent {
    match (from, to) {
        (Type::F32, Type::F80) => Routine(&x87::X87_FROM_F32),
        (Type::F64, Type::F80) => Routine(&x87::X87_FROM_F64),
        (Type::F80, Type::F32) => Routine(&x87::X87_TO_F32),
        (Type::F80, Type::F64) => Routine(&x87::X87_TO_F64),
        (Type::F32, _) => Library("__extendsftf2"),
        (Type::F64, _) => Library("__extenddftf2"),
        (Type::F80, _) => Library("__extendxftf2"),
        (_, Type::F32) => Library("__trunctfsf2"),
        (_, Type::F64) => Library("__trunctfdf2"),
        _ => Library("__trunctfxf2"),
    }
}

fn integer_to_float(from: Type, is_signed: bool, to: Type) -> Referent {
    let (signed, unsigned) = match (from, to) {
        (Type::I64, Type::F80) => return Routine(&x87::X87_FROM_I64),
        (Type::I64, _) => return Library("__floatditf"),
        (_, Type::F32) => ("__floattisf", "__floatuntisf"),
        (_, Type::F64) => ("__floattidf", "__floatuntidf"),
        (_, Type::F80) => ("__floattixf", "__floatuntixf"),
        _ => ("__floattitf", "__floatuntitf"),
    };
    Library(if is_signed { signed } else { unsigned })
}

fn float_to_integer(from: Type, to: Type, is_signed: bool) -> Referent {
    let (signed, unsigned) = match (from, to) {
        (Type::F80, Type::I32) => return Routine(&x87::X87_TO_I32),
        (_, Type::I32) => return Library("__fixtfsi"),
        (Type::F80, Type::I64) => return Routine(&x87::X87_TO_I64),
        (_, Type::I64) => return Library("__fixtfdi"),
        (Type::F32, _) => ("__fixsfti", "__fixunssfti"),
        (Type::F64, _) => ("__fixdfti", "__fixunsdfti"),
        (Type::F80, _) => ("__fixxfti", "__fixunsxfti"),
        _ => ("__fixtfti", "__fixunstfti"),
    };
    Library(if is_signed { signed } else { unsigned })
}
