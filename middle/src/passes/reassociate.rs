//! Regroups an integer sum, or its like, so that the operand that is ready last is combined last.
//!
//! In a hash's round that takes all but one addition off the chain from one round to the next. The partial
//! results must have no other reader, and lose their no-overflow marks. Keeps the flow graph.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::rebuild::Rebuild;
use super::{Changed, Context};
use crate::analysis::Variables;
use crate::ir::{BinaryOp, Block, Expr, Function, Inst, Op, Operand, Var};

const MOST_TERMS: usize = 8;
/// The cycles that a load takes, and a multiplication.
const LOAD: u32 = 4;
const MULTIPLY: u32 = 3;
/// A variable that enters a block from several assignments is likely to be on a loop's critical path.
const CARRIED: u32 = 6;

/// A value computed in the block being rebuilt.
#[derive(Clone, Copy, Default)]
struct Computed {
    /// The cycle at which it is ready.
    ready: u32,
    /// The assignment, and how many instructions came before it.
    at: Option<(Inst, usize)>,
}

struct Timing<'a> {
    variables: &'a Variables,
    computed: SecondaryMap<Var, Computed>,
    /// How many instructions came before the block.
    start: usize,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let has_sums = |block| {
        function
            .body(block)
            .iter()
            .filter(|&&inst| associative(function, &function[inst].op).is_some())
            .nth(1)
            .is_some()
    };
    let blocks: Vec<_> = function.layout.iter().copied().filter(|&block| has_sums(block)).collect();
    if blocks.is_empty() {
        return Changed::No;
    }
    let mut timing = Timing { variables: &Variables::new(function), computed: SecondaryMap::new(), start: 0 };
    let (mut changed, mut count) = (Changed::No, 0);
    for block in blocks {
        timing.start = count;
        let partial = partial_sums(function, block, timing.variables);
        let (mut out, insts) = Rebuild::start(function, block);
        for inst in insts {
            let mut op = out.take(inst);
            let mut ready = timing.finish(&op);
            if let Some((var, kind)) =
                associative(out.function, &op).filter(|(var, _)| !partial.contains(var))
                && let Some((terms, sooner)) =
                    timing.better_order(out.function, &op, kind).filter(|&(_, sooner)| sooner < ready)
            {
                context.remark(out.function, inst, |names| {
                    format!("regrouped, `{}` is ready sooner", names.var(var))
                });
                let (last, rest) = terms.split_last().expect("a sum has terms");
                let sum = rest[1..].iter().fold(rest[0], |sum, &term| out.binary(kind, sum, term));
                (op, ready, changed) =
                    (Op::Assign(var, Expr::binary(kind, sum, *last)), sooner, Changed::Instructions);
            }
            if let Some(var) = op.defined() {
                timing.computed[var] = Computed { ready, at: Some((inst, count)) };
            }
            count += 1;
            out.put(inst, op);
        }
    }
    changed
}

fn associative(function: &Function, op: &Op) -> Option<(Var, BinaryOp)> {
    match *op {
        Op::Assign(var, Expr::Binary(kind @ (BinaryOp::Add | BinaryOp::Xor | BinaryOp::Or), ..))
            if function[var].ty.is_integer() =>
        {
            Some((var, kind))
        }
        _ => None,
    }
}

/// The variables that a block reads once, as terms of a sum of the kind that made them.
fn partial_sums(function: &Function, block: Block, variables: &Variables) -> FxHashSet<Var> {
    let mut partial = FxHashSet::default();
    for &inst in function.body(block) {
        let Some((_, kind)) = associative(function, &function[inst].op) else { continue };
        function.for_each_use(inst, |var| {
            let made = variables
                .only_assignment(var)
                .and_then(|(_, source)| associative(function, &function[source].op));
            partial.extend((made == Some((var, kind)) && variables.uses(var) == 1).then_some(var));
        });
    }
    partial
}

impl Timing<'_> {
    fn in_block(&self, var: Var) -> Option<(Inst, usize)> {
        self.computed[var].at.filter(|&(_, index)| index >= self.start)
    }

    fn ready(&self, operand: Operand) -> u32 {
        match operand.as_var() {
            Some(var) if self.in_block(var).is_some() => self.computed[var].ready,
            Some(var) if self.variables.definitions(var) > 1 => CARRIED,
            _ => 0,
        }
    }

    fn finish(&self, op: &Op) -> u32 {
        let mut latest = 0;
        op.for_each_operand(|&operand| latest = latest.max(self.ready(operand)));
        match op {
            // An address seldom waits for what the loop computes.
            Op::Assign(_, Expr::Load(..)) => LOAD,
            Op::Assign(_, Expr::Copy(_)) => latest,
            Op::Assign(_, Expr::Binary(BinaryOp::Mul, ..)) => latest + MULTIPLY,
            _ => latest + 1,
        }
    }

    /// The terms of the sum that `op` ends, soonest first, and when their sum would be ready.
    fn better_order(
        &self,
        function: &Function,
        op: &Op,
        kind: BinaryOp,
    ) -> Option<(SmallVec<[Operand; MOST_TERMS]>, u32)> {
        let mut terms = SmallVec::<[Operand; MOST_TERMS]>::new();
        op.for_each_operand(|&operand| terms.push(operand));
        let mut index = 0;
        while index < terms.len() && terms.len() < MOST_TERMS {
            match self.halves(function, terms[index], kind) {
                Some((left, right)) => {
                    terms[index] = left;
                    terms.push(right);
                }
                None => index += 1,
            }
        }
        // A constant goes second, where it needs no register and can be a displacement.
        terms.sort_by_key(|&term| self.ready(term));
        if terms[0].as_var().is_none() {
            terms.swap(0, 1);
        }
        let ready = terms[1..].iter().fold(self.ready(terms[0]), |sum, &term| sum.max(self.ready(term)) + 1);
        (terms.len() > 2).then_some((terms, ready))
    }

    /// The operands of a term that is itself such a sum, if nothing else reads it and they still have their
    /// values.
    fn halves(&self, function: &Function, term: Operand, kind: BinaryOp) -> Option<(Operand, Operand)> {
        let var = term.as_var().filter(|&var| self.variables.uses(var) == 1)?;
        let (inst, index) = self.in_block(var)?;
        let is_unchanged = |operand: Operand| {
            operand.as_var().and_then(|var| self.in_block(var)).is_none_or(|(_, at)| at < index)
        };
        match function[inst].op {
            Op::Assign(_, Expr::Binary(op, _, left, right))
                if op == kind && is_unchanged(left) && is_unchanged(right) =>
            {
                Some((left, right))
            }
            _ => None,
        }
    }
}
