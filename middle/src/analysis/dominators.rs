//! Dominators and their tree, by the iterative method of Cooper, Harvey and Kennedy.

use cranelift_entity::EntityRef;

use super::FlowGraph;
use super::multimap::MultiMap;
use crate::ir::Block;

/// The dominator tree of the blocks that the entry can reach.
#[derive(Clone, Debug)]
pub struct Dominators {
    parent: Vec<Option<Block>>,
    children: MultiMap<Block>,
    tour: Vec<Visit>,
    /// The indexes in `tour` at which each block is entered and left.
    span: Vec<(u32, u32)>,
}

/// A step of a depth-first walk over the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visit {
    Enter(Block),
    Leave(Block),
}

impl Dominators {
    /// Needs a graph in reverse postorder, from [`FlowGraph::new`].
    pub fn new(graph: &FlowGraph) -> Dominators {
        let order = graph.order();
        let mut parent = vec![None; graph.block_count()];
        for (&block, rank) in order.iter().zip(immediate_dominators(graph)).skip(1) {
            parent[block.index()] = Some(order[rank]);
        }
        let pairs = order.iter().filter_map(|&block| Some((parent[block.index()]?, block)));
        let children = MultiMap::new(graph.block_count(), pairs);

        let mut tour = Vec::with_capacity(2 * order.len());
        let mut span = vec![(u32::MAX, 0); graph.block_count()];
        let mut stack = vec![Visit::Enter(order[0])];
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Enter(block) => {
                    span[block.index()].0 = tour.len() as u32;
                    stack.push(Visit::Leave(block));
                    stack.extend(children.of(block).iter().rev().map(|&child| Visit::Enter(child)));
                }
                Visit::Leave(block) => span[block.index()].1 = tour.len() as u32,
            }
            tour.push(visit);
        }
        Dominators { parent, children, tour, span }
    }

    /// The block's immediate dominator. The entry has none, nor has an unreachable block.
    pub fn parent(&self, block: Block) -> Option<Block> {
        *self.parent.get(block.index())?
    }

    /// The blocks that it immediately dominates, in reverse postorder.
    pub fn children(&self, block: Block) -> &[Block] {
        self.children.of(block)
    }

    /// Whether every path from the entry to `block` goes through `dominator`. False if either is unreachable.
    #[inline]
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        match (self.span.get(dominator.index()), self.span.get(block.index())) {
            (Some(&(enter, leave)), Some(&(at, _))) => enter <= at && at < leave,
            _ => false,
        }
    }

    /// The lowest block that dominates both.
    pub(crate) fn common(&self, a: Block, b: Block) -> Block {
        std::iter::successors(Some(a), |&block| self.parent(block))
            .find(|&above| self.dominates(above, b))
            .unwrap_or(a)
    }

    /// A depth-first walk of the tree.
    pub(crate) fn tour(&self) -> &[Visit] {
        &self.tour
    }

    /// Each block's dominance frontier: the joins where its dominance ends.
    pub(super) fn frontiers(&self, graph: &FlowGraph) -> MultiMap<Block> {
        let mut pairs = Vec::new();
        let mut last_join = vec![None; graph.block_count()];
        for &join in graph.order().iter().filter(|&&block| graph.predecessors(block).len() > 1) {
            for &predecessor in graph.predecessors(join) {
                let mut runner = Some(predecessor);
                while let Some(block) = runner.filter(|&block| Some(block) != self.parent(join))
                    && last_join[block.index()].replace(join) != Some(join)
                {
                    pairs.push((block, join));
                    runner = self.parent(block);
                }
            }
        }
        MultiMap::new(graph.block_count(), pairs.iter().copied())
    }
}

/// The rank of each block's immediate dominator, by rank.
fn immediate_dominators(graph: &FlowGraph) -> Vec<usize> {
    const UNKNOWN: usize = usize::MAX;
    let mut parent = vec![UNKNOWN; graph.order().len()];
    parent[0] = 0;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (rank, &block) in graph.order().iter().enumerate().skip(1) {
            let common = (graph.predecessors(block).iter().rev())
                .map(|&predecessor| graph.rank(predecessor))
                .filter(|&predecessor| parent[predecessor] != UNKNOWN)
                .reduce(|a, b| common_ancestor(&parent, a, b))
                .expect("reverse postorder puts a predecessor first");
            changed |= std::mem::replace(&mut parent[rank], common) != common;
        }
    }
    parent
}

fn common_ancestor(parent: &[usize], mut a: usize, mut b: usize) -> usize {
    while a != b {
        if a > b { a = parent[a] } else { b = parent[b] }
    }
    a
}
