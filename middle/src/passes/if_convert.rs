//! Replaces a branch round a few cheap assignments by `select`, which cannot be mispredicted.
//!
//! Both arms then always run, so they may hold nothing that traps or has an effect, except that each may end
//! with a store to the same address, or be one load from the same base.
//! A branch with an expectation is predictable, and stays.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Changed, Context};
use crate::analysis::Variables;
use crate::evaluate::{self, Value};
use crate::ir::{Access, Address, BinaryOp, Block, Expr, Function, Inst, Op, Operand, Relation, Type, Var};

/// How much work the two arms may hold, in cycles.
const MOST_WORK: usize = 4;
const MOST_SELECTS: usize = 2;
/// How many blocks past the join a `switch` is looked for.
const DISPATCH_DEPTH: u32 = 3;
/// The instructions of a block through which a value is followed, at most.
const LONGEST_FOLLOWED: usize = 16;

type Vars = SmallVec<[Var; 4]>;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    if context.weighs_costs() && !context.options.machine.conditional_move {
        return Changed::No;
    }
    let graph = context.graph(function);
    let variables = Variables::new(function);
    let mut predecessors = SecondaryMap::new();
    graph.order().iter().for_each(|&block| predecessors[block] = graph.predecessors(block).len());
    let mut changed = Changed::No;
    for &head in graph.order().iter().rev() {
        let Some(shape) = Shape::at(function, head, &predecessors) else { continue };
        if shape.select_address(function) {
            context.remark(function, function.last(head), |_| {
                "choosing an address is cheaper than this branch".to_owned()
            });
            predecessors[shape.join] -= 1;
            changed = Changed::FlowGraph;
            continue;
        }
        if shape.is_safe(function, context) && shape.pays(function, &variables) {
            context.remark(function, function.last(head), |_| {
                "choosing a value is cheaper than this branch".to_owned()
            });
            shape.convert(function, &variables);
            predecessors[shape.join] -= 1;
            if predecessors[shape.join] == 1 {
                absorb(function, head, shape.join);
            }
            changed = Changed::FlowGraph;
        }
    }
    changed
}

/// Moves the join into the head, so that an enclosing branch sees one block as its arm.
fn absorb(function: &mut Function, head: Block, join: Block) {
    if function[join].insts.len() <= 2 * MOST_WORK {
        let moved = std::mem::take(&mut function[join].insts);
        let jump = function[head].insts.pop().expect("the head ends with a jump");
        function[jump].op = Op::Unreachable;
        function[join].insts.push(jump);
        function[head].insts.extend(moved);
    }
}

/// A branch whose two ways meet again after at most one block each.
struct Shape {
    head: Block,
    /// The blocks run when the condition holds, and when it does not.
    arms: [Option<Block>; 2],
    join: Block,
}

impl Shape {
    fn at(function: &Function, head: Block, predecessors: &SecondaryMap<Block, usize>) -> Option<Shape> {
        let Op::Branch(branch) = *function.terminator(head) else { return None };
        let follow = |block| match *function.terminator(block) {
            Op::Jump(next) if predecessors[block] == 1 && !function[block].cold => (Some(block), next),
            _ => (None, block),
        };
        let ((then, join), (otherwise, other_join)) = (follow(branch.then), follow(branch.otherwise));
        let compared = function.type_of(branch.condition.left);
        (join == other_join
            && join != head
            && branch.then != branch.otherwise
            && branch.expected.is_none()
            && compared.bytes() <= 8)
            .then_some(Shape { head, arms: [then, otherwise], join })
    }

