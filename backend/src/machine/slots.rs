//! Gives the spill slots their places. Two share one if the first is dead for good before the second starts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::frame::STACK_ALIGNMENT;
use super::ir::{Area, Body, Opcode, Place};

/// The part of the code, in the order of its blocks, outside which a slot holds nothing that is needed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lifetime {
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) slot: u32,
    pub(super) size: u8,
}

/// Moves each slot into [`Area::Spills`], and gives the size of that.
pub(super) fn share(body: &mut Body, mut lifetimes: Vec<Lifetime>) -> u32 {
    let Some(last) = lifetimes.iter().map(|lifetime| lifetime.slot).max() else { return 0 };
    lifetimes.sort_unstable();
    let (mut offsets, mut total) = (vec![0; last as usize + 1], 0);
    for size in [16, 8] {
        let mut in_use = BinaryHeap::<Reverse<(u32, u32)>>::new();
        for lifetime in lifetimes.iter().filter(|lifetime| lifetime.size == size) {
            let is_free = in_use.peek().is_some_and(|&Reverse((end, _))| end < lifetime.start);
            let offset = is_free.then(|| in_use.pop()).flatten().map_or(total, |Reverse((_, offset))| offset);
            total = total.max(offset + u32::from(size));
            offsets[lifetime.slot as usize] = offset;
            in_use.push(Reverse((lifetime.end, offset)));
        }
    }
    body.for_each_instruction(|instruction| {
        if let Place::Spill(slot) = instruction.place {
            (instruction.place, instruction.displacement) =
                (Place::Frame(Area::Spills), offsets[slot as usize] as i32);
        }
    });
    total.next_multiple_of(STACK_ALIGNMENT)
}

/// The lifetimes of Cranelift's own slots, without a liveness analysis: from the first use to the last and, for
/// a slot that outlives a block, over every cycle that those lie in.
pub(super) fn estimate_lifetimes(body: &Body) -> Vec<Lifetime> {
    // Each slot's lifetime so far, and whether it is stored first and stays within its block.
    let mut found: Vec<Option<(Lifetime, bool)>> = Vec::new();
    let (mut starts, mut point) = (Vec::with_capacity(body.order.len() + 1), 0);
    for &label in &body.order {
        let block_start = point;
        starts.push(point);
        for instruction in &body.blocks[label].instructions {
            if let Place::Spill(slot) = instruction.place {
                found.resize(found.len().max(slot as usize + 1), None);
                let first = Lifetime { start: point, end: point, slot, size: instruction.size };
                let (lifetime, is_local) =
                    found[slot as usize].get_or_insert((first, instruction.opcode == Opcode::Spill));
                lifetime.end = point;
                *is_local &= lifetime.start >= block_start;
            }
            point += 1;
        }
    }
    starts.push(point);
    let cycles = if found.is_empty() { Vec::new() } else { find_cycles(body, &starts) };
    let around = |point: u32| {
        let next = cycles.get(cycles.partition_point(|&(_, end)| end < point));
        next.copied().filter(|&(start, _)| start <= point).unwrap_or((point, point))
    };
    let widen = |(lifetime, is_local): (Lifetime, bool)| match is_local {
        true => lifetime,
        false => Lifetime { start: around(lifetime.start).0, end: around(lifetime.end).1, ..lifetime },
    };
    found.into_iter().flatten().map(widen).collect()
}

/// The first and last points of the parts of the code that backward jumps cover, in order and apart.
fn find_cycles(body: &Body, starts: &[u32]) -> Vec<(u32, u32)> {
    let (positions, mut cycles) = (body.positions(), Vec::<(u32, u32)>::new());
    for (position, &label) in body.order.iter().enumerate() {
        let earliest = body.successors(label).map(|next| positions[next]).min();
        let Some(mut start) = earliest.filter(|&target| target <= position).map(|target| starts[target])
        else {
            continue;
        };
        while let Some((overlapped, _)) = cycles.pop_if(|&mut (_, end)| end >= start) {
            start = start.min(overlapped);
        }
        cycles.push((start, starts[position + 1] - 1));
    }
    cycles
}
