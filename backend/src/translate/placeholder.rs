//! The one way past Cranelift: an instruction that it can select stands in for one that it cannot.
//!
//! Cranelift hands each instruction's source location back with its machine code. Those locations are indexes into a
//! table of origins, and an origin may name a placeholder, which the machine layer's reader then puts in. What stands
//! in is a call, a copy of the stack pointer, or an access to the only slot of Cranelift's frame.

use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, SourceLoc, TrapCode, Value, types};
use hoist_middle::Target;
use hoist_middle::analysis::Heat;
use hoist_middle::ir::{AtomicOp, Inst, MemoryOrder};

use super::Translator;
use crate::machine::ir::Place;

/// The size of that slot. Cranelift's spill slots lie above it.
pub(crate) const PLACEHOLDER_SLOT_BYTES: i32 = 16;
/// The code of the traps that the IR asks for. Cranelift's own checks have others.
pub(crate) const OWN_TRAP: TrapCode = TrapCode::unwrap_user(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placeholder {
    /// A copy of the stack pointer stands for the address that far into a place.
    Address(Place, i32),
    /// A load or a store. If there is a place, the slot stands for what is that far into it.
    Access(Option<(Place, i32)>, Purpose),
    Call(CallSite),
    /// A call stands for an atomic operation.
    Atomic(Atomic),
    /// A call stands for the `asm` statement with this number.
    Asm(u32),
    /// A jump through a table of that many entries, whose index is known to be in range.
    Table(u32),
    /// A return with that many general and vector registers. All of its code is Cranelift's epilogue.
    Return([u8; 2]),
}

/// What a load or a store is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Itself,
    Prefetch,
    /// The stored value is where `alloca`'s area is to start.
    SetStack,
    /// The stored value is for this carrier of the next `asm` statement.
    Give(u16),
    /// The address is.
    GiveMemory(u16),
    /// The loaded value comes from this carrier of the last statement.
    Take(u16),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CallSite {
    /// No place, for a call through a register.
    pub(crate) callee: Place,
    /// How many general registers and how many vector ones.
    pub(crate) arguments: [u8; 2],
    pub(crate) results: [u8; 2],
    pub(crate) has_result_address: bool,
    pub(crate) is_variadic: bool,
}

/// Its arguments are an address, then an operand or the expected value, then the new value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Atomic {
    pub(crate) kind: AtomicKind,
    pub(crate) bytes: u8,
    pub(crate) order: MemoryOrder,
    /// Whether AArch64's updates in one instruction may be used.
    pub(crate) has_updates: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AtomicKind {
    Load,
    Store,
    Update(AtomicOp),
    CompareSwap,
    Fence,
}

/// What the machine layer is told about one of Cranelift's instructions.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Origin {
    /// The instruction that the code comes from, under `-g`.
    pub(crate) inst: Option<Inst>,
    /// Known only in optimized code.
    pub(crate) heat: Option<Heat>,
    pub(crate) placeholder: Option<Placeholder>,
}

#[derive(Default)]
pub(crate) struct Origins(Vec<Origin>);

impl Origins {
    fn add(&mut self, origin: Origin) -> SourceLoc {
        self.0.push(origin);
        SourceLoc::new(self.0.len() as u32 - 1)
    }

    pub(crate) fn get(&self, location: SourceLoc) -> Origin {
        self.0.get(location.bits() as usize).copied().unwrap_or_default()
    }

    pub(super) fn placeholders(&self) -> impl Iterator<Item = (SourceLoc, Placeholder)> {
        (0..).zip(&self.0).filter_map(|(index, origin)| Some((SourceLoc::new(index), origin.placeholder?)))
    }
}

impl Translator<'_> {
    pub(super) fn set_origin(&mut self, origin: Origin) {
        (self.origin, self.location) = (origin, self.origins.add(origin));
        self.builder.set_srcloc(self.location);
    }

    /// `emit` must add exactly one instruction.
    pub(super) fn placeholder<T>(
        &mut self,
        placeholder: Placeholder,
        emit: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let own = self.origins.add(Origin { placeholder: Some(placeholder), ..self.origin });
        self.builder.set_srcloc(own);
        let emitted = emit(self);
        self.builder.set_srcloc(self.location);
        emitted
    }

    pub(super) fn address_in(&mut self, place: Place, displacement: i32) -> Value {
        let address = self.placeholder(Placeholder::Address(place, displacement), |this| {
            this.ins().get_stack_pointer(types::I64)
        });
        // There Cranelift would take the stack pointer itself for the base of an access.
        if self.target == Target::Riscv64 { self.unfoldable(address) } else { address }
    }

    fn slot_address(&self) -> Value {
        self.slot_address.expect("the frame is open")
    }

    pub(super) fn load_from_slot(
        &mut self,
        ty: clif::Type,
        place: Option<(Place, i32)>,
        purpose: Purpose,
    ) -> Value {
        let (slot, flags) = (self.slot_address(), MemFlagsData::new().with_notrap());
        let value =
            self.placeholder(Placeholder::Access(place, purpose), |this| this.ins().load(ty, flags, slot, 0));
        // Cranelift would merge the load into its user, under the user's location.
        self.ins().sequence_point();
        value
    }

    pub(super) fn store_to_slot(&mut self, value: Value, place: Option<(Place, i32)>, purpose: Purpose) {
        // Only a store that stands for itself can do without a register for its value.
        let value = if purpose == Purpose::Itself { value } else { self.unfoldable(value) };
        let (slot, flags) = (self.slot_address(), MemFlagsData::new().with_notrap());
        self.placeholder(Placeholder::Access(place, purpose), |this| this.ins().store(flags, value, slot, 0));
    }

    /// A load of a byte that is only there for its address.
    pub(super) fn mention_memory(&mut self, base: Value, offset: i32, purpose: Purpose) {
        self.placeholder(Placeholder::Access(None, purpose), |this| {
            this.ins().uload8(types::I32, MemFlagsData::trusted(), base, offset)
        });
    }
}
