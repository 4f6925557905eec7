//! Addresses, kept in the forms that fold into loads and stores.

use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, MemFlagsData, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{Address, Operand, Signedness, Slot, Symbol, SymbolKind};

use super::call::{Callee, Registers};
use super::{Purpose, Translator};
use crate::machine::ir::{Area, Place};
use crate::reference::{Reference, Referent};

/// The largest offset that is folded into an address, which keeps a symbol within reach of its relocation.
const LARGEST_OFFSET: i64 = 1 << 27;

/// A base and an offset that have not been added yet.
#[derive(Clone, Copy)]
pub(super) enum Pointer {
    Value(Value, i32),
    /// The offset is from the start of an object, which is at the other offset into an area.
    Frame(Area, i32, i32),
    Symbol(Symbol, i32),
    /// A slot that is not in memory.
    Staged(Slot, i32),
}

impl Translator<'_> {
    pub(super) fn pointer(&mut self, operand: Operand) -> Pointer {
        match self.resolve(operand) {
            Operand::Slot(slot) if self.frame.staged[slot].is_some() => Pointer::Staged(slot, 0),
            Operand::Slot(slot) => self.storage_address(self.frame.slot(slot)),
            Operand::Symbol(symbol) if self.is_directly_addressed(symbol) => Pointer::Symbol(symbol, 0),
            _ => {
                let value = self.operand(operand);
                match self.pointers[value] {
                    Some(Pointer::Symbol(symbol, _)) if !self.is_directly_addressed(symbol) => {
                        Pointer::Value(value, 0)
                    }
                    known => known.unwrap_or(Pointer::Value(value, 0)),
                }
            }
        }
    }

    pub(super) fn address(&mut self, address: Address) -> Pointer {
        let base = self.pointer(address.base);
        if let Some(offset) = self.resolve(address.offset).as_int() {
            return self.offset(base, offset);
        }
        let base = if self.resolve(address.base).as_var().is_some() {
            self.operand(address.base)
        } else {
            self.materialize(base)
        };
        let offset = self.operand(address.offset);
        let sum = match self.last_sum {
            Some([last_base, last_offset, sum]) if (last_base, last_offset) == (base, offset) => sum,
            _ => {
                let extended = self.resize(offset, types::I64, Signedness::Signed);
                self.ins().iadd(base, extended)
            }
        };
        self.last_sum = Some([base, offset, sum]);
        Pointer::Value(sum, 0)
    }

    pub(super) fn offset(&mut self, mut pointer: Pointer, distance: i64) -> Pointer {
        let (Pointer::Value(_, offset)
        | Pointer::Frame(.., offset)
        | Pointer::Symbol(_, offset)
        | Pointer::Staged(_, offset)) = &mut pointer;
        let total = distance.wrapping_add((*offset).into());
        if (-LARGEST_OFFSET..LARGEST_OFFSET).contains(&total) {
            *offset = total as i32;
            return pointer;
        }
        let base = self.materialize(pointer);
        Pointer::Value(self.ins().iadd_imm_s(base, distance), 0)
    }

    /// The address as a value.
    pub(super) fn materialize(&mut self, pointer: Pointer) -> Value {
        let (value, known) = match pointer {
            Pointer::Value(base, 0) => return base,
            Pointer::Value(base, offset) => {
                let further = |known| {
                    if let Pointer::Symbol(symbol, start) = known {
                        Some(Pointer::Symbol(symbol, offset.checked_add(start)?))
                    } else {
                        None
                    }
                };
                (self.ins().iadd_imm_s(base, i64::from(offset)), self.pointers[base].and_then(further))
            }
            Pointer::Frame(area, start, offset) => {
                (self.address_in(Place::Frame(area), start + offset), (!area.moves()).then_some(pointer))
            }
            Pointer::Symbol(symbol, offset) => return self.symbol_address(symbol, offset),
            Pointer::Staged(..) => unreachable!("a staged slot needs no address"),
        };
        self.pointers[value] = known;
        value
    }

    /// The place of an access of that many bytes, if it needs no register for its address.
    pub(super) fn direct_place(&mut self, pointer: Pointer, bytes: u32) -> Option<(Place, i32)> {
        match pointer {
            Pointer::Frame(area, start, offset) => Some((Place::Frame(area), start + offset)),
            Pointer::Symbol(symbol, offset) => {
                let is_aligned =
                    self.unit.module.symbols[symbol].align >= bytes.into() && offset % bytes as i32 == 0;
                // Elsewhere each such access takes two instructions, and in a loop an address can be hoisted.
                let is_in_loop = self.origin.heat.is_some_and(|heat| heat.is_in_warm_loop());
                let is_direct = self.target == Target::X86_64
                    || !is_in_loop && (is_aligned || self.target == Target::Riscv64);
                is_direct.then(|| (self.references.link(Reference::Direct(Referent::Symbol(symbol))), offset))
            }
            Pointer::Value(..) | Pointer::Staged(..) => None,
        }
    }

    /// The operands of a load or a store through a register.
    pub(super) fn base_and_offset(&mut self, pointer: Pointer) -> (Value, i32) {
        match pointer {
            Pointer::Value(base, offset) => (base, offset),
            Pointer::Symbol(symbol, offset @ 0..2048) => (self.symbol_address(symbol, 0), offset),
            _ => (self.materialize(pointer), 0),
        }
    }

    pub(super) fn load(&mut self, ty: clif::Type, from: Pointer) -> Value {
        match from {
            Pointer::Staged(slot, offset) => self.load_staged(ty, slot, offset as u32),
            Pointer::Frame(..) | Pointer::Symbol(..) if ty == types::I128 => {
                let upper = self.offset(from, 8);
                let [low, high] = [from, upper].map(|half| self.load(types::I64, half));
                self.ins().iconcat(low, high)
            }
            _ if let Some(place) = self.direct_place(from, ty.bytes()) => {
                self.load_from_slot(ty, Some(place), Purpose::Itself)
            }
            _ => {
                let (base, offset) = self.base_and_offset(from);
                self.ins().load(ty, MemFlagsData::new().with_notrap(), base, offset)
            }
        }
    }

    pub(super) fn store(&mut self, value: Value, to: Pointer) {
        let ty = self.type_of(value);
        match to {
            Pointer::Staged(slot, offset) => self.store_staged(value, slot, offset as u32),
            Pointer::Frame(..) | Pointer::Symbol(..) if ty == types::I128 => {
                let ([low, high], upper) = (self.halves(value), self.offset(to, 8));
                self.store(low, to);
                self.store(high, upper);
            }
            _ if let Some(place) = self.direct_place(to, ty.bytes()) => {
                self.store_to_slot(value, Some(place), Purpose::Itself)
            }
            _ => {
                let (base, offset) = self.base_and_offset(to);
                self.ins().store(MemFlagsData::new().with_notrap(), value, base, offset);
            }
        }
    }

    fn is_directly_addressed(&self, symbol: Symbol) -> bool {
        self.unit.module.symbols[symbol].kind != SymbolKind::ThreadLocal && self.unit.is_near(symbol)
    }

    /// The offset must be zero unless the symbol is directly addressed.
    pub(super) fn symbol_address(&mut self, symbol: Symbol, offset: i32) -> Value {
        if self.unit.module.symbols[symbol].kind == SymbolKind::ThreadLocal {
            return self.thread_local_address(symbol);
        }
        let reference = if self.unit.is_near(symbol) { Reference::Direct } else { Reference::Loaded };
        let address = self.linked_value(reference(Referent::Symbol(symbol)), offset);
        self.pointers[address] = Some(Pointer::Symbol(symbol, offset));
        address
    }

    fn thread_local_address(&mut self, symbol: Symbol) -> Value {
        if self.unit.has_thread_offset(symbol) {
            let thread = self.linked_value(Reference::ThreadPointer, 0);
            let distance = self.linked_value(Reference::ThreadOffset(symbol), 0);
            return self.ins().iadd(thread, distance);
        }
        let callee = Callee::Linked(Reference::ThreadAddress(symbol));
        self.emit_call(callee, Registers::default(), vec![AbiParam::new(types::I64)], false)[0]
    }

    pub(super) fn linked_value(&mut self, reference: Reference, offset: i32) -> Value {
        let place = self.references.link(reference);
        self.address_in(place, offset)
    }
}
