//! Assignments, and the operations on integers, `f32` and `f64`.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, InstructionData, Opcode, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{
    BinaryOp, Comparison, Conversion, Expr, Operand, Relation, Signedness, Type, UnaryOp, Var,
};

use super::long_float::is_long_float;
use super::{Binding, Translator};

impl Translator<'_> {
    pub(super) fn assignment(&mut self, var: Var, expr: &Expr) {
        if let Expr::Copy(operand) = *expr
            && self.frame.homes[var].is_none()
            && self.resolve(operand).as_var().is_none()
        {
            return self.bind(var, Binding::Invariant(self.resolve(operand)));
        }
        let mut value = self.expression(expr, self.function[var].ty);
        // Cranelift folds a sum into the addresses that use it, and a mask into a test. For a step, that would
        // keep the variable's old value alive beside the new.
        let is_folded = |op| match op {
            BinaryOp::Add => self.type_of(value) == types::I64,
            BinaryOp::And => {
                self.target == Target::X86_64 && [types::I32, types::I64].contains(&self.type_of(value))
            }
            _ => false,
        };
        if matches!(*expr, Expr::Binary(op, _, left, right) if is_folded(op) && (left == var.into() || op == BinaryOp::And && right == var.into()))
            && self.optimizes()
        {
            value = self.unfoldable(value);
        }
        self.assign(var, value);
    }

    fn expression(&mut self, expr: &Expr, ty: Type) -> Value {
        match *expr {
            Expr::Copy(operand) => self.operand(operand),
            Expr::Wide([low, high]) => self.constant(ty, u128::from(high) << 64 | u128::from(low)),
            Expr::Unary(op, operand) => {
                let operand = self.operand(operand);
                self.unary(op, ty, operand)
            }
            Expr::Binary(BinaryOp::Add, _, base, offset) if ty == Type::Ptr && offset.as_int().is_some() => {
                let sum = self.address(hoist_middle::ir::Address { base, offset });
                self.materialize(sum)
            }
            Expr::Binary(BinaryOp::Mul, _, left, right) if ty.is_integer() && self.optimizes() => {
                match (self.resolve(left).as_int(), self.resolve(right).as_int()) {
                    (_, Some(factor)) => self.multiply(ty, left, factor),
                    (Some(factor), _) => self.multiply(ty, right, factor),
                    _ => {
                        let (left, right) = (self.operand(left), self.operand(right));
                        self.ins().imul(left, right)
                    }
                }
            }
            Expr::Binary(op, _, left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.binary(op, ty, left, right)
            }
            Expr::Compare(comparison) if ty.is_vector() => self.vector_comparison(comparison, ty),
            Expr::Compare(comparison) => {
                let truth = self.comparison(comparison);
                self.resize(truth, self.machine_type(ty), Signedness::Unsigned)
            }
            Expr::Convert(conversion, operand) => {
                let value = self.operand(operand);
                self.convert(conversion, self.function.type_of(operand), ty, value)
            }
            Expr::Select(condition, then, otherwise) => self.select(condition, then, otherwise),
            Expr::Lane(vector, index) => {
                let value = self.operand(vector);
                self.lane(self.function.type_of(vector), value, index.into())
            }
            Expr::Load(address, access) => {
                self.has_volatile |= access.volatile;
                let from = self.address(address);
                self.load(self.machine_type(ty), from)
            }
        }
    }

    /// Shifts and adds where two instructions at most will do, the last of which an address can absorb.
    fn multiply(&mut self, ty: Type, operand: Operand, factor: i64) -> Value {
        let (x, shift) = (self.operand(operand), factor.trailing_zeros() % 64);
        let odd = match factor >> shift {
            1 => x,
            odd @ (3 | 5 | 9) if ty.bytes() <= 8 => {
                let shifted = self.ins().ishl_imm_u(x, i64::from(odd.ilog2()));
                self.ins().iadd(x, shifted)
            }
            _ => {
                let factor = self.integer(self.machine_type(ty), factor);
                return self.ins().imul(x, factor);
            }
        };
        if shift == 0 { odd } else { self.ins().ishl_imm_u(odd, i64::from(shift)) }
    }

    fn select(&mut self, condition: Operand, then: Operand, otherwise: Operand) -> Value {
        let [mask, then, otherwise] = [condition, then, otherwise].map(|operand| self.operand(operand));
        if self.function.type_of(condition).is_vector() {
            return self.vector_select(mask, then, otherwise);
        }
        let mut truth = self.truth(mask);
        // Cranelift finds x86-64's `minsd` and `maxsd` only in a comparison by `<`.
        if let Some(InstructionData::FloatCompare { cond: FloatCC::GreaterThan, args: [x, y], .. }) =
            self.definition(truth)
        {
            truth = self.ins().fcmp(FloatCC::LessThan, y, x);
        }
        self.ins().select(truth, then, otherwise)
    }

    /// Something that is zero exactly when the integer is, and that Cranelift can test directly.
    pub(super) fn truth(&mut self, value: Value) -> Value {
        match self.definition(value) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) if self.is_comparison(arg) => arg,
            _ if self.type_of(value) == types::I128 => {
                let [low, high] = self.halves(value);
                self.ins().bor(low, high)
            }
            _ if self.is_comparison(value) => value,
            _ => self.comparable(value, Relation::Ne),
        }
    }

    fn is_comparison(&self, value: Value) -> bool {
        matches!(self.definition(value).map(|data| data.opcode()), Some(Opcode::Icmp | Opcode::Fcmp))
    }

    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type, x: Value) -> Value {
        if is_long_float(ty) {
            return self.long_float_sign(op, ty, x);
        }
        if self.lacks_vector_unary(op, ty) {
            return self.lane_by_lane(ty, |this, index| {
                let x = this.lane(ty, x, index);
                this.unary(op, ty.lane(), x)
            });
        }
        match op {
            UnaryOp::Neg if ty.lane().is_float() => self.ins().fneg(x),
            UnaryOp::Abs if ty.lane().is_float() => self.ins().fabs(x),
            UnaryOp::Abs if ty == Type::I128 => {
                let negated = self.ins().ineg(x);
                self.binary(BinaryOp::Max, ty, x, negated)
            }
            UnaryOp::ByteSwap if ty == Type::I8 => x,
            UnaryOp::LeadingZeros | UnaryOp::TrailingZeros | UnaryOp::PopCount
                if ty.bytes() <= 8 && self.lacks_zbb() =>
            {
                self.count_bits(op, x)
            }
            UnaryOp::Neg => self.ins().ineg(x),
            UnaryOp::Abs => self.ins().iabs(x),
            UnaryOp::Not => self.ins().bnot(x),
            UnaryOp::Sqrt => self.ins().sqrt(x),
            UnaryOp::LeadingZeros => self.ins().clz(x),
            UnaryOp::TrailingZeros => self.ins().ctz(x),
            UnaryOp::PopCount => self.ins().popcnt(x),
            UnaryOp::ByteSwap => self.ins().bswap(x),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: Type, x: Value, mut y: Value) -> Value {
        if op.is_shift() && self.type_of(y) == types::I128 {
            y = self.halves(y)[0];
        }
        if is_long_float(ty) {
            return self.long_float_binary(op, ty, x, y);
        }
        if let Some(result) = self.special_vector_binary(op, ty, x, y) {
            return result;
        }
        if let Some(result) = (ty == Type::I128).then(|| self.special_wide_binary(op, x, y)).flatten() {
            return result;
        }
        if op == BinaryOp::RotateLeft && ty.bytes() <= 8 && self.lacks_zbb() {
            return self.rotate_by_shifts(x, y);
        }
        let (is_float, ins) = (ty.lane().is_float(), self.ins());
        match op {
            BinaryOp::Add if is_float => ins.fadd(x, y),
            BinaryOp::Sub if is_float => ins.fsub(x, y),
            BinaryOp::Mul if is_float => ins.fmul(x, y),
            BinaryOp::Div if is_float => ins.fdiv(x, y),
            BinaryOp::CopySign => ins.fcopysign(x, y),
            BinaryOp::Add => ins.iadd(x, y),
            BinaryOp::Sub => ins.isub(x, y),
            BinaryOp::Mul => ins.imul(x, y),
            BinaryOp::Div => ins.sdiv(x, y),
            BinaryOp::UnsignedDiv => ins.udiv(x, y),
            BinaryOp::Rem => ins.srem(x, y),
            BinaryOp::UnsignedRem => ins.urem(x, y),
            BinaryOp::And => self.bitwise(Opcode::Band, x, y),
            BinaryOp::Or => self.bitwise(Opcode::Bor, x, y),
            BinaryOp::Xor => self.bitwise(Opcode::Bxor, x, y),
            BinaryOp::Shl => ins.ishl(x, y),
            BinaryOp::Shr => ins.sshr(x, y),
            BinaryOp::UnsignedShr => ins.ushr(x, y),
            BinaryOp::RotateLeft => ins.rotl(x, y),
            BinaryOp::MulHigh => ins.smulhi(x, y),
            BinaryOp::UnsignedMulHigh => ins.umulhi(x, y),
            BinaryOp::Min => ins.smin(x, y),
            BinaryOp::Max => ins.smax(x, y),
            BinaryOp::UnsignedMin => ins.umin(x, y),
            BinaryOp::UnsignedMax => ins.umax(x, y),
            BinaryOp::Narrow => unreachable!("narrowing is a special vector operation"),
        }
    }

    /// Whether it is RISC-V without the extension that rotates and counts bits.
    fn lacks_zbb(&self) -> bool {
        self.target == Target::Riscv64 && !self.unit.options.features.has(self.target, "zbb")
    }

    /// Cranelift's own sequence has a branch, even for a constant count.
    fn rotate_by_shifts(&mut self, x: Value, count: Value) -> Value {
        let opposite = match self.known_bits(count) {
            Some(known) => self.integer(types::I32, (known.wrapping_neg() % 64) as i64),
            None => self.ins().ineg(count),
        };
        let (high, low) = (self.ins().ishl(x, count), self.ins().ushr(x, opposite));
        self.bitwise(Opcode::Bor, high, low)
    }

    pub(super) fn comparison(&mut self, Comparison { relation, left, right }: Comparison) -> Value {
        let ty = self.function.type_of(left);
        let (x, y) = (self.operand(left), self.operand(right));
        if self.resolve(left).as_int().is_some() {
            self.compare(relation.swapped(), ty, y, x)
        } else {
            self.compare(relation, ty, x, y)
        }
    }

    /// Gives an `i8` for scalars, and a mask for vectors.
    pub(super) fn compare(&mut self, relation: Relation, ty: Type, x: Value, y: Value) -> Value {
        if is_long_float(ty) {
            return self.long_float_comparison(relation, ty, x, y);
        }
        let (x, y) = (self.comparable(x, relation), self.comparable(y, relation));
        let (on_integers, on_floats) = match relation {
            Relation::Eq => (IntCC::Equal, FloatCC::Equal),
            Relation::Ne => (IntCC::NotEqual, FloatCC::NotEqual),
            Relation::Lt => (IntCC::SignedLessThan, FloatCC::LessThan),
            Relation::Le => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Relation::Gt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            Relation::Ge => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
            Relation::UnsignedLt => return self.ins().icmp(IntCC::UnsignedLessThan, x, y),
            Relation::UnsignedLe => return self.ins().icmp(IntCC::UnsignedLessThanOrEqual, x, y),
            Relation::UnsignedGt => return self.ins().icmp(IntCC::UnsignedGreaterThan, x, y),
            Relation::UnsignedGe => return self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, x, y),
        };
        if ty.lane().is_float() {
            self.orders_floats |= !relation.is_equality();
            self.ins().fcmp(on_floats, x, y)
        } else {
            self.ins().icmp(on_integers, x, y)
        }
    }

    /// Cranelift would branch on the top bit, which in a random number cannot be predicted. Only the sum rounds.
    fn double_from_halves(&mut self, unsigned: Value) -> Value {
        let low = self.ins().ireduce(types::I32, unsigned);
        let halves = [self.ins().uextend(types::I64, low), self.ins().ushr_imm_u(unsigned, 32)];
        let [low, high] = halves.map(|half| self.ins().fcvt_from_sint(types::F64, half));
        let weight = self.constant(Type::F64, ((1u64 << 32) as f64).to_bits().into());
        let high = self.ins().fmul(high, weight);
        self.ins().fadd(high, low)
    }

    pub(super) fn convert(&mut self, conversion: Conversion, from: Type, to: Type, x: Value) -> Value {
        let machine = self.machine_type(to);
        match conversion {
            Conversion::Bitcast => self.bitcast(x, machine),
            _ if to.is_vector() => self.vector_conversion(conversion, from, to, x),
            Conversion::SignExtend => self.resize(x, machine, Signedness::Signed),
            Conversion::ZeroExtend | Conversion::Truncate => self.resize(x, machine, Signedness::Unsigned),
            _ if from.bytes() == 16 || to.bytes() == 16 => self.long_conversion(conversion, from, to, x),
            Conversion::FloatToFloat if to == Type::F64 => self.ins().fpromote(machine, x),
            Conversion::FloatToFloat => self.ins().fdemote(machine, x),
            Conversion::UnsignedToFloat
                if (from, to, self.target) == (Type::I64, Type::F64, Target::X86_64) =>
            {
                self.double_from_halves(x)
            }
            Conversion::UnsignedToFloat if from == Type::I64 => self.ins().fcvt_from_uint(machine, x),
            Conversion::UnsignedToFloat => {
                let wide = self.resize(x, types::I64, Signedness::Unsigned);
                self.ins().fcvt_from_sint(machine, wide)
            }
            Conversion::SignedToFloat => {
                let wide = if from == Type::I64 { x } else { self.resize(x, types::I32, Signedness::Signed) };
                self.ins().fcvt_from_sint(machine, wide)
            }
            Conversion::FloatToUnsigned if to == Type::I64 => self.ins().fcvt_to_uint_sat(machine, x),
            _ => {
                let needs_64_bits =
                    to == Type::I64 || (conversion, to) == (Conversion::FloatToUnsigned, Type::I32);
                let wide =
                    self.ins().fcvt_to_sint_sat(if needs_64_bits { types::I64 } else { types::I32 }, x);
                self.resize(wide, machine, Signedness::Signed)
            }
        }
    }
}
