//! Induction variables.
//!
//! A basic one is only ever stepped by an invariant amount, perhaps in several places, on some paths only,
//! or by way of temporaries. A derived one is an affine function of a basic one. Both are found by running
//! one iteration symbolically: variables that look basic are assumed to be, and the iteration is run again
//! whenever it corrects an assumption.

use rustc_hash::FxHashMap;

use super::trip_count::{entry_value, reading_from_test};
use super::{Affine, Body, Progress, Reading, Sum};
use crate::ir::{
    Address, BinaryOp, Block, Conversion, Expr, Function, Immediate, Inst, Op, Operand, Overflow, Type,
    UnaryOp, Var,
};

/// Each block keeps a record for each basic variable, so their number is bounded.
const MOST_BASICS: usize = 16;

/// How many temporaries a step may pass through.
const LONGEST_CHAIN: usize = 24;

/// A basic induction variable.
#[derive(Clone, Debug)]
pub(crate) struct Basic {
    pub(crate) var: Var,
    /// The reading under which it never wraps round.
    pub(crate) reading: Option<Reading>,
    /// Whether that is known from an exit test, which covers the next value wherever it is computed.
    is_bounded_by_test: bool,
    /// Its value on entering the loop, if that is a known constant.
    pub(crate) start: Option<Immediate>,
    /// Each assignment to it, and what that adds.
    pub(crate) increments: Vec<(Block, Inst, Sum)>,
    /// What a whole iteration adds, if that is the same on every path.
    pub(crate) step: Option<Sum>,
}

impl Basic {
    /// `scale * var + offset` on entering the loop.
    pub(crate) fn at_entry(&self, scale: &Sum, offset: &Sum) -> Option<Sum> {
        let start = self.start.map_or(self.var.into(), Operand::Const);
        offset.plus(&scale.times(&Sum::of(start, self.reading.unwrap_or(Reading::Signed)))?)
    }
}

/// The induction variables of one loop.
#[derive(Clone, Debug, Default)]
pub struct Induction {
    pub(crate) basics: Vec<Basic>,
    /// The 32-bit values that were taken to equal their formulas under some reading.
    pub(crate) assumptions: Vec<(Affine, Reading)>,
    results: FxHashMap<Inst, Affine>,
    reads: FxHashMap<(Inst, Var), Affine>,
    /// Where the basic variables stand at the end of each of the loop's blocks.
    leaving: Vec<Vec<Progress>>,
}

/// An assignment to an induction variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InductionVariable {
    /// The assignment.
    pub inst: Inst,
    /// The variable assigned.
    pub var: Var,
    /// The basic variable that it follows: itself, if it is basic.
    pub basic: Var,
    /// The value assigned, in terms of the basic variable: `4 * i + 8`.
    pub formula: String,
}

impl Induction {
    /// Finds the basic and the derived variables.
    pub fn new(function: &Function, body: &Body) -> Induction {
        Induction::find(function, body, candidates(function, body), false)
    }

    /// The same, unless the variables that look basic show that it would be of no use.
    pub(crate) fn if_promising(
        function: &Function,
        body: &Body,
        is_promising: impl Fn(&[Basic]) -> bool,
    ) -> Option<Induction> {
        let basics = candidates(function, body);
        is_promising(&basics).then(|| Induction::find(function, body, basics, false))
    }

    /// The same, taking 32-bit values that are extended never to wrap, for a pass that checks those
    /// [assumptions](Self::assumptions) when the loop is entered.
    pub(crate) fn hopeful(function: &Function, body: &Body) -> Induction {
        Induction::find(function, body, candidates(function, body), true)
    }

    fn find(function: &Function, body: &Body, mut basics: Vec<Basic>, is_hopeful: bool) -> Induction {
        while !basics.is_empty() {
            let (mut induction, refuted) = Iteration::run(function, body, basics, is_hopeful);
            if !refuted && !induction.learn_from_tests(function, body) {
                return induction;
            }
            basics = induction.basics;
        }
        Induction::default()
    }

    /// Every assignment to an induction variable, given a way to name operands.
    pub fn variables(
        &self,
        function: &Function,
        body: &Body,
        name: impl Fn(Operand) -> String,
    ) -> Vec<InductionVariable> {
        let describe = |(_, inst): (Block, Inst)| {
            let (var, value) = (function[inst].op.defined()?, self.result(inst)?);
            Some(InductionVariable { inst, var, basic: value.var()?, formula: value.spell(&name) })
        };
        body.instructions(function).filter_map(describe).collect()
    }

