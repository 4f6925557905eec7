//! Value numbering: the DAG of the values that a stretch of code computes, and which variables hold them.
//!
//! Over one block this is the textbook's DAG. [`walk`] carries it down the dominator tree, where it also
//! learns from each branch taken. Equal computations get one node, after [`algebra`] has simplified them.

mod algebra;
mod bits;
mod calls;
mod conditions;
mod conversions;
mod dag;
mod memory;
mod naturals;
mod range;
mod walk;

use calls::Made;
use conditions::Outcomes;
pub(crate) use conditions::Test;
use cranelift_entity::{EntityRef, EntitySet};
pub use dag::{Dag, DagKind, DagNode};
use memory::Cell;
pub(crate) use range::Range;
use rustc_hash::FxHashMap;
pub(crate) use walk::walk;

use super::Aliases;
use crate::evaluate::Value;
use crate::ir::{
    BinaryOp, Expr, FloatEffect, FloatEnvironment, Function, Inst, Op, Operand, Overflow, Type, Var,
};

/// A value: a constant, an address, or a node. It is an [`Operand`] whose [`Var`] numbers a node and not a
/// variable, so that an [`Expr`] can describe a node's operation and the evaluator can fold it.
pub(crate) type Term = Operand;

#[derive(Clone, Debug)]
struct Node {
    ty: Type,
    /// How it is computed from other values. An initial value, a load or a call's result has no such recipe.
    expr: Option<Expr>,
    /// Variables that were given this value, the preferred one first. Either may have changed since.
    holders: [Option<Var>; 2],
    range: Range,
}

/// What to put back when a scope ends.
#[derive(Clone, Debug)]
enum Undo {
    Current(Var, Option<Term>),
    Holders(Var, [Option<Var>; 2]),
    Range(Var, Range),
    Outcomes((Term, Term), Option<Outcomes>),
}

/// A state of the graph to come back to.
#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    nodes: usize,
    undo: usize,
    calls: usize,
    cells: Vec<Cell>,
}

/// What is known at one point of a function.
#[derive(Debug)]
pub(crate) struct ValueGraph<'a> {
    aliases: &'a Aliases<'a>,
    environment: FloatEnvironment,
    nodes: Vec<Node>,
    /// The node of each computation, without its overflow mark.
    numbers: FxHashMap<(Expr, Type), Var>,
    /// Each variable's value. One that is unknown gets a node when it is first read.
    current: Vec<Option<Term>>,
    /// How pairs of values can still compare, given the branches taken.
    outcomes: FxHashMap<(Term, Term), Outcomes>,
    cells: Vec<Cell>,
    /// The calls to `const` functions so far.
    calls: Vec<Made>,
    /// The variables that are never negative.
    naturals: EntitySet<Var>,
    undo: Vec<Undo>,
}

/// What an expression comes to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Numbered {
    pub(crate) value: Term,
    /// Whether algebra found another way to compute it.
    pub(crate) simplified: bool,
}

