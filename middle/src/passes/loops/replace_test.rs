//! Eliminates an induction variable that only counts iterations, by testing another against its final value.
//!
//! Legal if the other variable cannot come round to that value early. The counter is left for dead-code
//! elimination.

use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::loops::{Basic, Body, ExitTest, Induction, Stream};
use crate::ir::{Comparison, Function, Op, Operand, Relation};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let order = if context.weighs_costs() { Order::InnermostOnly } else { Order::InnerFirst };
    for_each_loop(function, context, order, |editor, body| {
        Changed::Instructions.when(replace(editor, body).is_some())
    })
}

fn replace(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Option<()> {
    let induction =
        Some(Induction::new(editor.function, body)).filter(|induction| induction.basics.len() > 1)?;
    let runs_to_end = body.ends_only_by_one_exit(editor.function, editor.context.symbols);
    let test = ExitTest::all(editor.function, body, &induction)
        .find(|test| test.is_at_bottom(body) && test.is_countable(runs_to_end))?;
    let (branch, counter) = (editor.function.last(test.block), test.counter.var()?);
    let needed = editor.needed(body, |inst| inst == branch);
    let is_fit = |basic: &&Basic| {
        needed.contains(&basic.var)
            && (has_room(editor.function, basic, &test)
                || runs_to_end && cannot_wrap(editor.function, body, &induction, basic))
    };
    let other = induction
        .basics
        .iter()
        .filter(|basic| constant_step(basic).is_some())
        .find(is_fit)
        .filter(|_| !needed.contains(&counter))?;

    editor.remark(branch, |names, _| {
        format!("`{}` only counts iterations, so this test is made on another variable", names.var(counter))
    });
    let trips = editor.trips(&test);
    let end =
        editor.advanced(other.start.map_or(other.var.into(), Operand::Const), other.step.as_ref()?, trips);
    editor.put_in_preheader();
    let condition = Comparison { relation: Relation::Ne, left: other.var.into(), right: end };
    editor.function[branch].op = Op::branch(condition, test.stay, test.exit);
    Some(())
}

fn constant_step(basic: &Basic) -> Option<u64> {
    basic.step.as_ref()?.as_constant().map(i64::unsigned_abs).filter(|&step| step != 0)
}

/// Whether the variable's type can hold the whole distance that the most iterations would cover.
fn has_room(function: &Function, basic: &Basic, test: &ExitTest) -> bool {
    let most_trips = test.constant_trips().map_or(1 << test.ty.bits(), u128::from);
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
