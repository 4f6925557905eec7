//! Keeps out of memory the slots that only stage an aggregate for a call or a return.
//!
//! The optimizer splits aggregates into variables, but a call names one by address. So it stores the
//! parts to a slot just before, or loads them just after. Such a slot is followed here as the values
//! that were stored to it, which are cut and joined into the pieces that the convention wants.

use cranelift_codegen::ir::{self as clif, InstBuilder, Value, types};
use cranelift_entity::SecondaryMap;
use hoist_middle::Target;
use hoist_middle::ir::{
    AbiType, Address, Block, Call, Destination, Expr, Function, Op, Operand, Parameter, Primitive,
    Signedness, Slot, Type,
};
use smallvec::SmallVec;

use super::Translator;
use super::address::Pointer;
use super::bits::{integer_like, integer_of};
use crate::abi::{self, Convention, Location, Passing};

const LARGEST: u64 = 64;

/// Some bytes of a staged slot: those of `value`, but for its first `skipped`.
#[derive(Clone, Copy)]
pub(super) struct Field {
    start: u32,
    end: u32,
    value: Value,
    skipped: u32,
}

/// The contents of each slot that is staged.
pub(super) type Staged = SecondaryMap<Slot, Option<SmallVec<[Field; 4]>>>;

/// What has been seen of a slot so far.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Usage {
    #[default]
    Unused,
    /// All of it was written first, so nothing earlier can be read.
    Filled(Block),
    Written(Block),
    Read(Block),
    /// It needs an address, or is used in two blocks, or may carry a value round a loop.
    Unfit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Touch {
    /// Of this many bytes.
    Write(u64),
    Read,
    Escape,
}

fn is_in_registers(passing: &Passing) -> bool {
    let Passing::Direct(pieces) = passing else { return false };
    pieces.iter().all(|piece| !matches!(piece.location, Location::Stack(_)))
}

pub(super) fn find(function: &Function, convention: &Convention) -> Staged {
    if function.slots.is_empty() {
        return Staged::new();
    }
    let mut usages = SecondaryMap::<Slot, Usage>::new();
    let mut note = |operand: Operand, block: Block, touch: Touch| {
        let Operand::Slot(slot) = operand else { return };
        usages[slot] = match (usages[slot], touch) {
            (Usage::Unused, Touch::Write(size)) if size == function[slot].size => Usage::Filled(block),
            (Usage::Filled(own), Touch::Write(_) | Touch::Read) if own == block => Usage::Filled(block),
            (Usage::Unused, Touch::Write(_)) => Usage::Written(block),
            (Usage::Written(own), Touch::Write(_)) if own == block => Usage::Written(block),
            (Usage::Written(own) | Usage::Read(own), Touch::Read) if own == block => Usage::Read(block),
            _ => Usage::Unfit,
        };
    };
    for (parameter, passing) in
        function.parameters.iter().zip(&convention.plan(&function.signature).arguments)
    {
        if let Parameter::Slot(slot) = *parameter {
            note(
                Operand::Slot(slot),
                function.entry(),
                if is_in_registers(passing) { Touch::Write(function[slot].size) } else { Touch::Escape },
            );
        }
    }
    for &block in &function.layout {
        for &inst in &function[block].insts {
            visit_touches(function, convention, &function[inst].op, |operand, touch| {
                note(operand, block, touch)
            });
        }
    }
    let is_fit =
        |slot| !matches!(usages[slot], Usage::Unused | Usage::Unfit) && function[slot].size <= LARGEST;
    function.slots.keys().filter(|&slot| is_fit(slot)).map(|slot| (slot, Some(SmallVec::new()))).collect()
}

fn visit_touches(
    function: &Function,
    convention: &Convention,
    op: &Op,
    mut visit: impl FnMut(Operand, Touch),
) {
    let direct = |address: Address, ty: Type, touch| {
        let is_inside = address
            .offset
            .as_int()
            .is_some_and(|offset| (0..=(LARGEST as i64 - i64::from(ty.bytes()))).contains(&offset));
        if is_inside { touch } else { Touch::Escape }
    };
    match op {
        Op::Assign(var, Expr::Load(address, access)) if !access.volatile => {
            visit(address.base, direct(*address, function[*var].ty, Touch::Read));
        }
        Op::Store(address, value, access) if !access.volatile => {
            let ty = function.type_of(*value);
            let size = if address.offset.as_int() == Some(0) { ty.bytes().into() } else { 0 };
            visit(address.base, direct(*address, ty, Touch::Write(size)));
            visit(*value, Touch::Escape);
        }
        Op::Call(call) => visit_call(convention, call, visit),
        Op::Primitive(call) if let Primitive::Asm(asm) = &call.primitive => {
            for (&argument, operand) in call.arguments.iter().zip(&asm.operands) {
                if operand.ty.is_none() || !operand.constraint.contains(['=', '+']) {
                    visit(argument, Touch::Escape);
                } else if operand.constraint.contains('+') {
                    visit(argument, Touch::Read);
                }
                visit(argument, Touch::Write(operand.ty.map_or(0, |ty| ty.bytes().into())));
            }
        }
        Op::Return(Some(value)) => {
            visit(*value, function.signature.result.as_ref().map_or(Touch::Escape, touch_by_value))
        }
        _ => op.for_each_operand(|&operand| visit(operand, Touch::Escape)),
    }
}

