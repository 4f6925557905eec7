//! Unrolling: in full where the number of iterations is a small constant, and otherwise in part.
//!
//! Both only copy the body and drop tests whose outcome the trip count gives.

use rustc_hash::FxHashMap;

use super::chunks::Chunks;
use super::editor::{Editor, Order, for_each_loop};
use crate::Level;
use crate::analysis::loops::{Basic, Body, ExitTest, Induction};
use crate::ir::{Block, Expr, Function, Inst, Op, Operand, Type};
use crate::passes::{Changed, Context};

/// How many iterations a partly unrolled loop does for each test.
const FACTOR: i64 = 4;
const LARGEST_TINY: usize = 12;
const LARGEST_SHIFTING: usize = 64;

/// Replaces each innermost loop that runs a few times by that many copies of its body.
pub(crate) fn run_full(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::InnermostOnly, unroll_fully)
}

/// Has each small counted loop do several iterations for each test.
pub(crate) fn run_partial(function: &mut Function, context: &mut Context<'_>) -> Changed {
    for_each_loop(function, context, Order::InnermostOnly, unroll_partly)
}

fn unroll_fully(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let (most_trips, budget) = if editor.context.options.level == Level::O3 { (32, 400) } else { (16, 160) };
    let compares_with_constant = |(block, _)| match *editor.function.terminator(block) {
        Op::Branch(branch) => branch.condition.left.as_int().or(branch.condition.right.as_int()).is_some(),
        _ => false,
    };
    if body.size(editor.function) > budget
        || !body.exits().any(compares_with_constant)
        || !editor.may_grow(body)
    {
        return Changed::No;
    }
    let has_start = |basics: &[Basic]| basics.iter().any(|basic| basic.start.is_some());
    let Some(induction) = Induction::if_promising(editor.function, body, has_start) else {
        return Changed::No;
    };
    let counted = ExitTest::all(editor.function, body, &induction)
        .filter_map(|test| Some((test.constant_trips()?, test)));
    let Some((trips, test)) = counted.min_by_key(|&(trips, _)| trips) else { return Changed::No };
    let budget = if editor.has_call(body) || body.exits().count() > 1 { budget / 4 } else { budget };
    if trips > most_trips || (trips as usize - 1) * size_of_copy(editor.function, body, &induction) > budget {
        return Changed::No;
    }
    editor.remark_on_loop(body, |_, _| format!("is unrolled in full: it runs at most {trips} times"));
    let mut entering = vec![editor.preheader];
    for _ in 1..trips {
        entering = append_copy(editor, body, &test, &entering);
    }
    // The original is the last iteration, so its way round becomes unreachable.
    *editor.function.terminator_mut(test.block) = Op::Jump(test.exit);
    Changed::FlowGraph
}

/// The instructions that remain of one iteration once its counters are constants.
fn size_of_copy(function: &Function, body: &Body, induction: &Induction) -> usize {
    let folds =
        |inst| induction.result(inst).and_then(|value| induction.basic(value.var()?)?.start).is_some();
    body.instructions(function)
        .filter(|&(_, inst)| !folds(inst) && !matches!(function[inst].op, Op::Jump(_)))
        .count()
        - 1
}

/// Makes the blocks in `entering`, which jump to the header, run a copy of one iteration first, with its
/// test taken to pass. Gives the blocks of the copy that then jump to the header.
fn append_copy(editor: &mut Editor<'_, '_>, body: &Body, test: &ExitTest, entering: &[Block]) -> Vec<Block> {
    let copies: FxHashMap<Block, Block> = editor.copy_loop(body);
    let (function, header) = (&mut *editor.function, body.header());
    *function.terminator_mut(copies[&test.block]) = Op::Jump(copies[&test.stay]);
    let latches: Vec<Block> = body.loops.latches(body.id).map(|latch| copies[&latch]).collect();
    latches.iter().for_each(|&latch| function.terminator_mut(latch).retarget(copies[&header], header));
    entering.iter().for_each(|&block| function.terminator_mut(block).retarget(header, copies[&header]));
    latches
}

/// How many copies hand a value to the next iteration. They vanish between unrolled iterations.
fn count_shifts(function: &Function, body: &Body) -> usize {
    let is_shift = |&(_, inst): &(Block, Inst)| match function[inst].op {
        Op::Assign(var, Expr::Copy(Operand::Var(_))) => {
            body.assignments(var).is_some_and(|known| known.carried)
        }
        _ => false,
    };
    body.instructions(function).filter(is_shift).count()
}

fn unroll_partly(editor: &mut Editor<'_, '_>, body: &Body<'_>) -> Changed {
    let (size, shifts) = (body.size(editor.function), count_shifts(editor.function, body));
    // Going round is much of the work in a tiny loop, and in one that shifts values from variable to variable.
    let is_shifting = size <= LARGEST_SHIFTING && shifts >= 2 && 10 * shifts >= size;
    if !(size <= LARGEST_TINY || is_shifting) || editor.has_call(body) || !editor.may_grow(body) {
        return Changed::No;
    }
    let induction = Induction::new(editor.function, body);
    let Some(test) = ExitTest::of_counted_loop(editor.function, editor.context.symbols, body, &induction)
    else {
        return Changed::No;
    };
    // Most loops are short, and would only pay for choosing between the two versions.
    let is_long = test.constant_trips().is_some_and(|trips| trips >= 4 * FACTOR as u64);
    if editor.context.weighs_costs() && editor.context.options.level != Level::O3 && !is_long {
        return Changed::No;
    }
    editor.remark_on_loop(body, |_, _| format!("now does {FACTOR} iterations for each test"));
    let chunks = Chunks::new(editor, body, &test, FACTOR, false);
    let first = editor.block_before(body.header(), Op::Jump(body.header()));
    let last = (0..FACTOR).fold(first, |last, _| append_copy(editor, body, &test, &[last])[0]);
    let done = editor.function.temporary(Type::I64);
    chunks.close(editor, first, last, done);
    Changed::FlowGraph
}
