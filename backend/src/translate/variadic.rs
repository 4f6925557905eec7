//! The callee's side of `...`: each target's `va_list`.
//!
//! On x86-64 and AArch64 it tracks three areas: the saved integer registers, the saved floating-point
//! ones, and the stack. On RISC-V the registers are saved directly under the stack's arguments, and the
//! list is one pointer.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use hoist_middle::Target;
use hoist_middle::ir::{AbiType, Signedness};

use super::Translator;
use super::address::Pointer;
use super::memory::Overlap;
use crate::abi::{self, Convention, FLOAT_REGISTERS, Location, Passing, Piece, Used};
use crate::machine::STACK_ALIGNMENT;

/// Where a target's `va_list` keeps track of one kind of saved registers.
struct Bank {
    /// The field with the `i32` position of the next register.
    position: i64,
    /// The field with the address that the position counts from.
    origin: i64,
    /// The position after the last register.
    end: i64,
    /// The size of each register.
    stride: i64,
}

struct Layout {
    integers: Bank,
    floats: Bank,
    /// The field with the address of the next argument on the stack.
    stack: i64,
    /// Whether registers of a kind are given up once an argument does not fit in them.
    exhausts: bool,
}

static X86_64: Layout = Layout {
    integers: Bank { position: 0, origin: 16, end: 48, stride: 8 },
    floats: Bank { position: 4, origin: 16, end: 176, stride: 16 },
    stack: 8,
    exhausts: false,
};

static AARCH64: Layout = Layout {
    integers: Bank { position: 24, origin: 8, end: 0, stride: 8 },
    floats: Bank { position: 28, origin: 16, end: 0, stride: 16 },
    stack: 0,
    exhausts: true,
};

fn layout(target: Target) -> Option<&'static Layout> {
    match target {
        Target::X86_64 => Some(&X86_64),
        Target::Aarch64 => Some(&AARCH64),
        Target::Riscv64 => None,
    }
}

/// Where the floating-point registers start in the save area.
fn floats_start(target: Target) -> i64 {
    8 * i64::from(Convention::of(target).integer_registers)
}

/// The size of the room in which a variadic function saves its argument registers, if it needs any.
pub(super) fn save_area(target: Target) -> Option<u64> {
    layout(target).map(|_| floats_start(target) as u64 + 16 * u64::from(FLOAT_REGISTERS))
}