fn visit_call(convention: &Convention, call: &Call, mut visit: impl FnMut(Operand, Touch)) {
    visit(call.callee, Touch::Escape);
    for (&argument, ty) in call.arguments.iter().zip(&call.signature.parameters) {
        visit(argument, touch_by_value(ty));
    }
    if let Destination::Memory(address) = call.destination {
        let size = call.signature.result.as_ref().map_or(0, abi::size_of);
        let is_direct = is_in_registers(&convention.plan(&call.signature).result);
        visit(address, if is_direct { Touch::Write(size) } else { Touch::Escape });
    }
}

fn touch_by_value(ty: &AbiType) -> Touch {
    match ty {
        AbiType::Aggregate(aggregate) if aggregate.size <= LARGEST => Touch::Read,
        _ => Touch::Escape,
    }
}

impl Translator<'_> {
    fn fields(&mut self, slot: Slot) -> &mut SmallVec<[Field; 4]> {
        self.frame.staged[slot].as_mut().expect("the slot is staged")
    }

    /// The parts of a slot's fields that lie in a range.
    fn fields_in(&mut self, slot: Slot, start: u32, end: u32) -> SmallVec<[Field; 4]> {
        let clip = |field: &Field| {
            let first = field.start.max(start);
            Field {
                start: first,
                end: field.end.min(end),
                skipped: field.skipped + first - field.start,
                ..*field
            }
        };
        self.fields(slot).iter().map(clip).filter(|field| field.start < field.end).collect()
    }

    pub(super) fn store_staged(&mut self, value: Value, slot: Slot, start: u32) {
        let end = start + self.type_of(value).bytes();
        let mut fields = self.fields_in(slot, 0, start);
        fields.push(Field { start, end, value, skipped: 0 });
        fields.extend(self.fields_in(slot, end, u32::MAX));
        *self.fields(slot) = fields;
    }

    /// Bytes that nothing was stored to are arbitrary.
    pub(super) fn load_staged(&mut self, ty: clif::Type, slot: Slot, start: u32) -> Value {
        let fields = self.fields_in(slot, start, start + ty.bytes());
        if let [field @ Field { skipped: 0, .. }] = fields[..]
            && field.start == start
            && self.type_of(field.value).bytes() == ty.bytes()
        {
            return self.bitcast(field.value, ty);
        }
        if let Some(floats) = self.regroup_floats(ty, start, &fields) {
            return floats;
        }
        if ty.bytes() == 16 {
            let [low, high] = [start, start + 8].map(|half| self.load_staged(types::I64, slot, half));
            return self.join_halves(low, high, ty);
        }
        let mut joined = None;
        for (index, &field) in fields.iter().enumerate() {
            let mut bits = self.field_bits(field, integer_like(ty), index + 1 < fields.len());
            if field.start > start {
                bits = self.ins().ishl_imm_u(bits, 8 * i64::from(field.start - start));
            }
            joined = Some(joined.map_or(bits, |low| self.ins().bor(low, bits)));
        }
        let joined = joined.unwrap_or_else(|| self.integer(integer_like(ty), 0));
        self.bitcast(joined, ty)
    }

    /// Two `f32`s as the `f64` that x86-64 passes them in, or one of them out of it, without leaving the
    /// vector registers.
    fn regroup_floats(&mut self, ty: clif::Type, start: u32, fields: &[Field]) -> Option<Value> {
        let is = |field: Field, ty, at| {
            (self.type_of(field.value), field.start, field.end) == (ty, start + at, start + at + 4)
        };
        match (self.target, ty, fields) {
            (Target::X86_64, types::F32, &[pair]) if is(pair, types::F64, 0) && pair.skipped % 4 == 0 => {
                let doubles = self.ins().splat(types::F64X2, pair.value);
                let floats = self.bitcast(doubles, types::F32X4);
                Some(self.ins().extractlane(floats, pair.skipped as u8 / 4))
            }
            (Target::X86_64, types::F64, &[low, high])
                if is(low, types::F32, 0) && is(high, types::F32, 4) =>
            {
                let [low, high] = [low, high].map(|field| self.ins().splat(types::F32X4, field.value));
                let interleaved = [0, 16, 4, 20].into_iter().flat_map(|lane| lane..lane + 4);
                let floats = self.shuffle(low, high, interleaved, types::F64X2);
                Some(self.ins().extractlane(floats, 0))
            }
            _ => None,
        }
    }

    /// A field at the low end of an integer, with zeros above it if `is_masked`.
    fn field_bits(&mut self, field: Field, ty: clif::Type, is_masked: bool) -> Value {
        let whole = integer_like(self.type_of(field.value));
        let mut bits = self.bitcast(field.value, whole);
        if field.skipped > 0 {
            bits = self.ins().ushr_imm_u(bits, 8 * i64::from(field.skipped));
        }
        let (bits, size) = (self.resize(bits, ty, Signedness::Unsigned), field.end - field.start);
        if is_masked && field.skipped + size < whole.bytes() {
            return self.ins().band_imm_u(bits, (1 << (8 * size)) - 1);
        }
        bits
    }

    /// Stores `size` bytes of a staged slot to memory, field by field.
    pub(super) fn copy_staged(&mut self, to: Pointer, slot: Slot, start: u32, size: u32) {
        for field in self.fields_in(slot, start, start + size) {
            let mut at = field.start;
            while at < field.end {
                let (width, held) = (1 << (field.end - at).ilog2(), self.type_of(field.value));
                let value = self.load_staged(
                    if width == held.bytes() { held } else { integer_of(width.into()) },
                    slot,
                    at,
                );
                let to = self.offset(to, (at - start).into());
                self.store(value, to);
                at += width;
            }
        }
    }
}
