//! Deletes stores that nothing can read: those to a local object that is never read, and those that every
//! path overwrites, or returns from, before any read, or that lead only to `unreachable`. Keeps the flow graph.
//!
//! One backward sweep does it, so no store is deleted for what happens after a loop goes round.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::{Changed, Context};
use crate::analysis::{Aliases, Location, Object};
use crate::ir::{AbiType, Block, Function, Inst, Op};

/// Each read is checked against every store that is waiting to cover another.
const MOST_COVERS: usize = 32;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let aliases = Aliases::new(function, context.symbols);
    let read = function.instructions().filter_map(|inst| aliases.reads(function, inst));
    let read: FxHashSet<Object> =
        read.flat_map(|footprint| footprint.locations).map(|location| location.object).collect();
    let is_unread = |object| {
        matches!(object, Object::Slot(_) | Object::Fresh(_))
            && !aliases.is_shared(object)
            && !read.contains(&object)
    };
    let graph = context.graph(function);
    let mut at_entry: SecondaryMap<Block, Future> = SecondaryMap::new();
    let mut dead = Vec::new();
    for &block in graph.order().iter().rev() {
        let mut future = match graph.successors(block) {
            [] => Future::after_exit(function, block),
            [first, others @ ..] => {
                others.iter().fold(at_entry[*first].clone(), |future, &next| future.meet(&at_entry[next]))
            }
        };
        for &inst in function.body(block).iter().rev() {
            if let Some(var) = function[inst].op.defined() {
                future.covers.retain(|cover| cover.base() != var.into());
            }
            let written = plain_write(function, inst, &aliases);
            match written.and_then(|written| future.why_dead(&written, is_unread(written.object))) {
                Some(reason) => dead.push((inst, reason)),
                None => future.step_back(function, inst, written, &aliases),
            }
        }
        at_entry[block] = future;
    }
    for &(inst, reason) in dead.iter().rev() {
        context
            .remark(function, inst, |names| format!("`{}` {reason}", names.op(function, &function[inst].op)));
        function[inst].op = Op::Nop;
    }
    Changed::Instructions.when(!dead.is_empty())
}

/// What holds on every path from a point. The default, which a back edge gets, is that nothing does.
#[derive(Clone, Default)]
struct Future {
    /// What is overwritten before it is read. The bases do not change on the way.
    covers: Vec<Location>,
    /// The function returns without reading its frame.
    frame_is_dead: bool,
    /// `unreachable` comes before any read or effect.
    is_doomed: bool,
}

impl Future {
    fn after_exit(function: &Function, block: Block) -> Future {
        let exit = function.terminator(block);
        Future {
            covers: Vec::new(),
            frame_is_dead: *exit == Op::Return(None) || returns_scalar(function, block),
            is_doomed: *exit == Op::Unreachable,
        }
    }

    fn meet(mut self, other: &Future) -> Future {
        self.covers.retain(|cover| other.overwrites(cover));
        self.frame_is_dead &= other.frame_is_dead;
        self.is_doomed &= other.is_doomed;
        self
    }

    fn overwrites(&self, location: &Location) -> bool {
        self.covers.iter().any(|cover| cover.contains(location))
    }

    fn why_dead(&self, written: &Location, is_unread: bool) -> Option<&'static str> {
        if self.is_doomed || is_unread || self.frame_is_dead && matches!(written.object, Object::Slot(_)) {
            return Some("writes what nothing reads");
        }
        self.overwrites(written).then_some("is overwritten before anything reads it")
    }

    /// Moves to the point before an instruction that stays.
    fn step_back(
        &mut self,
        function: &Function,
        inst: Inst,
        written: Option<Location>,
        aliases: &Aliases<'_>,
    ) {
        self.covers.extend(written.filter(|_| self.covers.len() < MOST_COVERS));
        if let Some(read) = aliases.reads(function, inst) {
            self.covers
                .retain(|cover| !aliases.touches(&read, &cover.of_any_type(), |base| base == cover.base()));
            self.is_doomed = false;
            let reads_frame =
                |location: &Location| matches!(location.object, Object::Slot(_) | Object::Unknown);
            self.frame_is_dead &= !read.shared && !read.locations.iter().any(reads_frame);
        }
        // A call may never come back, which leaves what `restrict` pointers reach for others to read.
        if function.effects(inst, aliases.symbols()).observable {
            self.covers.retain(|cover| matches!(cover.object, Object::Slot(_)));
            self.is_doomed = false;
        }
    }
}

fn returns_scalar(function: &Function, block: Block) -> bool {
    matches!(function.terminator(block), Op::Return(_))
        && matches!(function.signature.result, Some(AbiType::Scalar(..)))
}

/// What a store, a copy or a fill writes, unless it is volatile.
fn plain_write(function: &Function, inst: Inst, aliases: &Aliases<'_>) -> Option<Location> {
    let is_plain = matches!(function[inst].op, Op::Store(..) | Op::Primitive(_))
        && !function.effects(inst, aliases.symbols()).observable;
    is_plain.then(|| aliases.writes(function, inst))??.locations.first().copied()
}
