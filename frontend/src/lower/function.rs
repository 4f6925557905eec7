//! The lowering of one function: its state, its parameters and the storage of its locals.

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use hoist_middle::ir::debug::Scope;
use hoist_middle::ir::{self, Address, Block, Op, Parameter, Slot, SlotData, SlotPool, Var, VarData};
use rustc_hash::FxHashMap;

use super::Unit;
use super::builder::Builder;
use super::expression::Value;
use super::guard::SharedExits;
use super::representation::Representation;
use crate::options::Optimization;
use crate::source::Span;
use crate::typed::{Body, EntityId, GuardId, LabelId, LocalId};
use crate::types::{SignatureForm, Type, Types};

/// Where a local lives.
#[derive(Clone, Copy)]
pub(super) enum Storage {
    Variable(Var),
    Slot(Slot),
    /// A variable-length array: its address, and the stack's mark from before it was allocated.
    Allocated {
        address: Var,
        mark: Var,
    },
}

pub(super) struct Lowerer<'a> {
    pub(super) unit: &'a Unit<'a>,
    pub(super) types: &'a Types,
    pub(super) body: &'a Body,
    pub(super) builder: Builder,
    /// Whether accesses of different types may be taken not to overlap.
    pub(super) strict_aliasing: bool,
    /// Whether signed arithmetic is defined to wrap round.
    pub(super) wrapping_overflow: bool,
    pub(super) storage: SecondaryMap<LocalId, Option<Storage>>,
    /// The slots of the temporaries of the current statement and of those round it.
    temporary_slots: Vec<Slot>,
    /// Those of finished statements.
    spare_slots: Vec<Slot>,
    /// The slots that the larger objects of optimized code share.
    pub(super) pool: SlotPool,
    pub(super) exits: SharedExits,
    /// The blocks of the labels that have been mentioned.
    pub(super) labels: SecondaryMap<LabelId, Option<Block>>,
    /// The innermost guard round the current statement.
    pub(super) guard: Option<GuardId>,
    /// The block that every computed `goto` goes through, and the variable that tells it where to.
    pub(super) dispatch: Option<(Block, Var)>,
    /// The signature of each prototype called so far.
    pub(super) signatures: FxHashMap<Type, Arc<ir::Signature>>,
    /// Under `-g`, the finished scopes directly inside the current one.
    pub(super) scopes: Vec<Scope>,
}

pub(super) fn lower(unit: &Unit, id: EntityId, body: &Body) -> ir::Function {
    let entity = &unit.entities[id];
    let declared = unit.types.signature(entity.ty).expect("a function has a function type");
    let named = (declared.form == SignatureForm::Variadic).then_some(body.parameters.len());
    let parameters = body.parameters.iter().map(|&local| body.locals[local].ty);
    let mut function =
        ir::Function::new(unit.symbols.of(id), unit.signature(parameters, declared.result, named));
    function.float_environment = unit.options.float_environment();
    let mut lowerer = Lowerer {
        unit,
        types: unit.types,
        body,
        builder: Builder::new(function, entity.span.position()),
        strict_aliasing: unit.options.strict_aliasing && !entity.attributes.no_strict_aliasing,
        wrapping_overflow: unit.options.wrapping_overflow || entity.attributes.wrapping_overflow,
        storage: SecondaryMap::new(),
        temporary_slots: Vec::new(),
        spare_slots: Vec::new(),
        pool: SlotPool::default(),
        exits: SharedExits::default(),
        labels: SecondaryMap::new(),
        guard: None,
        dispatch: None,
        signatures: FxHashMap::default(),
        scopes: Vec::new(),
    };
    body.parameters.iter().for_each(|&local| lowerer.receive(local));
    lowerer.statements(&body.top_level);
    lowerer.at(body.closing_brace);
    lowerer.builder.terminate(Op::Return(None));
    lowerer.finish_shared_exits();
    lowerer.finish_dispatch();
    lowerer.describe_function(id);
    lowerer.builder.finish()
}

