//! The vector operations that are not one of Cranelift's instructions.
//!
//! Those that a target lacks, which on RISC-V is all of them, are done lane by lane.

use cranelift_codegen::ir::{self as clif, InstBuilder, InstructionData, Opcode, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{BinaryOp, Comparison, Conversion, Signedness, Type, UnaryOp};

use super::Translator;
use super::bits::integer_of;

/// The vector whose integer lanes are twice as wide.
fn with_wider_lanes(ty: Type) -> Type {
    Type::integer(2 * u64::from(ty.lane().bytes())).and_then(Type::vector).expect("the verifier checks lanes")
}

impl Translator<'_> {
    fn has_vectors(&self) -> bool {
        self.target != Target::Riscv64
    }

    pub(super) fn lane(&mut self, ty: Type, vector: Value, index: u32) -> Value {
        if self.has_vectors() {
            return self.ins().extractlane(vector, index as u8);
        }
        let position = index * ty.lane().bits();
        let word = self.halves(vector)[position as usize / 64];
        let shifted = self.ins().ushr_imm_u(word, i64::from(position % 64));
        let bits = self.resize(shifted, integer_of(ty.lane().bytes().into()), Signedness::Unsigned);
        self.bitcast(bits, self.machine_type(ty.lane()))
    }

    pub(super) fn lane_by_lane(&mut self, ty: Type, mut lane: impl FnMut(&mut Self, u32) -> Value) -> Value {
        let mut words = [self.integer(types::I64, 0); 2];
        for index in 0..ty.lanes() {
            let value = lane(self, index);
            let bits = self.bitcast(value, integer_of(ty.lane().bytes().into()));
            let bits = self.resize(bits, types::I64, Signedness::Unsigned);
            let position = index * ty.lane().bits();
            let placed = self.ins().ishl_imm_u(bits, i64::from(position % 64));
            let word = &mut words[position as usize / 64];
            *word = self.ins().bor(*word, placed);
        }
        self.join_halves(words[0], words[1], self.machine_type(ty))
    }

    pub(super) fn lacks_vector_unary(&self, op: UnaryOp, ty: Type) -> bool {
        ty.is_vector() && !self.has_vectors() && op != UnaryOp::Not
    }

    pub(super) fn special_vector_binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        x: Value,
        y: Value,
    ) -> Option<Value> {
        match op {
            _ if !ty.is_vector() => None,
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => None,
            BinaryOp::Narrow => Some(self.narrow(ty, x, y)),
            BinaryOp::Mul if ty == Type::I8x16 && self.target == Target::X86_64 => {
                Some(self.multiply_bytes(x, y))
            }
            _ if self.has_vectors() => None,
            _ => Some(self.lane_by_lane(ty, |this, index| {
                let x = this.lane(ty, x, index);
                let y = if op.is_shift() { y } else { this.lane(ty, y, index) };
                this.binary(op, ty.lane(), x, y)
            })),
        }
    }

    /// Multiplies the even bytes and the odd bytes as 16-bit lanes.
    fn multiply_bytes(&mut self, x: Value, y: Value) -> Value {
        let [x, y] = [x, y].map(|bytes| self.bitcast(bytes, types::I16X8));
        let low_bytes = self.constant(Type::I16x8, u128::MAX / 0xffff * 0xff);
        let even = self.ins().imul(x, y);
        let even = self.ins().band(even, low_bytes);
        let (odd_x, odd_y) = (self.ins().ushr_imm_u(x, 8), self.ins().ushr_imm_u(y, 8));
        let odd = self.ins().imul(odd_x, odd_y);
        let odd = self.ins().ishl_imm_u(odd, 8);
        let product = self.ins().bor(even, odd);
        self.bitcast(product, types::I8X16)
    }

    fn narrow(&mut self, ty: Type, x: Value, y: Value) -> Value {
        let wide = with_wider_lanes(ty);
        match (self.target, ty) {
            (Target::Riscv64, _) => self.lane_by_lane(ty, |this, index| {
                let lane = this.lane(wide, if index < wide.lanes() { x } else { y }, index % wide.lanes());
                this.resize(lane, this.machine_type(ty.lane()), Signedness::Unsigned)
            }),
            // SSE2 only narrows with saturation, so the lanes are first brought into range.
            (Target::X86_64, Type::I8x16) => {
                let low_bytes = self.constant(wide, u128::MAX / 0xffff * 0xff);
                let [x, y] = [x, y].map(|lanes| self.ins().band(lanes, low_bytes));
                self.ins().unarrow(x, y)
            }
            (Target::X86_64, Type::I16x8) => {
                let [x, y] = [x, y].map(|lanes| {
                    let raised = self.ins().ishl_imm_u(lanes, 16);
                    self.ins().sshr_imm_u(raised, 16)
                });
                self.ins().snarrow(x, y)
            }
            _ => {
                let size = ty.lane().bytes() as u8;
                let even_lanes = (0..16).map(|byte| byte / size * 2 * size + byte % size);
                self.shuffle(x, y, even_lanes, self.machine_type(ty))
            }
        }
    }

    /// Sixteen bytes picked from the 32 of two vectors.
    pub(super) fn shuffle(
        &mut self,
        x: Value,
        y: Value,
        bytes: impl Iterator<Item = u8>,
        ty: clif::Type,
    ) -> Value {
        let mask = self.builder.func.dfg.immediates.push(bytes.collect());
        let [x, y] = [x, y].map(|lanes| self.bitcast(lanes, types::I8X16));
        let picked = self.ins().shuffle(x, y, mask);
        self.bitcast(picked, ty)
    }

    pub(super) fn vector_comparison(&mut self, comparison: Comparison, ty: Type) -> Value {
        let compared = self.function.type_of(comparison.left);
        let (x, y) = (self.operand(comparison.left), self.operand(comparison.right));
        if self.has_vectors() {
            return self.compare(comparison.relation, compared, x, y);
        }
        self.lane_by_lane(ty, |this, index| {
            let (x, y) = (this.lane(compared, x, index), this.lane(compared, y, index));
            let truth = this.compare(comparison.relation, compared.lane(), x, y);
            let one = this.resize(truth, this.machine_type(ty.lane()), Signedness::Unsigned);
            this.ins().ineg(one)
        })
    }

    pub(super) fn vector_select(&mut self, mask: Value, then: Value, otherwise: Value) -> Value {
        let mask = self.bitcast(mask, self.type_of(then));
        if self.has_vectors() {
            // With AVX this takes four registers, which leaves the machine IR no room for an address.
            let [then, otherwise] = [then, otherwise].map(|lanes| self.unfoldable(lanes));
            return self.ins().bitselect(mask, then, otherwise);
        }
        let differences = self.ins().bxor(then, otherwise);
        let chosen = self.ins().band(differences, mask);
        self.ins().bxor(otherwise, chosen)
    }

    pub(super) fn vector_conversion(
        &mut self,
        conversion: Conversion,
        from: Type,
        to: Type,
        x: Value,
    ) -> Value {
        let machine = self.machine_type(to);
        let has_instruction = to.lanes() == 4 || self.target == Target::Aarch64;
        match conversion {
            Conversion::Splat if !self.has_vectors() => self.lane_by_lane(to, |_, _| x),
            _ if !self.has_vectors() => self.convert_lanes(conversion, from, to, x),
            Conversion::Splat => self.ins().splat(machine, x),
            Conversion::SignExtendLow => self.ins().swiden_low(x),
            Conversion::SignExtendHigh => self.ins().swiden_high(x),
            Conversion::ZeroExtendLow => self.ins().uwiden_low(x),
            Conversion::ZeroExtendHigh => self.ins().uwiden_high(x),
            Conversion::SignedToFloat if has_instruction => self.ins().fcvt_from_sint(machine, x),
            Conversion::SignedToFloat if let Some(low) = self.as_low_half(x) => {
                self.ins().fcvt_from_sint(machine, low)
            }
            Conversion::UnsignedToFloat if has_instruction => self.ins().fcvt_from_uint(machine, x),
            Conversion::FloatToSigned if has_instruction => self.ins().fcvt_to_sint_sat(machine, x),
            Conversion::FloatToUnsigned if has_instruction => self.ins().fcvt_to_uint_sat(machine, x),
            _ => self.convert_lanes(conversion, from, to, x),
        }
    }

    /// An extension of half of a vector as one of a low half, which x86-64 converts to `f64x2` in one step.
    fn as_low_half(&mut self, extended: Value) -> Option<Value> {
        match self.definition(extended)? {
            InstructionData::Unary { opcode: Opcode::SwidenLow, .. } => Some(extended),
            InstructionData::Unary { opcode: Opcode::SwidenHigh, arg } => {
                let lowered = self.shuffle(arg, arg, (8..16).chain(8..16), types::I32X4);
                Some(self.ins().swiden_low(lowered))
            }
            _ => None,
        }
    }

    fn convert_lanes(&mut self, conversion: Conversion, from: Type, to: Type, x: Value) -> Value {
        let (on_lanes, first) = match conversion {
            Conversion::SignExtendLow => (Conversion::SignExtend, 0),
            Conversion::SignExtendHigh => (Conversion::SignExtend, to.lanes()),
            Conversion::ZeroExtendLow => (Conversion::ZeroExtend, 0),
            Conversion::ZeroExtendHigh => (Conversion::ZeroExtend, to.lanes()),
            _ => (conversion, 0),
        };
        self.lane_by_lane(to, |this, index| {
            let lane = this.lane(from, x, first + index);
            this.convert(on_lanes, from.lane(), to.lane(), lane)
        })
    }
}
