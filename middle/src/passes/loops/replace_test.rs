//! Eliminates an induction variable that only counts iterations, by testing another against its final value.
//!
//! Legal if the other variable cannot come round to that value early. The counter is left for dead-code
//! elimination.

use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::loops::{Basic, Body, ExitTest, Induction, Stream};
use crate::analysis::{Coverage, Liveness};
use crate::ir::{BinaryOp, Comparison, Function, Op, Relation};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let order = if context.weighs_costs() { Order::InnermostOnly } else { Order::InnerFirst };
    let mut liveness = None;
    for_each_loop(function, context, order, |editor, body| {
        Changed::Instructions.when(replace(editor, body, &mut liveness).is_some())
    })
}

fn replace(editor: &mut Editor<'_, '_>, body: &Body<'_>, liveness: &mut Option<Liveness>) -> Option<()> {
    let induction = Induction::if_promising(editor.function, body, |basics| basics.len() > 1)?;
    let runs_to_end = body.ends_only_by_one_exit(editor.function, editor.context.symbols);
    let test =
        ExitTest::all(editor.function, body, &induction).find(|test| test.is_countable(runs_to_end))?;
    let (branch, counter) = (editor.function.last(test.block), test.counter.var()?);

    let readers = editor.readers(body);
    let function = &*editor.function;
    // The levels' pipelines have split variables into webs, which makes the cheaper test as good.
    let liveness = (!editor.context.weighs_costs())
        .then(|| &*liveness.get_or_insert_with(|| Liveness::new(function, body.graph, Coverage::Sparse)));
    let outlives = |var| match liveness {
        Some(liveness) => body.exits().any(|(_, to)| liveness.is_live_in(to, var)),
        None => readers.reads_after(body, var),
    };
    let needed = body.needed(function, outlives, |inst| inst == branch);
    if needed.contains(&counter) {
        return None;
    }
    let is_safe = |basic| {
        has_room(function, basic, &test) || runs_to_end && cannot_wrap(function, body, &induction, basic)
    };
    let mut others =
        induction.basics.iter().filter(|basic| needed.contains(&basic.var) && constant_step(basic).is_some());
    let other = others.find(|basic| is_safe(basic))?;
    let first = other.at_entry(&1.into(), induction.stepped_by_end(body, test.block, other.var)?)?;

    editor.remark(branch, |names, _| {
        format!(
            "`{}` only counts iterations, so this tests `{}` instead",
            names.var(counter),
            names.var(other.var)
        )
    });
    let trips = editor.trips(&test);
    let steps = editor.with_constant(BinaryOp::Add, trips, -1);
    let first = editor.sum(&first, editor.function[other.var].ty);
    let last = editor.advanced(first, other.step.as_ref()?, steps);
    editor.put_in_preheader();
    let Op::Branch(old) = editor.function.terminator_mut(test.block) else {
        unreachable!("an exit test is a branch")
    };
    let relation = if old.then == test.stay { Relation::Ne } else { Relation::Eq };
    old.condition = Comparison { relation, left: other.var.into(), right: last };
    Some(())
}

fn constant_step(basic: &Basic) -> Option<u64> {
    basic.step.as_ref()?.as_constant().map(i64::unsigned_abs).filter(|&step| step != 0)
}

/// Whether the variable's type can hold the whole distance that the most iterations would cover.
fn has_room(function: &Function, basic: &Basic, test: &ExitTest) -> bool {
    // `i <= n` can pass for every value of its type, if another exit comes before `i` overflows.
    let whole_range = (1 << test.ty.bits()) + u128::from(test.is_inclusive());
    let most_trips = test.constant_trips().map_or(whole_range, u128::from);
    constant_step(basic)
        .is_some_and(|step| most_trips * u128::from(step) <= 1 << function[basic.var].ty.bits())
}

/// Whether wrapping would be an overflow, or would take an access of every iteration through all of memory.
fn cannot_wrap(function: &Function, body: &Body, induction: &Induction, basic: &Basic) -> bool {
    let is_walked = |(block, inst)| {
        let stream = Stream::new(function, body, induction, inst);
        body.runs_every_iteration(block) && stream.is_some_and(|stream| stream.basic == Some(basic.var))
    };
    basic.reading.is_some() || body.instructions(function).any(is_walked)
}
