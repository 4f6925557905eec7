//! Addresses, kept in the forms that fold into loads and stores.

use cranelift_codegen::ir::{
    self as clif, ExternalName, InstBuilder, MemFlagsData, Opcode, StackSlot, Value, types,
};
use cranelift_codegen::ir::{ExtFuncData, FuncRef, GlobalValueData, UserExternalName, UserExternalNameRef};
use hoist_middle::Target;
use hoist_middle::ir::{Address, Operand, Signedness, Slot, Symbol, SymbolKind};
use rustc_hash::FxHashMap;

use super::hoisting::Invariant;
use super::{Translator, outgoing_slot};
use crate::reference::{Reference, Referent};

/// Cranelift has no operand relative to the instruction pointer on x86-64, but it has one relative to a
/// slot. So each address of a global gets a place in a *window* far above the stack pointer, and `code`
/// turns an operand in the window into one that names the global.
pub(crate) const WINDOW_START: i32 = 0x6000_0000;
pub(crate) const WINDOW_STRIDE: i32 = 16;
const WINDOW_ENTRIES: usize = 1 << 23;

/// The largest offset that is folded into an address, which keeps the frame out of the window, and a
/// symbol within reach of its relocation.
const LARGEST_OFFSET: i64 = 1 << 27;

/// What the names in one function's code stand for.
#[derive(Default)]
pub(crate) struct Names {
    /// By the index of Cranelift's name.
    pub(crate) references: Vec<Reference>,
    /// What each entry of the window stands for, and how far into it.
    pub(crate) window: Vec<(Referent, i32)>,
    known: FxHashMap<Reference, UserExternalNameRef>,
    known_in_window: FxHashMap<(Referent, i32), usize>,
    /// The last function imported under each name.
    imported: FxHashMap<UserExternalNameRef, FuncRef>,
}

