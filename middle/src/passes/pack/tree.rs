//! The vector instructions that compute what groups of stores store.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::trace::{Group, Source, Span, Trace};
use crate::analysis::{Aliases, Variables};
use crate::evaluate::Value;
use crate::ir::{BinaryOp, Conversion, Expr, Function, Op, Type, UnaryOp, Var};

const DEEPEST: u32 = 12;
/// The instructions that a tree must save. Less is not worth the stall of a vector load from what was just
/// stored piece by piece.
const LEAST_GAIN: f32 = 3.0;

type Lanes = SmallVec<[Source; 4]>;

pub(super) enum Step {
    Compute(Var, Expr),
    Load(Var, Span),
    Store(Var, Span),
}

/// The trees of one block.
#[derive(Default)]
pub(super) struct Forest {
    weighs_costs: bool,
    /// Each with the index of the instruction that it goes before.
    pub(super) steps: Vec<(usize, Step)>,
    /// The indexes of the scalar stores that they replace.
    pub(super) replaced: FxHashSet<usize>,
    /// The vector that stands for a group of instructions.
    made: FxHashMap<Group, Var>,
}

/// A tree that may yet be given up.
struct Tree<'a> {
    function: &'a mut Function,
    trace: &'a Trace,
    aliases: &'a Aliases<'a>,
    variables: &'a Variables,
    earlier: &'a FxHashMap<Group, Var>,
    stores: &'a Group,
    ty: Type,
    steps: Vec<(usize, Step)>,
    made: FxHashMap<Group, Var>,
    gain: f32,
    computes: bool,
}

impl Forest {
    pub(super) fn new(weighs_costs: bool) -> Forest {
        Forest { weighs_costs, ..Forest::default() }
    }

    /// Adds a tree for those stores if it can, and says whether it did.
    pub(super) fn grow(
        &mut self,
        function: &mut Function,
        trace: &Trace,
        (aliases, variables): (&Aliases<'_>, &Variables),
        stores: &Group,
    ) -> bool {
        let Some(span) = trace.span(function, aliases, stores, stores) else { return false };
        let values: Lanes =
            stores.iter().map(|&at| *trace.sources[at].last().expect("a store has a value")).collect();
        let ty = function.type_of(values[0].operand).vector().expect("only lanes are grouped");
        let (steps, made, gain) = (Vec::new(), FxHashMap::default(), stores.len() as f32 - 1.0);
        let mut tree = Tree {
            function,
            trace,
            aliases,
            variables,
            earlier: &self.made,
            stores,
            ty,
            steps,
            made,
            gain,
            computes: false,
        };
        let end = last(stores);
        let Some(vector) = tree.vector(&values, end, DEEPEST) else { return false };
        if self.weighs_costs && !(tree.computes && tree.gain >= LEAST_GAIN) {
            return false;
        }
        let Tree { steps, made, .. } = tree;
        self.steps.extend(steps.into_iter().chain([(end, Step::Store(vector, span))]));
        self.made.extend(made);
        self.replaced.extend(stores);
        true
    }
}

fn last(group: &Group) -> usize {
    group.iter().copied().max().expect("a group has lanes")
}

impl Tree<'_> {
    /// A vector of those values, for the instruction at `user`, which reads one of them.
    fn vector(&mut self, lanes: &Lanes, user: usize, depth: u32) -> Option<Var> {
        let constants: Option<SmallVec<[Value; 4]>> =
            lanes.iter().map(|lane| Value::of(lane.operand)).collect();
        if let Some(constants) = constants {
            let bits = constants.iter().rev().fold(0, |bits, lane| bits << lane.ty().bits() | lane.bits());
            return Some(
                self.add(user, 0.0, |var| Step::Compute(var, Expr::Wide([bits as u64, (bits >> 64) as u64]))),
            );
        }
        let share = |lane: &Source| {
            lane.operand.as_var().map_or(0.0, |var| 1.0 / self.variables.uses(var).max(1) as f32)
        };
        let shares = lanes.iter().map(share).sum::<f32>();
        if lanes.iter().all(|&lane| lane == lanes[0]) {
            // The trees that read one value share its splat, once `gvn` has run.
            let splat = Expr::Convert(Conversion::Splat, lanes[0].operand);
            return Some(self.add(user, -shares, |var| Step::Compute(var, splat)));
        }
        let group: Group = lanes.iter().map(|lane| lane.made_at).collect::<Option<_>>()?;
        // A scalar stays unless all its readers go, so each of them is credited with a share.
        self.gain += shares;
        if let Some(&known) = self.made.get(&group).or(self.earlier.get(&group)) {
            return Some(known);
        }
        let var = self.imitate(&group, depth.checked_sub(1)?)?;
        self.made.insert(group, var);
        Some(var)
    }

