//! Changes to the flow graph and to the order of blocks, each of which saves a taken jump.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::body::{Block, Body, Exit, Label};
use super::instruction::{Instruction, Operand, R11, opcode};
use super::registers::Registers;

/// The most instructions that are copied to give a handler its own dispatch.
const LONGEST_DISPATCH: usize = 20;
/// The most instructions that are copied in place of a jump to any other block.
const LONGEST_TAIL: usize = 3;

/// Sends jumps past empty blocks, and drops the blocks that nothing reaches.
pub(super) fn thread_jumps(body: &mut Body) {
    let mut destination = SecondaryMap::<Label, Option<Label>>::with_capacity(body.blocks.len());
    for &label in body.order.iter().rev() {
        if let (Exit::Jump(next), []) = (body.blocks[label].exit, &body.blocks[label].instructions[..]) {
            destination[label] = Some(destination[next].unwrap_or(next));
        }
    }
    body.retarget(|target| destination[target].unwrap_or(target));
    drop_unreachable(body);
}

pub(super) fn drop_unreachable(body: &mut Body) {
    let reached = body.reachable_from([body.order[0]]);
    body.order.retain(|&label| reached.contains(label));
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
            let Block { exit, exit_origin, .. } = body.blocks[next];
            let mut instructions = std::mem::take(&mut body.blocks[next].instructions);
            let block = &mut body.blocks[label];
            block.instructions.append(&mut instructions);
            (block.exit, block.exit_origin) = (exit, exit_origin);
        }
    }
    drop_unreachable(body);
}

/// Turns a call that only a return follows into a jump. The callee must not need the caller's frame.
pub(super) fn make_tail_calls(body: &mut Body) {
    for position in 0..body.order.len() {
        let label = body.order[position];
        let returns = match body.blocks[label].exit {
            Exit::Jump(next) => {
                body.blocks[next].instructions.is_empty() && body.blocks[next].exit == Exit::Return
            }
            exit => exit == Exit::Return,
        };
        let block = &mut body.blocks[label];
        let Some(call) = block
            .instructions
            .pop_if(|last| returns && last.clobbers() && last.opcode != opcode::THREAD_ADDRESS)
        else {
            continue;
        };
        let callee = match call.operand {
            Operand::Linked(_) if call.opcode == opcode::CALL => call.operand,
            Operand::Register(register) if !Registers::PRESERVED.contains(register) => call.operand,
            // The epilogue comes first, and may change what the operand is made of.
            operand => {
                block.instructions.push(Instruction::wide(opcode::MOV_FROM, R11, operand).beside(&call));
                Operand::Register(R11)
            }
        };
        (block.exit, block.exit_origin) = (Exit::TailCall(callee), call.inst.expand());
    }
    drop_unreachable(body);
}

/// Replaces jumps by copies of where they go: the dispatch of an interpreter's loop, so that each
/// handler's next one is predicted apart, and any very short block that ends in a jump of its own.
pub(super) fn duplicate_tails(body: &mut Body) {
    let old_order = std::mem::take(&mut body.order);
    for (position, &label) in old_order.iter().enumerate() {
        body.order.push(label);
        let Exit::Jump(target) = body.blocks[label].exit else { continue };
        if position == 0 || old_order.get(position + 1) == Some(&target) || body.blocks[label].heat.is_cold {
            continue;
        }
        let path = if is_short_tail(body, target) { vec![target] } else { path_to_dispatch(body, target) };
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
        length += block.instructions.len() + 1;
        let leads_on = |label: Label| !body.blocks[label].heat.is_cold;
        let is_dispatch = |label: Label| matches!(body.blocks[label].exit, Exit::Table(..));
        path.push(match block.exit {
            _ if length > LONGEST_DISPATCH || !block.heat.is_in_warm_loop() => return Vec::new(),
            Exit::Table(..) => return path,
            Exit::Jump(next) => next,
            Exit::Branch(_, left, right) if is_dispatch(left) || !leads_on(right) => left,
            Exit::Branch(_, left, right) if is_dispatch(right) || !leads_on(left) => right,
            _ => return Vec::new(),
        });
    }
}

fn is_short_tail(body: &Body, label: Label) -> bool {
    let block = &body.blocks[label];
    let is_plain =
        block.instructions.len() <= LONGEST_TAIL && !block.instructions.iter().any(Instruction::is_call);
    is_plain && block.exit == Exit::Return && body.saved.len() <= 2
}

/// Puts the last block of a loop in front of its first, where that makes the jump between them fall
/// through: the loop then takes one jump for each turn, where it had a branch and a jump.
pub(super) fn rotate_loops(body: &mut Body) {
    let positions = body.positions();
    let mut put_before = SecondaryMap::<Label, Option<Label>>::new();
    let mut moved = EntitySet::new();
    for window in body.order.windows(3) {
        let &[before, latch, after] = window else { continue };
        if let (Exit::Branch(_, left, right), Exit::Jump(header)) =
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
