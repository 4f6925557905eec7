//! Deletes a counted loop that has no effect, computing directly what it leaves in its variables.
//!
//! A loop that is not counted stays, since it may never end.

use super::editor::{Editor, Order, for_each_loop};
use crate::analysis::loops::{Body, ExitTest, Induction, Sum};
use crate::ir::{BinaryOp, Function, Op, Var};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::InnermostOnly, |editor, body| {
        let function = &*editor.function;
        let has_effect = |&inst| !function.effects(inst, editor.context.symbols).is_removable();
        if body.blocks().iter().any(|&block| function.body(block).iter().any(has_effect)) {
            return Changed::No;
        }
        let induction = Induction::new(function, body);
        let test = ExitTest::of_counted_loop(function, editor.context.symbols, body, &induction);
        let Some(bypass) = test.and_then(|test| Bypass::new(editor, body, &induction, test)) else {
            return Changed::No;
        };
        editor.remark_on_loop(body, |_, _| "has no effect, so it is deleted".to_owned());
        bypass.apply(editor);
        Changed::FlowGraph
    })
}

/// What a counted loop does to variables, in closed form.
pub(super) struct Bypass {
    test: ExitTest,
    /// Each variable, its value after the first iteration, and what each later one adds.
    finals: Vec<(Var, Sum, Sum)>,
}

impl Bypass {
    /// Fails if a variable that is read after the loop has no closed form.
    pub(super) fn new(
        editor: &mut Editor<'_, '_>,
        body: &Body,
        induction: &Induction,
        test: ExitTest,
    ) -> Option<Bypass> {
        let readers = editor.readers(body);
        let mut finals = Vec::new();
        for (var, assignments) in body.assigned() {
            // A basic variable may also be read by the next run of this same loop.
            if let Some(basic) = induction.basic(var) {
                let step = basic.step.as_ref()?;
                finals.push((var, basic.at_entry(&1.into(), step)?, step.clone()));
            } else if readers.reads_outside(body, var) {
                let (block, inst) = assignments.last;
                let value = induction.result(inst).filter(|_| body.runs_every_iteration(block))?;
                finals.push((var, induction.first(value)?, induction.step(value)?));
            }
        }
        Some(Bypass { test, finals })
    }

    /// Makes the preheader go straight to the exit.
    pub(super) fn apply(self, editor: &mut Editor<'_, '_>) {
        let trips = editor.trips(&self.test);
        let later_trips = editor.with_constant(BinaryOp::Add, trips, -1);
        let mut assignments = Vec::new();
        for (var, first, step) in self.finals {
            let first = editor.sum(&first, editor.function[var].ty);
            let last = editor.advanced(first, &step, later_trips);
            assignments.push(Op::copy(var, editor.variable(last)));
        }
        editor.pending.extend(assignments);
        editor.put_in_preheader();
        *editor.function.terminator_mut(editor.preheader) = Op::Jump(self.test.exit);
    }
}
