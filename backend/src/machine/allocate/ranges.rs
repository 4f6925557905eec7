//! Where each virtual register is live.
//!
//! An instruction has two points: its operands are read at the first and written at the second.

use smallvec::SmallVec;

use super::program::Program;
use crate::machine::ir::{FIRST_VIRTUAL, Register, Role};

pub(super) type Point = u32;

pub(super) fn reading(instruction: usize) -> Point {
    2 * instruction as Point
}

pub(super) fn writing(instruction: usize) -> Point {
    reading(instruction) + 1
}

/// The points from `from` up to, but without, `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    pub(super) from: Point,
    pub(super) to: Point,
}

impl Span {
    pub(super) fn points(self) -> std::ops::Range<usize> {
        self.from as usize..self.to as usize
    }

    /// The instructions that it is live both before and after.
    pub(super) fn crossed(self) -> std::ops::Range<usize> {
        let first = self.from.div_ceil(2) as usize;
        first..first.max(self.to as usize / 2)
    }
}

/// An instruction that names a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Occurrence {
    instruction: u32,
    pub(super) reads: bool,
    pub(super) writes: bool,
    /// Whether it needs the register while the instruction reads its operands, as an early clobber does too.
    is_early: bool,
}

impl Occurrence {
    pub(super) fn at(self) -> usize {
        self.instruction as usize
    }

    /// The points at which it needs the register.
    pub(super) fn span(self) -> Span {
        Span {
            from: writing(self.at()) - Point::from(self.is_early),
            to: writing(self.at()) + Point::from(self.writes),
        }
    }
}

/// Values that are to share a register.
#[derive(Default)]
pub(super) struct Bundle {
    /// In order, and apart.
    pub(super) spans: SmallVec<[Span; 2]>,
    /// In order, once the bundles are coalesced.
    pub(super) occurrences: SmallVec<[Occurrence; 4]>,
}

impl Bundle {
    pub(super) fn span_at(&self, point: Point) -> Option<Span> {
        let next = self.spans.get(self.spans.partition_point(|span| span.to <= point));
        next.copied().filter(|span| span.from <= point)
    }

    pub(super) fn is_live_at(&self, point: Point) -> bool {
        self.span_at(point).is_some()
    }

    /// Sorts the spans, and joins those that touch.
    pub(super) fn tidy(&mut self) {
        self.spans.sort_unstable_by_key(|span| span.from);
        self.spans.dedup_by(|next, last| {
            let touches = next.from <= last.to;
            if touches {
                last.to = last.to.max(next.to);
            }
            touches
        });
    }
}

/// Notes every occurrence of each virtual register.
pub(super) fn find_occurrences(program: &Program, bundles: &mut [Bundle]) {
    for index in 0..program.code.len() {
        program.for_each_operand(index, |register, role| {
            let (reads, writes, is_early) = (role.reads(), role.writes(), role != Role::Written);
            let occurrences = &mut bundles[register as usize].occurrences;
            match occurrences.last_mut() {
                _ if register < FIRST_VIRTUAL => {}
                Some(last) if last.at() == index => {
                    (last.reads, last.writes) = (last.reads | reads, last.writes | writes);
                    last.is_early |= is_early;
                }
                _ => occurrences.push(Occurrence { instruction: index as u32, reads, writes, is_early }),
            }
        });
    }
}

/// For a block, the last register that was found to be in each state there.
#[derive(Clone, Copy, Default)]
struct Marks {
    written: Register,
    live_in: Register,
    live_out: Register,
}

impl Marks {
    fn is_live_throughout(self, register: Register) -> bool {
        self.live_out == register && self.written != register
    }
}

/// A bundle for each register.
pub(super) fn find(program: &Program) -> Vec<Bundle> {
    let mut bundles: Vec<Bundle> = program.classes.iter().map(|_| Bundle::default()).collect();
    find_occurrences(program, &mut bundles);
    let mut marks = vec![Marks::default(); program.blocks.len()];
    let (mut pending, mut passed) = (Vec::new(), Vec::new());
    for register in program.virtual_registers() {
        let bundle = &mut bundles[register as usize];
        if bundle.occurrences.is_empty() {
            continue;
        }
        // A value that nothing defines is arbitrary, and need not be kept from anywhere.
        if bundle.occurrences.iter().all(|occurrence| occurrence.reads)
            && let Some(first) = bundle.occurrences.first_mut()
        {
            (first.reads, first.writes) = (false, true);
        }
        add_spans_within_blocks(program, bundle, register, &mut marks, &mut pending);
        while let Some(block) = pending.pop() {
            for &predecessor in &program.blocks[block as usize].predecessors {
                let mark = &mut marks[predecessor as usize];
                if std::mem::replace(&mut mark.live_out, register) == register {
                    continue;
                }
                if mark.written == register {
                    let end = program.blocks[predecessor as usize].instructions.end;
                    let before_end = bundle.occurrences.partition_point(|occurrence| occurrence.at() < end);
                    let from = writing(bundle.occurrences[before_end - 1].at());
                    bundle.spans.push(Span { from, to: reading(end) });
                } else {
                    passed.push(predecessor as usize);
                    if std::mem::replace(&mut mark.live_in, register) != register {
                        pending.push(predecessor);
                    }
                }
            }
        }
        // Neighbouring blocks that it is live throughout get one span.
        let is_passed = |block: usize| marks.get(block).is_some_and(|mark| mark.is_live_throughout(register));
        for first in passed.drain(..).filter(|&block| !is_passed(block.wrapping_sub(1))) {
            let last = (first..).take_while(|&block| is_passed(block)).last().unwrap_or(first);
            let (start, end) =
                (program.blocks[first].instructions.start, program.blocks[last].instructions.end);
            bundle.spans.push(Span { from: reading(start), to: reading(end) });
        }
        bundle.tidy();
    }
    bundles
}

/// Covers each read back to the write before it or, leaving the block in `pending`, to its start.
fn add_spans_within_blocks(
    program: &Program,
    bundle: &mut Bundle,
    register: Register,
    marks: &mut [Marks],
    pending: &mut Vec<u32>,
) {
    let mut last_block = None;
    for occurrence in &bundle.occurrences {
        let (block, span) = (program.block_of[occurrence.at()], occurrence.span());
        match (occurrence.reads, bundle.spans.last_mut()) {
            (false, _) => bundle.spans.push(span),
            (true, Some(last)) if last_block == Some(block) => last.to = span.to,
            (true, _) => {
                marks[block as usize].live_in = register;
                pending.push(block);
                bundle
                    .spans
                    .push(Span { from: reading(program.blocks[block as usize].instructions.start), ..span });
            }
        }
        if occurrence.writes {
            marks[block as usize].written = register;
        }
        last_block = Some(block);
    }
}
