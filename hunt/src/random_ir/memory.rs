//! Random objects, pointers and accesses, with alias classes and fields that tell the truth.
//!
//! Floats are accessed only as floats, so that a NaN's bits never reach an integer.

use hoist_middle::ir::{
    Access, Address, BinaryOp, Comparison, Conversion, Expr, Leaf, LeafKind, Op, Operand, Overflow,
    Primitive, Purity, Relation, Slot, SlotData, Type,
};

use super::Argument;
use super::builder::Builder;
use crate::random::Generator;

/// A pointer is at most this many elements into its array, and an access adds at most as many again.
const DISPLACEMENT: i64 = 7;
/// The greatest subscript, which also serves as a mask.
pub(super) const SUBSCRIPT: i64 = 31;
pub(super) const ELEMENTS: i64 = SUBSCRIPT + 2 * DISPLACEMENT + 3;
const POINTER_CLASS: u16 = 99;

#[derive(Clone, Copy)]
pub(super) struct Array {
    pub(super) base: Operand,
    pub(super) element: Type,
    pub(super) writable: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Record {
    pub(super) base: Operand,
    pub(super) writable: bool,
}

pub(super) fn typed_access(ty: Type) -> Access {
    Access { class: ty as u16, ..Access::default() }
}

fn bytes(count: i64, element: Type) -> i64 {
    count * i64::from(element.bytes())
}

impl Builder<'_> {
    pub(super) fn declare_objects(&mut self) {
        if self.purity != Purity::Const {
            let writable = self.purity == Purity::Impure;
            self.arrays.extend(
                self.world.arrays.iter().map(|it| Array { writable: it.writable && writable, ..*it }),
            );
            self.records.push(Record { base: Operand::Symbol(self.world.shared_record), writable });
        }
        for _ in 0..self.random.within(1..=2) {
            let base = Operand::Slot(self.record_slot());
            self.fill(base, self.world.record.size as i64);
            self.records.push(Record { base, writable: true });
        }
        for _ in 0..self.random.within(0..=2) {
            let element = self.any_type();
            let size = bytes(ELEMENTS, element);
            let base = Operand::Slot(self.function.slots.push(SlotData {
                size: size as u64,
                align: 16,
                name: None,
            }));
            match self.array(element, false).filter(|array| array.base.as_var().is_none()) {
                Some(array) => self.transfer(Primitive::MemCopy, base, array.base, size),
                None => self.fill(base, size),
            }
            self.arrays.push(Array { base, element, writable: true });
        }
        for _ in 0..self.random.within(0..=3) {
            let element = self.any_type();
            let Some(target) = self.pointer(element) else { continue };
            let var = self.function.temporary(Type::Ptr);
            self.emit(Op::copy(var, target));
            self.pointers.push((var, element));
            self.arrays.push(Array { base: var.into(), element, writable: true });
        }
    }

    pub(super) fn record_slot(&mut self) -> Slot {
        let record = &self.world.record;
        self.function.slots.push(SlotData { size: record.size, align: record.align, name: None })
    }

    fn fill(&mut self, base: Operand, size: i64) {
        let byte = Operand::int(Type::I8, self.random.pick(&[0, 0, 1, 0x3f, 0xc1]));
        self.transfer(Primitive::MemSet, base, byte, size);
    }

    fn transfer(&mut self, primitive: Primitive, to: Operand, from: Operand, size: i64) {
        self.emit(Op::primitive(primitive, &[to, from, Operand::int(Type::I64, size)], None));
    }

    pub(super) fn array(&mut self, element: Type, for_writing: bool) -> Option<Array> {
        let suits = |array: &Array| array.element == element && (array.writable || !for_writing);
        self.random.choose(self.arrays.iter().copied().filter(suits))
    }

    pub(super) fn record(&mut self, for_writing: bool) -> Operand {
        let records = self.records.iter().filter(|record| record.writable || !for_writing);
        self.random.choose(records).expect("every function has a record of its own").base
    }

    /// A pointer near the start of a writable array.
    pub(super) fn pointer(&mut self, element: Type) -> Option<Operand> {
        let base = self.array(element, true)?.base;
        if base.as_var().is_some() || self.random.percent(40) {
            return Some(base);
        }
        let distance = bytes(self.random.within(0..=DISPLACEMENT), element);
        Some(self.with_constant(BinaryOp::Add, base, distance))
    }

