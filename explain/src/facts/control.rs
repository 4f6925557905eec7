//! Dominators and loops. Blocks are named by their index in the code.

use hoist_middle::analysis::loops::{self, Body, Induction, Invariants, Loops};
use hoist_middle::ir::Inst;
use rustc_hash::FxHashSet;

use super::Facts;
use crate::code::{Line, set_of};

/// The loops of a function.
pub(crate) struct Control<'a> {
    /// In the order of their headers, and then of their latches.
    pub back_edges: Vec<BackEdge>,
    /// One for each header, each before those inside it.
    pub loops: Vec<Loop<'a>>,
    pub is_reducible: bool,
}

impl Control<'_> {
    pub(crate) fn is_back_edge(&self, from: usize, to: usize) -> bool {
        self.back_edges.binary_search_by_key(&(to, from), |edge| (edge.header, edge.latch)).is_ok()
    }
}

pub(crate) struct BackEdge {
    pub latch: usize,
    pub header: usize,
    /// Its natural loop.
    pub blocks: Vec<usize>,
}

pub(crate) struct Loop<'a> {
    pub header: usize,
    /// The header of the smallest loop around it.
    pub parent: Option<usize>,
    /// One for an outermost loop.
    pub depth: usize,
    pub blocks: Vec<usize>,
    pub invariants: Vec<&'a Line>,
    pub induction_variables: Vec<InductionVariable<'a>>,
}

pub(crate) struct InductionVariable<'a> {
    /// Its assignment.
    pub line: &'a Line,
    pub name: String,
    /// The basic variable that it follows, which may be itself.
    pub basic: String,
    pub formula: String,
}

impl InductionVariable<'_> {
    pub(crate) fn describe(&self) -> String {
        let kind =
            if self.name == self.basic { "basic".to_owned() } else { format!("follows {}", self.basic) };
        format!("{} = {} ({kind})", self.name, self.formula)
    }
}

impl<'a> Facts<'a> {
    /// A block's immediate dominator.
    pub(crate) fn dominator(&self, block: usize) -> Option<usize> {
        self.dominators.parent(self.code.blocks[block].id).map(|parent| self.code.graph.rank(parent))
    }

    /// The blocks that a block immediately dominates.
    pub(crate) fn dominated(&self, block: usize) -> Vec<usize> {
        self.code.indexes(self.dominators.children(self.code.blocks[block].id))
    }

    /// All of a block's dominators but ENTRY, in order.
    pub(crate) fn dominators(&self, block: usize) -> Vec<usize> {
        let ancestors = std::iter::successors(Some(block), |&block| self.dominator(block));
        let mut all: Vec<usize> = ancestors.filter(|&block| self.code.blocks[block].is_real()).collect();
        all.sort_unstable();
        all
    }

    pub(crate) fn control(&self) -> Control<'a> {
        let (code, loops) = (self.code, Loops::new(&self.reachable, &self.dominators));
        let restate = |edge: &loops::BackEdge| BackEdge {
            latch: code.graph.rank(edge.latch),
            header: code.graph.rank(edge.header),
            blocks: code.indexes(&edge.natural_loop(&self.reachable)),
        };
        let mut back_edges: Vec<BackEdge> = loops.back_edges().iter().map(restate).collect();
        back_edges.sort_by_key(|edge| (edge.header, edge.latch));

        let mut ids: Vec<loops::Loop> = loops.iter().collect();
        ids.sort_by_cached_key(|&id| {
            let enclosing = std::iter::successors(Some(id), |&id| loops.parent(id));
            let mut path: Vec<usize> = enclosing.map(|id| code.graph.rank(loops.header(id))).collect();
            path.reverse();
            path
        });
        let nest = ids.into_iter().map(|id| self.describe_loop(&loops, id)).collect();
        Control { back_edges, loops: nest, is_reducible: loops.is_reducible() }
    }

    fn describe_loop(&self, loops: &Loops, id: loops::Loop) -> Loop<'a> {
        let (code, function) = (self.code, self.code.function);
        let body = Body::new(function, &self.reachable, &self.dominators, loops, id);
        let blocks = code.indexes(loops.blocks(id));
        let invariant = set_of::<Inst>(Invariants::new(function, &body, &self.aliases).iter());
        let lines = blocks.iter().flat_map(|&block| &code.blocks[block].lines);
        let invariants =
            lines.filter(|line| line.insts.iter().all(|&inst| invariant.contains(inst))).collect();

        let mut seen = FxHashSet::default();
        let found = Induction::new(function, &body)
            .variables(function, &body, |operand| code.names.operand(function, operand));
        let restate = |variable: loops::InductionVariable| {
            let line = code
                .line_of(variable.inst)
                .filter(|line| !code.is_hidden(variable.var) && seen.insert(line.number))?;
            let (name, basic) = (code.names.var(variable.var), code.names.var(variable.basic));
            Some(InductionVariable { line, name, basic, formula: variable.formula })
        };
        let mut induction_variables: Vec<_> = found.into_iter().filter_map(restate).collect();
        induction_variables.sort_by_key(|variable| variable.line.number);
        Loop {
            header: code.graph.rank(loops.header(id)),
            parent: loops.parent(id).map(|parent| code.graph.rank(loops.header(parent))),
            depth: loops.depth(loops.header(id)) as usize,
            blocks,
            invariants,
            induction_variables,
        }
    }
}
