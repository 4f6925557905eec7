//! The code that works on the frame: its addresses, its canary, and how the stack pointer moves for `alloca`.
//!
//! Cranelift reaches its spill slots from the stack pointer, so that cannot simply be lowered. On x86-64,
//! `code` readdresses them from the frame pointer. Elsewhere the frame *moves*: it is copied to under each
//! new allocation, and whatever has an address is kept out of it, just under its first position.

use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlot, Value};
use cranelift_codegen::ir::{condcodes::IntCC, types};
use cranelift_codegen::isa::CallConv;
use hoist_middle::Target;
use hoist_middle::ir::Type;
use hoist_runtime::routines;

use super::address::Pointer;
use super::frame::{Place, STACK_ALIGNMENT, Storage, create_slot, outgoing_slot};
use super::{Origin, Translator};
use crate::reference::{Reference, Referent};

/// The size of the smallest guard under a stack. No two touches of the stack may be further apart.
pub(crate) const PAGE: u32 = 4096;

impl Translator<'_> {
    pub(super) fn storage_address(&mut self, storage: Storage) -> Pointer {
        let pointer = match storage.place {
            Place::Slot(slot) => Pointer::Slot(slot, 0),
            Place::Incoming(offset) => Pointer::Value(self.frame_pointer(), offset),
            Place::Under(distance) => Pointer::Value(self.first_stack_pointer(), -distance),
        };
        storage.rounded_to.map_or(pointer, |align| self.round_up(pointer, align))
    }

    pub(super) fn round_up(&mut self, pointer: Pointer, align: u64) -> Pointer {
        let last = self.offset(pointer, align as i64 - 1);
        let last = self.materialize(last);
        Pointer::Value(self.ins().band_imm_s(last, -(align as i64)), 0)
    }

    /// Where the next call's arguments go on the stack, if they take `size` bytes.
    pub(super) fn outgoing(&mut self, size: u64) -> Pointer {
        self.frame.outlasts_calls |= size > 0;
        self.grow(outgoing_slot(), size.next_multiple_of(STACK_ALIGNMENT));
        Pointer::Slot(outgoing_slot(), 0)
    }

    fn grow(&mut self, slot: StackSlot, size: u64) {
        let data = &mut self.builder.func.sized_stack_slots[slot];
        data.size = data.size.max(size.try_into().unwrap_or(u32::MAX));
    }

    /// Room that lasts until the end of the current instruction.
    pub(super) fn scratch(&mut self, size: u64, align: u64) -> Pointer {
        let start = self.frame.scratch_used.next_multiple_of(STACK_ALIGNMENT);
        self.frame.scratch_used = start + size + align.saturating_sub(STACK_ALIGNMENT);
        self.frame.outlasts_calls = true;
        let slot =
            *self.frame.scratch.get_or_insert_with(|| create_slot(self.builder.func, 0, STACK_ALIGNMENT));
        self.grow(slot, self.frame.scratch_used);
        let pointer = Pointer::Slot(slot, start as i32);
        if align > STACK_ALIGNMENT { self.round_up(pointer, align) } else { pointer }
    }

    pub(super) fn frame_pointer(&mut self) -> Value {
        self.frame.needs_frame_pointer = true;
        self.ins().get_frame_pointer(types::I64)
    }

    fn first_stack_pointer(&mut self) -> Value {
        let start = self.frame.start.expect("the frame moves");
        self.load(types::I64, Pointer::Slot(start, 0))
    }

    /// Sets the frame up, before anything in it is used.
    pub(super) fn open_frame(&mut self) {
        if self.target == Target::X86_64 {
            self.set_origin(Origin { is_folded: true, ..Origin::default() });
            for slot in self.builder.func.sized_stack_slots.keys() {
                self.frame.addresses[slot] = Some(self.ins().stack_addr(types::I64, slot, 0));
            }
            self.set_origin(Origin::default());
        }
        if let Some(start) = self.frame.start {
            let stack_pointer = self.ins().get_stack_pointer(types::I64);
            self.store(stack_pointer, Pointer::Slot(start, 0));
        }
        if self.frame.start.is_some() || self.frame.outgoing.1 > STACK_ALIGNMENT {
            let size = if self.frame.start.is_some() { self.frame.size } else { 0 };
            let size = self.integer(types::I64, size as i64);
            self.allocate_on_stack(size, STACK_ALIGNMENT);
        }
        if let Some(canary) = self.frame.canary {
            let guard = self.stack_guard();
            let to = self.storage_address(canary);
            self.store(guard, to);
        }
    }

    /// Leaves the frame as the epilogue expects it.
    pub(super) fn close_frame(&mut self) {
        if let Some(canary) = self.frame.canary {
            let from = self.storage_address(canary);
            let (kept, guard) = (self.load(types::I64, from), self.stack_guard());
            let (intact, smashed) = (self.new_block(), self.new_block());
            self.builder.set_cold_block(smashed);
            let differs = self.ins().icmp(IntCC::NotEqual, kept, guard);
            self.ins().brif(differs, smashed, &[], intact, &[]);
            self.switch_to(smashed);
            self.call_helper(Referent::Library("__stack_chk_fail"), &[], None);
            self.trap();
            self.switch_to(intact);
        }
        if self.frame.start.is_some() {
            let first = self.first_stack_pointer();
            self.set_stack_pointer(first);
        }
    }

    /// The value that the C library chose for canaries.
    fn stack_guard(&mut self) -> Value {
        let at = match self.target {
            Target::X86_64 => Pointer::Value(self.name_value(Reference::ThreadPointer, 0), 0x28),
            _ => Pointer::Value(
                self.name_value(Reference::Loaded(Referent::Library("__stack_chk_guard")), 0),
                0,
            ),
        };
        self.load(types::I64, at)
    }

    pub(super) fn allocate_on_stack(&mut self, size: Value, align: u64) -> Value {
        let (outgoing, stack_alignment) = self.frame.outgoing;
        let top = self.ins().get_stack_pointer(types::I64);
        let unaligned = self.ins().isub(top, size);
        let allocation = self.ins().band_imm_s(unaligned, -(align.max(stack_alignment) as i64));
        let kept_under = match self.frame.start {
            Some(_) => self.moving_size(),
            None => self.integer(types::I64, outgoing.next_multiple_of(stack_alignment) as i64),
        };
        let bottom = self.ins().isub(allocation, kept_under);
        if self.unit.options.probe_stack {
            self.probe(top, bottom);
        }
        self.set_stack_pointer(bottom);
        allocation
    }

    fn moving_size(&mut self) -> Value {
        let (frame_pointer, first) = (self.frame_pointer(), self.first_stack_pointer());
        self.ins().isub(frame_pointer, first)
    }

    /// Touches each page from `top` down to `bottom`, so that a guard page cannot be jumped over. Both ends are
    /// touched too, since the last touch before may be almost a page above, and the next almost a page below.
    fn probe(&mut self, top: Value, bottom: Value) {
        let (done, next_page) = (self.new_block(), self.new_block());
        let page = self.builder.append_block_param(next_page, types::I64);
        self.ins().jump(next_page, &[top.into()]);
        self.switch_to(next_page);
        self.touch(page);
        let lower = self.ins().iadd_imm_s(page, -i64::from(PAGE));
        let is_inside = self.ins().icmp(IntCC::SignedGreaterThan, lower, bottom);
        self.ins().brif(is_inside, next_page, &[lower.into()], done, &[]);
        self.switch_to(done);
        self.touch(bottom);
    }

    fn touch(&mut self, address: Value) {
        if self.frame.start.is_none() {
            self.set_stack_pointer(address);
        }
        self.load(types::I64, Pointer::Value(address, 0));
    }

    pub(super) fn set_stack_pointer(&mut self, to: Value) {
        let routine = match self.target {
            Target::Aarch64 => &routines::aarch64::MOVE_FRAME,
            Target::Riscv64 => &routines::riscv64::MOVE_FRAME,
            Target::X86_64 => {
                let mut signature = clif::Signature::new(CallConv::PreserveAll);
                signature.params.push(clif::AbiParam::new(types::I64));
                let callee = self.import(Reference::SetStackPointer, signature);
                self.ins().call(callee, &[to]);
                return;
            }
        };
        let size = self.moving_size();
        self.call_helper(Referent::Routine(routine), &[(Type::Ptr, to), (Type::I64, size)], None);
    }
}
