//! Whether running several iterations at once could reorder a store and an access to the same bytes.
//!
//! Each instruction is done for a whole chunk of iterations before the next one. That is wrong only where
//! an instruction touches what an earlier instruction touches in a later iteration of the same chunk.

use super::Refusal;
use super::plan::Plan;
use crate::analysis::Aliases;
use crate::analysis::loops::{Reading, Stream, Sum};
use crate::ir::{BinaryOp, Comparison, Operand, Relation, Type};
use crate::passes::loops::editor::Editor;
use crate::passes::loops::emit::long;

const MOST_CHECKS: usize = 8;

/// What is left to find out when the loop is entered.
pub(super) enum Check {
    /// The distance between two streams of one stride must not lie in `low..=high`.
    Distance { distance: Sum, low: i64, high: i64 },
    /// Two streams must have no byte in common.
    Apart(Stream, Stream),
}

pub(super) fn checks(plan: &Plan, aliases: &Aliases) -> Result<Vec<Check>, Refusal> {
    let mut checks = Vec::new();
    for (index, earlier) in plan.streams.iter().enumerate() {
        for later in plan.streams[index + 1..].iter().filter(|later| earlier.is_store || later.is_store) {
            let (behind, ahead) = if plan.descends { (later, earlier) } else { (earlier, later) };
            let distance = ahead.first.minus(&behind.first).filter(|_| earlier.stride == later.stride);
            let span = earlier.stride.abs() * i64::from(plan.width);
            match distance {
                Some(distance) if distance.terms.is_empty() => {
                    if (1..span).contains(&distance.constant) {
                        return Err("an iteration uses memory that one shortly before it uses");
                    }
                }
                _ if !may_conflict(earlier, later, aliases) => {}
                Some(distance) if i32::try_from(distance.constant).is_ok() => {
                    add_distance(
                        &mut checks,
                        distance.variable_part(),
                        1 - distance.constant,
                        span - 1 - distance.constant,
                    );
                }
                _ => checks.push(Check::Apart(earlier.clone(), later.clone())),
            }
            if checks.len() > MOST_CHECKS {
                return Err("too many of its arrays may overlap");
            }
        }
    }
    Ok(checks)
}

/// Types keep a load from following a store of another type. They do not keep a store from following
/// anything, since allocated memory can be put to a new use.
fn may_conflict(earlier: &Stream, later: &Stream, aliases: &Aliases) -> bool {
    if earlier.is_store && later.stride != 0 {
        earlier.may_reuse(later, aliases)
    } else {
        earlier.may_overlap(later, aliases)
    }
}

/// Neighbouring elements of the same two arrays share a check.
fn add_distance(checks: &mut Vec<Check>, distance: Sum, low: i64, high: i64) {
    for check in checks.iter_mut() {
        if let Check::Distance { distance: known, low: known_low, high: known_high } = check
            && *known == distance
            && low <= *known_high + 1
            && *known_low <= high + 1
        {
            (*known_low, *known_high) = (low.min(*known_low), high.max(*known_high));
            return;
        }
    }
    checks.push(Check::Distance { distance, low, high });
}

impl Check {
    /// Gives the condition under which the first `count` iterations must not be vectorized.
    pub(super) fn emit(&self, editor: &mut Editor<'_, '_>, count: Operand) -> Comparison {
        let (left, right) = match self {
            Check::Distance { distance, low, high } => {
                let distance = editor.sum(distance, Type::I64);
                (editor.with_constant(BinaryOp::Add, distance, -low), long(high - low + 1))
            }
            Check::Apart(first, second) => {
                let (first_start, first_length) = extent(editor, first, count);
                let (second_start, second_length) = extent(editor, second, count);
                let second_reach = editor.with_constant(BinaryOp::Add, second_length, -1);
                let second_last = editor.binary(BinaryOp::Add, second_start, second_reach);
                (
                    editor.binary(BinaryOp::Sub, second_last, first_start),
                    editor.binary(BinaryOp::Add, first_length, second_reach),
                )
            }
        };
        Comparison { relation: Relation::UnsignedLt, left, right }
    }
}

/// The lowest address of a stream, as an integer, and how many bytes it covers.
fn extent(editor: &mut Editor<'_, '_>, stream: &Stream, count: Operand) -> (Operand, Operand) {
    let start = editor.lowest(stream, count);
    let elements = if stream.stride == 0 { long(1) } else { count };
    (
        editor.resize(start, Type::I64, Reading::Unsigned),
        editor.with_constant(BinaryOp::Mul, elements, stream.ty.bytes().into()),
    )
}
