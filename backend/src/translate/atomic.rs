//! Atomic stores and updates, all sequentially consistent and as each psABI maps them.
//!
//! RISC-V is atomic only on words. Cranelift's loops for narrower objects lose updates, or are too long to be
//! sure of progress, so those are built here from operations on the aligned word round the object.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, AtomicRmwOp, InstBuilder, MemFlagsData, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{AtomicOp, Signedness};

use super::Translator;

/// An object of one or two bytes, as part of a word.
#[derive(Clone, Copy)]
struct Subword {
    ty: clif::Type,
    /// The address of the word.
    word: Value,
    /// How many bits into the word the object starts.
    shift: Value,
    /// The object's bits of the word.
    mask: Value,
}

impl Translator<'_> {
    pub(super) fn atomic_store(&mut self, address: Value, value: Value) {
        self.ins().atomic_store(MemFlagsData::trusted(), value, address);
        // The psABI lets other code load with no fence before it, so the store must have one after it.
        if self.target == Target::Riscv64 {
            self.ins().fence();
        }
    }

    /// Gives the old value.
    pub(super) fn atomic_update(&mut self, op: AtomicOp, address: Value, operand: Value) -> Value {
        let Some(subword) = self.as_subword(address, self.type_of(operand)) else {
            return self.update_whole(op, address, operand);
        };
        let placed = self.place_in_word(subword, operand);
        let old = match op {
            AtomicOp::Or | AtomicOp::Xor => self.update_whole(op, subword.word, placed),
            AtomicOp::And => {
                let neighbours = self.ins().bnot(subword.mask);
                let kept = self.ins().bor(placed, neighbours);
                self.update_whole(op, subword.word, kept)
            }
            AtomicOp::Exchange => self.replace_subword(subword, |_, _| placed),
            AtomicOp::Add => self.replace_subword(subword, |this, old| this.ins().iadd(old, placed)),
            AtomicOp::Sub => self.replace_subword(subword, |this, old| this.ins().isub(old, placed)),
            AtomicOp::Nand => self.replace_subword(subword, |this, old| {
                let both = this.ins().band(old, placed);
                this.ins().bnot(both)
            }),
        };
        self.take_from_word(subword, old)
    }

    /// Gives the old value.
    pub(super) fn compare_and_swap(&mut self, address: Value, mut expected: Value, new: Value) -> Value {
        let ty = self.type_of(expected);
        if let Some(subword) = self.as_subword(address, ty) {
            let [expected, new] = [expected, new].map(|value| self.place_in_word(subword, value));
            let old = self.replace_subword(subword, |this, old| {
                let held = this.ins().band(old, subword.mask);
                let is_expected = this.ins().icmp(IntCC::Equal, held, expected);
                this.ins().select(is_expected, new, old)
            });
            return self.take_from_word(subword, old);
        }
        // Cranelift's loop compares all 64 bits of this register with the 32 that it loads.
        if self.target == Target::Aarch64 && ty == types::I32 {
            let extended = self.resize(expected, types::I64, Signedness::Unsigned);
            expected = self.ins().ireduce(ty, extended);
        }
        self.ins().atomic_cas(MemFlagsData::trusted(), address, expected, new)
    }

    fn update_whole(&mut self, op: AtomicOp, address: Value, operand: Value) -> Value {
        let op = match op {
            AtomicOp::Exchange => AtomicRmwOp::Xchg,
            AtomicOp::Add => AtomicRmwOp::Add,
            AtomicOp::Sub => AtomicRmwOp::Sub,
            AtomicOp::And => AtomicRmwOp::And,
            AtomicOp::Or => AtomicRmwOp::Or,
            AtomicOp::Xor => AtomicRmwOp::Xor,
            AtomicOp::Nand => AtomicRmwOp::Nand,
        };
        let ty = self.type_of(operand);
        self.ins().atomic_rmw(ty, MemFlagsData::trusted(), op, address, operand)
    }

    /// `None` if the target can work on an object of that type by itself.
    fn as_subword(&mut self, address: Value, ty: clif::Type) -> Option<Subword> {
        if self.target != Target::Riscv64 || ty.bits() >= 32 {
            return None;
        }
        let (word, byte) = (self.ins().band_imm_s(address, -4), self.ins().band_imm_u(address, 3));
        let (shift, ones) = (self.ins().ishl_imm_u(byte, 3), self.integer(types::I32, (1 << ty.bits()) - 1));
        Some(Subword { ty, word, shift, mask: self.ins().ishl(ones, shift) })
    }

    fn place_in_word(&mut self, subword: Subword, value: Value) -> Value {
        let extended = self.resize(value, types::I32, Signedness::Unsigned);
        self.ins().ishl(extended, subword.shift)
    }

    fn take_from_word(&mut self, subword: Subword, word: Value) -> Value {
        let lowered = self.ins().ushr(word, subword.shift);
        self.ins().ireduce(subword.ty, lowered)
    }

    /// Gives the object its bits of what `compute` makes of the word, and tries again if the word changed
    /// meanwhile. Returns the old word.
    fn replace_subword(
        &mut self,
        subword: Subword,
        compute: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let flags = MemFlagsData::trusted();
        let (done, attempt) = (self.new_block(), self.new_block());
        let old = self.builder.append_block_param(attempt, types::I32);
        let guess = self.ins().load(types::I32, flags, subword.word, 0);
        self.ins().jump(attempt, &[guess.into()]);

        self.switch_to(attempt);
        let computed = compute(self, old);
        let differences = self.ins().bxor(old, computed);
        let changes = self.ins().band(differences, subword.mask);
        let new = self.ins().bxor(old, changes);
        let found = self.ins().atomic_cas(flags, subword.word, old, new);
        let is_stored = self.ins().icmp(IntCC::Equal, found, old);
        self.ins().brif(is_stored, done, &[], attempt, &[found.into()]);

        self.switch_to(done);
        old
    }
}
