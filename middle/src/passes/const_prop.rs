//! Conditional constant propagation, after Wegman and Zadeck.
//!
//! Assumes that no edge runs and that every definition is constant until shown otherwise, so it finds
//! constants that go round loops or that only a dead branch would change. Folded branches become jumps;
//! the code that they cut off is left for `jumps`.

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::FxHashSet;

use super::{Changed, Context};
use crate::analysis::{Def, FlowGraph, Source, UseDef};
use crate::evaluate::Value;
use crate::ir::{Block, Expr, Function, Immediate, Inst, Op, Operand};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    // Without a loop, `gvn` finds nearly all that this would.
    if context.weighs_costs() && context.loops(function).is_empty() {
        return Changed::No;
    }
    let graph = context.graph(function);
    let chains = UseDef::new(function, &graph, &context.dominators(function));
    let facts = Facts::solve(function, &graph, &chains);
    let mut changed = Changed::No;
    for &block in graph.order().iter().filter(|&&block| facts.runs.contains(block)) {
        for index in 0..function[block].insts.len() {
            changed |= rewrite(function, context, &facts, function[block].insts[index]);
        }
    }
    changed
}

fn rewrite(function: &mut Function, context: &mut Context<'_>, facts: &Facts<'_>, inst: Inst) -> Changed {
    let op = &function[inst].op;
    if let Op::Assign(var, expr) = *op
        && let State::Constant(value) = facts.states[facts.chains.made_by(inst).index()]
    {
        let folded = Expr::Copy(Operand::Const(value));
        if expr != folded {
            context.remark(function, inst, |names| {
                format!("`{}` is always {} here", names.expr(function, &expr), names.expr(function, &folded))
            });
            function[inst].op = Op::Assign(var, folded);
        }
        return Changed::Instructions.when(expr != folded);
    }
    if let Some(target) =
        op.decided_target(function.float_environment, |operand| facts.constant(inst, operand))
    {
        context.remark(function, inst, |names| {
            format!("`{}` always goes to {}", names.op(function, op), names.block(target))
        });
        function[inst].op = Op::Jump(target);
        return Changed::FlowGraph;
    }
    let mut changed = Changed::No;
    for &(var, def) in facts.chains.uses(inst) {
        if let State::Constant(value) = facts.states[def.index()]
            && function[inst].op.replace(var, Operand::Const(value))
        {
            context.remark(function, inst, |names| {
                format!(
                    "`{}` is always {} here",
                    names.var(var),
                    names.operand(function, Operand::Const(value))
                )
            });
            changed = Changed::Instructions;
        }
    }
    changed
}

/// What is known of a definition. It only ever moves down this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Unreached,
    Constant(Immediate),
    Varying,
}

impl State {
    fn meet(self, other: State) -> State {
        match (self, other) {
            (State::Unreached, known) | (known, State::Unreached) => known,
            _ if self == other => self,
            _ => State::Varying,
        }
    }
}

struct Facts<'a> {
    chains: &'a UseDef,
    states: Vec<State>,
    runs: EntitySet<Block>,
    /// The edges that can run.
    edges: FxHashSet<(Block, Block)>,
    new_edges: Vec<(Block, Block)>,
    lowered: Vec<Def>,
}

impl<'a> Facts<'a> {
    fn solve(function: &Function, graph: &FlowGraph, chains: &'a UseDef) -> Facts<'a> {
        let mut facts = Facts {
            chains,
            states: vec![State::Unreached; chains.def_count()],
            runs: EntitySet::new(),
            edges: FxHashSet::default(),
            new_edges: Vec::new(),
            lowered: Vec::new(),
        };
        function.vars.keys().for_each(|var| facts.states[chains.on_entry(var).index()] = State::Varying);
        let mut home = SecondaryMap::with_default(function.entry());
        for &block in graph.order() {
            function[block].insts.iter().for_each(|&inst| home[inst] = block);
        }
        let def_use = chains.def_use();
        facts.enter(function, function.entry());
        loop {
            if let Some(def) = facts.lowered.pop() {
                for &reader in def_use.readers(def) {
                    match chains.source(reader) {
                        Source::Inst(inst) if facts.runs.contains(home[inst]) => {
                            facts.visit(function, home[inst], inst);
                        }
                        Source::Join(block, _) => facts.visit_join(graph, block, reader),
                        Source::Inst(_) | Source::Entry(_) => {}
                    }
                }
            } else if let Some((_, block)) = facts.new_edges.pop() {
                chains.joins_at(block).for_each(|join| facts.visit_join(graph, block, join));
                facts.enter(function, block);
            } else {
                return facts;
            }
        }
    }

    fn enter(&mut self, function: &Function, block: Block) {
        if self.runs.insert(block) {
            function[block].insts.iter().for_each(|&inst| self.visit(function, block, inst));
        }
    }

    fn visit_join(&mut self, graph: &FlowGraph, block: Block, join: Def) {
        if self.states[join.index()] != State::Varying {
            let inputs = graph.predecessors(block).iter().zip(self.chains.inputs(join));
            let running = inputs.filter(|&(&from, _)| self.edges.contains(&(from, block)));
            let state =
                running.fold(State::Unreached, |state, (_, input)| state.meet(self.states[input.index()]));
            self.lower(join, state);
        }
    }

    fn visit(&mut self, function: &Function, block: Block, inst: Inst) {
        let (op, def) = (&function[inst].op, self.chains.made_by(inst));
        if self.states[def.index()] == State::Varying {
            return;
        }
        let value_of = |operand| self.constant(inst, operand);
        if let Some(target) = op.decided_target(function.float_environment, value_of) {
            return self.take_edge(block, target);
        }
        let folded = match op {
            Op::Assign(var, expr) => function.float_environment.fold(expr, function[*var].ty, value_of),
            _ => None,
        };
        match folded.and_then(Value::to_operand) {
            Some(Operand::Const(value)) => self.lower(def, State::Constant(value)),
            _ => self.lower(def, State::Varying),
        }
        op.for_each_target(|target| self.take_edge(block, target));
    }

    fn take_edge(&mut self, from: Block, to: Block) {
        if self.edges.insert((from, to)) {
            self.new_edges.push((from, to));
        }
    }

    fn lower(&mut self, def: Def, state: State) {
        let old = self.states[def.index()];
        if old.meet(state) != old {
            self.states[def.index()] = old.meet(state);
            self.lowered.push(def);
        }
    }

    /// The value of one of an instruction's operands, if it is constant.
    fn constant(&self, inst: Inst, operand: Operand) -> Option<Value> {
        match operand {
            Operand::Var(var) => match self.states[self.chains.def_of(inst, var)?.index()] {
                State::Constant(value) => Some(value.into()),
                State::Unreached | State::Varying => None,
            },
            _ => Value::of(operand),
        }
    }
}
