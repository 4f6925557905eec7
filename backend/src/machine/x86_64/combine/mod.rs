//! Merges instructions: memory into its users, and copies into the two-address instructions that need them.

mod extensions;
mod memory;
mod ties;

use super::operation::Operation;
use crate::machine::allocate::Combiner;
pub(super) use memory::fold_spill;
use ties::Tie;

struct Merger<'a, 'b> {
    combiner: &'a mut Combiner<'b>,
    /// For each register.
    ties: Vec<Tie>,
}

pub(super) fn combine(combiner: &mut Combiner<'_>) {
    let (count, ties) = (combiner.length(), vec![Tie::default(); combiner.register_count()]);
    let mut merger = Merger { combiner, ties };
    (0..count).rev().for_each(|index| merger.trace_destination(index));
    for index in 0..count {
        merger.fold_frame_address(index);
        merger.drop_extension(index);
        if !merger.fold_load(index) && merger.prefers_other_operand(index) {
            merger.commute(index);
        }
        merger.square_in_place(index);
        merger.trace_source(index);
        merger.update_in_memory(index);
    }
    (0..count).for_each(|index| _ = merger.untie_addition(index));
    (0..count).for_each(|index| merger.sink_increment(index));
}

impl Merger<'_, '_> {
    fn operation(&self, index: usize) -> Option<Operation> {
        Operation::of(&self.combiner.code()[index])
    }

    /// If a copy comes just before an instruction: where to, and where from.
    fn copy_before(&self, index: usize) -> Option<(u32, u32)> {
        self.combiner.code()[index.checked_sub(1)?].as_copy()
    }
}
