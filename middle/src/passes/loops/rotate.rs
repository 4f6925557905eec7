//! Turns a loop that tests at the top into one that tests at the bottom, behind a copy of the test.
//!
//! That saves a jump in each iteration, and makes the body sure to run once the loop is entered, which
//! hoisting needs. Copying a block into its predecessor is always legal.

use rustc_hash::FxHashMap;

use super::editor::{Editor, Order, for_each_loop, rename};
use crate::Level;
use crate::analysis::loops::{Body, Invariants};
use crate::ir::{BinaryOp, Block, Expr, Function, Inst, Op, Operand, Var};
use crate::passes::{Changed, Context};

pub(crate) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::OuterFirst, rotate)
}

fn rotate(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let header = body.header();
    let leaves = |block| body.graph.successors(block).iter().any(|&to| !body.contains(to));
    let tests_at_top = matches!(editor.function.terminator(header), Op::Branch(_)) && leaves(header);
    if !tests_at_top || body.loops.latches(body.id).all(leaves) || !is_cheap_to_copy(editor, body) {
        return Changed::No;
    }
    editor.remark(editor.function.last(header), |names, _| {
        format!("the loop at {} now tests at the bottom, behind a copy of this test", names.block(header))
    });
    let settled = settled_by_copy(editor, body);
    let renamed = rename_temporaries(editor, body, &settled);
    let (function, preheader) = (&mut *editor.function, editor.preheader);
    function[preheader].insts.pop();
    for inst in function[header].insts.clone() {
        let mut op = function[inst].op.clone();
        rename(&mut op, &renamed);
        function.append(preheader, op, function[inst].position);
    }
    function[header].insts.retain(|inst| !settled.contains(inst));
    recompute_old_values(editor, body);
    Changed::FlowGraph
}

/// After `t = i; i = t - 1` in the header, the body would read a `t` left by the iteration before, which is
/// no induction variable and takes a register of its own. So the body starts with `t = i + 1`.
fn recompute_old_values(editor: &mut Editor<'_, '_>, body: &Body) {
    let (function, header) = (&mut *editor.function, body.header());
    let is_next = |&&block: &&Block| body.contains(block) && body.graph.predecessors(block) == [header];
    let Some(&next) = body.graph.successors(header).iter().find(is_next) else { return };
    let mut copies = FxHashMap::default();
    for inst in function.body(header).to_vec() {
        let Op::Assign(var, expr) = function[inst].op else { continue };
        match expr {
            _ if body.only_assignment(var).is_none() => {}
            Expr::Copy(Operand::Var(source)) => drop(copies.insert(source, var)),
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), mark, Operand::Var(from), step)
                if step.as_int().is_some() =>
            {
                if let Some(old) = copies.remove(&var).filter(|&old| from == old || from == var) {
                    let inverse = if op == BinaryOp::Add { BinaryOp::Sub } else { BinaryOp::Add };
                    function.insert(
                        next,
                        0,
                        Op::Assign(old, Expr::Binary(inverse, mark, var.into(), step)),
                        function[inst].position,
                    );
                }
            }
            _ => {}
        }
    }
}

fn is_cheap_to_copy(editor: &Editor<'_, '_>, body: &Body) -> bool {
    let header = &editor.function[body.header()];
    let budget = match editor.context.options.level {
        Level::Os => 1,
        _ if header.cold => 1,
        _ => 16,
    };
    header.insts.len() <= budget && header.insts.iter().all(|&inst| editor.can_copy(inst))
}

/// The header's invariants, which the copy computes once and for all. Computed in both places, they would
/// no longer look invariant.
fn settled_by_copy(editor: &mut Editor<'_, '_>, body: &Body) -> Vec<Inst> {
    let function = &*editor.function;
    let could_be_first = |&inst: &Inst| {
        let mut is_fixed = true;
        function.for_each_use(inst, |var| is_fixed &= body.is_fixed(var.into()));
        is_fixed
    };
    if !function.body(body.header()).iter().any(could_be_first) {
        return Vec::new();
    }
    let aliases = editor.aliases();
    let invariants = Invariants::new(editor.function, body, &aliases);
    let is_alone = |var| body.only_assignment(var).is_some();
    let in_header =
        invariants.found.into_iter().filter(|&(block, _)| block == body.header()).map(|(_, inst)| inst);
    in_header.filter(|&inst| editor.function[inst].op.defined().is_some_and(is_alone)).collect()
}

/// New names for the variables that only the header knows, so that each keeps a single assignment.
fn rename_temporaries(editor: &mut Editor<'_, '_>, body: &Body, settled: &[Inst]) -> FxHashMap<Var, Var> {
    let readers = editor.readers(body);
    let function = &*editor.function;
    let mut private: Vec<Var> = function
        .body(body.header())
        .iter()
        .filter(|inst| !settled.contains(inst))
        .filter_map(|&inst| function[inst].op.defined())
        .collect();
    private.retain(|&var| readers.is_local(body, var) && readers.reads_only_in(body, var, body.header()));
    private.into_iter().map(|var| (var, editor.copy_variable(var))).collect()
}