    pub(super) fn assign_pointer(&mut self) {
        let Some((var, element)) = self.random.choose(self.pointers.iter().copied()) else { return };
        let (Some(first), Some(second)) = (self.pointer(element), self.pointer(element)) else { return };
        let expr = match self.random.below(6) {
            0 | 1 if element == self.world.types[0] && self.purity == Purity::Impure => self.cell_content(),
            2 => Expr::Select(self.value(self.world.types[0], 1), first, second),
            3 => {
                let integer = self.temporary(Type::I64, Expr::Convert(Conversion::Bitcast, first));
                Expr::Convert(Conversion::Bitcast, integer)
            }
            _ => Expr::Copy(first),
        };
        self.emit(Op::Assign(var, expr));
    }

    fn cell(&self) -> (Address, Access) {
        (
            Address::at(Operand::Symbol(self.world.cell), 0),
            Access { class: POINTER_CLASS, ..Access::default() },
        )
    }

    fn cell_content(&self) -> Expr {
        let (address, access) = self.cell();
        Expr::Load(address, access)
    }

    /// Puts a pointer in the global cell while `during` runs, which must be straight-line code.
    pub(super) fn escaping(&mut self, during: impl FnOnce(&mut Self)) {
        let Some(pointer) = self.pointer(self.world.types[0]) else { return during(self) };
        let ((address, access), before) = (self.cell(), self.temporary(Type::Ptr, self.cell_content()));
        self.emit(Op::Store(address, pointer, access));
        during(self);
        self.emit(Op::Store(address, before, access));
    }

    fn subscript(&mut self) -> Operand {
        match self.random.choose(self.counters.iter().copied()) {
            Some(counter) if self.random.percent(85) => counter.into(),
            _ => {
                let ty = self.integer_type();
                let (value, mask) = (self.value(ty, 0), self.random.pick(&[1, 3, SUBSCRIPT]));
                self.with_constant(BinaryOp::And, value, mask)
            }
        }
    }

    /// The address of `array[subscript + displacement]`, in one of the forms that a front end might give it.
    pub(super) fn element(&mut self, array: Array, subscript: Operand) -> Address {
        let ty = self.random.pick(&[Type::I32, Type::I64, Type::I64]);
        let (index, size) = (self.converted(subscript, ty), Operand::int(ty, bytes(1, array.element)));
        let overflow = self.overflow();
        let offset = self.temporary(ty, Expr::Binary(BinaryOp::Mul, overflow, index, size));
        let displacement = bytes(self.random.pick(&[0, 0, 0, 1, 2, DISPLACEMENT]), array.element);
        match self.random.below(3) {
            _ if displacement == 0 => Address { base: array.base, offset },
            0 if ty == Type::I64 => Address::at(self.binary(BinaryOp::Add, array.base, offset), displacement),
            1 => Address { base: self.with_constant(BinaryOp::Add, array.base, displacement), offset },
            _ => {
                let sum = Expr::Binary(BinaryOp::Add, overflow, offset, Operand::int(ty, displacement));
                Address { base: array.base, offset: self.temporary(ty, sum) }
            }
        }
    }

    fn members(&self) -> impl Iterator<Item = (u32, i64, Type)> + use<> {
        (1..).zip(self.world.record.leaves.clone()).filter_map(|(field, Leaf { offset, kind })| match kind {
            LeafKind::Scalar(ty) => Some((field, offset as i64, ty)),
            LeafKind::BitField(_) | LeafKind::Vector(_) => None,
        })
    }

    fn member(&mut self, ty: Type, for_writing: bool) -> Option<(Address, Access)> {
        let holds = |member: Type| member == ty || ty.is_integer() && member.is_integer() && member > ty;
        let (field, offset, member) = self.random.choose(self.members().filter(|member| holds(member.2)))?;
        let base = self.record(for_writing);
        if member == ty {
            let field = self.random.pick(&[field, field, 0]);
            return Some((Address::at(base, offset), Access { field, ..typed_access(ty) }));
        }
        let inside = self.random.within(0..=i64::from(member.bytes() - ty.bytes()));
        Some((Address::at(base, offset + inside), Access::default()))
    }

    /// Somewhere to load or store a value of that type.
    fn place(&mut self, ty: Type, for_writing: bool) -> Option<(Address, Access)> {
        self.perhaps_again(|this| {
            if this.random.percent(25) {
                return this.member(ty, for_writing);
            }
            let element = if ty.is_integer() && this.random.percent(15) { this.integer_type() } else { ty };
            let array = this.array(element, for_writing)?;
            if element != ty {
                return Some((Address::at(array.base, this.random.within(0..=12)), Access::default()));
            }
            let address = if this.random.percent(if this.counters.is_empty() { 60 } else { 30 }) {
                Address::at(array.base, bytes(this.random.within(0..=2), ty))
            } else {
                let subscript = this.subscript();
                this.element(array, subscript)
            };
            let volatile = this.purity == Purity::Impure && this.random.percent(3);
            Some((address, Access { volatile, ..this.random.pick(&[typed_access(ty), Access::default()]) }))
        })
    }