impl Translator<'_> {
    pub(super) fn save_unnamed_registers(&mut self) {
        let area = match self.frame.saved_registers {
            Some(area) => self.storage_address(area),
            None if self.function.signature.named.is_none() => return,
            None => {
                let unnamed = self.entry.integers.len() - usize::from(self.entry.used.integers);
                self.frame.under_arguments = (8 * unnamed as u32).next_multiple_of(STACK_ALIGNMENT);
                let end = self.incoming(0);
                self.offset(end, -floats_start(self.target))
            }
        };
        for index in usize::from(self.entry.used.integers)..self.entry.integers.len() {
            let to = self.offset(area, 8 * index as i64);
            self.store(self.entry.integers[index], to);
        }
        for index in usize::from(self.entry.used.floats)..self.entry.floats.len() {
            let to = self.offset(area, floats_start(self.target) + 16 * index as i64);
            self.store(self.entry.floats[index], to);
        }
    }

    pub(super) fn start_list(&mut self, list: Pointer) {
        let used = self.entry.used;
        let free_integers = i64::from(self.convention.integer_registers - used.integers);
        let stack = self.incoming(used.stack);
        let (Some(layout), Some(area)) = (layout(self.target), self.frame.saved_registers) else {
            let first = self.offset(stack, -8 * free_integers);
            return self.set_address_field(list, 0, first);
        };
        self.set_address_field(list, layout.stack, stack);
        let area = self.storage_address(area);
        let integers_end = floats_start(self.target);
        let floats_end = integers_end + 16 * i64::from(FLOAT_REGISTERS);
        let free_floats = i64::from(FLOAT_REGISTERS - used.floats);
        for (bank, free, end) in
            [(&layout.integers, free_integers, integers_end), (&layout.floats, free_floats, floats_end)]
        {
            let position = self.integer(types::I32, bank.end - free * bank.stride);
            self.set_field(list, bank.position, position);
            let origin = self.offset(area, end - bank.end);
            self.set_address_field(list, bank.origin, origin);
        }
    }

    /// Steps past the next argument, and returns where it is.
    pub(super) fn next_argument(&mut self, list: Pointer, ty: &AbiType) -> Pointer {
        match (self.convention.argument)(&mut Used::default(), ty, false) {
            Passing::Direct(pieces) => self.find_argument(list, ty, &pieces),
            Passing::Indirect(location) => {
                let pointer = AbiType::scalar(hoist_middle::ir::Type::Ptr);
                let at = self.find_argument(list, &pointer, &[Piece { offset: 0, size: 8, location }]);
                Pointer::Value(self.load(types::I64, at), 0)
            }
        }
    }

    /// The pieces are those of an argument that is the first of its call.
    fn find_argument(&mut self, list: Pointer, ty: &AbiType, pieces: &[Piece]) -> Pointer {
        let Some(first) = pieces.first() else { return self.scratch(abi::size_of(ty), 1) };
        let Some(layout) = layout(self.target) else {
            return Pointer::Value(self.take_from_stack(list, 0, ty), 0);
        };
        if matches!(first.location, Location::Stack(_)) {
            return Pointer::Value(self.take_from_stack(list, layout.stack, ty), 0);
        }
        let (done, on_stack) = (self.new_block(), self.new_block());
        let found = self.builder.append_block_param(done, types::I64);
        let mut claims = Vec::new();
        for (bank, is_float) in [(&layout.integers, false), (&layout.floats, true)] {
            let held: Vec<Piece> = pieces
                .iter()
                .copied()
                .filter(|piece| matches!(piece.location, Location::Float(_)) == is_float)
                .collect();
            if held.is_empty() {
                continue;
            }
            let takes_even_pair =
                layout.exhausts && held.len() == 2 && (self.convention.stack_alignment)(ty) == 16;
            let [start, end] = self.claim_registers(list, bank, held.len(), takes_even_pair);
            if layout.exhausts {
                self.set_field(list, bank.position, end);
            }
            let (fits, next) =
                (self.ins().icmp_imm_s(IntCC::SignedLessThanOrEqual, end, bank.end), self.new_block());
            self.ins().brif(fits, next, &[], on_stack, &[]);
            self.switch_to(next);
            claims.push((bank, held, start, end));
        }
        let gathered =
            (pieces.len() > 1 || first.size < abi::size_of(ty)).then(|| self.scratch(abi::size_of(ty), 16));
        let mut address = gathered;
        for (bank, held, start, end) in claims {
            self.set_field(list, bank.position, end);
            let saved = self.saved_register(list, bank, start);
            match gathered {
                Some(whole) => self.gather(whole, saved, bank, &held),
                None => address = Some(saved),
            }
        }
        let address = self.materialize(address.expect("there is a piece"));
        self.ins().jump(done, &[address.into()]);
        self.switch_to(on_stack);
        let address = self.take_from_stack(list, layout.stack, ty);
        self.ins().jump(done, &[address.into()]);
        self.switch_to(done);
        Pointer::Value(found, 0)
    }

    /// The positions before and after the next `count` registers of a bank.
    fn claim_registers(&mut self, list: Pointer, bank: &Bank, count: usize, is_aligned: bool) -> [Value; 2] {
        let field = self.offset(list, bank.position);
        let mut start = self.load(types::I32, field);
        if is_aligned {
            let last = self.ins().iadd_imm_s(start, 15);
            start = self.ins().band_imm_s(last, -16);
        }
        [start, self.ins().iadd_imm_s(start, count as i64 * bank.stride)]
    }

    fn saved_register(&mut self, list: Pointer, bank: &Bank, position: Value) -> Pointer {
        let field = self.offset(list, bank.origin);
        let (origin, position) =
            (self.load(types::I64, field), self.resize(position, types::I64, Signedness::Signed));
        Pointer::Value(self.ins().iadd(origin, position), 0)
    }

    fn gather(&mut self, whole: Pointer, saved: Pointer, bank: &Bank, pieces: &[Piece]) {
        for (index, piece) in pieces.iter().enumerate() {
            let (to, from) =
                (self.offset(whole, piece.offset as i64), self.offset(saved, index as i64 * bank.stride));
            self.copy(to, from, piece.size, Overlap::Never);
        }
    }

    fn take_from_stack(&mut self, list: Pointer, field: i64, ty: &AbiType) -> Value {
        let at = self.offset(list, field);
        let next = Pointer::Value(self.load(types::I64, at), 0);
        let align = (self.convention.stack_alignment)(ty);
        let start = if align > 8 { self.round_up(next, align) } else { next };
        let end = self.offset(start, self.convention.stack_size(ty) as i64);
        self.set_address_field(list, field, end);
        self.materialize(start)
    }

    fn set_field(&mut self, list: Pointer, field: i64, value: Value) {
        let to = self.offset(list, field);
        self.store(value, to);
    }

    fn set_address_field(&mut self, list: Pointer, field: i64, address: Pointer) {
        let value = self.materialize(address);
        self.set_field(list, field, value);
    }
}
