//! Atomic operations, each in the order that it asks for.
//!
//! Cranelift's are all sequentially consistent. On x86-64 that costs nothing but for stores and fences, so its updates
//! serve. On the other targets the machine layer has its own. RISC-V updates only words, so the updates of narrower
//! objects are built here from operations on the aligned word round the object.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, AtomicRmwOp, InstBuilder, MemFlagsData, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{AtomicOp, MemoryOrder, Signedness};
use smallvec::SmallVec;

use super::address::Pointer;
use super::{Atomic, AtomicKind, Placeholder, Translator};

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
    order: MemoryOrder,
}

impl Translator<'_> {
    pub(super) fn atomic_load(&mut self, ty: clif::Type, address: Value, order: MemoryOrder) -> Value {
        if order == MemoryOrder::Relaxed || self.target == Target::X86_64 {
            return self.load(ty, Pointer::Value(address, 0));
        }
        self.machine_atomic(AtomicKind::Load, ty, &[address], order).expect("a load has a result")
    }

    pub(super) fn atomic_store(&mut self, address: Value, value: Value, order: MemoryOrder) {
        match (self.target, order) {
            (Target::X86_64, MemoryOrder::Sequential) => {
                _ = self.update_whole(AtomicOp::Exchange, address, value, order)
            }
            (Target::X86_64, _) | (_, MemoryOrder::Relaxed) => self.store(value, Pointer::Value(address, 0)),
            _ => _ = self.machine_atomic(AtomicKind::Store, self.type_of(value), &[address, value], order),
        }
    }

    pub(super) fn fence(&mut self, order: MemoryOrder) {
        match (self.target, order) {
            (Target::X86_64, MemoryOrder::Sequential) => _ = self.ins().fence(),
            (Target::X86_64, _) | (_, MemoryOrder::Relaxed) => {}
            _ => _ = self.machine_atomic(AtomicKind::Fence, types::I8, &[], order),
        }
    }

    /// Gives the old value.
    pub(super) fn atomic_update(
        &mut self,
        op: AtomicOp,
        address: Value,
        operand: Value,
        order: MemoryOrder,
    ) -> Value {
        let Some(subword) = self.as_subword(address, self.type_of(operand), order) else {
            return self.update_whole(op, address, operand, order);
        };
        let placed = self.place_in_word(subword, operand);
        let old = match op {
            AtomicOp::Or | AtomicOp::Xor => self.update_whole(op, subword.word, placed, order),
            AtomicOp::And => {
                let neighbours = self.ins().bnot(subword.mask);
                let kept = self.ins().bor(placed, neighbours);
                self.update_whole(op, subword.word, kept, order)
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
    pub(super) fn compare_and_swap(&mut self, operands: [Value; 3], order: MemoryOrder) -> Value {
        let ([address, expected, new], ty) = (operands, self.type_of(operands[1]));
        if let Some(subword) = self.as_subword(address, ty, order) {
            let [expected, new] = [expected, new].map(|value| self.place_in_word(subword, value));
            let old = self.replace_subword(subword, |this, old| {
                let held = this.ins().band(old, subword.mask);
                let is_expected = this.ins().icmp(IntCC::Equal, held, expected);
                this.ins().select(is_expected, new, old)
            });
            return self.take_from_word(subword, old);
        }
        if self.target == Target::X86_64 {
            return self.ins().atomic_cas(MemFlagsData::trusted(), address, expected, new);
        }
        self.machine_atomic(AtomicKind::CompareSwap, ty, &operands, order).expect("a comparison has a result")
    }

    /// One of the machine layer's operations on an object of that type.
    fn machine_atomic(
        &mut self,
        kind: AtomicKind,
        ty: clif::Type,
        operands: &[Value],
        order: MemoryOrder,
    ) -> Option<Value> {
        let has_updates =
            self.target == Target::Aarch64 && self.unit.options.features.has(self.target, "lse");
        let atomic = Atomic { kind, bytes: ty.bytes() as u8, order, has_updates };
        // RISC-V compares the expected value with a word whose sign it has extended.
        let signedness =
            if self.target == Target::Riscv64 { Signedness::Signed } else { Signedness::Unsigned };
        let words: SmallVec<[Value; 3]> =
            operands.iter().map(|&operand| self.resize(operand, types::I64, signedness)).collect();
        let old = self.stand_in_call(
            Placeholder::Atomic(atomic),
            &words,
            !matches!(kind, AtomicKind::Store | AtomicKind::Fence),
        )?;
        Some(self.resize(old, ty, signedness))
    }

    fn update_whole(&mut self, op: AtomicOp, address: Value, operand: Value, order: MemoryOrder) -> Value {
        let ty = self.type_of(operand);
        if self.target != Target::X86_64 {
            return self
                .machine_atomic(AtomicKind::Update(op), ty, &[address, operand], order)
                .expect("an update has a result");
        }
        let op = match op {
            AtomicOp::Exchange => AtomicRmwOp::Xchg,
            AtomicOp::Add => AtomicRmwOp::Add,
            AtomicOp::Sub => AtomicRmwOp::Sub,
            AtomicOp::And => AtomicRmwOp::And,
            AtomicOp::Or => AtomicRmwOp::Or,
            AtomicOp::Xor => AtomicRmwOp::Xor,
            AtomicOp::Nand => AtomicRmwOp::Nand,
        };
        self.ins().atomic_rmw(ty, MemFlagsData::trusted(), op, address, operand)
    }

    /// `None` if the target can work on an object of that type by itself.
    fn as_subword(&mut self, address: Value, ty: clif::Type, order: MemoryOrder) -> Option<Subword> {
        if self.target != Target::Riscv64 || ty.bits() >= 32 {
            return None;
        }
        let (word, byte) = (self.ins().band_imm_s(address, -4), self.ins().band_imm_u(address, 3));
        let (shift, ones) = (self.ins().ishl_imm_u(byte, 3), self.integer(types::I32, (1 << ty.bits()) - 1));
        Some(Subword { ty, word, shift, mask: self.ins().ishl(ones, shift), order })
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
        let found = self.compare_and_swap([subword.word, old, new], subword.order);
        let is_stored = self.ins().icmp(IntCC::Equal, found, old);
        self.ins().brif(is_stored, done, &[], attempt, &[found.into()]);

        self.switch_to(done);
        old
    }
}
