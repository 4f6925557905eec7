//! Changes to the flow graph and to the order of blocks, each of which saves a taken jump.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::ir::{BASE, Block, Body, Exit, Instruction, Label, Opcode, Place, Registers};
use super::target::RegisterFile;
use crate::reference::Reference;

/// The most instructions that are copied to give a handler its own dispatch.
const LONGEST_DISPATCH: usize = 20;
/// The most instructions that are copied in place of a jump to any other block.
const LONGEST_TAIL: usize = 3;
/// The most registers that the epilogue of such a copy may restore.
const MOST_RESTORED: u32 = 2;

/// Sends jumps past empty blocks, and drops the blocks that nothing reaches.
pub(super) fn thread_jumps(body: &mut Body) {
    let mut destination = body.table::<Option<Label>>();
    for &label in body.order.iter().rev() {
        if let (Exit::Jump(next), []) = (body.blocks[label].exit, body.blocks[label].interior()) {
            destination[label] = Some(destination[next].unwrap_or(next));
        }
    }
    body.retarget(|target| destination[target].unwrap_or(target));
    drop_unreachable(body);
}

pub(super) fn drop_unreachable(body: &mut Body) {
    let is_reached = body.reachable_from([body.order[0]]);
    body.order.retain(|&label| is_reached[label]);
}

/// Joins each block to the one that it jumps to, if nothing else leads there.
pub(super) fn merge_blocks(body: &mut Body) {
    let entries = body.count_entries();
    for position in (1..body.order.len()).rev() {
        let label = body.order[position];
        if let Exit::Jump(next) = body.blocks[label].exit
            && entries[next] == 1
            && body.order.get(position + 1) == Some(&next)
        {
            let Block { exit, ref mut instructions, .. } = body.blocks[next];
            let mut instructions = std::mem::take(instructions);
            let block = &mut body.blocks[label];
            block.instructions.pop();
            block.instructions.append(&mut instructions);
            block.exit = exit;
        }
    }
    body.order.retain(|&label| !body.blocks[label].instructions.is_empty());
}

/// Turns a call that only a return follows into a jump. The callee must not need the caller's frame.
pub(super) fn make_tail_calls(body: &mut Body, file: &RegisterFile, reserved: Registers) {
    for position in 0..body.order.len() {
        let label = body.order[position];
        let last = match body.blocks[label].exit {
            Exit::Jump(next) if body.blocks[next].interior().is_empty() => next,
            _ => label,
        };
        let Some(&call) = body.blocks[label].interior().last() else { continue };
        let is_function = !matches!(body.references.get(call.place), Some(Reference::ThreadAddress(_)));
        if body.blocks[last].exit != Exit::Return || !call.is_call() || !is_function {
            continue;
        }
        // The epilogue comes first, and may change what the callee's address is made of.
        let changed = file.preserved | reserved;
        let is_in_frame = matches!(call.place, Place::Frame(_));
        let is_at_risk = is_in_frame || call.operands().any(|(register, _)| changed.contains(register));
        if is_at_risk && reserved.contains(file.temporary) {
            continue;
        }
        let block = &mut body.blocks[label];
        block.instructions.truncate(block.instructions.len() - 2);
        let mut jump = Instruction { opcode: Opcode::Jump, writes: Registers::NONE, ..call };
        if is_at_risk {
            let fetch = match call.address() {
                Some(address) => Instruction::reload(file.temporary, 0, 8).at(address),
                None => Instruction::copy(file.temporary, call.registers[BASE]),
            };
            block.instructions.push(fetch.beside(&call));
            jump =
                Instruction { reads: call.reads, ..Instruction::jump() }.reading(BASE, Some(file.temporary));
        }
        block.instructions.push(jump.beside(&call));
        block.exit = Exit::TailCall;
    }
    drop_unreachable(body);
}

/// Replaces jumps by copies of where they go: the dispatch of an interpreter's loop, so that each
/// handler's next one is predicted apart, and any very short block that ends in a jump of its own.
pub(super) fn duplicate_tails(body: &mut Body, saved: Registers) {
    let old_order = std::mem::take(&mut body.order);
    for (position, &label) in old_order.iter().enumerate() {
        body.order.push(label);
        let Exit::Jump(target) = body.blocks[label].exit else { continue };
        if position == 0 || old_order.get(position + 1) == Some(&target) || body.blocks[label].heat.is_cold {
            continue;
        }
        let path = if saved.count() <= MOST_RESTORED && is_short_tail(&body.blocks[target]) {
            vec![target]
        } else {
            path_to_dispatch(body, target)
        };
        let mut last = label;
        for step in path {
            let copy = body.blocks.push(body.blocks[step].clone());
            body.blocks[last].exit.retarget(|target| if target == step { copy } else { target });
            body.order.push(copy);
            last = copy;
        }
    }
    drop_unreachable(body);
}

/// The blocks from `start` to a jump through a table in a loop, if the usual path gets there soon.
fn path_to_dispatch(body: &Body, start: Label) -> Vec<Label> {
    let (mut path, mut length) = (vec![start], 0);
    loop {
        let block = &body.blocks[path[path.len() - 1]];
        length += block.instructions.len();
        let leads_on = |label: Label| !body.blocks[label].heat.is_cold;
        let is_dispatch = |label: Label| matches!(body.blocks[label].exit, Exit::Table(_));
        path.push(match block.exit {
            _ if length > LONGEST_DISPATCH || !block.heat.is_in_warm_loop() || !block.can_be_copied() => {
                return Vec::new();
            }
            Exit::Table(_) => return path,
            Exit::Jump(next) => next,
            Exit::Branch(left, right) if is_dispatch(left) || !leads_on(right) => left,
            Exit::Branch(left, right) if is_dispatch(right) || !leads_on(left) => right,
            _ => return Vec::new(),
        });
    }
}

fn is_short_tail(block: &Block) -> bool {
    let is_plain =
        block.interior().len() <= LONGEST_TAIL && !block.interior().iter().any(Instruction::is_call);
    is_plain && block.exit == Exit::Return && block.can_be_copied()
}

/// Puts the last block of a loop in front of its first, where that makes the jump between them fall
/// through: the loop then takes one jump for each turn, where it had a branch and a jump.
pub(super) fn rotate_loops(body: &mut Body) {
    let positions = body.positions();
    let mut put_before = SecondaryMap::<Label, Option<Label>>::new();
    let mut moved = EntitySet::new();
    for window in body.order.windows(3) {
        let &[before, latch, after] = window else { continue };
        if let (Exit::Branch(left, right), Exit::Jump(header)) =
            (body.blocks[before].exit, body.blocks[latch].exit)
            && ([left, right] == [latch, after] || [left, right] == [after, latch])
            && positions[header] < positions[latch]
            && body.blocks[after].heat.depth < body.blocks[before].heat.depth
            && body.blocks[header].heat.innermost == body.blocks[before].heat.innermost
            && !moved.contains(header)
            && put_before[header].is_none()
        {
            put_before[header] = Some(latch);
            moved.insert(latch);
        }
    }
    let kept = body.order.iter().filter(|&&label| !moved.contains(label));
    body.order = kept.flat_map(|&label| put_before[label].into_iter().chain([label])).collect();
}
