//! Cuts the runs of instructions that were read into basic blocks, and drops Cranelift's checks from them.

use std::ops::Range;

use cranelift_entity::{EntityRef, EntitySet};
use hoist_middle::analysis::Heat;

use super::Reader;
use crate::machine::ir::{Block, Body, Exit, Instruction, Label, Traits};
use crate::machine::layout;
use crate::translate::OWN_TRAP;

impl Reader<'_> {
    pub(super) fn into_body(mut self) -> Body {
        self.runs.sort_unstable_by_key(|run| run.bytes.start);
        let leaders = self.leaders();
        // The entry is a block of its own, in case the code starts with a loop.
        let relabel =
            |offset: Label| Label::new(1 + leaders.partition_point(|&leader| leader < offset.index()));
        let mut body = Body::default();
        body.blocks.push(Block::jumping_to(Label::new(1), Heat::default()));
        let (mut extents, mut checks) = (Vec::with_capacity(leaders.len()), EntitySet::new());
        for run in &self.runs {
            let (mut start, mut first) = (run.bytes.start, run.instructions.start);
            while let Some(&next) = leaders.get(body.blocks.len()).filter(|&&next| next < run.bytes.end) {
                let count =
                    self.offsets[first..run.instructions.end].partition_point(|&at| (at as usize) < next);
                let instructions = [&self.code[first..first + count], &[Instruction::exit()]].concat();
                let exit = Exit::Jump(Label::new(body.blocks.len() + 1));
                body.blocks.push(Block { instructions, exit, heat: Heat::default() });
                extents.push(start..next);
                (start, first) = (next, first + count);
            }
            let (instructions, mut exit) = (self.code[first..run.instructions.end].to_vec(), run.exit);
            exit.retarget(relabel);
            let label = body.blocks.push(Block { instructions, exit, heat: Heat::default() });
            extents.push(start..run.bytes.end);
            if exit == Exit::Trap && body.blocks[label].interior().is_empty() && self.is_failed_check(start) {
                checks.insert(label);
            }
        }
        body.order = body.blocks.keys().collect();
        body.tables = self.tables.iter().map(|table| table.iter().copied().map(relabel).collect()).collect();
        layout::thread_jumps(&mut body);
        if self.translation.loops.is_some() {
            self.spread_heat(&mut body, &extents);
        }
        if !checks.is_empty() {
            drop_checks(&mut body, &checks);
        }
        layout::merge_blocks(&mut body);
        Body { references: self.references, ..body }
    }

    /// The offsets at which blocks start, in order.
    fn leaders(&self) -> Vec<usize> {
        let mut leaders = vec![0];
        for run in &self.runs {
            match run.exit {
                Exit::Jump(target) => leaders.push(target.index()),
                Exit::Branch(taken, next) => leaders.extend([taken.index(), next.index()]),
                Exit::Table(table) => leaders.extend(self.tables[table].iter().map(|target| target.index())),
                Exit::Return | Exit::TailCall | Exit::Trap => {}
            }
        }
        leaders.sort_unstable();
        leaders.dedup();
        leaders
    }

    /// Whether there is a trap at that offset which Cranelift added itself.
    fn is_failed_check(&self, offset: usize) -> bool {
        let traps = self.compiled.buffer.traps();
        let found = traps.binary_search_by_key(&offset, |trap| trap.offset as usize);
        found.is_ok_and(|index| traps[index].code != OWN_TRAP)
    }

    /// A block with no heat of its own holds the moves of an edge.
    fn spread_heat(&self, body: &mut Body, extents: &[Range<usize>]) {
        let ranges = self.compiled.buffer.get_srclocs_sorted();
        let mut known = body.table::<Option<Heat>>();
        for &label in &body.order[1..] {
            let extent = &extents[label.index() - 1];
            let before_end = &ranges[..ranges.partition_point(|range| (range.start as usize) < extent.end)];
            let mut inside = before_end.iter().rev().take_while(|range| range.end as usize > extent.start);
            known[label] = inside.find_map(|range| self.translation.origins.get(range.loc).heat);
        }
        let mut inherited = body.table::<Heat>();
        for position in 0..body.order.len() {
            let label = body.order[position];
            let heat = known[label].unwrap_or(match body.blocks[label].exit {
                Exit::Jump(next) => {
                    known[next].map_or(inherited[label], |next| inherited[label].towards(next))
                }
                _ => inherited[label],
            });
            body.successors(label).for_each(|next| inherited[next] = heat);
            body.blocks[label].heat = heat;
        }
    }
}

/// Drops the branches to those blocks, with their comparisons. Cranelift checks a division for zero and for
/// overflow, which the IR leaves undefined.
fn drop_checks(body: &mut Body, checks: &EntitySet<Label>) {
    for block in body.blocks.values_mut() {
        let onward = match block.exit {
            Exit::Branch(failed, onward) if checks.contains(failed) => onward,
            Exit::Branch(onward, failed) if checks.contains(failed) => onward,
            _ => continue,
        };
        let mut last = block.instructions.pop().expect("a block has a terminator");
        let only_compares = |before: &mut Instruction| {
            let has_result = before.operands().any(|(_, role)| role.writes()) || !before.writes.is_empty();
            (before.traits - Traits::READS_FLAGS) == Traits::WRITES_FLAGS && !has_result
        };
        while last.has(Traits::READS_FLAGS)
            && let Some(comparison) = block.instructions.pop_if(only_compares)
        {
            last = comparison;
        }
        block.instructions.push(Instruction::exit());
        block.exit = Exit::Jump(onward);
    }
    layout::drop_unreachable(body);
}