    /// Does what a group of instructions does, if they are alike.
    fn imitate(&mut self, group: &Group, depth: u32) -> Option<Var> {
        let expression = |&at: &usize| match self.function[self.trace.insts[at]].op {
            Op::Assign(_, expr) => Some(expr),
            _ => None,
        };
        let exprs: SmallVec<[Expr; 4]> = group.iter().map(expression).collect::<Option<_>>()?;
        let (end, is_float) = (last(group), self.ty.lane().is_float());
        let expr = match exprs[0] {
            Expr::Load(..) if exprs.iter().all(|expr| matches!(expr, Expr::Load(..))) => {
                let span = self.trace.span(self.function, self.aliases, group, self.stores)?;
                return Some(self.add(end, -1.0, |var| Step::Load(var, span)));
            }
            Expr::Unary(op @ (UnaryOp::Neg | UnaryOp::Abs | UnaryOp::Sqrt), _)
                if is_float && exprs.iter().all(|expr| matches!(*expr, Expr::Unary(own, _) if own == op)) =>
            {
                let operands = group.iter().map(|&at| self.trace.sources[at][0]).collect();
                Expr::Unary(op, self.vector(&operands, end, depth)?.into())
            }
            Expr::Binary(op, ..)
                if has_vector_form(op, is_float)
                    && exprs.iter().all(|expr| matches!(*expr, Expr::Binary(own, ..) if own == op)) =>
            {
                let [left, right] = self.sides(group, op);
                Expr::binary(
                    op,
                    self.vector(&left, end, depth)?.into(),
                    self.vector(&right, end, depth)?.into(),
                )
            }
            _ => return None,
        };
        self.computes = true;
        Some(self.add(end, -1.0, |var| Step::Compute(var, expr)))
    }

    /// The left and the right operands, exchanged in the lanes where that makes them more like the first's.
    fn sides(&self, group: &Group, op: BinaryOp) -> [Lanes; 2] {
        let first = &self.trace.sources[group[0]];
        let mut sides = [Lanes::new(), Lanes::new()];
        for &at in group {
            let own = &self.trace.sources[at];
            let likeness =
                |left: usize| self.likeness(first[0], own[left]) + self.likeness(first[1], own[1 - left]);
            let left = usize::from(op.is_commutative() && likeness(1) > likeness(0));
            sides[0].push(own[left]);
            sides[1].push(own[1 - left]);
        }
        sides
    }

    fn likeness(&self, a: Source, b: Source) -> u32 {
        let op = |at: usize| &self.function[self.trace.insts[at]].op;
        match (a.made_at.map(op), b.made_at.map(op)) {
            _ if a == b => 3,
            (Some(Op::Assign(_, Expr::Load(..))), Some(Op::Assign(_, Expr::Load(..)))) => {
                1 + u32::from(a.made_at.zip(b.made_at).is_some_and(|(a, b)| self.trace.share_origin(a, b)))
            }
            (Some(Op::Assign(_, Expr::Binary(x, ..))), Some(Op::Assign(_, Expr::Binary(y, ..)))) => {
                u32::from(x == y)
            }
            _ => u32::from(a.operand.as_var().is_none() && b.operand.as_var().is_none()),
        }
    }

    fn add(&mut self, at: usize, gain: f32, step: impl FnOnce(Var) -> Step) -> Var {
        let var = self.function.temporary(self.ty);
        self.gain += gain;
        self.steps.push((at, step(var)));
        var
    }
}

fn has_vector_form(op: BinaryOp, is_float: bool) -> bool {
    match op {
        BinaryOp::Add | BinaryOp::Sub => true,
        BinaryOp::Mul | BinaryOp::Div => is_float,
        BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => !is_float,
        _ => false,
    }
}
