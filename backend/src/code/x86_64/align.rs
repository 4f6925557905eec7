//! Chooses where padding goes, so that inner loops take as few fetches as they can.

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
    /// The block is moved to the next boundary only if it starts more than this far past one.
    tolerance: u32,
}

impl Alignment {
    pub(super) fn padding(self, offset: u32) -> u32 {
        let past = offset % self.boundary;
        if past > self.tolerance && self.boundary - past <= MOST_PADDING { self.boundary - past } else { 0 }
    }
}

/// The positions in the order of the first blocks of inner loops, and what each should get.
pub(super) fn choose(body: &Body, spans: &SecondaryMap<Label, Span>) -> Vec<(usize, Alignment)> {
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
            let alignment = match size {
                ..=LARGEST_FITTED if !instructions.any(|instruction| instruction.is_call()) => {
                    Alignment { boundary: LINE, tolerance: size.next_multiple_of(LINE) - size }
                }
                _ => Alignment { boundary: 16, tolerance: 5 },
            };
            chosen.pop_if(|&mut (same, _)| same == first);
            chosen.push((first, alignment));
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