    pub(crate) fn basic(&self, var: Var) -> Option<&Basic> {
        self.basics.iter().find(|basic| basic.var == var)
    }

    /// What an assignment computes.
    pub(crate) fn result(&self, inst: Inst) -> Option<&Affine> {
        self.results.get(&inst)
    }

    /// What an instruction finds in one of its operands.
    pub(crate) fn operand(
        &self,
        function: &Function,
        body: &Body,
        inst: Inst,
        operand: Operand,
    ) -> Option<Affine> {
        match operand {
            Operand::Var(var) if !body.is_fixed(operand) => self.reads.get(&(inst, var)).cloned(),
            _ => is_tracked(function.type_of(operand)).then(|| Affine::fixed(operand, Reading::Signed)),
        }
    }

    /// The address that a load or a store touches.
    pub(crate) fn address(
        &self,
        function: &Function,
        body: &Body,
        inst: Inst,
        address: Address,
    ) -> Option<Affine> {
        let offset = self.operand(function, body, inst, address.offset)?;
        if function.type_of(address.offset) != Type::I64 && offset.exact != Some(Reading::Signed) {
            return None;
        }
        let sum = self.operand(function, body, inst, address.base)?.plus_multiple(&offset, 1)?;
        Some(Affine { exact: None, ..sum })
    }

    /// How far an iteration has stepped a basic variable by the end of a block, if every path agrees.
    pub(crate) fn stepped_by_end<'a>(&'a self, body: &Body, block: Block, var: Var) -> Option<&'a Sum> {
        let ends = &self.leaving[body.loops.place(block) - body.loops.place(body.header())];
        ends.iter().find(|end| end.var == var && end.origin == 0).map(|end| &end.distance)
    }

    /// A value in the first iteration, in terms of what variables hold on entering the loop.
    pub(crate) fn first(&self, value: &Affine) -> Option<Sum> {
        let Some(var) = value.var() else { return Some(value.offset.clone()) };
        self.basic(var).filter(|_| value.is_from_header())?.at_entry(&value.scale, &value.offset)
    }

    /// How much a value grows from one iteration to the next, if always by the same.
    pub(crate) fn step(&self, value: &Affine) -> Option<Sum> {
        let Some(var) = value.var() else { return Some(0.into()) };
        value.scale.times(self.basic(var)?.step.as_ref().filter(|_| value.is_from_header())?)
    }

    /// The same, if it is a constant.
    pub(crate) fn stride(&self, value: &Affine) -> Option<i64> {
        self.step(value)?.as_constant()
    }

    /// Notes the narrow variables that an exit test keeps from wrapping, and says whether there were any.
    fn learn_from_tests(&mut self, function: &Function, body: &Body) -> bool {
        let mut learnt = false;
        for index in 0..self.basics.len() {
            let basic = &self.basics[index];
            if basic.reading.is_none() && function[basic.var].ty.bits() < 64 {
                let reading = reading_from_test(function, body, self, basic);
                (self.basics[index].reading, self.basics[index].is_bounded_by_test) =
                    (reading, reading.is_some());
                learnt |= reading.is_some();
            }
        }
        learnt
    }
}

fn is_tracked(ty: Type) -> bool {
    ty.offset_type().is_integer() && ty != Type::I128
}

/// The variables that each of their assignments seems to step.
fn candidates(function: &Function, body: &Body) -> Vec<Basic> {
    let mut marks = FxHashMap::<Var, Option<Overflow>>::default();
    for (_, inst) in body.instructions(function) {
        let Some(var) = function[inst].op.defined().filter(|&var| is_tracked(function[var].ty)) else {
            continue;
        };
        if body.assignments(var).is_some_and(|known| known.carried) {
            let mark = marks.entry(var).or_insert(Some(Overflow::Never));
            *mark = mark.and_then(|so_far| trace_step(function, body, var, inst, so_far));
        }
    }
    let mut stepped: Vec<(Var, Overflow)> =
        marks.into_iter().filter_map(|(var, mark)| Some((var, mark?))).collect();
    stepped.sort_unstable_by_key(|&(var, _)| var);
    let basic = |(var, mark)| Basic {
        var,
        reading: (mark == Overflow::Never && function[var].ty != Type::Ptr).then_some(Reading::Signed),
        is_bounded_by_test: false,
        start: entry_value(function, body, var.into()),
        increments: Vec::new(),
        step: None,
    };
    stepped.into_iter().take(MOST_BASICS).map(basic).collect()
}

