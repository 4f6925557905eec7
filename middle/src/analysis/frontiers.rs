//! Dominance frontiers, searched for rather than listed: together they can be quadratic in size.
//!
//! An edge into a join puts the join in the frontiers of a stretch of the dominator tree, from the edge's source up
//! to some depth. With the edges in the tree's preorder, a block's frontier is therefore given by those edges in
//! its subtree's range that reach up to its depth. A tree of minimums finds each in logarithmic time.

use std::ops::Range;

use cranelift_entity::EntityRef;

use super::{Dominators, FlowGraph, Visit};
use crate::ir::Block;

/// Up to this many edges are quicker to scan than to search.
const SHORT_RANGE: usize = 32;
const NOWHERE: u32 = u32::MAX;

pub(super) struct Frontiers {
    subtrees: Vec<Subtree>,
    edges: Vec<Edge>,
    /// A binary tree rooted at 1, whose leaves are the edges: the least `reach` of those not taken below each node.
    least_reach: Vec<u32>,
    taken: Vec<usize>,
}

#[derive(Clone, Default)]
struct Subtree {
    depth: u32,
    edges: Range<u32>,
}

struct Edge {
    join: Block,
    /// The depth of the highest block whose frontier has the join through this edge and no earlier one.
    reach: u32,
}

impl Frontiers {
    pub(super) fn new(graph: &FlowGraph, dominators: &Dominators) -> Frontiers {
        let mut subtrees = vec![Subtree::default(); graph.block_count()];
        let mut edges = Vec::with_capacity(graph.block_count());
        let mut last_source = vec![None; graph.block_count()];
        let mut path = Vec::with_capacity(graph.block_count());
        for &visit in dominators.tour() {
            match visit {
                Visit::Enter(block) => {
                    let (depth, start) = (path.len(), edges.len() as u32);
                    subtrees[block.index()] = Subtree { depth: depth as u32, edges: start..start };
                    path.push(block);
                    for &join in
                        graph.successors(block).iter().filter(|&&to| graph.predecessors(to).len() > 1)
                    {
                        let covered = last_source[join.index()].replace(block).or(dominators.parent(join));
                        let reach = covered.map_or(0, |covered| {
                            path.partition_point(|&above| dominators.dominates(above, covered))
                        });
                        if reach <= depth {
                            edges.push(Edge { join, reach: reach as u32 });
                        }
                    }
                }
                Visit::Leave(block) => {
                    subtrees[block.index()].edges.end = edges.len() as u32;
                    path.pop();
                }
            }
        }
        Frontiers { subtrees, edges, least_reach: Vec::new(), taken: Vec::new() }
    }

    /// Visits the block's frontier. It may leave out joins that were visited since the last [`reset`](Self::reset).
    pub(super) fn take(&mut self, block: Block, mut visit: impl FnMut(Block)) {
        let Subtree { depth, ref edges } = self.subtrees[block.index()];
        let range = edges.start as usize..edges.end as usize;
        if range.len() <= SHORT_RANGE {
            self.edges[range].iter().filter(|edge| edge.reach <= depth).for_each(|edge| visit(edge.join));
            return;
        }
        if self.least_reach.is_empty() {
            self.build_tree();
        }
        let (mut left, mut right) = (self.edges.len() + range.start, self.edges.len() + range.end);
        while left < right {
            if left % 2 == 1 {
                self.take_below(left, depth, &mut visit);
            }
            if right % 2 == 1 {
                self.take_below(right - 1, depth, &mut visit);
            }
            (left, right) = (left.div_ceil(2), right / 2);
        }
    }

    /// Puts back what was taken.
    pub(super) fn reset(&mut self) {
        while let Some(edge) = self.taken.pop() {
            let (mut node, reach) = (self.edges.len() + edge, self.edges[edge].reach);
            while node > 0 && self.least_reach[node] > reach {
                self.least_reach[node] = reach;
                node /= 2;
            }
        }
    }

    fn build_tree(&mut self) {
        self.least_reach.resize(self.edges.len(), NOWHERE);
        self.least_reach.extend(self.edges.iter().map(|edge| edge.reach));
        (1..self.edges.len()).rev().for_each(|node| self.update(node));
    }

    /// The nodes above `node` keep their minimums, which at worst sends a later search down here in vain, once.
    fn take_below(&mut self, node: usize, depth: u32, visit: &mut impl FnMut(Block)) {
        if self.least_reach[node] > depth {
            return;
        }
        if let Some(edge) = node.checked_sub(self.edges.len()) {
            visit(self.edges[edge].join);
            self.least_reach[node] = NOWHERE;
            self.taken.push(edge);
        } else {
            self.take_below(2 * node, depth, visit);
            self.take_below(2 * node + 1, depth, visit);
            self.update(node);
        }
    }

    fn update(&mut self, node: usize) {
        self.least_reach[node] = self.least_reach[2 * node].min(self.least_reach[2 * node + 1]);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// A chain of blocks with more edges at random, none of them into the entry.
    fn random_edges(count: usize, mut seed: u64) -> Vec<(Block, Block)> {
        let mut below = |limit: usize| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 33) as usize % limit
        };
        let mut edges = BTreeSet::new();
        for to in 1..count {
            edges.insert((to - 1 - below(to.min(2)), to));
            edges.insert(((to + below(count) / (1 + below(40))).min(count - 1), to));
            if below(20) == 0 {
                edges.insert((below(count), to));
            }
        }
        edges.into_iter().map(|(from, to)| (Block::new(from), Block::new(to))).collect()
    }

    #[test]
    fn dominators_and_frontiers_meet_their_definitions() {
        const COUNT: usize = 150;
        for seed in 0..20 {
            let edges = random_edges(COUNT, seed);
            let graph = FlowGraph::from_edges(COUNT, Block::new(0), &edges);
            let dominators = Dominators::new(&graph);
            let mut frontiers = Frontiers::new(&graph, &dominators);
            for &block in &graph.order()[1..] {
                let avoiding: Vec<_> = edges.iter().copied().filter(|&(_, to)| to != block).collect();
                let without = FlowGraph::from_edges(COUNT, Block::new(0), &avoiding);
                for &other in graph.order() {
                    assert_eq!(dominators.dominates(block, other), !without.contains(other));
                }
                let leaving = edges
                    .iter()
                    .filter(|&&(from, to)| !without.contains(from) && (to == block || without.contains(to)));
                let mut found = BTreeSet::new();
                frontiers.take(block, |join| assert!(found.insert(join)));
                frontiers.reset();
                assert_eq!(found, leaving.map(|&(_, to)| to).collect());
            }
        }
    }
}
