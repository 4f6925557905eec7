//! Counts of an integer's bits, on RISC-V without Zbb. Cranelift's own sequences loop over every bit.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, condcodes::IntCC, types};
use hoist_middle::ir::{Signedness, UnaryOp};

use super::Translator;
use crate::reference::{Reference, Referent};

/// A de Bruijn sequence: each of its shifts to the left has different top six bits.
const SEQUENCE: u64 = 0x0218_a392_cd3d_5dbf;

impl Translator<'_> {
    pub(super) fn count_bits(&mut self, op: UnaryOp, x: Value) -> Value {
        let (ty, wide) = (self.type_of(x), self.resize(x, types::I64, Signedness::Unsigned));
        let count = match op {
            UnaryOp::LeadingZeros => self.leading_zeros(wide, ty.bits()),
            UnaryOp::TrailingZeros => self.trailing_zeros(wide, ty.bits()),
            _ => self.ones(wide),
        };
        if ty == types::I64 { count } else { self.narrowed(count, ty, Signedness::Signed) }
    }

    /// Sets every bit under the highest, which leaves one less than a power of two.
    fn leading_zeros(&mut self, mut x: Value, bits: u32) -> Value {
        for distance in (0..bits.ilog2()).map(|step| 1 << step) {
            let shifted = self.ins().ushr_imm_u(x, distance);
            x = self.ins().bor(x, shifted);
        }
        let power = self.ins().iadd_imm_s(x, 1);
        let count = self.look_up_power(power, |exponent| bits.saturating_sub(exponent));
        if bits < 64 {
            return count;
        }
        // The power overflows to zero if the top bit is set, and zero is looked up as one is.
        let is_clear = self.ins().bnot(x);
        let mask = self.ins().sshr_imm_u(is_clear, 63);
        self.ins().band(count, mask)
    }

    fn trailing_zeros(&mut self, x: Value, bits: u32) -> Value {
        let stopped = if bits < 64 { self.ins().bor_imm_u(x, 1 << bits) } else { x };
        let negated = self.ins().ineg(stopped);
        let lowest = self.ins().band(stopped, negated);
        let count = self.look_up_power(lowest, |exponent| exponent);
        if bits < 64 {
            return count;
        }
        let is_zero = self.ins().icmp_imm_u(IntCC::Equal, x, 0);
        let is_zero = self.ins().uextend(types::I64, is_zero);
        let all = self.ins().ishl_imm_u(is_zero, 6);
        self.ins().bor(count, all)
    }

    /// What `entry` gives for the exponent of a power of two.
    fn look_up_power(&mut self, power: Value, entry: impl Fn(u32) -> u32) -> Value {
        let mut table = [0; 64];
        (0..64).for_each(|exponent| table[(SEQUENCE << exponent >> 58) as usize] = entry(exponent) as u8);
        let shifted = self.ins().imul_imm_s(power, SEQUENCE as i64);
        let index = self.ins().ushr_imm_u(shifted, 58);
        let start = self.linked_value(Reference::Direct(Referent::Constant(table.into())), 0);
        let address = self.ins().iadd(start, index);
        self.ins().uload8(types::I64, MemFlagsData::trusted(), address, 0)
    }

    /// Adds neighbouring bits, then pairs, then fours, and has a multiplication add the bytes.
    fn ones(&mut self, mut x: Value) -> Value {
        for width in [1, 2, 4] {
            let mask = self.integer(types::I64, (u64::MAX / ((1 << width) + 1)) as i64);
            let shifted = self.ins().ushr_imm_u(x, width);
            let [low, high] = [x, shifted].map(|part| self.ins().band(part, mask));
            x = self.ins().iadd(low, high);
        }
        let sums = self.ins().imul_imm_s(x, (u64::MAX / 0xff) as i64);
        self.ins().ushr_imm_u(sums, 56)
    }
}
