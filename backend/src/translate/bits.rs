//! Constants, and changes of a value's type or register class that compute nothing.

use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, InstructionData, MemFlagsData, Opcode};
use cranelift_codegen::ir::{Value, types};
use hoist_middle::Target;
use hoist_middle::ir::Type;

use super::{Purpose, Translator};

/// The integer type as wide as `ty`.
pub(super) fn integer_like(ty: clif::Type) -> clif::Type {
    integer_of(ty.bytes().into())
}

/// The integer type of that many bytes, a power of two.
pub(super) fn integer_of(bytes: u64) -> clif::Type {
    clif::Type::int_with_byte_size(bytes as u16).expect("there is an integer of each size up to 16")
}

impl Translator<'_> {
    pub(super) fn integer(&mut self, ty: clif::Type, value: i64) -> Value {
        self.machine_constant(ty, i128::from(value) as u128)
    }

    pub(super) fn constant(&mut self, ty: Type, bits: u128) -> Value {
        self.machine_constant(self.machine_type(ty), bits)
    }

    pub(super) fn machine_constant(&mut self, ty: clif::Type, bits: u128) -> Value {
        let bits = bits & u128::MAX >> (128 - ty.bits());
        if ty == types::I128 {
            let [low, high] = [bits, bits >> 64].map(|half| self.ins().iconst(types::I64, half as i64));
            return self.ins().iconcat(low, high);
        }
        if ty.is_int() {
            return self.ins().iconst(ty, bits as i64);
        }
        // AArch64 makes a float of few significant bits in one instruction, or in two.
        let is_short =
            self.target == Target::Aarch64 && ty.is_float() && bits.trailing_zeros() + 16 >= ty.bits();
        if bits != 0 && bits != u128::MAX && !is_short {
            let place = self.references.constant(&bits.to_le_bytes()[..ty.bytes() as usize]);
            return self.load_from_slot(ty, Some((place, 0)), Purpose::Itself);
        }
        match ty {
            types::F32 => self.ins().f32const(Ieee32::with_bits(bits as u32)),
            types::F64 => self.ins().f64const(Ieee64::with_bits(bits as u64)),
            _ => {
                let handle = self.builder.func.dfg.constants.insert(bits.to_le_bytes()[..].into());
                self.ins().vconst(ty, handle)
            }
        }
    }

    /// The instruction that computes a value.
    pub(super) fn definition(&self, value: Value) -> Option<InstructionData> {
        let dfg = &self.builder.func.dfg;
        dfg.value_def(value).inst().map(|inst| dfg.insts[inst])
    }

    /// The same value, with how it was computed hidden from Cranelift's patterns. It takes no instruction.
    pub(super) fn unfoldable(&mut self, value: Value) -> Value {
        let ty = self.type_of(value);
        self.ins().bitcast(ty, MemFlagsData::new(), value)
    }

    /// The same bits in another type of the same size.
    pub(super) fn bitcast(&mut self, value: Value, to: clif::Type) -> Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        match self.type_of(value) {
            from if from == to => value,
            types::I128 => {
                let (low, high) = self.ins().isplit(value);
                self.join_halves(low, high, to)
            }
            _ if to == types::I128 => {
                let [low, high] = self.halves(value);
                self.ins().iconcat(low, high)
            }
            _ => self.ins().bitcast(to, flags, value),
        }
    }

    /// The low and the high word of any 16-byte value.
    pub(super) fn halves(&mut self, value: Value) -> [Value; 2] {
        if self.type_of(value) == types::I128 {
            return match self.definition(value) {
                Some(InstructionData::Binary { opcode: Opcode::Iconcat, args }) => args,
                Some(InstructionData::Unary { opcode: Opcode::Uextend, arg })
                    if self.type_of(arg) == types::I64 =>
                {
                    [arg, self.integer(types::I64, 0)]
                }
                _ => self.ins().isplit(value).into(),
            };
        }
        let words = self.bitcast(value, types::I64X2);
        [0, 1].map(|lane| self.ins().extractlane(words, lane))
    }

    pub(super) fn join_halves(&mut self, low: Value, high: Value, to: clif::Type) -> Value {
        if to == types::I128 {
            return self.ins().iconcat(low, high);
        }
        let words = self.ins().scalar_to_vector(types::I64X2, low);
        let words = self.ins().insertlane(words, high, 1);
        self.bitcast(words, to)
    }
}
