//! Exit tests that compare an induction variable with an invariant, and how many iterations they allow.

use super::{Affine, Basic, Body, Induction, Reading, Sum};
use crate::ir::{Block, Comparison, Expr, Function, Immediate, Op, Operand, Relation, Symbols, Type};

/// How many instructions before a loop are searched for what is known on entering it.
const LOOK_BACK: usize = 64;

/// A branch that every iteration reaches, and that stays in the loop while `counter relation bound`.
#[derive(Clone, Debug)]
pub(crate) struct ExitTest {
    pub(crate) block: Block,
    pub(crate) stay: Block,
    pub(crate) exit: Block,
    pub(crate) ty: Type,
    pub(crate) counter: Affine,
    /// The counter's first value.
    pub(crate) first: Sum,
    /// What the counter gains in each iteration: not zero, and small for its type.
    pub(crate) stride: i64,
    pub(crate) relation: Relation,
    pub(crate) bound: Sum,
    /// The constant that the bound is known to be.
    known_bound: Option<Immediate>,
}

impl ExitTest {
    pub(crate) fn all<'a>(
        function: &'a Function,
        body: &'a Body,
        induction: &'a Induction,
    ) -> impl Iterator<Item = ExitTest> + 'a {
        let blocks = if induction.basics.is_empty() { &[] } else { body.blocks() };
        blocks.iter().filter_map(|&block| ExitTest::at(function, body, induction, block))
    }

    /// The test of a counted loop: one without inner cycles, that only a countable test at its bottom ends.
    pub(crate) fn of_counted_loop(
        function: &Function,
        symbols: &Symbols,
        body: &Body,
        induction: &Induction,
    ) -> Option<ExitTest> {
        let test = ExitTest::all(function, body, induction).find(|test| test.is_at_bottom(body))?;
        (test.is_countable(true) && body.ends_only_by_one_exit(function, symbols)).then_some(test)
    }

    /// Whether the test is the last thing in every iteration.
    pub(crate) fn is_at_bottom(&self, body: &Body) -> bool {
        self.stay == body.header()
    }

    fn at(function: &Function, body: &Body, induction: &Induction, block: Block) -> Option<ExitTest> {
        let Op::Branch(branch) = *function.terminator(block) else { return None };
        let Comparison { relation, left, right } = branch.condition;
        let (relation, stay, exit) = match (body.contains(branch.then), body.contains(branch.otherwise)) {
            (true, false) => (relation, branch.then, branch.otherwise),
            (false, true) => (relation.negated(), branch.otherwise, branch.then),
            _ => return None,
        };
        let of = |operand| induction.operand(function, body, function.last(block), operand);
        let (counter, relation, bound) = match (of(left)?, of(right)?) {
            (counter, bound) if counter.basic.is_some() => (counter, relation, bound),
            (bound, counter) => (counter, relation.swapped(), bound),
        };
        let ty = function.type_of(left);
        let stride = induction
            .stride(&counter)
            .filter(|&stride| stride != 0 && stride.unsigned_abs() < 1 << (ty.bits() - 2))?;
        let bound = bound.invariant()?.clone();
        let first = induction.first(&counter)?;
        let known_bound = bound.as_constant().map(|bound| Immediate::new(ty, bound));
        body.runs_every_iteration(block).then_some(ExitTest {
            block,
            stay,
            exit,
            ty,
            counter,
            first,
            stride,
            relation,
            bound,
            known_bound,
        })
    }

    /// How the relation reads its operands.
    pub(crate) fn reading(&self) -> Reading {
        if self.relation.is_unsigned() { Reading::Unsigned } else { Reading::Signed }
    }

    /// Whether the loop also goes on when the counter equals the bound.
    pub(crate) fn is_inclusive(&self) -> bool {
        matches!(self.relation, Relation::Le | Relation::Ge | Relation::UnsignedLe | Relation::UnsignedGe)
    }

    fn heads_for_bound(&self) -> bool {
        match self.relation {
            Relation::Lt | Relation::Le | Relation::UnsignedLt | Relation::UnsignedLe => self.stride > 0,
            Relation::Gt | Relation::Ge | Relation::UnsignedGt | Relation::UnsignedGe => self.stride < 0,
            Relation::Eq | Relation::Ne => false,
        }
    }

    /// Whether the bound leaves room for the step after the last value that passes the test.
    fn has_room_to_step(&self) -> bool {
        let overshoot = i128::from(self.stride - if self.is_inclusive() { 0 } else { self.stride.signum() });
        let fits = |bound| {
            let beyond = number(bound, self.reading()) + overshoot;
            number(Immediate::new(self.ty, beyond as i64), self.reading()) == beyond
        };
        overshoot == 0 || self.known_bound.is_some_and(fits)
    }

    /// Whether the distance to the bound, divided by the stride, says when the test fails. `is_only_exit`
    /// says that the loop can end in no other way.
    pub(crate) fn is_countable(&self, is_only_exit: bool) -> bool {
        let stays_in_object = self.ty == Type::Ptr;
        if self.relation == Relation::Ne {
            return self.stride.abs() == 1
                || is_only_exit && (stays_in_object || self.counter.exact.is_some());
        }
        self.heads_for_bound()
            && (stays_in_object || self.counter.exact == Some(self.reading()) || self.has_room_to_step())
    }

    /// How many times the test runs if no other exit is taken first, if that is a known constant.
    pub(crate) fn constant_trips(&self) -> Option<u64> {
        let first = self.first.as_constant()?;
        let [first, bound] =
            [Immediate::new(self.ty, first), self.known_bound?].map(|end| number(end, self.reading()));
        let (distance, stride) =
            ((bound - first) * i128::from(self.stride.signum()), i128::from(self.stride.abs()));
        let passes = match self.relation {
            Relation::Ne if distance >= 0 && distance % stride == 0 => distance / stride,
            _ if self.heads_for_bound() && self.has_room_to_step() => {
                (distance + i128::from(self.is_inclusive()) + stride - 1).max(0) / stride
            }
            _ => return None,
        };
        u64::try_from(passes + 1).ok()
    }
}

