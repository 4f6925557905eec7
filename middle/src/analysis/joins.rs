//! Where different definitions of a variable meet: the iterated dominance frontier of its assignments.
//!
//! Between joins, a walk down the dominator tree knows each variable's one reaching definition. Two kinds
//! of variable need no joins: one whose only assignment dominates its uses, and one that every block
//! assigns before reading, whose value means nothing once its block ends.

use std::ops::Range;

use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::ReservedValue;

use super::frontiers::Frontiers;
use super::multimap::MultiMap;
use super::{Dominators, FlowGraph, Variables};
use crate::ir::{Block, Function, Var};

/// How many blocks are searched for liveness, for each block of the function.
const SEARCH_PER_BLOCK: usize = 200;

/// The variables whose definitions meet at the start of each block.
#[derive(Clone, Debug)]
pub struct Joins {
    /// Sorted by block.
    joins: Vec<(Block, Var)>,
    starts: Vec<u32>,
}

/// For each variable that needs joins, the blocks that assign it and those that read it first.
struct Occurrences {
    vars: Vec<Var>,
    assigned: MultiMap<Var, Block>,
    exposed: MultiMap<Var, Block>,
}

/// Which of a variable's joins to keep.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Live,
    /// Those below the block that dominates all its mentions.
    InScope,
    All,
}

impl Joins {
    /// The joins at which the variable is live: where pruned SSA form has its φ-functions. With
    /// hundreds of variables live at once that takes quadratic time, so the later ones may get dead joins too.
    pub fn live(function: &Function, graph: &FlowGraph, dominators: &Dominators) -> Joins {
        Joins::new(function, (graph, dominators), &Variables::new(function), Wanted::Live)
    }

    /// For a walk that may give a dead variable a new use: every join below the block that dominates all the
    /// variable's mentions. Elsewhere the walk has met no value of it.
    pub(crate) fn complete(
        function: &Function,
        graph: &FlowGraph,
        dominators: &Dominators,
        variables: &Variables,
    ) -> Joins {
        Joins::new(function, (graph, dominators), variables, Wanted::InScope)
    }

    fn new(
        function: &Function,
        (graph, dominators): (&FlowGraph, &Dominators),
        variables: &Variables,
        wanted: Wanted,
    ) -> Joins {
        let mut found = Vec::new();
        if graph.order().iter().any(|&block| graph.predecessors(block).len() > 1) {
            found = Occurrences::new(function, graph, dominators, variables).joins(graph, dominators, wanted);
        }
        found.sort_unstable();
        let mut starts = vec![0; graph.block_count() + 1];
        found.iter().for_each(|(block, _)| starts[block.index() + 1] += 1);
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        Joins { joins: found, starts }
    }

    /// The variables that join at a block, in order.
    pub fn vars_at(&self, block: Block) -> impl Iterator<Item = Var> + '_ {
        self.joins[self.at(block)].iter().map(|&(_, var)| var)
    }

    /// Every join, sorted by block.
    pub(crate) fn all(&self) -> &[(Block, Var)] {
        &self.joins
    }

    /// The indexes in [`all`](Self::all) of one block's joins.
    #[inline]
    pub(crate) fn at(&self, block: Block) -> Range<usize> {
        self.starts[block.index()] as usize..self.starts[block.index() + 1] as usize
    }
}

impl Occurrences {
    fn new(
        function: &Function,
        graph: &FlowGraph,
        dominators: &Dominators,
        variables: &Variables,
    ) -> Occurrences {
        let [mut assigned, mut exposed] = [(); 2].map(|()| Vec::with_capacity(graph.order().len()));
        let mut last_assigned_in = vec![None; function.vars.len()];
        for &block in graph.order() {
            for &inst in &function[block].insts {
                function.for_each_use(inst, |var| {
                    match (variables.only_assignment(var), last_assigned_in[var.index()]) {
                        (_, last) if last == Some(block) => {}
                        (Some((home, _)), Some(_)) if dominators.dominates(home, block) => {}
                        (Some((home, _)), _) => {
                            assigned.extend(graph.contains(home).then_some((var, home)));
                            exposed.push((var, block));
                        }
                        (None, _) => exposed.extend((variables.definitions(var) > 1).then_some((var, block))),
                    }
                });
                if let Some(var) = function[inst].op.defined()
                    && last_assigned_in[var.index()].replace(block) != Some(block)
                    && variables.definitions(var) > 1
                    && variables.crosses_blocks(var)
                {
                    assigned.push((var, block));
                }
            }
        }
        let [assigned, exposed] =
            [assigned, exposed].map(|pairs| MultiMap::new(function.vars.len(), pairs.iter().copied()));
        Occurrences {
            vars: function.vars.keys().filter(|&var| !assigned.of(var).is_empty()).collect(),
            assigned,
            exposed,
        }
    }

    fn joins(&self, graph: &FlowGraph, dominators: &Dominators, wanted: Wanted) -> Vec<(Block, Var)> {
        if self.vars.is_empty() {
            return Vec::new();
        }
        let mut frontiers = Frontiers::new(graph, dominators);
        // A block is in one of these sets when its entry names the variable being worked on.
        let [mut assigns, mut live, mut joined] =
            [(); 3].map(|()| vec![Var::reserved_value(); graph.block_count()]);
        let mut found = Vec::with_capacity(2 * self.vars.len());
        let mut worklist = Vec::<Block>::with_capacity(graph.block_count());
        let mut budget = SEARCH_PER_BLOCK * graph.block_count();
        for &var in &self.vars {
            let wanted = if wanted == Wanted::Live && budget == 0 { Wanted::All } else { wanted };
            let (assigned, exposed) = (self.assigned.of(var), self.exposed.of(var));
            assigned.iter().for_each(|block| assigns[block.index()] = var);
            let mut reach = |block: Block, worklist: &mut Vec<Block>| {
                if std::mem::replace(&mut live[block.index()], var) != var {
                    worklist.push(block);
                }
            };
            exposed.iter().filter(|_| wanted == Wanted::Live).for_each(|&block| reach(block, &mut worklist));
            while let Some(block) = worklist.pop() {
                budget = budget.saturating_sub(1);
                for &from in graph.predecessors(block) {
                    if assigns[from.index()] != var {
                        reach(from, &mut worklist);
                    }
                }
            }
            let mentions = assigned.iter().chain(exposed).copied().filter(|_| wanted == Wanted::InScope);
            let scope = mentions.reduce(|a, b| dominators.common(a, b));
            let is_wanted = |join: Block| match scope {
                Some(scope) => dominators.dominates(scope, join),
                None => wanted == Wanted::All || live[join.index()] == var,
            };
            worklist.extend(assigned);
            while let Some(block) = worklist.pop() {
                frontiers.take(block, |join| {
                    if is_wanted(join) && std::mem::replace(&mut joined[join.index()], var) != var {
                        found.push((join, var));
                        worklist.push(join);
                    }
                });
            }
            frontiers.reset();
        }
        found
    }
}