/// A base and an offset that have not been added yet.
#[derive(Clone, Copy)]
pub(super) enum Pointer {
    Value(Value, i32),
    Slot(StackSlot, i32),
    /// A symbol that is near.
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
            _ => Pointer::Value(self.operand(operand), 0),
        }
    }

    pub(super) fn address(&mut self, address: Address) -> Pointer {
        let base = self.pointer(address.base);
        if let Some(offset) = self.resolve(address.offset).as_int() {
            return self.offset(base, offset);
        }
        let (base, offset) = (self.base_value(base), self.operand(address.offset));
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
        | Pointer::Slot(_, offset)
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
        match pointer {
            Pointer::Value(base, 0) => base,
            Pointer::Value(base, offset) => self.ins().iadd_imm_s(base, i64::from(offset)),
            Pointer::Slot(slot, offset @ 0..) => self.ins().stack_addr(types::I64, slot, offset),
            Pointer::Slot(slot, offset) => {
                let base = self.ins().stack_addr(types::I64, slot, 0);
                self.materialize(Pointer::Value(base, offset))
            }
            Pointer::Symbol(symbol, offset) => self.symbol_address(symbol, offset),
            Pointer::Staged(..) => unreachable!("a staged slot needs no address"),
        }
    }

    /// An address that an index may be added to. Only x86-64 can add one to the stack pointer for nothing.
    pub(super) fn base_value(&mut self, pointer: Pointer) -> Value {
        match pointer {
            Pointer::Slot(slot, offset) if self.target != Target::X86_64 && self.frame.start.is_none() => {
                self.hoisted(Invariant::Slot(slot, offset), |this| this.materialize(pointer))
            }
            _ => self.materialize(pointer),
        }
    }

    /// The operands of a load or a store.
    fn base_and_offset(&mut self, pointer: Pointer) -> (Value, i32) {
        match pointer {
            Pointer::Value(base, offset) => (base, offset),
            Pointer::Staged(..) => unreachable!("a staged slot needs no address"),
            Pointer::Slot(slot, offset) => match self.frame.addresses[slot] {
                Some(base) if offset >= 0 => (base, offset),
                _ => (self.materialize(pointer), 0),
            },
            Pointer::Symbol(symbol, offset) => match self.in_window(Referent::Symbol(symbol), offset) {
                Some(operands) => operands,
                None => (self.materialize(pointer), 0),
            },
        }
    }

    fn in_window(&mut self, referent: Referent, offset: i32) -> Option<(Value, i32)> {
        let anchor = self.frame.addresses[outgoing_slot()]?;
        let Names { window, known_in_window, .. } = &mut self.names;
        if window.len() == WINDOW_ENTRIES {
            return None;
        }
        let index = *known_in_window.entry((referent, offset)).or_insert_with_key(|key| {
            window.push(key.clone());
            window.len() - 1
        });
        Some((anchor, WINDOW_START + index as i32 * WINDOW_STRIDE))
    }

    pub(super) fn load(&mut self, ty: clif::Type, from: Pointer) -> Value {
        if let Pointer::Staged(slot, offset) = from {
            return self.load_staged(ty, slot, offset as u32);
        }
        let (base, offset) = self.base_and_offset(from);
        self.load_at(ty, base, offset)
    }

    fn load_at(&mut self, ty: clif::Type, base: Value, offset: i32) -> Value {
        let value = self.ins().load(ty, MemFlagsData::new().with_notrap(), base, offset);
        // Where Cranelift merges a load into its user on x86-64, it puts a slot's address in a register
        // first. This keeps the two apart, and `code` merges them.
        if self.target == Target::X86_64
            && self.definition(base).is_some_and(|data| data.opcode() == Opcode::StackAddr)
        {
            self.ins().sequence_point();
        }
        value
    }

    pub(super) fn store(&mut self, value: Value, to: Pointer) {
        if let Pointer::Staged(slot, offset) = to {
            return self.store_staged(value, slot, offset as u32);
        }
        let (base, offset) = self.base_and_offset(to);
        self.ins().store(MemFlagsData::new().with_notrap(), value, base, offset);
    }

    /// Loads a constant from read-only data, where that takes one operand.
    pub(super) fn pooled(&mut self, ty: clif::Type, bits: u128) -> Option<Value> {
        let bytes = &bits.to_le_bytes()[..ty.bytes() as usize];
        let (base, offset) = self.in_window(Referent::Constant(bytes.into()), 0)?;
        Some(self.load_at(ty, base, offset))
    }

    fn is_directly_addressed(&self, symbol: Symbol) -> bool {
        self.unit.module.symbols[symbol].kind != SymbolKind::ThreadLocal && self.unit.is_near(symbol)
    }

    /// The offset must be zero unless the symbol is directly addressed.
    pub(super) fn symbol_address(&mut self, symbol: Symbol, offset: i32) -> Value {
        self.hoisted(Invariant::Address(symbol, offset), |this| this.make_symbol_address(symbol, offset))
    }

    fn make_symbol_address(&mut self, symbol: Symbol, offset: i32) -> Value {
        let referent = Referent::Symbol(symbol);
        if self.is_directly_addressed(symbol) {
            self.name_value(Reference::Direct(referent), offset)
        } else if self.unit.module.symbols[symbol].kind != SymbolKind::ThreadLocal {
            self.name_value(Reference::Loaded(referent), 0)
        } else if self.unit.has_thread_offset(symbol) {
            let thread = self.name_value(Reference::ThreadPointer, 0);
            let distance = self.name_value(Reference::ThreadOffset(symbol), 0);
            self.ins().iadd(thread, distance)
        } else {
            // Cranelift does not count the call that this hides, and may leave the return address unsaved.
            self.frame.needs_frame_pointer |= self.target != Target::X86_64;
            let name = ExternalName::User(self.name(Reference::Direct(referent)));
            let data = GlobalValueData::Symbol { name, offset: 0.into(), colocated: false, tls: true };
            let global = self.builder.create_global_value(data);
            self.ins().tls_value(types::I64, global)
        }
    }

    pub(super) fn name_value(&mut self, reference: Reference, offset: i32) -> Value {
        let name = ExternalName::User(self.name(reference));
        let data =
            GlobalValueData::Symbol { name, offset: i64::from(offset).into(), colocated: true, tls: false };
        let global = self.builder.create_global_value(data);
        self.ins().symbol_value(types::I64, global)
    }

    pub(super) fn import(&mut self, reference: Reference, signature: clif::Signature) -> FuncRef {
        let name = self.name(reference);
        let dfg = &self.builder.func.dfg;
        if let Some(&known) = self.names.imported.get(&name)
            && dfg.signatures[dfg.ext_funcs[known].signature] == signature
        {
            return known;
        }
        let signature = self.builder.import_signature(signature);
        let data =
            ExtFuncData { name: ExternalName::User(name), signature, colocated: true, patchable: false };
        let imported = self.builder.import_function(data);
        self.names.imported.insert(name, imported);
        imported
    }

    fn name(&mut self, reference: Reference) -> UserExternalNameRef {
        let Names { references, known, .. } = &mut self.names;
        *known.entry(reference).or_insert_with_key(|reference| {
            references.push(reference.clone());
            self.builder
                .func
                .declare_imported_user_function(UserExternalName::new(0, references.len() as u32 - 1))
        })
    }
}
