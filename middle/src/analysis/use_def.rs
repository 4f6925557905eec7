//! Use-def and def-use chains, factored at join points so that their size stays near linear.
//!
//! Each use has exactly one [`Def`]: an assignment, the variable's value on entry, or a join of the
//! definitions that arrive along a block's incoming edges.

use cranelift_entity::{EntityRef, entity_impl};
use rustc_hash::FxHashSet;

use super::multimap::MultiMap;
use super::{Dominators, FlowGraph, Joins, Visit};
use crate::ir::{Block, Function, Inst, Var};

/// A definition of a variable, real or standing for several.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Def(u32);
entity_impl!(Def, "def");

/// Where a [`Def`] gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Source {
    /// The variable's value on entry: an argument, or else nothing at all.
    Entry(Var),
    /// An instruction that assigns it.
    Inst(Inst),
    /// The meeting of several definitions at the start of a block.
    Join(Block, Var),
}

/// The chains of the reachable instructions. Definitions are numbered entries first, then joins, then
/// instructions.
#[derive(Clone, Debug)]
pub struct UseDef {
    var_count: usize,
    joins: Joins,
    /// Where each join's inputs start in `inputs`.
    input_starts: Vec<u32>,
    inputs: Vec<Def>,
    /// Each instruction's range in `uses`.
    use_ranges: Vec<(u32, u32)>,
    uses: Vec<(Var, Def)>,
}

impl UseDef {
    /// Needs a graph from [`FlowGraph::new`].
    pub fn new(function: &Function, graph: &FlowGraph, dominators: &Dominators) -> UseDef {
        let joins = Joins::live(function, graph, dominators);
        let mut input_starts = Vec::with_capacity(joins.all().len() + 1);
        input_starts.push(0);
        let mut total = 0;
        for &(block, _) in joins.all() {
            total += graph.predecessors(block).len();
            input_starts.push(total as u32);
        }
        let mut chains = UseDef {
            var_count: function.vars.len(),
            joins,
            input_starts,
            inputs: vec![Def(0); total],
            use_ranges: vec![(0, 0); function.insts.len()],
            uses: Vec::with_capacity(function.insts.len() * 3 / 2),
        };
        chains.link(function, graph, dominators);
        chains
    }

    /// Walks the dominator tree, knowing each variable's current definition.
    fn link(&mut self, function: &Function, graph: &FlowGraph, dominators: &Dominators) {
        let edges = self.edges_to_joins(graph);
        let leaving = edges.iter().enumerate().map(|(number, edge)| (edge.from, Edge::new(number)));
        let leaving: MultiMap<Block, Edge> = MultiMap::new(graph.block_count(), leaving);
        let mut current: Vec<Def> = (0..self.var_count).map(Def::new).collect();
        let mut shadowed: Vec<(Var, Def)> = Vec::with_capacity(self.var_count);
        let mut marks = Vec::with_capacity(graph.order().len());
        for &visit in dominators.tour() {
            let Visit::Enter(block) = visit else {
                let mark = marks.pop().expect("a block is left after it is entered");
                shadowed.drain(mark..).rev().for_each(|(var, def)| current[var.index()] = def);
                continue;
            };
            marks.push(shadowed.len());
            for join in self.joins.at(block) {
                let var = self.joins.all()[join].1;
                shadowed.push((
                    var,
                    std::mem::replace(&mut current[var.index()], Def::new(self.var_count + join)),
                ));
            }
            for &inst in &function[block].insts {
                let start = self.uses.len() as u32;
                function.for_each_use(inst, |var| self.uses.push((var, current[var.index()])));
                self.use_ranges[inst.index()] = (start, self.uses.len() as u32);
                if let Some(var) = function[inst].op.defined() {
                    shadowed.push((var, std::mem::replace(&mut current[var.index()], self.made_by(inst))));
                }
            }
            for edge in leaving.of(block) {
                let EdgeToJoins { to, position, .. } = edges[edge.index()];
                for join in self.joins.at(to) {
                    self.inputs[(self.input_starts[join] + position) as usize] =
                        current[self.joins.all()[join].1.index()];
                }
            }
        }
    }

