//! Scalar replacement of aggregates: turns the fields of a slot into variables.
//!
//! The slot's address must go nowhere but to accesses at constant offsets, to copies and fills of a
//! constant size, and to calls that take or return it by value. Keeps the flow graph.
//!
//! 1. `survey` finds those slots, and the fields that they are accessed by. `carriers` cuts wider
//!    accesses that only copy them down to those fields.
//! 2. `unpack` turns their copies and fills into loads and stores. A call gets a slot of its own to stage
//!    the value in, which the back end can keep in registers.
//! 3. `promote` turns the loads and stores into operations on variables.

mod carriers;
mod promote;
mod survey;
mod unpack;

use survey::Survey;

use super::{Changed, Context};
use crate::ir::Function;

/// How many slots a value may be carried through, and still be split all the way.
const LONGEST_CHAIN: usize = 4;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    if function.slots.is_empty() {
        return Changed::No;
    }
    let mut survey = Survey::new(function, &context.graph(function));
    if survey.chosen().next().is_none() {
        return Changed::No;
    }
    let mut changed = Changed::No;
    for _ in 0..LONGEST_CHAIN {
        if carriers::split(function, &survey) == Changed::No {
            break;
        }
        (survey, changed) = (Survey::new(function, &context.graph(function)), Changed::Instructions);
    }
    changed |= unpack::run(function, &survey);
    changed |= promote::run(function, context, &survey);
    changed
}
