//! The flow graph: each block's successors and predecessors, and an order to visit the blocks in.

use std::ops::Range;

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use super::multimap::MultiMap;
use crate::ir::{Block, Function};

const ABSENT: u32 = u32::MAX;

/// A function's blocks and the edges between them. Two jumps from one block to another are one edge.
#[derive(Clone, Debug)]
pub struct FlowGraph {
    order: Vec<Block>,
    rank: Vec<u32>,
    successors: MultiMap<Block>,
    predecessors: MultiMap<Block>,
}

impl FlowGraph {
    /// The graph of the blocks that the entry can reach, ordered in reverse postorder.
    pub fn new(function: &Function) -> FlowGraph {
        FlowGraph::from_edges(function.blocks.len(), function.entry(), &edges(function))
    }

    /// As [`new`](Self::new), for that many blocks of any kind of code.
    pub fn from_edges(block_count: usize, entry: Block, edges: &[(Block, Block)]) -> FlowGraph {
        let successors = MultiMap::new(block_count, edges.iter().copied());
        let order = reverse_postorder(block_count, entry, &successors);
        FlowGraph::with_order(block_count, order, successors, edges)
    }

    /// The graph of all the blocks in layout order, reachable or not, as a textbook's tables show it.
    pub fn as_written(function: &Function) -> FlowGraph {
        let edges = edges(function);
        let successors = MultiMap::new(function.blocks.len(), edges.iter().copied());
        FlowGraph::with_order(function.blocks.len(), function.layout.clone(), successors, &edges)
    }

    fn with_order(
        block_count: usize,
        order: Vec<Block>,
        successors: MultiMap<Block>,
        edges: &[(Block, Block)],
    ) -> FlowGraph {
        let mut rank = vec![ABSENT; block_count];
        for (index, block) in order.iter().enumerate() {
            rank[block.index()] = index as u32;
        }
        let reversed =
            edges.iter().filter(|(from, _)| rank[from.index()] != ABSENT).map(|&(from, to)| (to, from));
        let predecessors = MultiMap::new(block_count, reversed);
        FlowGraph { order, rank, successors, predecessors }
    }

    /// The blocks, starting with the entry.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// Whether the block is in the graph.
    #[inline]
    pub fn contains(&self, block: Block) -> bool {
        self.rank.get(block.index()).is_some_and(|&rank| rank != ABSENT)
    }

    /// A block's index in [`order`](Self::order).
    #[inline]
    pub fn rank(&self, block: Block) -> usize {
        self.rank[block.index()] as usize
    }

    /// Where the block can jump to.
    #[inline]
    pub fn successors(&self, block: Block) -> &[Block] {
        self.successors.of(block)
    }

    /// The blocks of the graph that can jump to it.
    #[inline]
    pub fn predecessors(&self, block: Block) -> &[Block] {
        self.predecessors.of(block)
    }

    /// Whether some edge into the block goes backward in the order, as one into a loop's header does.
    pub(crate) fn is_retreat_target(&self, block: Block) -> bool {
        self.predecessors(block).iter().any(|&from| self.rank(from) >= self.rank(block))
    }

    /// One more than the greatest index of a block when the graph was built.
    pub(crate) fn block_count(&self) -> usize {
        self.rank.len()
    }

    /// The whole graph as one region.
    pub fn whole(&self) -> Region<'_> {
        Region { graph: self, ranks: 0..self.order.len() }
    }

    /// The graph cut into regions small enough for bit vectors, whose cost is quadratic.
    pub(crate) fn regions(&self) -> impl Iterator<Item = Region<'_>> {
        const BLOCKS_PER_REGION: usize = 600;
        let count = self.order.len();
        (0..count)
            .step_by(BLOCKS_PER_REGION)
            .map(move |start| Region { graph: self, ranks: start..count.min(start + BLOCKS_PER_REGION) })
    }
}

/// Blocks that are consecutive in a graph's order: what a data-flow problem is solved over.
#[derive(Clone, Debug)]
pub struct Region<'a> {
    graph: &'a FlowGraph,
    ranks: Range<usize>,
}

impl<'a> Region<'a> {
    /// The graph that it is part of.
    pub(crate) fn graph(&self) -> &'a FlowGraph {
        self.graph
    }

    /// Its blocks, in the graph's order.
    pub(crate) fn blocks(&self) -> &'a [Block] {
        &self.graph.order[self.ranks.clone()]
    }

    /// A block's index in [`blocks`](Self::blocks), if it is there.
    #[inline]
    pub(crate) fn index(&self, block: Block) -> Option<usize> {
        let rank = self.graph.rank(block);
        self.ranks.contains(&rank).then(|| rank - self.ranks.start)
    }
}

fn edges(function: &Function) -> Vec<(Block, Block)> {
    let mut edges = Vec::with_capacity(function.layout.len() * 2);
    let mut last_source = vec![ABSENT; function.blocks.len()];
    for &block in &function.layout {
        function.terminator(block).for_each_target(|target| {
            if std::mem::replace(&mut last_source[target.index()], block.as_u32()) != block.as_u32() {
                edges.push((block, target));
            }
        });
    }
    edges
}

fn reverse_postorder(block_count: usize, entry: Block, successors: &MultiMap<Block>) -> Vec<Block> {
    let mut postorder = Vec::with_capacity(block_count);
    let mut seen = FixedBitSet::with_capacity(block_count);
    let mut stack = Vec::with_capacity(block_count);
    stack.push((entry, successors.of(entry).iter()));
    while let Some((block, remaining)) = stack.last_mut() {
        match remaining.next_back() {
            Some(&next) if !seen.put(next.index()) => stack.push((next, successors.of(next).iter())),
            Some(_) => {}
            None => {
                postorder.push(*block);
                stack.pop();
            }
        }
    }
    postorder.reverse();
    postorder
}