    fn edges_to_joins(&self, graph: &FlowGraph) -> Vec<EdgeToJoins> {
        let mut edges = Vec::with_capacity(graph.order().len());
        for &to in graph.order().iter().filter(|&&block| !self.joins.at(block).is_empty()) {
            let incoming = graph.predecessors(to).iter().zip(0..);
            edges.extend(incoming.map(|(&from, position)| EdgeToJoins { from, to, position }));
        }
        edges
    }

    /// One more than the greatest index of a definition.
    pub(crate) fn def_count(&self) -> usize {
        self.var_count + self.joins.all().len() + self.use_ranges.len()
    }

    /// The definition that is a variable's value on entry.
    pub(crate) fn on_entry(&self, var: Var) -> Def {
        Def::new(var.index())
    }

    /// The definition that an instruction makes, if it assigns a variable.
    #[inline]
    pub(crate) fn made_by(&self, inst: Inst) -> Def {
        Def::new(self.var_count + self.joins.all().len() + inst.index())
    }

    /// The joins at the start of a block.
    pub(crate) fn joins_at(&self, block: Block) -> impl Iterator<Item = Def> + '_ {
        self.joins.at(block).map(|join| Def::new(self.var_count + join))
    }

    /// Where a definition gets its value.
    #[inline]
    pub(crate) fn source(&self, def: Def) -> Source {
        let Some(index) = def.index().checked_sub(self.var_count) else {
            return Source::Entry(Var::new(def.index()));
        };
        match self.joins.all().get(index) {
            Some(&(block, var)) => Source::Join(block, var),
            None => Source::Inst(Inst::new(index - self.joins.all().len())),
        }
    }

    /// What a join merges, in the order of its block's predecessors. Empty for any other definition.
    #[inline]
    pub(crate) fn inputs(&self, def: Def) -> &[Def] {
        let bounds =
            def.index().checked_sub(self.var_count).and_then(|join| self.input_starts.get(join..join + 2));
        bounds.map_or(&[], |bounds| &self.inputs[bounds[0] as usize..bounds[1] as usize])
    }

    /// Each variable that an instruction reads, in the order of [`Function::for_each_use`], with its definition.
    #[inline]
    pub fn uses(&self, inst: Inst) -> &[(Var, Def)] {
        self.use_ranges
            .get(inst.index())
            .map_or(&[], |&(start, end)| &self.uses[start as usize..end as usize])
    }

    /// The definition of a variable that the instruction reads.
    #[inline]
    pub fn def_of(&self, inst: Inst, var: Var) -> Option<Def> {
        self.uses(inst).iter().find(|(used, _)| *used == var).map(|&(_, def)| def)
    }

    /// The unfactored chain: the assignments, and perhaps the entry, that a definition stands for.
    pub fn reaching(&self, def: Def) -> Vec<Source> {
        let mut seen = FxHashSet::from_iter([def]);
        let (mut worklist, mut sources) = (vec![def], Vec::new());
        while let Some(def) = worklist.pop() {
            match self.source(def) {
                Source::Join(..) => {
                    worklist.extend(self.inputs(def).iter().filter(|&&input| seen.insert(input)))
                }
                source => sources.push(source),
            }
        }
        sources.sort_unstable();
        sources
    }

    /// The chains in the other direction.
    pub(crate) fn def_use(&self) -> DefUse {
        let by_insts = (0..self.use_ranges.len())
            .map(Inst::new)
            .flat_map(|inst| self.uses(inst).iter().map(move |&(_, def)| (def, self.made_by(inst))));
        let by_joins = (self.var_count..self.var_count + self.joins.all().len())
            .map(Def::new)
            .flat_map(|join| self.inputs(join).iter().map(move |&input| (input, join)));
        DefUse(MultiMap::new(self.def_count(), by_insts.chain(by_joins)))
    }
}

/// The readers of each definition: joins, and instructions, which go by [`UseDef::made_by`] even if they
/// assign nothing.
pub(crate) struct DefUse(MultiMap<Def>);

impl DefUse {
    pub(crate) fn readers(&self, def: Def) -> &[Def] {
        self.0.of(def)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Edge(u32);
entity_impl!(Edge);

/// An edge into a block that has joins.
#[derive(Clone, Copy)]
struct EdgeToJoins {
    from: Block,
    to: Block,
    /// Where `from` is among the predecessors of `to`.
    position: u32,
}
