//! The check that a loop's 32-bit indexes do not wrap round, where their arithmetic allows them to.
//!
//! An index agrees with its formula in its low 32 bits. So it equals the formula in every iteration if the
//! formula, computed in 64 bits, is within the index's range in the first iteration and in the last.

use crate::analysis::loops::{Induction, Reading, Sum};
use crate::ir::{BinaryOp, Comparison, Operand, Relation, Type};
use crate::passes::loops::editor::Editor;
use crate::passes::loops::emit::long;

const MOST_INDEXES: usize = 12;

/// An index, measured from the least value of its type.
#[derive(PartialEq)]
pub(super) struct Index {
    first: Sum,
    stride: i32,
}

/// The indexes that the analysis made assumptions about, if they can all be checked.
pub(super) fn indexes(induction: &Induction) -> Option<Vec<Index>> {
    let mut indexes = Vec::new();
    for (value, reading) in &induction.assumptions {
        let least = if *reading == Reading::Signed { i32::MIN.into() } else { 0 };
        let index = Index {
            first: induction.first(value)?.minus(&Sum::from(least))?,
            stride: induction.stride(value)?.try_into().ok()?,
        };
        if !indexes.contains(&index) {
            indexes.push(index);
        }
    }
    (indexes.len() <= MOST_INDEXES).then_some(indexes)
}

/// Gives the condition under which one of them may wrap.
pub(super) fn check(editor: &mut Editor<'_, '_>, indexes: &[Index], trips: Operand) -> Option<Comparison> {
    indexes.first()?;
    let steps = editor.with_constant(BinaryOp::Add, trips, -1);
    // Bounding the steps too keeps the distance covered from overflowing 64 bits.
    let mut bits = steps;
    for index in indexes {
        let first = editor.sum(&index.first, Type::I64);
        let last = editor.advanced(first, &i64::from(index.stride).into(), steps);
        bits = [first, last].into_iter().fold(bits, |bits, end| editor.binary(BinaryOp::Or, bits, end));
    }
    Some(Comparison { relation: Relation::UnsignedGt, left: bits, right: long(u32::MAX.into()) })
}
