//! Joins the two sides of each copy where they are never live together, the most frequent copies first.

use super::program::{Partition, Phase, Program};
use super::ranges::{Bundle, Span, find_occurrences};
use crate::machine::ir::{FIRST_VIRTUAL, Instruction, Register};

pub(super) fn coalesce(program: &mut Program, bundles: &mut [Bundle]) {
    let mut copies: Vec<(f32, Register, Register)> = Vec::new();
    for (index, instruction) in program.code.iter().enumerate() {
        let pair = instruction.as_copy().filter(|&(to, from)| to.min(from) >= FIRST_VIRTUAL);
        let pair = pair.filter(|_| program.block_at(index).phase != Phase::Opening);
        copies.extend(pair.map(|(to, from)| (program.frequency(index), to, from)));
    }
    copies.sort_by(|left, right| right.0.total_cmp(&left.0));
    let mut joined = Partition::new(program);
    for (_, to, from) in copies {
        let mut pair = [to, from].map(|register| joined.leader(register) as usize);
        pair.sort_by_key(|&bundle| bundles[bundle].spans.len());
        if let Ok([small, large]) = bundles.get_disjoint_mut(pair)
            && !small.spans.iter().any(|&span| overlaps(large, span))
        {
            absorb(large, small);
            joined.join(pair[0] as Register, pair[1] as Register);
        }
    }
    for index in 0..program.code.len() {
        program.rename(index, |register| joined.leader(register));
        if program.code[index].as_copy().is_some_and(|(to, from)| to == from) {
            program.code[index] = Instruction::deleted();
        }
    }
    bundles.iter_mut().for_each(|bundle| bundle.occurrences.clear());
    find_occurrences(program, bundles);
}

fn overlaps(bundle: &Bundle, span: Span) -> bool {
    bundle
        .spans
        .get(bundle.spans.partition_point(|own| own.to <= span.from))
        .is_some_and(|own| own.from < span.to)
}

fn absorb(large: &mut Bundle, small: &mut Bundle) {
    for span in std::mem::take(&mut small.spans) {
        let position = large.spans.partition_point(|own| own.from < span.from);
        let joins_before = position > 0 && large.spans[position - 1].to == span.from;
        let joins_after = large.spans.get(position).is_some_and(|after| after.from == span.to);
        match (joins_before, joins_after) {
            (true, true) => large.spans[position - 1].to = large.spans.remove(position).to,
            (true, false) => large.spans[position - 1].to = span.to,
            (false, true) => large.spans[position].from = span.from,
            (false, false) => large.spans.insert(position, span),
        }
    }
}
