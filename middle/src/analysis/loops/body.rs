//! One loop seen closely: its exits, what it assigns, and which of its instructions are sure to run.

use std::cell::OnceCell;

use cranelift_entity::EntityRef;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Loop, Loops};
use crate::analysis::{Dominators, FlowGraph};
use crate::ir::{Block, Function, Inst, Op, Operand, Symbols, Var};

/// How a loop assigns one variable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Assignments {
    pub(crate) count: u32,
    /// The last of them in the order of the loop's blocks.
    pub(crate) last: (Block, Inst),
    /// Whether an iteration may read the value that the variable had when the iteration began.
    pub(crate) carried: bool,
}

/// A summary of one loop, which the other analyses of it start from.
#[derive(Clone, Debug)]
pub struct Body<'a> {
    pub(crate) graph: &'a FlowGraph,
    pub(crate) dominators: &'a Dominators,
    pub(crate) loops: &'a Loops,
    pub(crate) id: Loop,
    assigned: FxHashMap<Var, Assignments>,
    before_exits: OnceCell<Option<Block>>,
    before_latches: OnceCell<Option<Block>>,
}

impl<'a> Body<'a> {
    /// Reads the loop's instructions.
    pub fn new(
        function: &Function,
        graph: &'a FlowGraph,
        dominators: &'a Dominators,
        loops: &'a Loops,
        id: Loop,
    ) -> Body<'a> {
        let size = loops.blocks(id).iter().map(|&block| function[block].insts.len()).sum();
        let mut assigned = FxHashMap::<Var, Assignments>::with_capacity_and_hasher(size, FxBuildHasher);
        let mut read_early = Vec::with_capacity(size);
        for &block in loops.blocks(id) {
            for &inst in &function[block].insts {
                function.for_each_use(inst, |var| match assigned.get_mut(&var) {
                    Some(known) => known.carried |= !dominators.dominates(known.last.0, block),
                    None => read_early.push(var),
                });
                if let Some(var) = function[inst].op.defined() {
                    let last = (block, inst);
                    let known = assigned.entry(var).or_insert(Assignments { count: 0, last, carried: false });
                    *known = Assignments { count: known.count + 1, last, ..*known };
                }
            }
        }
        for var in read_early {
            assigned.entry(var).and_modify(|known| known.carried = true);
        }
        Body {
            graph,
            dominators,
            loops,
            id,
            assigned,
            before_exits: OnceCell::new(),
            before_latches: OnceCell::new(),
        }
    }

    pub(crate) fn header(&self) -> Block {
        self.loops.header(self.id)
    }

    pub(crate) fn blocks(&self) -> &'a [Block] {
        self.loops.blocks(self.id)
    }

    pub(crate) fn contains(&self, block: Block) -> bool {
        self.loops.contains(self.id, block)
    }

    pub(crate) fn is_innermost(&self) -> bool {
        self.loops.height(self.id) == 0
    }

    /// Every instruction with its block, each after those that dominate it.
    pub(crate) fn instructions<'f>(
        &self,
        function: &'f Function,
    ) -> impl Iterator<Item = (Block, Inst)> + use<'a, 'f> {
        self.blocks()
            .iter()
            .flat_map(move |&block| function[block].insts.iter().map(move |&inst| (block, inst)))
    }

    /// How many instructions there are, counting terminators.
    pub(crate) fn size(&self, function: &Function) -> usize {
        self.blocks().iter().map(|&block| function[block].insts.len()).sum()
    }

    /// The edges that leave the loop, as they were when the graph was built.
    pub(crate) fn exits(&self) -> impl Iterator<Item = (Block, Block)> + '_ {
        let edges = |&from: &Block| self.graph.successors(from).iter().map(move |&to| (from, to));
        self.blocks().iter().flat_map(edges).filter(|&(_, to)| !self.contains(to))
    }

    /// The block outside the loop that alone leads to it, and leads nowhere else.
    pub(crate) fn preheader(&self) -> Option<Block> {
        self.loops.preheader(self.id, self.graph)
    }

    /// Whether every iteration that goes round again has run the block.
    pub(crate) fn runs_every_iteration(&self, block: Block) -> bool {
        let last = self.before_latches.get_or_init(|| self.common_dominator(self.loops.latches(self.id)));
        last.is_some_and(|last| self.dominators.dominates(block, last))
    }

    /// Whether the block runs before the loop can be left.
    pub(crate) fn dominates_exits(&self, block: Block) -> bool {
        self.before_exits().is_none_or(|last| self.dominators.dominates(block, last))
    }

    /// The last block that dominates every exit, if there are any.
    fn before_exits(&self) -> Option<Block> {
        *self.before_exits.get_or_init(|| self.common_dominator(self.exits().map(|(from, _)| from)))
    }

    fn common_dominator(&self, blocks: impl Iterator<Item = Block>) -> Option<Block> {
        blocks.reduce(|a, b| self.dominators.common(a, b))
    }

    /// Whether the loop has one exit, and nothing else that could stop it or keep an iteration from ending.
    pub(crate) fn ends_only_by_one_exit(&self, function: &Function, symbols: &Symbols) -> bool {
        let is_quiet = |&block: &Block| {
            function.body(block).iter().all(|&inst| !function.effects(inst, symbols).observable)
        };
        self.is_acyclic() && self.exits().count() == 1 && self.blocks().iter().all(is_quiet)
    }

    /// Whether no block can run twice in one iteration.
    pub(crate) fn is_acyclic(&self) -> bool {
        self.is_innermost() && !self.blocks()[1..].iter().any(|&block| self.graph.is_retreat_target(block))
    }

    pub(crate) fn assignments(&self, var: Var) -> Option<Assignments> {
        self.assigned.get(&var).copied()
    }

    /// The variable's assignment, if the loop has exactly one.
    pub(crate) fn only_assignment(&self, var: Var) -> Option<(Block, Inst)> {
        self.assignments(var).filter(|known| known.count == 1).map(|known| known.last)
    }

    /// The variables that the loop assigns, in order of their numbers.
    pub(crate) fn assigned(&self) -> Vec<(Var, Assignments)> {
        let mut all: Vec<_> = self.assigned.iter().map(|(&var, &known)| (var, known)).collect();
        all.sort_unstable_by_key(|&(var, _)| var);
        all
    }

    /// Whether the loop never assigns the operand.
    pub(crate) fn is_fixed(&self, operand: Operand) -> bool {
        operand.as_var().is_none_or(|var| !self.assigned.contains_key(&var))
    }

    /// Roughly, the variables whose values matter, given those that outlive the loop, if the instructions
    /// picked by `ignore` read nothing. It only guides choices: it misses long chains across iterations.
    pub(crate) fn needed(
        &self,
        function: &Function,
        outlives: impl Fn(Var) -> bool,
        ignore: impl Fn(Inst) -> bool,
    ) -> FxHashSet<Var> {
        const ROUNDS: usize = 3;
        let mut needed: FxHashSet<Var> = self.assigned.keys().copied().filter(|&var| outlives(var)).collect();
        let insts: Vec<Inst> =
            self.instructions(function).map(|(_, inst)| inst).filter(|&inst| !ignore(inst)).collect();
        for &inst in std::iter::repeat_n(&insts, ROUNDS).flatten().rev() {
            if !matches!(function[inst].op, Op::Assign(var, _) if !needed.contains(&var)) {
                function.for_each_use(inst, |var| needed.extend([var]));
            }
        }
        needed
    }

    /// The instructions that run whenever the loop is entered, before anything that the world can see and
    /// before anything that might not finish.
    pub(crate) fn certain(&self, function: &Function, symbols: &Symbols) -> Vec<Inst> {
        let mut certain = Vec::new();
        let mut furthest_target = 0;
        for &block in self.blocks() {
            let place = self.loops.place(block);
            for &inst in function.body(block) {
                if function.effects(inst, symbols).observable {
                    return certain;
                }
                certain.extend((furthest_target <= place).then_some(inst));
            }
            for &target in self.graph.successors(block) {
                // The blocks outside the loop are placed before it, or after all of it.
                if self.loops.place(target) <= place {
                    return certain;
                }
                furthest_target = furthest_target.max(self.loops.place(target));
            }
        }
        certain
    }
}

