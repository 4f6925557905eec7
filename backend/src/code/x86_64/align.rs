//! Chooses where padding goes, so that inner loops and an interpreter's handlers take as few fetches as they can.

use cranelift_entity::SecondaryMap;

use super::body::{Body, Exit, Label};
use super::emit::Span;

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
}

/// Positions in the order of the blocks, and what each should get. Of two for one position, the later holds.
pub(super) fn choose(body: &Body, spans: &SecondaryMap<Label, Span>) -> Vec<(usize, Alignment)> {
    let mut chosen = inner_loops(body, spans);
    chosen.extend(handlers(body));
    chosen
}

/// Starts a line after each jump through a table in a loop. Nothing runs through that padding, and two
/// such jumps in one line are predicted more slowly.
fn handlers(body: &Body) -> impl Iterator<Item = (usize, Alignment)> {
    let is_handler = |&position: &usize| {
        matches!(body.blocks[body.order[position - 1]].exit, Exit::Table(..))
            && body.blocks[body.order[position]].heat.is_in_warm_loop()
    };
    let alignment = Alignment { boundary: LINE, tolerance: 0, most_padding: LINE };
    (1..body.order.len()).filter(is_handler).map(move |position| (position, alignment))
}

fn inner_loops(body: &Body, spans: &SecondaryMap<Label, Span>) -> Vec<(usize, Alignment)> {
    let mut chosen: Vec<(usize, Alignment)> = Vec::new();
    let mut positions = SecondaryMap::<Label, Option<usize>>::with_capacity(body.blocks.len());
    for (position, &label) in body.order.iter().enumerate() {
        positions[label] = Some(position);
        if !body.blocks[label].heat.is_in_warm_loop() || matches!(body.blocks[label].exit, Exit::Table(..)) {
            continue;
        }
        for top in body.successors(label) {
            let Some(first) = positions[top] else { continue };
            // A jump back over a loop that is already aligned closes an outer one.
            if chosen.last().is_some_and(|&(inner, _)| inner > first) {
                continue;
            }
            let size = spans[label].end - spans[top].start;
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

/// Fills the code up to that length with as few instructions as will do nothing.
pub(super) fn pad(bytes: &mut Vec<u8>, length: usize) {
    const NOPS: [&[u8]; 10] = [
        &[0x90],
        &[0x66, 0x90],
        &[0x0f, 0x1f, 0x00],
        &[0x0f, 0x1f, 0x40, 0x00],
        &[0x0f, 0x1f, 0x44, 0x00, 0x00],
        &[0x66, 0x0f, 0x1f, 0x44, 0x00, 0x00],
        &[0x0f, 0x1f, 0x80, 0x00, 0x00, 0x00, 0x00],
        &[0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        &[0x66, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
        &[0x66, 0x66, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00],
    ];
    while bytes.len() < length {
        bytes.extend_from_slice(NOPS[(length - bytes.len()).min(NOPS.len()) - 1]);
    }
}
