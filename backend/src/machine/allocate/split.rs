//! Keeps a value in memory, and cuts it into pieces that may yet get registers.
//!
//! Memory always has the value: a piece is loaded wherever it starts, and stored after it changes. So
//! the pieces are independent, and no edge needs moves between them. A piece that gets no register is cut
//! again, from a loop to its inner loops and blocks, and from a block to single instructions.

use cranelift_entity::SecondaryMap;
use hoist_middle::analysis::loops::{Loop, Loops};
use smallvec::SmallVec;

use super::Overcrowded;
use super::assign::{Assigner, Decision, Extent};
use super::ranges::{Bundle, Occurrence, Span, reading};
use crate::machine::ir::{Instruction, Register};

/// Each cut of a loop costs as much as the value is long, so the cuts stop at this depth.
const DEEPEST_CUT: u32 = 8;

/// The loop that each loop is cut from. The loops below the deepest cut stand side by side, each without the
/// blocks of those inside it.
pub(super) struct Nesting(SecondaryMap<Loop, Option<Loop>>);

impl Nesting {
    pub(super) fn new(loops: Option<&Loops>) -> Nesting {
        let mut outer = SecondaryMap::new();
        let Some(loops) = loops else { return Nesting(outer) };
        for id in loops.iter() {
            let is_too_deep = |parent| loops.depth(loops.header(parent)) > DEEPEST_CUT;
            outer[id] = loops
                .parent(id)
                .and_then(|parent| if is_too_deep(parent) { outer[parent] } else { Some(parent) });
        }
        Nesting(outer)
    }
}

impl Assigner<'_> {
    pub(super) fn split(&mut self, bundle: Register) -> Result<(), Overcrowded> {
        let mut occurrences = std::mem::take(&mut self.allocation.bundles[bundle as usize].occurrences);
        let around = match self.allocation.decisions[bundle as usize].extent {
            Extent::Whole => None,
            Extent::Loop(around) => Some(around),
            Extent::Block => {
                occurrences.into_iter().for_each(|occurrence| self.isolate(bundle, occurrence));
                return Ok(());
            }
            Extent::Instruction => return Err(Overcrowded(self.program.code[occurrences[0].at()])),
        };
        let mut in_loops: Vec<(Loop, Occurrence)> = Vec::new();
        occurrences.retain(|occurrence| {
            let inner = self.loop_under(around, self.program.block_of[occurrence.at()]);
            in_loops.extend(inner.map(|inner| (inner, *occurrence)));
            inner.is_none()
        });
        if !in_loops.is_empty() {
            self.split_by_loop(bundle, around, in_loops);
        }
        if self.allocation.definition(bundle).is_some() {
            occurrences
                .iter()
                .filter(|made| made.writes)
                .for_each(|made| self.program.code[made.at()] = Instruction::deleted());
            occurrences.retain(|occurrence| !occurrence.writes);
        }
        let between_calls = |occurrence: &Occurrence| {
            (
                self.program.block_of[occurrence.at()],
                self.allocation.calls.partition_point(|&call| call < occurrence.at()),
            )
        };
        let runs: Vec<&[Occurrence]> =
            occurrences.chunk_by(|left, right| between_calls(left) == between_calls(right)).collect();
        for run in runs {
            match run {
                &[only] => self.isolate(bundle, only),
                _ => self.add_run(bundle, Extent::Block, run),
            }
        }
        Ok(())
    }

    /// The loop directly inside `around` that holds a block.
    fn loop_under(&self, around: Option<Loop>, block: u32) -> Option<Loop> {
        let (Nesting(outer), innermost) = (&self.nesting, self.program.blocks[block as usize].heat.innermost);
        std::iter::successors(innermost, |&inner| outer[inner]).find(|&inner| outer[inner] == around)
    }

    fn split_by_loop(
        &mut self,
        bundle: Register,
        around: Option<Loop>,
        mut occurrences: Vec<(Loop, Occurrence)>,
    ) {
        occurrences.sort_unstable();
        let mut pieces: Vec<(Loop, Bundle, SmallVec<[u32; 2]>)> = Vec::new();
        for run in occurrences.chunk_by(|left, right| left.0 == right.0) {
            let occurrences = run.iter().map(|&(_, occurrence)| occurrence).collect();
            pieces.push((run[0].0, Bundle { spans: SmallVec::new(), occurrences }, SmallVec::new()));
        }
        for span in &self.allocation.bundles[bundle as usize].spans {
            for number in self.program.block_of[span.from as usize / 2]
                ..=self.program.block_of[(span.to as usize - 1) / 2]
            {
                let Some(inner) = self.loop_under(around, number) else { continue };
                let Ok(found) = pieces.binary_search_by_key(&inner, |piece| piece.0) else { continue };
                let (block, (_, piece, loads)) = (&self.program.blocks[number as usize], &mut pieces[found]);
                let start = reading(block.instructions.start);
                piece.spans.push(Span {
                    from: span.from.max(start),
                    to: span.to.min(reading(block.instructions.end)),
                });
                let is_entry =
                    |&&from: &&u32| span.from <= start && self.loop_under(around, from) != Some(inner);
                for &from in block.predecessors.iter().filter(is_entry) {
                    let end = self.program.blocks[from as usize].instructions.end;
                    piece.spans.push(Span { from: reading(end - 1), to: reading(end) });
                    loads.push(end as u32 - 1);
                }
            }
        }
        for (inner, mut piece, mut loads) in pieces {
            piece.tidy();
            loads.sort_unstable();
            loads.dedup();
            self.add_piece(bundle, Extent::Loop(inner), piece, loads);
        }
    }

    /// A piece for some occurrences in one block.
    fn add_run(&mut self, bundle: Register, extent: Extent, run: &[Occurrence]) {
        let span = Span { from: run[0].span().from, to: run[run.len() - 1].span().to };
        let loads = run[0].reads.then_some(run[0].at() as u32).into_iter().collect();
        self.add_piece(
            bundle,
            extent,
            Bundle { spans: [span].into_iter().collect(), occurrences: run.into() },
            loads,
        );
    }

    fn add_piece(&mut self, parent: Register, extent: Extent, piece: Bundle, loads: SmallVec<[u32; 2]>) {
        let name = self.program.new_register(self.program.classes[parent as usize]);
        for occurrence in &piece.occurrences {
            self.program.rename(occurrence.at(), |register| if register == parent { name } else { register });
        }
        let mut decision = Decision::new(extent, self.allocation.decisions[parent as usize].whole);
        decision.loads = loads;
        self.allocation.decisions.push(decision);
        self.allocation.bundles.push(piece);
        self.enqueue(name);
    }

    /// Has one instruction use memory itself if it can, and otherwise a register of its own.
    fn isolate(&mut self, bundle: Register, occurrence: Occurrence) {
        let (instruction, whole) =
            (self.program.code[occurrence.at()], self.allocation.decisions[bundle as usize].whole);
        let size = self.program.classes[bundle as usize].bytes();
        let load =
            self.allocation.definition(bundle).copied().unwrap_or(Instruction::reload(whole, whole, size));
        let direct = match instruction.as_copy() {
            Some((to, from)) if to == bundle => Some(Instruction::spill(from, whole, size)),
            Some((to, _)) => Some(load.writing(to)),
            None => self.setting.machine.fold(&instruction, bundle, &load),
        };
        match direct {
            Some(direct) => self.program.code[occurrence.at()] = direct.beside(&instruction),
            None => self.add_run(bundle, Extent::Instruction, &[occurrence]),
        }
    }
}