    fn ops<'f>(&self, function: &'f Function) -> impl Iterator<Item = &'f Op> {
        self.arms.into_iter().flatten().flat_map(|arm| function.body(arm)).map(|&inst| &function[inst].op)
    }

    /// Whether the arms end by storing the same type to an address that neither changes.
    fn shares_store(&self, function: &Function) -> bool {
        let last = |arm: Option<Block>| function.body(arm?).last().map(|&inst| &function[inst].op);
        let [Some(&Op::Store(address, a, access)), Some(&Op::Store(same, b, same_access))] =
            self.arms.map(last)
        else {
            return false;
        };
        let moves_address =
            |op: &Op| op.defined().is_some_and(|var| [address.base, address.offset].contains(&var.into()));
        (address, access, function.type_of(a)) == (same, same_access, function.type_of(b))
            && !access.volatile
            && is_selectable(function.type_of(a))
            && !self.ops(function).any(moves_address)
    }

    /// Where each arm only loads one variable from the same base, chooses the offset and loads once.
    fn select_address(&self, function: &mut Function) -> bool {
        let load = |arm: Option<Block>| match *function.body(arm?) {
            [only] => match function[only].op {
                Op::Assign(var, Expr::Load(address, access)) if !access.volatile => {
                    Some((var, address, access))
                }
                _ => None,
            },
            _ => None,
        };
        let [Some((var, then, access)), Some((same, otherwise, other_access))] = self.arms.map(load) else {
            return false;
        };
        let (last, ty) = (function.last(self.head), function.type_of(then.offset));
        let Op::Branch(branch) = function[last].op else { return false };
        if (var, then.base, ty) != (same, otherwise.base, function.type_of(otherwise.offset)) {
            return false;
        }
        let access = Access {
            class: if access.class == other_access.class { access.class } else { 0 },
            ..Access::default()
        };
        let (condition, offset) = (function.temporary(Type::I32), function.temporary(ty));
        for op in [
            Op::Assign(condition, Expr::Compare(branch.condition)),
            Op::Assign(offset, Expr::Select(condition.into(), then.offset, otherwise.offset)),
            Op::Assign(var, Expr::Load(Address { offset: offset.into(), ..then }, access)),
        ] {
            function.insert_at_end(self.head, op, function[last].position);
        }
        function[last].op = Op::Jump(self.join);
        true
    }

    /// Whether a test for one special value would come to decide where a pointer goes next. Such a test is
    /// well predicted, and every later load would wait for the `select`.
    fn steers_pointer(&self, function: &Function, results: &[Var]) -> bool {
        let Op::Branch(branch) = function.terminator(self.head) else { return false };
        let steps_pointer = |&inst: &Inst| match function[inst].op {
            Op::Assign(var, Expr::Binary(BinaryOp::Add, _, base, _)) => {
                function[var].ty == Type::Ptr && base == var.into()
            }
            _ => false,
        };
        branch.condition.relation.is_equality()
            && branch.condition.right.as_int().is_some_and(|special| special != 0)
            && (results.iter().any(|&var| function[var].ty == Type::Ptr)
                || function.body(self.join).iter().take(2).any(steps_pointer))
    }

    /// Whether the branch compares floats that it finds by way of its own results, as a walk down a heap does.
    /// Each step would wait for a load and a slow comparison, where a guess fetches ahead.
    fn searches_floats(&self, function: &Function, results: &[Var]) -> bool {
        let Op::Branch(branch) = function.terminator(self.head) else { return false };
        let indexes = results.iter().copied().filter(|&var| is_selectable(function[var].ty));
        function.type_of(branch.condition.left).is_float()
            && function[self.head].insts.len() <= LONGEST_FOLLOWED
            && ends_by_reading(function, self.head, &dependents(function, self.head, indexes.collect()))
    }

    fn is_safe(&self, function: &Function, context: &Context<'_>) -> bool {
        let stores = usize::from(self.shares_store(function));
        self.arms.into_iter().flatten().all(|arm| {
            function.body(arm).iter().rev().skip(stores).all(|&inst| {
                matches!(function[inst].op, Op::Assign(..))
                    && (function.effects(inst, context.symbols).is_speculable()
                        || self.repeats_signal(function, inst))
            })
        })
    }

    /// Whether an instruction is a comparison of floats that can meet a NaN only where the branch's own does,
    /// and so raises nothing new. The second test of a clamp is one.
    fn repeats_signal(&self, function: &Function, inst: Inst) -> bool {
        let (Op::Branch(branch), &Op::Assign(_, Expr::Compare(inner))) =
            (function.terminator(self.head), &function[inst].op)
        else {
            return false;
        };
        let outer = branch.condition;
        let is_checked = |operand: Operand| match (operand, Value::of(operand)) {
            (_, Some(constant)) => evaluate::compare(Relation::Eq, constant, constant),
            _ => {
                [outer.left, outer.right].contains(&operand)
                    && self.ops(function).all(|op| op.defined() != operand.as_var())
            }
        };
        outer.signals(function.type_of(outer.left)) && is_checked(inner.left) && is_checked(inner.right)
    }

    /// The variables that the arms assign and that other code may see.
    fn results(&self, function: &Function, variables: &Variables) -> Vars {
        let assigned = self.ops(function).filter_map(Op::defined);
        let mut results: Vars = assigned.filter(|&var| variables.crosses_blocks(var)).collect();
        results.sort_unstable();
        results.dedup();
        results
    }

    fn pays(&self, function: &Function, variables: &Variables) -> bool {
        let work = |op: &Op| match *op {
            Op::Assign(_, Expr::Copy(_) | Expr::Compare(_)) | Op::Store(..) => 0,
            Op::Assign(var, _) if !is_selectable(function[var].ty) => MOST_WORK + 1,
            Op::Assign(_, Expr::Binary(BinaryOp::Div, _, _, divisor)) if divisor.as_int() == Some(2) => 1,
            Op::Assign(
                _,
                Expr::Binary(
                    BinaryOp::Div | BinaryOp::Rem | BinaryOp::UnsignedDiv | BinaryOp::UnsignedRem,
                    ..,
                ),
            ) => MOST_WORK + 1,
            Op::Assign(_, Expr::Binary(BinaryOp::Mul, ..) | Expr::Select(..)) => 2,
            _ => 1,
        };
        let results = self.results(function, variables);
        // That is still a branch in scalar code, but it lets a loop be vectorized.
        let chooses_one_float =
            matches!(results[..], [var] if matches!(function[var].ty, Type::F32 | Type::F64));
        self.ops(function).map(work).sum::<usize>() <= MOST_WORK
            && results.len() + usize::from(self.shares_store(function)) <= MOST_SELECTS
            && (results.iter().all(|&var| is_selectable(function[var].ty)) || chooses_one_float)
            && !self.steers_pointer(function, &results)
            && !self.searches_floats(function, &results)
            && !steers_switch(function, self.join, results, DISPATCH_DEPTH)
    }

    fn convert(&self, function: &mut Function, variables: &Variables) {
        let results = self.results(function, variables);
        let last = function.last(self.head);
        let Op::Branch(branch) = std::mem::replace(&mut function[last].op, Op::Jump(self.join)) else {
            return;
        };
        let emit =
            |function: &mut Function, op| function.insert_at_end(self.head, op, function[last].position);
        let select = |function: &mut Function, condition: Var, then, otherwise| {
            let chosen = function.temporary(function.type_of(then));
            // The vectorizer, which runs before the next `gvn`, knows a reduction by its `min` or `max`.
            let extremum =
                branch.condition.extremum(then, otherwise).filter(|_| function[chosen].ty.is_integer());
            emit(
                function,
                Op::Assign(chosen, extremum.unwrap_or(Expr::Select(condition.into(), then, otherwise))),
            );
            chosen
        };
        let [then, otherwise] = self.arms.map(|arm| self.speculate(function, arm));
        let condition = function.temporary(Type::I32);
        emit(function, Op::Assign(condition, Expr::Compare(branch.condition)));
        if let (Some(Op::Store(address, a, access)), Some(Op::Store(_, b, _))) =
            (&then.store, &otherwise.store)
        {
            let chosen = select(function, condition, *a, *b);
            emit(function, Op::Store(*address, chosen.into(), *access));
        }
        // One result may be another's old value, so all are chosen before any is assigned.
        let chosen: Vec<Var> = results
            .iter()
            .map(|&var| select(function, condition, then.value_of(var), otherwise.value_of(var)))
            .collect();
        for (var, chosen) in results.into_iter().zip(chosen) {
            emit(function, Op::copy(var, chosen));
        }
    }

    /// Runs an arm's computations in the head, into new temporaries.
    fn speculate(&self, function: &mut Function, arm: Option<Block>) -> Outcome {
        let mut outcome = Outcome::default();
        for inst in arm.map_or(Vec::new(), |arm| function.body(arm).to_vec()) {
            let mut op = function[inst].op.clone();
            op.for_each_operand_mut(|operand| {
                *operand = operand.as_var().map_or(*operand, |var| outcome.value_of(var))
            });
            match op {
                Op::Assign(var, Expr::Copy(value)) => outcome.values.push((var, value)),
                Op::Assign(var, expr) => {
                    let temporary = function.temporary(function[var].ty);
                    function.insert_at_end(
                        self.head,
                        Op::Assign(temporary, expr.wrapping()),
                        function[inst].position,
                    );
                    outcome.values.push((var, temporary.into()));
                }
                store => outcome.store = Some(store),
            }
        }
        outcome
    }
}

