//! Copies and fills, in line where they are small, and accesses of odd sizes.

use cranelift_codegen::ir::{self as clif, InstBuilder, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{Operand, Signedness, Type};
use smallvec::SmallVec;

use super::Translator;
use super::address::Pointer;
use super::bits::integer_of;
use crate::Effort;
use crate::reference::Referent;

/// Whether the ranges of a copy may overlap in part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overlap {
    Never,
    Possible,
}

impl Translator<'_> {
    /// The accesses that cover `size` bytes, if few enough do. The last may overlap the one before it.
    fn cover(&self, size: u64) -> Option<SmallVec<[(i64, clif::Type); 8]>> {
        let widest: u64 = if self.target == Target::Riscv64 { 8 } else { 16 };
        let most = match self.unit.options.effort {
            _ if self.unit.defines_block_functions => 128,
            Effort::Speed => 16,
            Effort::Quick | Effort::Size => 4,
        };
        if size > most * widest {
            return None;
        }
        let mut accesses = SmallVec::new();
        let mut done = 0;
        while done < size {
            let width = (size - done).next_power_of_two().min(widest).min(1 << size.ilog2());
            let offset = done.min(size - width);
            accesses.push((offset as i64, if width == 16 { types::I8X16 } else { integer_of(width) }));
            done = offset + width;
        }
        Some(accesses)
    }

    pub(super) fn copy(&mut self, to: Pointer, from: Pointer, size: u64, overlap: Overlap) {
        if let Pointer::Staged(slot, offset) = from {
            return self.copy_staged(to, slot, offset as u32, size as u32);
        }
        let Some(accesses) = self.cover(size) else {
            let size = self.integer(types::I64, size as i64);
            return self.copy_by_call(to, from, size, overlap);
        };
        for batch in accesses.chunks(if overlap == Overlap::Never { 2 } else { usize::MAX }) {
            let mut values = SmallVec::<[Value; 8]>::new();
            for &(offset, ty) in batch {
                let from = self.offset(from, offset);
                values.push(self.load(ty, from));
            }
            for (&(offset, _), value) in batch.iter().zip(values) {
                let to = self.offset(to, offset);
                self.store(value, to);
            }
        }
    }

    pub(super) fn copy_primitive(&mut self, [to, from, size]: [Operand; 3], overlap: Overlap) {
        let (to, from) = (self.pointer(to), self.pointer(from));
        match self.resolve(size).as_int() {
            Some(size) => self.copy(to, from, size as u64, overlap),
            None => {
                let size = self.operand(size);
                self.copy_by_call(to, from, size, overlap);
            }
        }
    }

    fn copy_by_call(&mut self, to: Pointer, from: Pointer, size: Value, overlap: Overlap) {
        let name = if overlap == Overlap::Never { "memcpy" } else { "memmove" };
        let arguments =
            [(Type::Ptr, self.materialize(to)), (Type::Ptr, self.materialize(from)), (Type::I64, size)];
        self.call_helper(Referent::Library(name), &arguments, None);
    }

    pub(super) fn fill(&mut self, [to, byte, size]: [Operand; 3]) {
        let to = self.pointer(to);
        let Some(accesses) = self.resolve(size).as_int().and_then(|size| self.cover(size as u64)) else {
            let byte = self.operand(byte);
            let byte = self.resize(byte, types::I32, Signedness::Unsigned);
            let arguments =
                [(Type::Ptr, self.materialize(to)), (Type::I32, byte), (Type::I64, self.operand(size))];
            self.call_helper(Referent::Library("memset"), &arguments, None);
            return;
        };
        for run in accesses.chunk_by(|left, right| left.1 == right.1) {
            let pattern = self.repeat_byte(byte, run[0].1);
            for &(offset, _) in run {
                let to = self.offset(to, offset);
                self.store(pattern, to);
            }
        }
    }

    fn repeat_byte(&mut self, byte: Operand, ty: clif::Type) -> Value {
        const ONES: u128 = u128::MAX / 0xff;
        if let Some(byte) = self.resolve(byte).as_int() {
            return self.machine_constant(ty, ONES * u128::from(byte as u8));
        }
        let byte = self.operand(byte);
        if ty.is_vector() {
            return self.ins().splat(ty, byte);
        }
        let (byte, ones) = (self.resize(byte, ty, Signedness::Unsigned), self.machine_constant(ty, ONES));
        self.ins().imul(byte, ones)
    }

    /// Reads exactly `size` bytes, at most 8, into the low end of an `i64`.
    pub(super) fn load_bytes(&mut self, from: Pointer, size: u64) -> Value {
        let width = 1 << size.ilog2();
        let low = self.load(integer_of(width), from);
        let low = self.resize(low, types::I64, Signedness::Unsigned);
        if width == size {
            return low;
        }
        let rest = self.offset(from, width as i64);
        let high = self.load_bytes(rest, size - width);
        let high = self.ins().ishl_imm_u(high, 8 * width as i64);
        self.ins().bor(low, high)
    }

    /// Writes exactly the low `size` bytes of an `i64`.
    pub(super) fn store_bytes(&mut self, word: Value, to: Pointer, size: u64) {
        let width = 1 << size.ilog2();
        let low = self.resize(word, integer_of(width), Signedness::Unsigned);
        self.store(low, to);
        if width < size {
            let (high, rest) = (self.ins().ushr_imm_u(word, 8 * width as i64), self.offset(to, width as i64));
            self.store_bytes(high, rest, size - width);
        }
    }
}
