//! Constants, and changes of a value's width or register class that compute nothing.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, InstructionData, MemFlagsData, Opcode};
use cranelift_codegen::ir::{Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{Relation, Signedness, Type};

use super::Translator;
use super::hoisting::Invariant;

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
        if ty.is_int() && !self.is_costly_integer(ty, bits as u64) {
            return self.ins().iconst(ty, bits as i64);
        }
        self.hoisted(Invariant::Constant(ty, bits), |this| this.costly_constant(ty, bits))
    }

    fn costly_constant(&mut self, ty: clif::Type, bits: u128) -> Value {
        if ty.is_int() {
            return self.ins().iconst(ty, bits as i64);
        }
        if let Some(loaded) = (bits != 0 && bits != u128::MAX).then(|| self.pooled(ty, bits)).flatten() {
            return loaded;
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

    /// Extends or truncates an integer.
    pub(super) fn resize(&mut self, value: Value, to: clif::Type, signedness: Signedness) -> Value {
        let from = self.type_of(value);
        if from == to {
            return value;
        }
        if let Some(InstructionData::UnaryImm { imm, .. }) = self.definition(value) {
            let unused = 64 - from.bits();
            let bits = match signedness {
                Signedness::Signed => i128::from(imm.bits() << unused >> unused) as u128,
                Signedness::Unsigned => u128::from(imm.bits() as u64),
            };
            return self.machine_constant(to, bits);
        }
        if to.bits() < from.bits() {
            return self.ins().ireduce(to, value);
        }
        if self.optimizes()
            && let Some(extended) = self.extended_load(value, signedness)
        {
            return self.resize(extended, to, signedness);
        }
        match signedness {
            Signedness::Signed => self.ins().sextend(to, value),
            Signedness::Unsigned => self.ins().uextend(to, value),
        }
    }

    /// How an integer is extended to 64 bits on its way from block to block, if it is: as the instructions
    /// that compare it and widen it want it, which most that make it give for nothing.
    pub(super) fn carried(&self, ty: clif::Type) -> Option<Signedness> {
        match ty {
            types::I8 | types::I16 if self.optimizes() => Some(Signedness::Unsigned),
            types::I32 if self.optimizes() && self.target == Target::Riscv64 => Some(Signedness::Signed),
            _ => None,
        }
    }

    /// The integer that an `i64` is known to be an extension of.
    pub(super) fn narrowed(&mut self, wide: Value, ty: clif::Type, signedness: Signedness) -> Value {
        self.extensions[wide] = Some((ty, signedness));
        self.ins().ireduce(ty, wide)
    }

    /// An integer in the width that the target compares, where that is wider.
    pub(super) fn comparable(&mut self, value: Value, relation: Relation) -> Value {
        let is_signed = !relation.is_equality() && !relation.is_unsigned();
        match self.carried(self.type_of(value)).filter(|_| self.target != Target::X86_64) {
            // Sign extension keeps the unsigned order too.
            Some(carried) => self.resize(
                value,
                if self.target == Target::Riscv64 { types::I64 } else { types::I32 },
                if is_signed { Signedness::Signed } else { carried },
            ),
            None => value,
        }
    }

    /// The value as 64 bits, if it has been extended, or if the load that gives it can extend it. Cranelift merges the two by itself
    /// only when they are adjacent and the result has one use.
    fn extended_load(&mut self, value: Value, signedness: Signedness) -> Option<Value> {
        let ty = self.type_of(value);
        match self.definition(value)? {
            InstructionData::Unary { opcode: Opcode::Ireduce, arg } if self.type_of(arg) == types::I64 => {
                let (loaded, extension) =
                    self.extensions[arg].or_else(|| extending_load(self.definition(arg)?.opcode()))?;
                let is_narrower = loaded.bits() < ty.bits();
                let agrees = extension == signedness || is_narrower && extension == Signedness::Unsigned;
                (agrees && loaded.bits() <= ty.bits()).then_some(arg)
            }
            InstructionData::Load { opcode: Opcode::Load, arg, flags, offset } if ty.bits() < 64 => {
                let opcode =
                    EXTENDING_LOADS.into_iter().find(|&op| extending_load(op) == Some((ty, signedness)))?;
                let load = self.builder.func.dfg.value_def(value).unwrap_inst();
                let location = self.builder.func.srcloc(load);
                let mut cursor = FuncCursor::new(self.builder.func).with_srcloc(location).at_inst(load);
                let (wide, dfg) = cursor.ins().Load(opcode, types::I64, flags, offset, arg);
                let wide = dfg.first_result(wide);
                self.builder.func.replace(load).ireduce(ty, wide);
                Some(wide)
            }
            _ => None,
        }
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
            return self.ins().isplit(value).into();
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

const EXTENDING_LOADS: [Opcode; 6] =
    [Opcode::Uload8, Opcode::Sload8, Opcode::Uload16, Opcode::Sload16, Opcode::Uload32, Opcode::Sload32];

/// What an extending load reads, and how it extends that.
fn extending_load(opcode: Opcode) -> Option<(clif::Type, Signedness)> {
    let index = EXTENDING_LOADS.iter().position(|&listed| listed == opcode)?;
    Some((integer_of(1 << (index / 2)), [Signedness::Unsigned, Signedness::Signed][index % 2]))
}