/// Whether a `switch` at the end of that block, or soon after, depends on those variables, as an interpreter's
/// does on its program counter. A `select` would only hand the misprediction on to it, which finds out later.
fn steers_switch(function: &Function, block: Block, vars: Vars, depth: u32) -> bool {
    if depth == 0 || function[block].insts.len() > LONGEST_FOLLOWED {
        return false;
    }
    let dependent = dependents(function, block, vars);
    let onward = |next| steers_switch(function, next, dependent.clone(), depth - 1);
    match function.terminator(block) {
        Op::Switch(_) => ends_by_reading(function, block, &dependent),
        Op::Jump(next) => onward(*next),
        Op::Branch(branch) => onward(branch.then) || onward(branch.otherwise),
        _ => false,
    }
}

/// The variables whose values at the end of a block come from those that `vars` had at its start.
fn dependents(function: &Function, block: Block, mut vars: Vars) -> Vars {
    for &inst in function.body(block) {
        let (defined, depends) =
            (function[inst].op.defined(), function.uses_any(inst, |var| vars.contains(&var)));
        vars.retain(|var| Some(*var) != defined);
        vars.extend(defined.filter(|_| depends));
    }
    vars
}

fn ends_by_reading(function: &Function, block: Block, vars: &[Var]) -> bool {
    function.uses_any(function.last(block), |var| vars.contains(&var))
}

/// What an arm would have done.
#[derive(Default)]
struct Outcome {
    values: Vec<(Var, Operand)>,
    store: Option<Op>,
}

impl Outcome {
    fn value_of(&self, var: Var) -> Operand {
        self.values.iter().rfind(|&&(assigned, _)| assigned == var).map_or(var.into(), |&(_, value)| value)
    }
}

/// Whether machines choose between values of the type without a branch.
fn is_selectable(ty: Type) -> bool {
    ty.offset_type().is_integer() && ty != Type::I128
}
