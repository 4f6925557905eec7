//! Runs several iterations of a counted loop of one block at once, in the lanes of 128-bit vectors.
//!
//! The loop must go through consecutive elements, and carry nothing from one iteration to the next but
//! induction variables and reductions. Accesses that may overlap are checked before the loop. The original
//! loop stays, for the iterations left over and for when a check fails.

mod lanes;
mod overlap;
mod plan;
mod values;
mod wrapping;

use self::lanes::{Lanes, VectorCode};
use self::overlap::Check;
use self::plan::Plan;
use super::chunks::Chunks;
use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::loops::{Body, Induction};
use crate::ir::{Expr, Function, Op, Operand};
use crate::passes::{Changed, Context};

/// Why a loop is not vectorized, as the end of a remark.
type Refusal = &'static str;

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    if !context.options.machine.vectors {
        return Changed::No;
    }
    for_each_loop(function, context, Order::InnermostOnly, |editor, body| match vectorize(editor, body) {
        Ok(()) => Changed::FlowGraph,
        Err(refusal) => {
            editor.missed(editor.landmark(body), None, |names, _| {
                format!("the loop at {} is not vectorized: {refusal}", names.block(body.header()))
            });
            Changed::No
        }
    })
}

fn vectorize(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Result<(), Refusal> {
    plan::check_shape(editor, body)?;
    let induction = Induction::hopeful(editor.function, body);
    let plan = Plan::new(editor, body, &induction)?;
    let checks = overlap::checks(&plan, &editor.aliases())?;
    let code = Lanes::translate(editor, body, &induction, &plan)?;
    if editor.context.weighs_costs() && !is_profitable(editor.function, body, &plan, &code, &checks) {
        return Err("vectors would be no faster");
    }
    editor.remark_on_loop(body, |_, _| {
        let checked = if checks.is_empty() { "" } else { ", after a check that its arrays do not overlap" };
        format!("is vectorized, {} iterations at a time{checked}", plan.width)
    });
    install(editor, body, &induction, &plan, code, &checks);
    Ok(())
}

fn is_profitable(function: &Function, body: &Body, plan: &Plan, code: &VectorCode, checks: &[Check]) -> bool {
    let scalar_cost = body.size(function) * plan.width as usize;
    let is_short = plan
        .test
        .constant_trips()
        .is_some_and(|trips| trips < u64::from(plan.width) * (1 + checks.len() as u64));
    !is_short && 4 * code.cost < 3 * scalar_cost
}

fn install(
    editor: &mut Editor<'_, '_>,
    body: &Body,
    induction: &Induction,
    plan: &Plan,
    code: VectorCode,
    checks: &[Check],
) {
    let mut chunks = Chunks::new(editor, body, &plan.test, plan.width.into(), plan.leaves_last);
    if let Some(wraps) = wrapping::check(editor, &plan.indexes, chunks.trips) {
        chunks.fall_back_if(editor, wraps);
    }
    for check in checks {
        let overlaps = check.emit(editor, chunks.covered);
        chunks.fall_back_if(editor, overlaps);
    }
    editor.pending = code.setup;
    editor.put_at_end(chunks.setup);
    let block = editor.block_before(body.header(), Op::Unreachable);
    editor.pending = code.body;
    editor.put_at_end(block);
    let covered = chunks.covered;
    let after = chunks.close(editor, block, block, code.done);

    for (reduction, parts) in plan.reductions.iter().zip(code.accumulators) {
        let (ty, vector_ty) = (editor.function[reduction.var].ty, editor.function[parts[0]].ty);
        let combine = |left, right| Expr::binary(reduction.op, left, right);
        let vector = parts[1..]
            .iter()
            .fold(Operand::from(parts[0]), |all, &part| editor.value(vector_ty, combine(all, part.into())));
        let total = (0..vector_ty.lanes() as u8).fold(reduction.var.into(), |total, index| {
            let lane = editor.value(ty, Expr::Lane(vector, index));
            editor.value(ty, combine(total, lane))
        });
        editor.pending.push(Op::copy(reduction.var, total));
    }
    for basic in &induction.basics {
        let step = basic.step.as_ref().expect("a loop of one block has one path");
        let advanced = editor.advanced(basic.var.into(), step, covered);
        editor.pending.push(Op::copy(basic.var, advanced));
    }
    editor.put_at_end(after);
}