fn number(constant: Immediate, reading: Reading) -> i128 {
    match reading {
        Reading::Signed => constant.signed().into(),
        Reading::Unsigned => constant.unsigned().into(),
    }
}

/// The reading under which a variable cannot wrap because it counts up by one, starts below the greatest
/// value, and goes round again only while its next value is below some bound.
pub(super) fn reading_from_test(
    function: &Function,
    body: &Body,
    induction: &Induction,
    basic: &Basic,
) -> Option<Reading> {
    let ty = function[basic.var].ty;
    if basic.increments.len() != 1 || !basic.step.as_ref()?.is(1) {
        return None;
    }
    let test = ExitTest::all(function, body, induction).find(|test| {
        let tests_next =
            test.counter.var() == Some(basic.var) && test.counter.scale.is(1) && test.counter.offset.is(1);
        tests_next && test.ty == ty && matches!(test.relation, Relation::Lt | Relation::UnsignedLt)
    })?;
    let starts_low = match basic.start {
        Some(start) => {
            number(Immediate::new(ty, start.signed() + 1), test.reading()) > number(start, test.reading())
        }
        None => is_guarded(function, body, basic, test.relation),
    };
    starts_low.then(|| test.reading())
}

/// Whether the loop is entered only if the variable stands in that relation to something.
fn is_guarded(function: &Function, body: &Body, basic: &Basic, wanted: Relation) -> bool {
    let Some(preheader) = body.preheader() else { return false };
    let &[guard] = body.graph.predecessors(preheader) else { return false };
    let Op::Branch(branch) = *function.terminator(guard) else { return false };
    let Comparison { relation, left, right } = branch.condition;
    let holds = if branch.then == preheader { relation } else { relation.negated() };
    let var = Operand::Var(basic.var);
    branch.then != branch.otherwise
        && function.body(preheader).iter().all(|&inst| function[inst].op.defined() != Some(basic.var))
        && (left == var && holds == wanted || right == var && holds.swapped() == wanted)
}

/// The constant that an operand holds on entering the loop, if the code just before the loop shows it.
pub(super) fn entry_value(function: &Function, body: &Body, operand: Operand) -> Option<Immediate> {
    let only_predecessor = |&block: &Block| match body.graph.predecessors(block) {
        &[only] => Some(only),
        _ => None,
    };
    let approach = std::iter::successors(body.preheader(), only_predecessor);
    let mut earlier = approach.flat_map(|block| function[block].insts.iter().rev()).take(LOOK_BACK);
    let mut value = operand;
    while let Operand::Var(var) = value {
        match function[*earlier.find(|&&inst| function[inst].op.defined() == Some(var))?].op {
            Op::Assign(_, Expr::Copy(from)) => value = from,
            _ => return None,
        }
    }
    if let Operand::Const(constant) = value { Some(constant) } else { None }
}