/// Where in the loop forest each variable is read. It stays true while passes rewrite loops in terms of
/// the variables that those loops already read.
#[derive(Clone, Debug)]
pub(crate) struct Readers {
    /// The least and the greatest place of a block that reads the variable.
    spans: Vec<(usize, usize)>,
}

impl Readers {
    pub(crate) fn new(function: &Function, loops: &Loops) -> Readers {
        let mut spans = vec![(usize::MAX, 0); function.vars.len()];
        for &block in &function.layout {
            let place = loops.place(block);
            for &inst in &function[block].insts {
                function.for_each_use(inst, |var| {
                    let (least, greatest) = &mut spans[var.index()];
                    (*least, *greatest) = (place.min(*least), place.max(*greatest));
                });
            }
        }
        Readers { spans }
    }

    /// Whether an instruction outside the loop may read the variable.
    pub(crate) fn reads_outside(&self, body: &Body, var: Var) -> bool {
        let places = body.loops.places(body.id);
        self.spans
            .get(var.index())
            .is_none_or(|&(least, greatest)| least < places.start || greatest >= places.end)
    }

    /// Whether an instruction placed after the loop reads the variable. A read before it may see the
    /// loop's value too, by way of an outer loop, so this only guides choices.
    pub(crate) fn reads_after(&self, body: &Body, var: Var) -> bool {
        self.spans.get(var.index()).is_none_or(|&(_, greatest)| greatest >= body.loops.places(body.id).end)
    }

    /// Whether no block but that one reads the variable.
    pub(crate) fn reads_only_in(&self, body: &Body, var: Var, block: Block) -> bool {
        self.spans.get(var.index()) == Some(&(body.loops.place(block), body.loops.place(block)))
    }

    /// Whether each value that the loop gives the variable is read only in the same iteration.
    pub(crate) fn is_local(&self, body: &Body, var: Var) -> bool {
        body.assignments(var).is_some_and(|known| !known.carried) && !self.reads_outside(body, var)
    }
}
