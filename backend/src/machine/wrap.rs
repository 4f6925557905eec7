//! Shrink-wrapping: the paths that need no frame return before the prologue has run.
//!
//! It is done twice. Before registers are allocated, it tells the allocator where to keep the preserved
//! ones out of. Afterwards, it goes by what the blocks then use.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::ir::{Block, Body, Exit, Instruction, Label};

/// The most prologues in one function.
const MOST_OPENINGS: usize = 4;
/// The least share of a function's calls that must get by without the frame.
const LEAST_SHARE: f32 = 0.04;

#[derive(Default)]
pub(crate) struct Wrapping {
    /// The blocks that run before the prologue.
    pub(super) frameless: EntitySet<Label>,
    /// The blocks that start with the prologue. Only frameless blocks lead to them.
    pub(super) openings: Vec<Label>,
}

impl Wrapping {
    /// The prologue at the entry.
    pub(super) fn none(body: &Body) -> Wrapping {
        Wrapping { frameless: EntitySet::new(), openings: vec![body.order[0]] }
    }
}

/// `longest_tail` is the most instructions that are copied to give a path a return of its own.
pub(super) fn wrap(body: &mut Body, longest_tail: usize, needs_frame: impl Fn(&Block) -> bool) -> Wrapping {
    let mut needy = EntitySet::with_capacity(body.blocks.len());
    // A table in a loop may be shared by several blocks.
    let is_shared = |block: &Block| matches!(block.exit, Exit::Table(_)) && block.heat.depth > 0;
    needy.extend(
        body.order
            .iter()
            .copied()
            .filter(|&label| needs_frame(&body.blocks[label]) || is_shared(&body.blocks[label])),
    );
    let framed = body.reachable_from(needy.iter());
    let is_tail = |label| framed[label] && tail(body, label, &needy, longest_tail).is_some();
    let frameless = returning_early(body, &framed, is_tail);
    let (mut tails, mut entered, mut share) = (Vec::new(), Vec::new(), 0.0);
    for label in frameless.iter() {
        let frequency = body.blocks[label].heat.frequency;
        share += if leaves(&body.blocks[label]) { frequency } else { 0.0 };
        for next in body.successors(label).filter(|&next| !frameless.contains(next)) {
            share += if is_tail(next) { frequency.min(body.blocks[next].heat.frequency) / 2.0 } else { 0.0 };
            let list = if is_tail(next) { &mut tails } else { &mut entered };
            if list.len() <= MOST_OPENINGS && !list.contains(&next) {
                list.push(next);
            }
        }
    }
    if entered.is_empty() || entered.len().max(tails.len()) > MOST_OPENINGS || share < LEAST_SHARE {
        return Wrapping::none(body);
    }
    let mut wrapping = Wrapping { frameless, openings: Vec::new() };
    for start in tails {
        let copy = tail(body, start, &needy, longest_tail).expect("it was found to be a tail");
        let label = interpose(body, &wrapping.frameless, start, copy);
        wrapping.frameless.insert(label);
    }
    for target in entered {
        let opening = opening_before(body, &wrapping.frameless, target);
        wrapping.openings.push(interpose(body, &wrapping.frameless, target, opening));
    }
    wrapping
}

/// An empty block that jumps to `target`, as hot as the hottest edge to it from a frameless block.
fn opening_before(body: &Body, frameless: &EntitySet<Label>, target: Label) -> Block {
    let from = frameless.iter().filter(|&from| body.successors(from).any(|next| next == target));
    let heat = from
        .map(|from| body.blocks[from].heat.towards(body.blocks[target].heat))
        .reduce(|most, next| if next.frequency > most.frequency { next } else { most });
    Block::jumping_to(target, heat.unwrap_or_default())
}

fn leaves(block: &Block) -> bool {
    matches!(block.exit, Exit::Return | Exit::TailCall)
}

/// A short run of blocks from `start` to a return that needs no frame, as one block.
fn tail(body: &Body, start: Label, needy: &EntitySet<Label>, longest: usize) -> Option<Block> {
    let follow =
        |&label: &Label| if let Exit::Jump(next) = body.blocks[label].exit { Some(next) } else { None };
    let run = std::iter::successors(Some(start), follow).take(3);
    let last = &body.blocks[run.clone().last()?];
    let interior = run.clone().flat_map(|label| body.blocks[label].interior());
    let is_fit = leaves(last)
        && run.clone().all(|label| !needy.contains(label) && body.blocks[label].can_be_copied())
        && interior.clone().nth(longest).is_none();
    let instructions = || interior.chain([last.terminator()]).copied().collect::<Vec<Instruction>>();
    is_fit.then(|| Block { instructions: instructions(), heat: body.blocks[start].heat, exit: last.exit })
}

/// The blocks that are reached without the frame, and can return without it.
fn returning_early(
    body: &Body,
    framed: &SecondaryMap<Label, bool>,
    is_tail: impl Fn(Label) -> bool,
) -> EntitySet<Label> {
    let (mut predecessors, mut pending) = (SecondaryMap::<Label, Vec<Label>>::new(), Vec::new());
    for &label in body.order.iter().filter(|&&label| !framed[label]) {
        body.successors(label).filter(|&next| !framed[next]).for_each(|next| predecessors[next].push(label));
        if leaves(&body.blocks[label]) || body.successors(label).any(&is_tail) {
            pending.push(label);
        }
    }
    let mut found = EntitySet::new();
    while let Some(label) = pending.pop() {
        if found.insert(label) {
            pending.extend(&predecessors[label]);
        }
    }
    found
}

/// Sends the frameless blocks' jumps to `target` to a new block instead, which is put where one of them
/// would have fallen through, or else after the last block that is not cold.
fn interpose(body: &mut Body, frameless: &EntitySet<Label>, target: Label, block: Block) -> Label {
    let label = body.blocks.push(block);
    let falls_through = |pair: &[Label]| {
        frameless.contains(pair[0]) && (pair[1] == target || body.blocks[pair[0]].exit == Exit::Jump(target))
    };
    let last_warm = body.order.iter().rposition(|&placed| !body.blocks[placed].heat.is_cold);
    let before_target = body.order.windows(2).position(|pair| {
        pair[1] == target
            && body.blocks[label].exit == Exit::Jump(target)
            && body.successors(pair[0]).all(|next| next != target)
    });
    let after = body.order.windows(2).position(falls_through).or(before_target).or(last_warm).unwrap_or(0);
    body.order.insert(after + 1, label);
    let change = |old| if old == target { label } else { old };
    for from in frameless.iter() {
        body.blocks[from].exit.retarget(change);
        if let Exit::Table(table) = body.blocks[from].exit {
            body.tables[table].iter_mut().for_each(|entry| *entry = change(*entry));
        }
    }
    label
}