/// Follows an assignment back through copies and steps to `var`, and gives the weakest mark on the way.
fn trace_step(
    function: &Function,
    body: &Body,
    var: Var,
    mut inst: Inst,
    mut weakest: Overflow,
) -> Option<Overflow> {
    for _ in 0..LONGEST_CHAIN {
        let (from, mark) = match function[inst].op {
            Op::Assign(_, Expr::Copy(from)) => (from, Overflow::Never),
            Op::Assign(_, Expr::Binary(BinaryOp::Add | BinaryOp::Sub, mark, from, by))
                if body.is_fixed(by) =>
            {
                (from, mark)
            }
            Op::Assign(_, Expr::Binary(BinaryOp::Add, mark, by, from)) if body.is_fixed(by) => (from, mark),
            _ => return None,
        };
        if mark == Overflow::Wraps {
            weakest = mark;
        }
        if from == var.into() {
            return Some(weakest);
        }
        inst = body.only_assignment(from.as_var()?)?.1;
    }
    None
}

/// One symbolic run through the loop's blocks.
struct Iteration<'a> {
    function: &'a Function,
    body: &'a Body<'a>,
    found: Induction,
    /// Where each basic variable stands now.
    progress: Vec<Progress>,

    /// The latest assignment to each variable, if it is affine.
    latest: FxHashMap<Var, (Block, Inst)>,
    refuted: Vec<Var>,
    is_hopeful: bool,
}

impl<'a> Iteration<'a> {
    /// Gives what follows from taking those variables as basic, and whether one had to be dropped.
    fn run(
        function: &'a Function,
        body: &'a Body<'a>,
        mut basics: Vec<Basic>,
        is_hopeful: bool,
    ) -> (Induction, bool) {
        basics.iter_mut().for_each(|basic| basic.increments.clear());
        let mut iteration = Iteration {
            function,
            body,
            found: Induction { basics, ..Induction::default() },
            progress: Vec::new(),

            latest: FxHashMap::default(),
            refuted: Vec::new(),
            is_hopeful,
        };
        for &block in body.blocks() {
            iteration.progress =
                (0..iteration.found.basics.len()).map(|index| iteration.entering(block, index)).collect();
            function[block].insts.iter().for_each(|&inst| iteration.execute(block, inst));
            iteration.found.leaving.push(std::mem::take(&mut iteration.progress));
        }
        for index in 0..iteration.found.basics.len() {
            let at_latches = iteration.agreed(body.loops.latches(body.id), index);
            iteration.found.basics[index].step =
                at_latches.filter(|end| end.origin == 0).map(|end| end.distance);
        }
        iteration.found.basics.retain(|basic| !iteration.refuted.contains(&basic.var));
        (iteration.found, !iteration.refuted.is_empty())
    }

    /// Where a basic variable stands at the end of all those blocks, if they have been run and agree.
    fn agreed(&self, blocks: impl Iterator<Item = Block>, index: usize) -> Option<Progress> {
        let first_place = self.body.loops.place(self.body.header());
        let mut ends = blocks
            .map(|block| Some(&self.found.leaving.get(self.body.loops.place(block) - first_place)?[index]));
        let first = ends.next()??;
        ends.all(|end| end == Some(first)).then(|| first.clone())
    }

    fn entering(&self, block: Block, index: usize) -> Progress {
        let (body, var) = (self.body, self.found.basics[index].var);
        let fresh = Progress { var, origin: self.found.leaving.len(), distance: 0.into() };
        if block == body.header() {
            return fresh;
        }
        // The back edges of an inner loop that leaves the variable alone bring nothing new.
        let inner = body.loops.innermost(block).filter(|&inner| {
            body.loops.header(inner) == block
                && body.only_assignment(var).is_some_and(|(home, _)| !body.loops.contains(inner, home))
        });
        let sources = body.graph.predecessors(block).iter().copied();
        self.agreed(
            sources.filter(|&from| inner.is_none_or(|inner| !body.loops.contains(inner, from))),
            index,
        )
        .unwrap_or(fresh)
    }

    fn execute(&mut self, block: Block, inst: Inst) {
        let function = self.function;
        let mut knows_operands = true;
        function.for_each_use(inst, |var| match self.read(block, var) {
            Some(value) => drop(self.found.reads.insert((inst, var), value)),
            None => knows_operands = knows_operands && self.body.is_fixed(var.into()),
        });
        let Some(var) = function[inst].op.defined() else { return };
        let value = match function[inst].op {
            Op::Assign(_, expr) if knows_operands && is_tracked(function[var].ty) => {
                self.compute(inst, function[var].ty, expr)
            }
            _ => None,
        };
        if let Some(index) = self.index_of(var) {
            self.step(block, inst, index, value.as_ref());
        }
        if let Some(value) = value {
            self.found.results.insert(inst, value);
            self.latest.insert(var, (block, inst));
        } else {
            self.latest.remove(&var);
        }
    }

