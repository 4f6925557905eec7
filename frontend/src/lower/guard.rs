//! The guards that run when a scope is left: cleanups, and the release of variable-length arrays.
//!
//! An exit that leaves a few guards has its own copy of them. The others share one block for each guard, so that
//! the code grows with the guards plus the exits and not with their product. Such an exit first puts the number of
//! its target in a variable, and after each guard a `switch` on that goes to the target or on to the next guard.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::EntityRef;
use hoist_middle::ir::{self, Address, Block, Op, Operand, Primitive, SlotData, SlotPool, Var};

use super::expression::Value;
use super::function::{Lowerer, Storage};
use super::place::Place;
use crate::typed::{GuardAction, GuardId};
use crate::types::Type;

/// The most guards that one exit copies.
const MOST_COPIED: usize = 4;

/// The code that exits share, which is emitted at the end of the function.
#[derive(Default)]
pub(super) struct SharedExits {
    /// Holds the number of the block where the exit under way is going.
    destination: Option<Var>,
    /// By the guards' numbers, in which an outer one comes before those inside it.
    guards: BTreeMap<usize, SharedGuard>,
    /// The block that returns, and the variable or the slot where it finds the result.
    returning: Option<Block>,
    result: Option<Operand>,
}

struct SharedGuard {
    block: Block,
    /// The targets of the exits for which it is the last guard.
    targets: BTreeSet<Block>,
    /// Whether some exit goes on to the guard round it.
    leads_outward: bool,
}

impl<'a> Lowerer<'a> {
    /// The guards from the innermost up to, but not including, `outer`.
    fn guards_inside(&self, outer: Option<GuardId>) -> impl Iterator<Item = GuardId> + use<'a> {
        let body = self.body;
        std::iter::successors(self.guard, |&id| body.guards[id].parent)
            .take_while(move |&id| Some(id) != outer)
    }

    fn shares_guards(&self, outer: Option<GuardId>) -> bool {
        self.builder.is_reached() && self.guards_inside(outer).nth(MOST_COPIED).is_some()
    }

    /// Runs the guards inside `outer` here.
    pub(super) fn run_guards(&mut self, outer: Option<GuardId>) {
        if !self.builder.is_reached() {
            return;
        }
        let position = self.builder.position;
        self.guards_inside(outer).for_each(|id| self.run_guard(id));
        self.builder.position = position;
    }

    fn run_guard(&mut self, id: GuardId) {
        match self.body.guards[id].action {
            GuardAction::Cleanup(call) => self.discard(call),
            GuardAction::Release(local) => {
                if let Storage::Allocated { mark, .. } = self.storage(local) {
                    self.builder.perform(Primitive::StackRestore, &[mark.into()]);
                }
            }
        }
    }

    /// Jumps to `target`, by way of the guards inside `outer`.
    pub(super) fn leave_for(&mut self, target: Block, outer: Option<GuardId>) {
        if !self.shares_guards(outer) {
            self.run_guards(outer);
            return self.builder.terminate(Op::Jump(target));
        }
        let mut first = None;
        for id in self.guards_inside(outer) {
            let shared = self.exits.guards.entry(id.index()).or_insert_with(|| SharedGuard {
                block: self.builder.new_block(),
                targets: BTreeSet::new(),
                leads_outward: false,
            });
            first.get_or_insert(shared.block);
            if self.body.guards[id].parent == outer {
                shared.targets.insert(target);
            } else {
                shared.leads_outward = true;
            }
        }
        let function = &mut self.builder.function;
        let destination = *self.exits.destination.get_or_insert_with(|| function.temporary(ir::Type::I32));
        self.builder.assign(destination, Operand::int(ir::Type::I32, target.index() as i64));
        self.builder.expect_entry(target);
        self.builder.terminate(Op::Jump(first.expect("there are guards")));
    }

    /// Returns a value of that type, or none, by way of all the guards.
    pub(super) fn leave_function(&mut self, result: Option<(Value, Type)>) {
        if self.shares_guards(None) {
            result.into_iter().for_each(|(value, ty)| self.keep_result(value, ty));
            let returning = *self.exits.returning.get_or_insert_with(|| self.builder.new_block());
            return self.leave_for(returning, None);
        }
        let result = result.and_then(|(mut value, ty)| {
            if self.guard.is_some() && matches!(value, Value::Memory(_)) {
                // A guard may change or free the object that the value was read from.
                value = Value::Memory(self.spill(value, ty));
            }
            self.abi_operand(value, ty)
        });
        self.run_guards(None);
        self.builder.terminate(Op::Return(result));
    }

    /// Puts a result where the shared return finds it.
    fn keep_result(&mut self, value: Value, ty: Type) {
        let function = &mut self.builder.function;
        match value {
            Value::Void => {}
            Value::Scalar(scalar) => {
                let kept = *self
                    .exits
                    .result
                    .get_or_insert_with(|| function.temporary(function.type_of(scalar)).into());
                self.builder.assign(kept.as_var().expect("a scalar is kept in a variable"), scalar);
            }
            Value::Complex(_) | Value::Memory(_) => {
                let align = self.types.alignment(ty).max(self.types.undecorated_alignment(ty));
                let room = SlotData { size: self.unit.size(ty), align: align.into(), name: None };
                let kept = *self.exits.result.get_or_insert_with(|| Operand::Slot(function.slots.push(room)));
                self.store(Place::plain(Address::at(kept, 0), ty), value);
            }
        }
    }

    pub(super) fn finish_shared_exits(&mut self) {
        let SharedExits { destination, guards, returning, result } = std::mem::take(&mut self.exits);
        let Some(destination) = destination else { return };
        // These blocks run inside scopes whose slots have since been released.
        self.pool = SlotPool::default();
        for (&number, SharedGuard { block, targets, leads_outward }) in guards.iter().rev() {
            self.builder.start(*block);
            let id = GuardId::new(number);
            self.with_temporaries(|lowerer| lowerer.run_guard(id));
            let case = |&target: &Block| ir::Case {
                low: target.index() as i64,
                high: target.index() as i64,
                target,
            };
            let mut cases: Vec<ir::Case> = targets.iter().map(case).collect();
            let default = match self.body.guards[id].parent.filter(|_| *leads_outward) {
                Some(parent) => guards[&parent.index()].block,
                None => cases.pop().expect("an exit ends here").target,
            };
            self.builder.terminate(match cases.is_empty() {
                true => Op::Jump(default),
                false => Op::Switch(Box::new(ir::Switch { value: destination.into(), cases, default })),
            });
        }
        if let Some(returning) = returning {
            self.at(self.body.closing_brace);
            self.builder.start(returning);
            self.builder.terminate(Op::Return(result));
        }
    }
}
