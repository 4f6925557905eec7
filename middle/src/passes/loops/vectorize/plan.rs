//! What a loop must be like to be vectorized, apart from the overlap of its accesses.

use rustc_hash::FxHashSet;

use super::Refusal;
use super::wrapping::{self, Index};
use crate::analysis::loops::{Body, ExitTest, Induction, Stream};
use crate::ir::{BinaryOp, Expr, Function, Inst, Op, Operand, Relation, Var};
use crate::passes::loops::editor::Editor;

const LARGEST_BODY: usize = 160;

/// A variable that gathers a value from each iteration, with an operation whose order does not matter.
pub(super) struct Reduction {
    pub(super) var: Var,
    pub(super) op: BinaryOp,
}

pub(super) struct Plan {
    pub(super) test: ExitTest,
    /// The loads and stores, in order. Each is consecutive, or is a load from a fixed address.
    pub(super) streams: Vec<Stream>,
    pub(super) reductions: Vec<Reduction>,
    /// The 32-bit indexes that are taken not to wrap.
    pub(super) indexes: Vec<Index>,
    /// How many iterations run at once: as many as the loop's narrowest values fit in a vector.
    pub(super) width: u32,
    /// Whether the addresses go downward, so that the first lane belongs to the last iteration.
    pub(super) descends: bool,
    /// Whether some result must come from the original loop's running the last iteration.
    pub(super) leaves_last: bool,
}

/// The checks that need no analysis.
pub(super) fn check_shape(editor: &Editor<'_, '_>, body: &Body) -> Result<(), Refusal> {
    let function = &*editor.function;
    let &[block] = body.blocks() else { return Err("it has branches") };
    if function.body(block).iter().any(|&inst| !matches!(function[inst].op, Op::Assign(..) | Op::Store(..))) {
        return Err("it makes a call");
    }
    if editor.is_seldom_repeated(body) {
        return Err("it seldom runs");
    }
    if function[block].insts.len() > LARGEST_BODY { Err("it is too long") } else { Ok(()) }
}

impl Plan {
    pub(super) fn new(
        editor: &mut Editor<'_, '_>,
        body: &Body,
        induction: &Induction,
    ) -> Result<Plan, Refusal> {
        let function = &*editor.function;
        let test = ExitTest::of_counted_loop(function, editor.context.symbols, body, induction)
            .filter(|test| !may_step_over_bound(editor, body, induction, test))
            .ok_or("its number of iterations is not known on entry")?;
        let streams = find_streams(function, body, induction)?;
        let descends = streams.iter().any(|stream| stream.stride < 0);
        if descends && streams.iter().any(|stream| stream.stride > 0) {
            return Err("its addresses go both up and down");
        }
        let reductions = find_reductions(function, body, induction, editor.context.options.fast_math)?;
        if reductions.is_empty() && !streams.iter().any(|stream| stream.is_store) {
            return Err("it neither stores nor sums");
        }
        let indexes = wrapping::indexes(induction).ok_or("an index may wrap round")?;
        let width = 16 / narrowest(function, body, induction, &streams);
        let readers = editor.readers(body);
        let leaves_last = body
            .assigned()
            .into_iter()
            .any(|(var, known)| !known.carried && readers.reads_outside(body, var));
        Ok(Plan { test, streams, reductions, indexes, width, descends, leaves_last })
    }
}

/// Whether the counter is only hoped not to wrap, and could pass its bound and meet it on a later lap. The
/// check of the indexes would not notice, since it looks no further than the bound.
fn may_step_over_bound(editor: &Editor<'_, '_>, body: &Body, hopeful: &Induction, test: &ExitTest) -> bool {
    let (function, symbols) = (&*editor.function, editor.context.symbols);
    test.relation == Relation::Ne
        && test.stride.abs() != 1
        && !hopeful.assumptions.is_empty()
        && ExitTest::of_counted_loop(function, symbols, body, &Induction::new(function, body)).is_none()
}

fn find_streams(function: &Function, body: &Body, induction: &Induction) -> Result<Vec<Stream>, Refusal> {
    let accesses =
        function.body(body.header()).iter().filter(|&&inst| function.memory_access(inst).is_some());
    let is_fit = |stream: &Stream| stream.is_consecutive() || stream.stride == 0 && !stream.is_store;
    let streams: Option<_> =
        accesses.map(|&inst| Stream::new(function, body, induction, inst).filter(is_fit)).collect();
    streams.ok_or("it does not go through consecutive elements")
}

fn find_reductions(
    function: &Function,
    body: &Body,
    induction: &Induction,
    fast_math: bool,
) -> Result<Vec<Reduction>, Refusal> {
    let mut reductions = Vec::new();
    for (var, known) in body.assigned().into_iter().filter(|&(var, _)| induction.basic(var).is_none()) {
        if known.count > 1 {
            return Err("it assigns a variable twice");
        }
        if known.carried {
            let op =
                gathering_op(function, body, var).ok_or("an iteration needs a result of the one before")?;
            if function[var].ty.is_float() && !fast_math {
                return Err("that would reorder floating-point arithmetic, which needs -ffast-math");
            }
            reductions.push(Reduction { var, op });
        }
    }
    Ok(reductions)
}

/// The one operation that combines the variable with other values, if its running total has no other use.
fn gathering_op(function: &Function, body: &Body, var: Var) -> Option<BinaryOp> {
    use BinaryOp::*;
    let mut totals = FxHashSet::from_iter([Operand::Var(var)]);
    let mut found = None;
    for &inst in &function[body.header()].insts {
        let reads_total = function.uses_any(inst, |used| totals.contains(&used.into()));
        if !reads_total && function[inst].op.defined() != Some(var) {
            continue;
        }
        let Op::Assign(result, expr) = function[inst].op else { return None };
        let is_total = |operand| totals.contains(&operand);
        let op = match expr {
            Expr::Copy(from) if is_total(from) => None,
            Expr::Select(condition, then, otherwise)
                if !is_total(condition) && is_total(then) && is_total(otherwise) =>
            {
                None
            }
            Expr::Binary(Sub, _, left, right) if is_total(left) && !is_total(right) => Some(Add),
            Expr::Binary(
                op @ (Add | Mul | And | Or | Xor | Min | Max | UnsignedMin | UnsignedMax),
                _,
                left,
                right,
            ) if is_total(left) != is_total(right) => Some(op),
            _ => return None,
        };
        if op.is_some_and(|op| *found.get_or_insert(op) != op)
            || result != var && body.assignments(result)?.carried
        {
            return None;
        }
        totals.insert(result.into());
    }
    found
}

/// The size of the smallest value that needs a lane. A comparison's result takes any size.
fn narrowest(function: &Function, body: &Body, induction: &Induction, streams: &[Stream]) -> u32 {
    let computed = |&inst: &Inst| match function[inst].op {
        Op::Assign(_, Expr::Compare(_) | Expr::Load(..)) => None,
        Op::Assign(var, _) if induction.result(inst).is_none() => Some(function[var].ty),
        _ => None,
    };
    let accessed = streams.iter().filter(|stream| stream.stride != 0).map(|stream| stream.ty);
    function
        .body(body.header())
        .iter()
        .filter_map(computed)
        .chain(accessed)
        .map(|ty| ty.bytes())
        .fold(8, u32::min)
}