    pub(super) fn load(&mut self, ty: Type) -> Expr {
        match self.place(ty, false) {
            Some((address, access)) => Expr::Load(address, access),
            None => Expr::Copy(self.constant(ty)),
        }
    }

    pub(super) fn store(&mut self) {
        let ty = self.any_type();
        let Some((address, access)) = self.place(ty, true) else { return };
        let value = if self.random.percent(35) {
            let old = self.temporary(ty, Expr::Load(address, access));
            let new = self.combined_with(old, 1);
            self.temporary(ty, new)
        } else {
            self.value(ty, 2)
        };
        self.emit(Op::Store(address, value, access));
    }

    pub(super) fn block_operation(&mut self) {
        if self.random.percent(50) {
            let (to, from) = (self.record(true), self.record(false));
            return self.transfer(Primitive::MemCopy, to, from, self.world.record.size as i64);
        }
        let element = self.any_type();
        let (Some(to), Some(from)) = (self.pointer(element), self.pointer(element)) else { return };
        let size = bytes(self.random.pick(&[0, 1, 2, 3, 4, 8, 20]), element);
        if self.random.percent(50) {
            self.fill(to, size)
        } else {
            self.transfer(Primitive::MemMove, to, from, size)
        }
    }

    /// A load that would fail but for the test before it: of a subscript, or of a pointer for null.
    pub(super) fn guarded_load(&mut self) {
        let var = self.random.pick(&self.scalars);
        let ty = self.function[var].ty;
        let Some(array) = self.array(ty, false) else { return };
        let selector = self.value(self.world.types[0], 0);
        let (condition, address) = if self.random.percent(50) {
            let (odd, null) = (self.with_constant(BinaryOp::And, selector, 1), Operand::int(Type::Ptr, 0));
            let left = self.temporary(Type::Ptr, Expr::Select(odd, array.base, null));
            (Comparison { relation: Relation::Ne, left, right: null }, Address::at(left, 0))
        } else {
            let short = self.converted(selector, Type::I16);
            let left = self.converted(short, Type::I64);
            let scaled =
                Expr::Binary(BinaryOp::Mul, Overflow::Never, left, Operand::int(Type::I64, bytes(1, ty)));
            let address = Address { base: array.base, offset: self.temporary(Type::I64, scaled) };
            (
                Comparison {
                    relation: Relation::UnsignedLe,
                    left,
                    right: Operand::int(Type::I64, SUBSCRIPT),
                },
                address,
            )
        };
        self.only_if(condition, |this| this.emit(Op::Assign(var, Expr::Load(address, typed_access(ty)))));
    }

    pub(super) fn print_globals(&mut self) {
        let mut arrays: Vec<Array> =
            self.world.arrays.iter().copied().filter(|array| array.writable).collect();
        for argument in self.world.callees.iter().flat_map(|callee| &callee.arguments) {
            if let Argument::Restricted(symbol, element) = *argument {
                arrays.push(Array { base: Operand::Symbol(symbol), element, writable: true });
            }
        }
        arrays.into_iter().for_each(|array| self.print_array(array));
        for (_, offset, ty) in self.members() {
            let address = Address::at(Operand::Symbol(self.world.shared_record), offset);
            let member = self.temporary(ty, Expr::Load(address, typed_access(ty)));
            self.print(member);
        }
    }

    fn print_array(&mut self, Array { base, element, .. }: Array) {
        let zero = Operand::int(Type::I64, 0);
        let ([hash, offset], [body, done]) =
            ([zero; 2].map(|_| self.variable(zero, zero)), self.new_blocks());
        self.fall_into(body);
        let value = self
            .temporary(element, Expr::Load(Address { base, offset: offset.into() }, typed_access(element)));
        let (scaled, next) =
            (self.with_constant(BinaryOp::Mul, hash.into(), 1_000_003), self.fingerprint(value));
        self.emit(Op::Assign(hash, Expr::binary(BinaryOp::Add, scaled, next)));
        let [step, right] = [1, ELEMENTS].map(|count| Operand::int(Type::I64, bytes(count, element)));
        self.emit(Op::Assign(offset, Expr::binary(BinaryOp::Add, offset.into(), step)));
        self.emit(Op::branch(Comparison { relation: Relation::Lt, left: offset.into(), right }, body, done));
        self.enter(done);
        self.print(hash.into());
    }
}