impl<'a> ValueGraph<'a> {
    /// A graph that knows nothing yet.
    pub(crate) fn new(function: &Function, aliases: &'a Aliases<'a>) -> ValueGraph<'a> {
        ValueGraph {
            aliases,
            environment: function.float_environment,
            nodes: Vec::new(),
            numbers: FxHashMap::default(),
            current: vec![None; function.vars.len()],
            outcomes: FxHashMap::default(),
            cells: Vec::new(),
            calls: Vec::new(),
            naturals: EntitySet::new(),
            undo: Vec::new(),
        }
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            nodes: self.nodes.len(),
            undo: self.undo.len(),
            calls: self.calls.len(),
            cells: self.cells.clone(),
        }
    }

    /// Forgets all that was learned since the checkpoint.
    pub(crate) fn restore(&mut self, checkpoint: &Checkpoint) {
        for undo in self.undo.drain(checkpoint.undo..).rev() {
            match undo {
                Undo::Current(var, term) => self.current[var.index()] = term,
                Undo::Holders(node, holders) => self.nodes[node.index()].holders = holders,
                Undo::Range(node, range) => self.nodes[node.index()].range = range,
                Undo::Outcomes(pair, Some(outcomes)) => drop(self.outcomes.insert(pair, outcomes)),
                Undo::Outcomes(pair, None) => drop(self.outcomes.remove(&pair)),
            }
        }
        for node in self.nodes.drain(checkpoint.nodes..) {
            if let Some(expr) = node.expr {
                self.numbers.remove(&(expr.wrapping(), node.ty));
            }
        }
        self.calls.truncate(checkpoint.calls);
        self.cells.clone_from(&checkpoint.cells);
    }

    /// Moves past an instruction that is not a terminator.
    pub(crate) fn step(&mut self, function: &Function, inst: Inst) {
        match function[inst].op {
            Op::Assign(var, expr) => {
                let value = self.number(function, function[var].ty, expr).value;
                self.assign(var, value);
            }
            Op::Store(address, value, access) => drop(self.store(function, address, value, access)),
            ref op => {
                if let Some(footprint) = self.aliases.writes(function, inst) {
                    self.clobber(&footprint);
                }
                if let Some(var) = op.defined() {
                    let value = self.opaque(function[var].ty);
                    self.assign(var, value);
                }
            }
        }
    }

    /// The value of an expression over the function's own operands.
    pub(crate) fn number(&mut self, function: &Function, ty: Type, mut expr: Expr) -> Numbered {
        if let Expr::Load(address, access) = expr {
            return self.load(function, ty, address, access);
        }
        expr.for_each_operand_mut(|operand| *operand = self.read(function, *operand));
        self.number_terms(ty, expr)
    }

    /// The value of one of the function's own operands.
    pub(crate) fn read(&mut self, function: &Function, operand: Operand) -> Term {
        let Operand::Var(var) = operand else { return operand };
        match self.current.get(var.index()).copied().flatten() {
            Some(term) => self.constant_if_known(term),
            None => {
                let value = self.opaque(function[var].ty);
                if let Some(node) = self.nodes.last_mut().filter(|_| self.naturals.contains(var)) {
                    node.range = node.range.and(Range { low: 0, ..node.range });
                }
                self.assign(var, value);
                value
            }
        }
    }

    /// Gives a variable a value.
    pub(crate) fn assign(&mut self, var: Var, value: Term) {
        let holder = self.holder(value).and_then(Operand::as_var).filter(|&holder| holder != var);
        self.set_current(var, Some(value));
        if let Operand::Var(node) = value {
            let holders = holder.map_or([Some(var), None], |holder| [Some(holder), Some(var)]);
            self.undo
                .push(Undo::Holders(node, std::mem::replace(&mut self.nodes[node.index()].holders, holders)));
        }
    }

    /// Gives a variable a value that it computed for itself, which makes it the preferred holder.
    pub(crate) fn assign_computed(&mut self, var: Var, value: Term) {
        self.assign(var, value);
        if let Operand::Var(node) = value
            && let holders @ [Some(_), Some(_)] = &mut self.nodes[node.index()].holders
        {
            holders.reverse();
        }
    }

    fn set_current(&mut self, var: Var, value: Option<Term>) {
        if self.current.len() <= var.index() {
            self.current.resize(var.index() + 1, None);
        }
        self.undo.push(Undo::Current(var, std::mem::replace(&mut self.current[var.index()], value)));
    }

    /// One of the function's own operands that has the value now.
    pub(crate) fn holder(&self, value: Term) -> Option<Operand> {
        let Some(node) = self.node(value) else { return Some(value) };
        node.holders
            .into_iter()
            .flatten()
            .find(|var| self.current[var.index()] == Some(value))
            .map(Operand::Var)
    }

    /// Whether the value is only a step in a simplified computation, which no instruction has made yet.
    pub(crate) fn is_planned(&self, value: Term) -> bool {
        self.node(value).is_some_and(|node| node.holders[0].is_none() && node.expr.is_some())
    }

    /// How a value is computed from others.
    #[inline]
    pub(crate) fn recipe(&self, value: Term) -> Option<Expr> {
        self.node(value)?.expr
    }

    #[inline]
    pub(crate) fn type_of(&self, value: Term) -> Type {
        match value {
            Operand::Var(node) => self.nodes[node.index()].ty,
            Operand::Const(constant) => constant.ty(),
            Operand::Slot(_) | Operand::Symbol(_) => Type::Ptr,
        }
    }

    #[inline]
    fn node(&self, value: Term) -> Option<&Node> {
        value.as_var().map(|node| &self.nodes[node.index()])
    }

    #[inline]
    fn range(&self, value: Term) -> Range {
        match value {
            Operand::Var(node) => self.nodes[node.index()].range,
            Operand::Const(constant) if Range::describes(constant.ty()) => Range::exactly(constant),
            _ => Range::full(self.type_of(value)),
        }
    }

    #[inline]
    fn constant_if_known(&self, value: Term) -> Term {
        self.node(value).and_then(|node| node.range.constant(node.ty)).unwrap_or(value)
    }

    fn opaque(&mut self, ty: Type) -> Term {
        self.nodes.push(Node { ty, expr: None, holders: [None; 2], range: Range::full(ty) });
        Var::new(self.nodes.len() - 1).into()
    }

    /// The value of an expression over terms.
    fn make(&mut self, ty: Type, expr: Expr) -> Term {
        self.number_terms(ty, expr).value
    }

    /// The value of `left op right`, wrapping, in the type of `left`.
    fn make_binary(&mut self, op: BinaryOp, left: Term, right: Term) -> Term {
        self.make(self.type_of(left), Expr::binary(op, left, right))
    }

    fn number_terms(&mut self, ty: Type, expr: Expr) -> Numbered {
        if let Expr::Copy(value) = expr {
            return Numbered { value, simplified: false };
        }
        if let Some(folded) = self.environment.fold(&expr, ty, Value::of) {
            let value = folded.to_operand().unwrap_or_else(|| self.intern(ty, folded.to_expr()));
            return Numbered { value, simplified: !matches!(expr, Expr::Wide(_)) };
        }
        // The mode may have changed since an equal operation ran, and the identities hold only to nearest.
        if self.environment.rounding
            && expr.float_effect(ty, |term| self.type_of(term)) == FloatEffect::Rounds
        {
            return Numbered { value: self.opaque(ty), simplified: false };
        }
        let expr = canonical(ty, expr);
        match self.simplify(ty, expr) {
            Some(value) => Numbered { value, simplified: true },
            None => Numbered { value: self.intern(ty, expr), simplified: false },
        }
    }

    fn intern(&mut self, ty: Type, expr: Expr) -> Term {
        let next = Var::new(self.nodes.len());
        let node = *self.numbers.entry((expr.wrapping(), ty)).or_insert(next);
        if node == next {
            let (range, fits) = Range::of(ty, &expr, |term| (self.type_of(term), self.range(term)));
            let expr = match expr {
                Expr::Binary(op, _, left, right) if fits => Expr::Binary(op, Overflow::Never, left, right),
                _ => expr,
            };
            self.nodes.push(Node { ty, expr: Some(expr), holders: [None; 2], range });
        }
        self.constant_if_known(node.into())
    }

    /// The value of an expression over terms, if it has been computed.
    fn find(&self, ty: Type, expr: Expr) -> Option<Term> {
        self.numbers.get(&(canonical(ty, expr).wrapping(), ty)).map(|&node| node.into())
    }
}

/// One spelling for those that differ only in the order of their operands, or in subtracting a constant.
fn canonical(ty: Type, expr: Expr) -> Expr {
    match expr {
        Expr::Binary(BinaryOp::Sub, overflow, left, right)
            if right.as_int().is_some_and(|step| step != i64::MIN) =>
        {
            let negated = Operand::int(ty.offset_type(), -right.as_int().unwrap_or_default());
            Expr::Binary(
                BinaryOp::Add,
                if negated == right { Overflow::Wraps } else { overflow },
                left,
                negated,
            )
        }
        Expr::Binary(op, overflow, left, right) if op.is_commutative() && ty != Type::Ptr && right < left => {
            Expr::Binary(op, overflow, right, left)
        }
        Expr::Compare(comparison) if comparison.right < comparison.left => {
            Expr::Compare(comparison.swapped())
        }
        _ => expr,
    }
}
