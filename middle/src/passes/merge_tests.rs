//! Merges a chain of tests of one integer against constants.
//!
//! `c >= '0' && c <= '9'` becomes one unsigned comparison. A longer chain becomes a `switch`, which the
//! back end makes a bit test, a table or a search.

use cranelift_entity::EntitySet;

use super::{Changed, Context};
use crate::analysis::FlowGraph;
use crate::evaluate;
use crate::ir::{
    BinaryOp, Block, Branch, Case, Comparison, Expr, Function, Immediate, Op, Operand, Relation, Switch,
    Type, Var,
};

/// Each test splits every range so far, so a very long chain is merged in pieces.
const LONGEST_CHAIN: usize = 200;
/// With fewer tests than this and more than two outcomes, the source's own order is the better guess.
const TESTS_FOR_A_TABLE: usize = 6;
const TESTS_FOR_A_BIT_TEST: usize = 3;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let graph = context.graph(function);
    let mut absorbed = EntitySet::new();
    let mut changed = Changed::No;
    for &head in graph.order() {
        let Some((var, _)) = constant_test(function, head).filter(|_| !absorbed.contains(head)) else {
            continue;
        };
        let Some((cases, members)) = best_chain(function, &graph, head, var) else { continue };
        context.remark(function, function.last(head), |names| {
            format!("{} tests of `{}` can be one", members.len(), names.var(var))
        });
        replace(function, head, var, cases);
        absorbed.extend(members);
        changed = Changed::FlowGraph;
    }
    changed
}

/// The variable that a block's branch compares with a constant, and the branch.
fn constant_test(function: &Function, block: Block) -> Option<(Var, Branch)> {
    let Op::Branch(branch) = *function.terminator(block) else { return None };
    let var = branch.condition.left.as_var().filter(|_| branch.condition.right.as_int().is_some())?;
    (function[var].ty.is_integer() && function[var].ty != Type::I128 && branch.expected.is_none())
        .then_some((var, branch))
}

/// The longest chain from `head` that is worth merging: where each value of `var` goes, and the chain's blocks.
fn best_chain(
    function: &Function,
    graph: &FlowGraph,
    head: Block,
    var: Var,
) -> Option<(Vec<Case>, Vec<Block>)> {
    let ty = function[var].ty;
    let continues = |block: Block| {
        let is_bare = graph.predecessors(block).len() == 1 && function.body(block).is_empty();
        constant_test(function, block)
            .filter(|&(tested, _)| is_bare && tested == var)
            .map(|(_, branch)| (block, branch))
    };
    let first = constant_test(function, head)?.1;
    continues(first.then).or(continues(first.otherwise))?;
    let high = i64::MAX >> (64 - ty.bits());
    let mut cases = vec![Case { low: !high, high, target: head }];
    let (mut members, mut best) = (Vec::new(), None);
    let mut next = Some((head, first));
    while let Some((block, branch)) = next.filter(|_| members.len() < LONGEST_CHAIN) {
        cases = split(&cases, block, branch, ty);
        members.push(block);
        if is_worth_merging(&cases, members.len()) {
            best = Some((cases.clone(), members.clone()));
        }
        next = continues(branch.otherwise)
            .or(continues(branch.then))
            .filter(|(block, _)| !members.contains(block));
    }
    best
}

/// Sends the values that went to `block` on through its branch.
fn split(cases: &[Case], block: Block, branch: Branch, ty: Type) -> Vec<Case> {
    let constant = branch.condition.right.as_int().unwrap_or_default();
    let mut result: Vec<Case> = Vec::with_capacity(cases.len() + 3);
    for case in cases {
        // The outcome can only change at the constant, just after it, and where the sign changes.
        let mut starts =
            [case.low, constant, constant.saturating_add(1), 0].map(|start| start.clamp(case.low, case.high));
        starts.sort_unstable();
        for low in starts {
            let holds = || {
                let [left, right] = [low, constant].map(|value| Immediate::new(ty, value).into());
                evaluate::compare(branch.condition.relation, left, right)
            };
            let target = if case.target != block {
                case.target
            } else if holds() {
                branch.then
            } else {
                branch.otherwise
            };
            match result.last_mut() {
                Some(last) if last.target == target => last.high = case.high,
                last => {
                    last.into_iter().for_each(|last| last.high = low - 1);
                    result.push(Case { low, high: case.high, target });
                }
            }
        }
    }
    result
}

/// The one range that goes elsewhere than all the other values.
fn lone_range(cases: &[Case]) -> Option<(Case, Block)> {
    match *cases {
        [below, inside, above] if below.target == above.target => Some((inside, below.target)),
        _ => None,
    }
}

fn is_worth_merging(cases: &[Case], tests: usize) -> bool {
    let (first, last) = (cases[0], cases[cases.len() - 1]);
    let mut others = cases.iter().map(|case| case.target).filter(|&target| target != first.target);
    let has_two_outcomes = others.next().is_some_and(|second| others.all(|target| target == second));
    let span = last.low.abs_diff(first.high);
    tests > 1 && lone_range(cases).is_some()
        || first.target == last.target
            && (tests >= TESTS_FOR_A_BIT_TEST && has_two_outcomes && span <= 64 || tests >= TESTS_FOR_A_TABLE)
}

fn replace(function: &mut Function, head: Block, var: Var, mut cases: Vec<Case>) {
    let ty = function[var].ty;
    *function.terminator_mut(head) = match lone_range(&cases) {
        Some((Case { low, high, target }, otherwise)) => {
            let distance = function.temporary(ty);
            let subtract =
                Op::Assign(distance, Expr::binary(BinaryOp::Sub, var.into(), Operand::int(ty, low)));
            function.insert_at_end(head, subtract, function[function.last(head)].position);
            let right = Operand::int(ty, high.wrapping_sub(low));
            Op::branch(
                Comparison { relation: Relation::UnsignedLe, left: distance.into(), right },
                target,
                otherwise,
            )
        }
        None => {
            let default = cases[0].target;
            cases.retain(|case| case.target != default);
            Op::Switch(Box::new(Switch { value: var.into(), cases, default }))
        }
    };
}
