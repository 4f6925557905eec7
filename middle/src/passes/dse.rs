//! Deletes stores that nothing can read: those to a local object that is never read, and those that their
//! block overwrites, or returns from, before any read, or that lead only to `unreachable`. Keeps the flow graph.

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
    let mut changed = Changed::No;
    for block in function.layout.clone() {
        for (inst, reason) in dead_stores(function, block, &aliases, is_unread) {
            context.remark(function, inst, |names| {
                format!("`{}` {reason}", names.op(function, &function[inst].op))
            });
            function[inst].op = Op::Nop;
            changed = Changed::Instructions;
        }
    }
    changed
}

fn dead_stores(
    function: &Function,
    block: Block,
    aliases: &Aliases<'_>,
    is_unread: impl Fn(Object) -> bool,
) -> Vec<(Inst, &'static str)> {
    let mut dead = Vec::new();
    // What the rest of the block overwrites before reading it. Their bases do not change on the way.
    let mut covers: Vec<Location> = Vec::new();
    let mut frame_is_dead =
        *function.terminator(block) == Op::Return(None) || returns_scalar(function, block);
    let mut is_doomed = *function.terminator(block) == Op::Unreachable;
    for &inst in function.body(block).iter().rev() {
        if let Some(var) = function[inst].op.defined() {
            covers.retain(|cover| cover.base() != var.into());
        }
        if let Some(written) = plain_write(function, inst, aliases) {
            if is_doomed
                || is_unread(written.object)
                || frame_is_dead && matches!(written.object, Object::Slot(_))
            {
                dead.push((inst, "writes what nothing reads"));
                continue;
            }
            if covers.iter().any(|cover| cover.contains(&written)) {
                dead.push((inst, "is overwritten before anything reads it"));
                continue;
            }
            covers.extend((covers.len() < MOST_COVERS).then_some(written));
        }
        if let Some(read) = aliases.reads(function, inst) {
            covers.retain(|cover| !aliases.touches(&read, &cover.of_any_type(), |base| base == cover.base()));
            is_doomed = false;
            let reads_frame =
                |location: &Location| matches!(location.object, Object::Slot(_) | Object::Unknown);
            frame_is_dead &= !read.shared && !read.locations.iter().any(reads_frame);
        }
        // A call may never come back, which leaves what `restrict` pointers reach for others to read.
        if function.effects(inst, aliases.symbols()).observable {
            covers.retain(|cover| matches!(cover.object, Object::Slot(_)));
            is_doomed = false;
        }
    }
    dead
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
