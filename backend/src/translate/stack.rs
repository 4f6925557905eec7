//! The code that works on the frame: its addresses, its canary, and how the stack pointer moves for `alloca`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind, Value, types};
use hoist_middle::Target;

use super::address::Pointer;
use super::frame::{STACK_ALIGNMENT, Storage};
use super::{PLACEHOLDER_SLOT_BYTES, Purpose, Translator};
use crate::machine::PAGE;
use crate::machine::ir::Area;
use crate::reference::{Reference, Referent};

/// Where x86-64's C libraries keep the canary's value, from the thread pointer.
const GUARD_IN_THREAD: i32 = 0x28;

impl Translator<'_> {
    pub(super) fn storage_address(&mut self, Storage { area, offset, rounded_to }: Storage) -> Pointer {
        let pointer = Pointer::Frame(area, offset, 0);
        rounded_to.map_or(pointer, |align| self.round_up(pointer, align))
    }

    pub(super) fn round_up(&mut self, pointer: Pointer, align: u64) -> Pointer {
        let last = self.offset(pointer, align as i64 - 1);
        let last = self.materialize(last);
        Pointer::Value(self.ins().band_imm_s(last, -(align as i64)), 0)
    }

    /// Where the next call's arguments go on the stack, if they take `size` bytes.
    pub(super) fn outgoing(&mut self, size: u64) -> Pointer {
        self.frame.outlasts_calls |= size > 0;
        self.frame.outgoing.0 = self.frame.outgoing.0.max(size);
        Pointer::Frame(Area::Outgoing, 0, 0)
    }

    /// Room that lasts until the end of the current instruction.
    pub(super) fn scratch(&mut self, size: u64, align: u64) -> Pointer {
        let start = self.frame.scratch_used.next_multiple_of(STACK_ALIGNMENT);
        self.frame.scratch_used = start + size + align.saturating_sub(STACK_ALIGNMENT);
        self.frame.scratch_size = self.frame.scratch_size.max(self.frame.scratch_used);
        self.frame.outlasts_calls = true;
        let rounded_to = (align > STACK_ALIGNMENT).then_some(align);
        self.storage_address(Storage { area: Area::Scratch, offset: start.min(1 << 30) as i32, rounded_to })
    }

    /// What the frame pointer points to.
    pub(super) fn frame_record(&mut self) -> Pointer {
        self.frame.needs_frame_pointer = true;
        Pointer::Frame(Area::Record, 0, 0)
    }

    /// Sets the frame up, before anything in it is used.
    pub(super) fn open_frame(&mut self) {
        let size = PLACEHOLDER_SLOT_BYTES as u32;
        let slot = self.builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            size,
            size.ilog2() as u8,
        ));
        self.slot_address = Some(self.ins().stack_addr(types::I64, slot, 0));
        if self.frame.outgoing.1 > STACK_ALIGNMENT {
            let nothing = self.integer(types::I64, 0);
            self.allocate_on_stack(nothing, STACK_ALIGNMENT);
        }
        if let Some(canary) = self.frame.canary {
            let guard = self.stack_guard();
            let to = self.storage_address(canary);
            self.store(guard, to);
        }
    }

    pub(super) fn check_canary(&mut self) {
        let Some(canary) = self.frame.canary else { return };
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

    /// The value that the C library chose for canaries.
    fn stack_guard(&mut self) -> Value {
        let at = match self.target {
            Target::X86_64 => Pointer::Value(self.linked_value(Reference::ThreadPointer, 0), GUARD_IN_THREAD),
            _ => Pointer::Value(
                self.linked_value(Reference::Loaded(Referent::Library("__stack_chk_guard")), 0),
                0,
            ),
        };
        self.load(types::I64, at)
    }

    /// Where the last allocation starts. Only the outgoing arguments are under it.
    pub(super) fn stack_top(&mut self) -> Value {
        self.materialize(Pointer::Frame(Area::Allocated, 0, 0))
    }

    pub(super) fn set_stack_top(&mut self, to: Value) {
        self.store_to_slot(to, None, Purpose::SetStack);
    }

    pub(super) fn allocate_on_stack(&mut self, size: Value, align: u64) -> Value {
        let (top, align) = (self.stack_top(), align.max(self.frame.outgoing.1));
        let unaligned = self.ins().isub(top, size);
        let allocation = self.ins().band_imm_s(unaligned, -(align as i64));
        if self.unit.options.probe_stack {
            self.probe(top, allocation);
        }
        self.set_stack_top(allocation);
        allocation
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

    fn touch(&mut self, top: Value) {
        self.set_stack_top(top);
        self.load(types::I64, Pointer::Frame(Area::Outgoing, 0, 0));
    }
}
