//! Turns a loop that tests at the top into one that tests at the bottom, behind a copy of the test.
//!
//! That saves a jump in each iteration, and makes the body sure to run once the loop is entered, which
//! hoisting needs. Copying a block into its predecessor is always legal.

use rustc_hash::FxHashMap;

use super::editor::{Editor, Order, for_each_loop, rename};
use crate::Level;
use crate::analysis::loops::{Body, Invariants};
use crate::ir::{BinaryOp, Conversion, Expr, Function, Inst, Op, Operand, Type, Var};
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
    let recomputed = recomputations(editor.function, body, &settled);
    if recomputed.iter().filter_map(Op::defined).any(|var| !renamed.contains_key(&var)) {
        for &successor in body.graph.successors(header) {
            editor.pending.clone_from(&recomputed);
            editor.put_on_edge(header, successor);
        }
    }
    let (function, preheader) = (&mut *editor.function, editor.preheader);
    function[preheader].insts.pop();
    for inst in function[header].insts.clone() {
        let mut op = function[inst].op.clone();
        rename(&mut op, &renamed);
        function.append(preheader, op, function[inst].position);
    }
    function[header].insts.retain(|inst| !settled.contains(inst));

    Changed::FlowGraph
}

/// Instructions that compute again, after the header, its cheap values that other blocks read. Coming from
/// two copies of the header, each would take a register and would no longer look like what it is.
fn recomputations(function: &Function, body: &Body, settled: &[Inst]) -> Vec<Op> {
    use BinaryOp::{Add, Mul, Sub};
    let insts = function.body(body.header());
    let mut ops: Vec<Op> = Vec::new();
    let mut copies = FxHashMap::default();
    for (index, &inst) in insts.iter().enumerate().filter(|(_, inst)| !settled.contains(inst)) {
        let Op::Assign(var, expr) = function[inst].op else { continue };
        let is_at_hand = |from: Var| {
            let is_kept = body.assignments(from).is_some_and(|known| known.carried)
                || ops.iter().any(|op| op.defined() == Some(from));
            is_kept && insts[index..].iter().all(|&later| function[later].op.defined() != Some(from))
        };
        let recomputed = match expr {
            _ if body.only_assignment(var).is_none() => None,
            Expr::Copy(Operand::Var(source)) => copies.insert(source, var).and(None),
            // After `t = i; i = t - 1`, `t` is `i + 1`.
            Expr::Binary(op @ (Add | Sub), mark, Operand::Var(from), step)
                if step.as_int().is_some() && copies.contains_key(&var) =>
            {
                let undone = Expr::Binary(if op == Add { Sub } else { Add }, mark, var.into(), step);
                (from == var || from == copies[&var]).then_some(Op::Assign(copies[&var], undone))
            }
            Expr::Convert(Conversion::SignExtend | Conversion::ZeroExtend, Operand::Var(from)) => {
                (function[var].ty == Type::I64 && is_at_hand(from)).then_some(Op::Assign(var, expr))
            }
            Expr::Binary(op @ (Add | Sub | Mul), _, Operand::Var(from), by) => {
                let is_cheap = by.as_int().is_some_and(|by| op != Mul || by.count_ones() == 1);
                (is_cheap && is_at_hand(from)).then_some(Op::Assign(var, expr))
            }
            _ => None,
        };
        ops.extend(recomputed);
    }
    ops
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
    let could_be_first = |&inst: &Inst| !function.uses_any(inst, |var| !body.is_fixed(var.into()));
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
