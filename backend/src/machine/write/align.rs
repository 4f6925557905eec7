//! Chooses where padding goes, so that inner loops and an interpreter's handlers take as few fetches as they can.

use crate::machine::ir::{Body, Exit};

/// The least alignment of a function.
pub(super) const FUNCTION: u64 = 16;

/// The size of a line of the instruction cache, which is also what the decoded cache is indexed by.
const LINE: u32 = 64;
/// A loop of more bytes than this gains too little from starting a line.
const LARGEST_FITTED: u32 = 2 * LINE;
/// Padding is run through on entering the loop, which may then turn only a few times.
const MOST_PADDING: u32 = 40;

/// A request for the start of a block.
#[derive(Clone, Copy)]
pub(super) struct Alignment {
    pub(super) boundary: u32,
    /// The block is moved to the next boundary only if it starts more than this far past one,
    tolerance: u32,
    /// and only if that takes no more than this.
    most_padding: u32,
}

impl Alignment {
    pub(super) fn padding(self, offset: u32) -> u32 {
        let past = offset % self.boundary;
        if past > self.tolerance && self.boundary - past <= self.most_padding {
            self.boundary - past
        } else {
            0
        }
    }

    /// The same request, for the assembler.
    pub(super) fn directive(self) -> String {
        format!(
            ".p2align {},,{}",
            self.boundary.ilog2(),
            self.most_padding.min(self.boundary - self.tolerance - 1)
        )
    }
}

/// Positions in the order of the blocks, and what each should get. Of two for one position, the later holds.
/// `start` gives the offset of the block at a position.
pub(super) fn choose(body: &Body, start: impl Fn(usize) -> u32) -> Vec<(usize, Alignment)> {
    let mut chosen = inner_loops(body, start);
    chosen.extend(handlers(body));
    chosen
}

/// Starts a line after each jump through a table in a loop. Nothing runs through that padding, and two
/// such jumps in one line are predicted more slowly.
fn handlers(body: &Body) -> impl Iterator<Item = (usize, Alignment)> {
    let is_handler = |&position: &usize| {
        matches!(body.blocks[body.order[position - 1]].exit, Exit::Table(_))
            && body.blocks[body.order[position]].heat.is_in_warm_loop()
    };
    let alignment = Alignment { boundary: LINE, tolerance: 0, most_padding: LINE };
    (1..body.order.len()).filter(is_handler).map(move |position| (position, alignment))
}

fn inner_loops(body: &Body, start: impl Fn(usize) -> u32) -> Vec<(usize, Alignment)> {
    let mut chosen: Vec<(usize, Alignment)> = Vec::new();
    let mut positions = body.table::<Option<usize>>();
    for (position, &label) in body.order.iter().enumerate() {
        positions[label] = Some(position);
        if !body.blocks[label].heat.is_in_warm_loop() || matches!(body.blocks[label].exit, Exit::Table(_)) {
            continue;
        }
        for top in body.successors(label) {
            let Some(first) = positions[top] else { continue };
            // A jump back over a loop that is already aligned closes an outer one.
            if chosen.last().is_some_and(|&(inner, _)| inner > first) {
                continue;
            }
            let size = start(position + 1) - start(first);
            let mut instructions =
                body.order[first..=position].iter().flat_map(|&inside| &body.blocks[inside].instructions);
            let (boundary, tolerance) = match size {
                ..=LARGEST_FITTED if !instructions.any(|instruction| instruction.is_call()) => {
                    (LINE, size.next_multiple_of(LINE) - size)
                }
                _ => (16, 5),
            };
            chosen.pop_if(|&mut (same, _)| same == first);
            chosen.push((first, Alignment { boundary, tolerance, most_padding: MOST_PADDING }));
        }
    }
    chosen
}
