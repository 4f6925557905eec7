//! Finds the slots that can be split, and their fields.

use cranelift_entity::SecondaryMap;

use crate::analysis::{FlowGraph, Variables};
use crate::ir::{
    AbiType, Address, Aggregate, BinaryOp, Block, Destination, Expr, Function, LeafKind, Op, Operand,
    Parameter, Primitive, PrimitiveCall, Slot, Type, Var,
};

/// A longer copy or fill is better done in bulk.
const LONGEST_TRANSFER: u64 = 128;
/// A larger value passed to a call, or one that is only ever copied, is better left in memory.
const LARGEST_STAGED: u64 = 32;
/// How many copies away a slot learns of another's fields.
const SHARING_ROUNDS: usize = 8;

/// A scalar at an offset.
pub(super) type Field = (u64, Type);

/// A place inside a slot.
pub(super) type Spot = (Slot, u64);

#[derive(Clone, Debug, Default)]
struct Usage {
    rejected: bool,
    fields: Vec<Field>,
    /// How many calls, returns and parameters take it by value.
    by_value: usize,
    transfers: usize,
    /// The block of the latest use, and whether there was another.
    block: Option<Block>,
    spans_blocks: bool,
}

pub(super) struct Survey {
    /// The variables that always point to one place in a slot.
    pointers: SecondaryMap<Var, Option<(Slot, i64)>>,
    usages: SecondaryMap<Slot, Usage>,
    copies: Vec<(Spot, Spot, u64)>,
}

impl Survey {
    pub(super) fn new(function: &Function, graph: &FlowGraph) -> Survey {
        let usages = SecondaryMap::with_capacity(function.slots.len());
        let mut survey = Survey { pointers: SecondaryMap::new(), usages, copies: Vec::new() };
        survey.trace_pointers(function, graph);
        for (parameter, ty) in function.parameters.iter().zip(&function.signature.parameters) {
            if let Parameter::Slot(slot) = *parameter {
                survey.note_passed(function, function.entry(), Operand::Slot(slot), Some(ty));
            }
        }
        for &block in &function.layout {
            function[block].insts.iter().for_each(|&inst| survey.note(function, block, &function[inst].op));
        }
        function.live_on_exit.iter().for_each(|&var| survey.reject(var.into()));
        survey.share_fields();
        for (slot, usage) in survey.usages.iter_mut() {
            let is_staging = usage.by_value == 1 && usage.transfers == 0 && !usage.spans_blocks;
            let is_bulk = usage.fields.is_empty() && function[slot].size > LARGEST_STAGED;
            usage.rejected |= is_staging || is_bulk;
        }
        survey
    }

    fn trace_pointers(&mut self, function: &Function, graph: &FlowGraph) {
        let variables = Variables::new(function);
        for &inst in graph.order().iter().flat_map(|&block| function.body(block)) {
            let Op::Assign(var, expr) = function[inst].op else { continue };
            let (base, step) = match expr {
                Expr::Copy(base) => (base, Some(0)),
                Expr::Binary(BinaryOp::Add, _, base, offset) => (base, offset.as_int()),
                Expr::Binary(BinaryOp::Sub, _, base, offset) => {
                    (base, offset.as_int().map(i64::wrapping_neg))
                }
                _ => continue,
            };
            if let Some(((slot, offset), step)) = self.pointee(base).zip(step)
                && variables.definitions(var) == 1
            {
                self.pointers[var] = Some((slot, offset.wrapping_add(step)));
            }
        }
    }

    fn pointee(&self, pointer: Operand) -> Option<(Slot, i64)> {
        match pointer {
            Operand::Slot(slot) => Some((slot, 0)),
            Operand::Var(var) => self.pointers[var],
            Operand::Symbol(_) | Operand::Const(_) => None,
        }
    }