    fn index_of(&self, var: Var) -> Option<usize> {
        self.progress.iter().position(|progress| progress.var == var)
    }

    /// The current value of a variable that the loop assigns.
    fn read(&self, block: Block, var: Var) -> Option<Affine> {
        if let Some(index) = self.index_of(var) {
            let (progress, exact) = (self.progress[index].clone(), self.found.basics[index].reading);
            return Some(Affine {
                scale: 1.into(),
                offset: progress.distance.clone(),
                basic: Some(progress),
                exact,
            });
        }
        let &(home, assignment) = self.latest.get(&var)?;
        if home != block
            && !(self.body.only_assignment(var).is_some() && self.body.dominators.dominates(home, block))
        {
            return None;
        }
        let mut value = self.found.results[&assignment].clone();
        if let Some(then) = &mut value.basic {
            let now = &self.progress[self.index_of(then.var)?];
            *then = Some(now).filter(|now| now.origin == then.origin)?.clone();
        }
        Some(value)
    }

    fn step(&mut self, block: Block, inst: Inst, index: usize, value: Option<&Affine>) {
        let basic = &mut self.found.basics[index];
        let stepped = value.filter(|value| value.var() == Some(basic.var) && value.scale.is(1));
        match stepped.and_then(|value| Some((value, value.current_offset()?))) {
            Some((value, increment)) => {
                basic.increments.push((block, inst, increment));
                self.progress[index].distance = value.offset.clone();
            }
            None => self.refuted.push(basic.var),
        }
    }

    fn compute(&mut self, inst: Inst, ty: Type, expr: Expr) -> Option<Affine> {
        let of = |operand| self.found.operand(self.function, self.body, inst, operand);
        let constant = |value| Affine::fixed(Operand::int(Type::I64, value), Reading::Signed);
        let (value, mark) = match expr {
            Expr::Copy(operand) => return of(operand),
            Expr::Convert(Conversion::SignExtend, operand) => {
                return self.extend(inst, operand, Reading::Signed);
            }
            Expr::Convert(Conversion::ZeroExtend, operand) => {
                return self.extend(inst, operand, Reading::Unsigned);
            }
            Expr::Convert(Conversion::Truncate, operand) => (of(operand)?, Overflow::Wraps),
            Expr::Unary(UnaryOp::Neg, operand) => (of(operand)?.times(&constant(-1))?, Overflow::Wraps),
            Expr::Binary(BinaryOp::Add, mark, left, right) => {
                (of(left)?.plus_multiple(&of(right)?, 1)?, mark)
            }
            Expr::Binary(BinaryOp::Sub, mark, left, right) => {
                (of(left)?.plus_multiple(&of(right)?, -1)?, mark)
            }
            Expr::Binary(BinaryOp::Mul, mark, left, right) => (of(left)?.times(&of(right)?)?, mark),
            Expr::Binary(BinaryOp::Shl, mark, left, count) => {
                let count = count.as_int().filter(|count| (0..i64::from(ty.bits()) - 1).contains(count))?;
                (of(left)?.times(&constant(1 << count))?, mark)
            }
            _ => return None,
        };
        let exact =
            value.exact.filter(|_| mark == Overflow::Never).or_else(|| self.reading_of_next(&value, ty));
        Some(Affine { exact, ..value })
    }

    /// The reading of a basic variable's next value, if an exit test keeps that from wrapping.
    fn reading_of_next(&self, value: &Affine, ty: Type) -> Option<Reading> {
        let basic = self.found.basic(value.var()?)?;
        let is_next =
            value.is_from_header() && value.scale.is(1) && Some(&value.offset) == basic.step.as_ref();
        basic.reading.filter(|_| is_next && self.function[basic.var].ty == ty && basic.is_bounded_by_test)
    }

    fn extend(&mut self, inst: Inst, operand: Operand, reading: Reading) -> Option<Affine> {
        let value = if self.body.is_fixed(operand) {
            Affine::fixed(operand, reading)
        } else {
            self.found.operand(self.function, self.body, inst, operand)?
        };
        if value.exact != Some(reading) {
            if !self.is_hopeful || self.function.type_of(operand) != Type::I32 {
                return None;
            }
            self.found.assumptions.push((value.clone(), reading));
        }
        Some(Affine { exact: Some(Reading::Signed), ..value })
    }
}