impl Lowerer<'_> {
    /// Attributes the next instructions to `span`.
    pub(super) fn at(&mut self, span: Span) {
        self.builder.position = span.position();
    }

    fn receive(&mut self, local: LocalId) {
        let ty = self.body.locals[local].ty;
        let parameter = match (self.storage(local), self.unit.representation(ty)) {
            (Storage::Variable(var), _) if ty.is_restrict() => Parameter::Restrict(var),
            (Storage::Variable(var), _) => Parameter::Var(var),
            (_, Representation::Scalar(scalar)) => {
                let var = self.builder.function.temporary(scalar);
                let place = self.local_place(local);
                self.store(place, Value::Scalar(var.into()));
                Parameter::Var(var)
            }
            (Storage::Slot(slot), _) => Parameter::Slot(slot),
            (Storage::Allocated { .. }, _) => unreachable!("an array parameter is a pointer"),
        };
        self.builder.function.parameters.push(parameter);
    }

    /// The storage of a local, which is made when it is first mentioned.
    pub(super) fn storage(&mut self, id: LocalId) -> Storage {
        if let Some(storage) = self.storage[id] {
            return storage;
        }
        let local = &self.body.locals[id];
        let name = || local.name.map(|name| self.unit.names.text(name).into());
        let function = &mut self.builder.function;
        let storage = match self.unit.representation(local.ty) {
            Representation::Scalar(ty) if !local.is_address_taken && !local.ty.is_volatile() => {
                Storage::Variable(function.vars.push(VarData { ty, name: name() }))
            }
            _ if self.types.is_variable_length(local.ty) => Storage::Allocated {
                address: function.vars.push(VarData { ty: ir::Type::Ptr, name: name() }),
                mark: function.temporary(ir::Type::Ptr),
            },
            _ => {
                let object = self.room_for(id);
                Storage::Slot(self.builder.function.slots.push(object))
            }
        };
        *self.storage[id].insert(storage)
    }

    fn room_for(&self, id: LocalId) -> SlotData {
        let local = &self.body.locals[id];
        let size = self.unit.size(local.ty);
        let align = local.alignment.max(self.types.usual_alignment_of_variable(local.ty, size));
        SlotData { size, align: align.into(), name: local.name.map(|name| self.unit.names.text(name).into()) }
    }

    fn shares_slots(&self) -> bool {
        self.unit.options.optimization != Optimization::None && self.unit.options.stack_reuse
    }

    /// Gives slots from the pool to those of a block's locals that may share them. Each lives from the block's
    /// start, since a jump back may come to code before its declaration.
    pub(super) fn begin_lives(&mut self, locals: &[LocalId]) {
        if !self.shares_slots() {
            return;
        }
        for &id in locals {
            let local = &self.body.locals[id];
            let is_admitted = |size| SlotPool::admits(size, || local.is_address_taken);
            if !local.is_temporary()
                && self.storage[id].is_none()
                && self.types.size(local.ty).is_some_and(is_admitted)
            {
                let object = self.room_for(id);
                self.storage[id] = Some(Storage::Slot(self.pool.take(&mut self.builder.function, object)));
            }
        }
    }

    pub(super) fn end_lives(&mut self, locals: &[LocalId]) {
        for &id in locals {
            let local = &self.body.locals[id];
            if let Some(Storage::Slot(slot)) = self.storage[id].filter(|_| !local.is_temporary()) {
                self.pool.release(&self.builder.function, slot);
            }
        }
    }

    /// The address of an unnamed object that lasts to the end of the current statement.
    pub(super) fn temporary(&mut self, ty: Type) -> Address {
        let alignment = self.types.alignment(ty).max(self.types.undecorated_alignment(ty));
        Address::at(ir::Operand::Slot(self.temporary_slot(self.unit.size(ty), alignment.into())), 0)
    }

    pub(super) fn temporary_slot(&mut self, size: u64, align: u64) -> Slot {
        let wanted = SlotData { size, align, name: None };
        let is_pooled = self.shares_slots() && SlotPool::admits(size, || false);
        let function = &mut self.builder.function;
        let slot = match self.spare_slots.iter().rposition(|&slot| function[slot] == wanted) {
            Some(index) => self.spare_slots.swap_remove(index),
            None if is_pooled => self.pool.take(function, wanted),
            None => function.slots.push(wanted),
        };
        self.temporary_slots.push(slot);
        slot
    }

    /// Gives a compound literal to which no pointer leads, and so is soon dead, a temporary's storage.
    pub(super) fn make_temporary(&mut self, id: LocalId) {
        let local = &self.body.locals[id];
        if !local.is_address_taken && self.unit.representation(local.ty) == Representation::Memory {
            let slot = self.temporary_slot(self.unit.size(local.ty), local.alignment.into());
            self.storage[id] = Some(Storage::Slot(slot));
        }
    }

    /// Runs `lower` on one statement, at whose end its temporaries die. Optimized code uses only
    /// the large slots again: the optimizer removes most others, but less easily if they are shared.
    pub(super) fn with_temporaries(&mut self, lower: impl FnOnce(&mut Self)) {
        let outer = self.temporary_slots.len();
        lower(self);
        let dead = self.temporary_slots.drain(outer..);
        if self.unit.options.optimization == Optimization::None {
            self.spare_slots.extend(dead);
        } else {
            dead.for_each(|slot| self.pool.release(&self.builder.function, slot));
        }
    }
}