    /// The slots to split.
    pub(super) fn chosen(&self) -> impl Iterator<Item = Slot> + '_ {
        self.usages.keys().filter(|&slot| self.is_chosen(slot))
    }

    fn is_chosen(&self, slot: Slot) -> bool {
        !self.usages[slot].rejected && self.usages[slot].block.is_some()
    }

    /// Where an address is, if that is in a slot to split.
    pub(super) fn spot(&self, address: Address) -> Option<Spot> {
        let (slot, offset) = self.pointee(address.base).filter(|&(slot, _)| self.is_chosen(slot))?;
        Some((slot, offset.wrapping_add(address.offset.as_int()?) as u64))
    }

    /// The fields that lie within `size` bytes from a spot, measured from there.
    pub(super) fn fields(&self, (slot, start): Spot, size: u64) -> impl Iterator<Item = Field> + '_ {
        let fields = self.usages[slot].fields.iter();
        fields.filter_map(move |&(offset, ty)| {
            Some((offset.checked_sub(start).filter(|at| at + u64::from(ty.bytes()) <= size)?, ty))
        })
    }

    fn note(&mut self, function: &Function, block: Block, op: &Op) {
        match op {
            Op::Assign(var, _) if self.pointers[*var].is_some() => {}
            &Op::Assign(var, Expr::Load(address, access)) if !access.volatile => {
                self.note_field(function, block, address, function[var].ty);
            }
            &Op::Store(address, value, access) if !access.volatile => {
                self.note_field(function, block, address, function.type_of(value));
                self.reject(value);
            }
            Op::Primitive(call) if transfer_size(call).is_some() => self.note_transfer(function, block, call),
            Op::Call(call) => {
                self.reject(call.callee);
                for (&argument, ty) in call.arguments.iter().zip(&call.signature.parameters) {
                    self.note_passed(function, block, argument, Some(ty));
                }
                if let Destination::Memory(address) = call.destination {
                    self.note_passed(function, block, address, call.signature.result.as_ref());
                }
            }
            &Op::Return(Some(value)) => {
                self.note_passed(function, block, value, function.signature.result.as_ref())
            }
            _ => op.for_each_operand(|&operand| self.reject(operand)),
        }
    }

    fn reject(&mut self, pointer: Operand) {
        if let Some((slot, _)) = self.pointee(pointer) {
            self.usages[slot].rejected = true;
        }
    }

    /// Notes a use of `size` bytes, and gives its spot if it lies at a constant offset inside a slot.
    fn touch(&mut self, function: &Function, block: Block, address: Address, size: u64) -> Option<Spot> {
        let (slot, base) = self.pointee(address.base)?;
        let start = address.offset.as_int().and_then(|offset| u64::try_from(base.wrapping_add(offset)).ok());
        let start = start.filter(|start| start + size <= function[slot].size);
        let usage = &mut self.usages[slot];
        usage.rejected |= start.is_none();
        usage.spans_blocks |= usage.block.replace(block).is_some_and(|last| last != block);
        Some((slot, start?))
    }

    fn note_field(&mut self, function: &Function, block: Block, address: Address, ty: Type) {
        if let Some((slot, offset)) = self.touch(function, block, address, ty.bytes().into()) {
            self.usages[slot].fields.push((offset, ty));
        }
    }

    fn note_transfer(&mut self, function: &Function, block: Block, call: &PrimitiveCall) {
        let size = transfer_size(call).unwrap_or_default();
        let [to, from] =
            [0, 1].map(|index| self.touch(function, block, Address::at(call.arguments[index], 0), size));
        to.iter().chain(&from).for_each(|&(slot, _)| self.usages[slot].transfers += 1);
        self.copies.extend(to.zip(from).map(|(to, from)| (to, from, size)));
    }

    fn note_passed(&mut self, function: &Function, block: Block, value: Operand, ty: Option<&AbiType>) {
        match ty {
            Some(AbiType::Aggregate(aggregate)) if aggregate.size <= LARGEST_STAGED => {
                if let Some((slot, start)) =
                    self.touch(function, block, Address::at(value, 0), aggregate.size)
                {
                    self.usages[slot].by_value += 1;
                    self.usages[slot]
                        .fields
                        .extend(leaves(aggregate).map(|(offset, ty)| (start + offset, ty)));
                }
            }
            _ => self.reject(value),
        }
    }

    /// Gives both ends of each copy the same fields, so that none is assembled from pieces of another.
    fn share_fields(&mut self) {
        let mut known = self.sort_fields();
        for _ in 0..SHARING_ROUNDS {
            for index in 0..self.copies.len() {
                let (a, b, size) = self.copies[index];
                for (from, (to, start)) in [(a, b), (b, a)] {
                    let mut new: Vec<Field> =
                        self.fields(from, size).map(|(offset, ty)| (start + offset, ty)).collect();
                    new.retain(|field| !self.usages[to].fields.contains(field));
                    self.usages[to].fields.extend(new);
                }
            }
            if std::mem::replace(&mut known, self.sort_fields()) == known {
                break;
            }
        }
    }

    /// Gives the number of distinct fields.
    fn sort_fields(&mut self) -> usize {
        let sort = |usage: &mut Usage| {
            usage.fields.sort_unstable();
            usage.fields.dedup();
            usage.fields.len()
        };
        self.usages.values_mut().map(sort).sum()
    }
}

/// The size of a copy, or of a fill with a constant, that is short enough to do field by field.
pub(super) fn transfer_size(call: &PrimitiveCall) -> Option<u64> {
    let is_transfer = match call.primitive {
        Primitive::MemCopy => true,
        Primitive::MemSet => call.arguments[1].as_int().is_some(),
        _ => false,
    };
    let size = call.arguments.get(2).filter(|_| is_transfer)?.as_int()?;
    u64::try_from(size).ok().filter(|&size| size <= LONGEST_TRANSFER)
}

fn leaves(aggregate: &Aggregate) -> impl Iterator<Item = Field> + '_ {
    aggregate.leaves.iter().filter_map(|leaf| match leaf.kind {
        LeafKind::Scalar(ty) => Some((leaf.offset, ty)),
        LeafKind::BitField(_) | LeafKind::Vector(_) => None,
    })
}
