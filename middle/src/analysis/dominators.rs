//! Dominators and their tree, by the method of Lengauer and Tarjan with path compression.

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
        let parent = immediate_dominators(graph);
        let pairs = order.iter().filter_map(|&block| Some((parent[block.index()]?, block)));
        let children = MultiMap::new(graph.block_count(), pairs);

        let mut tour = Vec::with_capacity(2 * order.len());
        let mut span = vec![(u32::MAX, 0); graph.block_count()];
        let mut stack = Vec::with_capacity(order.len() + 1);
        stack.push(Visit::Enter(order[0]));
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
}

const NONE: u32 = u32::MAX;

/// A block in a depth-first spanning tree. Nodes name each other by their numbers in its preorder.
#[derive(Clone, Copy)]
struct Node {
    block: Block,
    /// At first its parent. Path compression moves it up.
    ancestor: u32,
    /// The node with the least semidominator from here up to, but not including, `ancestor`.
    least: u32,
    semidominator: u32,
    dominator: u32,
    /// The head of the list of nodes that it semidominates.
    bucket: u32,
    next_in_bucket: u32,
}

/// Each block's immediate dominator.
fn immediate_dominators(graph: &FlowGraph) -> Vec<Option<Block>> {
    let (mut nodes, numbers) = spanning_tree(graph);
    let mut path = Vec::new();
    for number in (0..nodes.len()).rev() {
        let mut waiting = nodes[number].bucket;
        while waiting != NONE {
            let least = least_on_path(&mut nodes, waiting, number as u32, &mut path);
            let is_bypassed = nodes[least as usize].semidominator < number as u32;
            nodes[waiting as usize].dominator = if is_bypassed { least } else { number as u32 };
            waiting = nodes[waiting as usize].next_in_bucket;
        }
        let parent = nodes[number].ancestor;
        let mut semidominator = parent;
        for predecessor in graph.predecessors(nodes[number].block) {
            let mut candidate = numbers[predecessor.index()];
            if candidate > number as u32 {
                let least = least_on_path(&mut nodes, candidate, number as u32, &mut path);
                candidate = nodes[least as usize].semidominator;
            }
            semidominator = semidominator.min(candidate);
        }
        nodes[number].semidominator = semidominator;
        nodes[number].dominator = semidominator;
        if semidominator != parent {
            nodes[number].next_in_bucket =
                std::mem::replace(&mut nodes[semidominator as usize].bucket, number as u32);
        }
    }
    let mut parents = vec![None; graph.block_count()];
    for node in &nodes[1..] {
        // A node whose semidominator can be bypassed names an earlier node that has the same dominator.
        let named = nodes[node.dominator as usize].block;
        let is_final = node.dominator == node.semidominator;
        parents[node.block.index()] = if is_final { Some(named) } else { parents[named.index()] };
    }
    parents
}

/// The nodes in preorder, and each block's number.
fn spanning_tree(graph: &FlowGraph) -> (Vec<Node>, Vec<u32>) {
    let mut nodes = Vec::with_capacity(graph.order().len());
    let mut numbers = vec![NONE; graph.block_count()];
    let mut stack = Vec::with_capacity(graph.order().len());
    stack.push((graph.order()[0], 0));
    while let Some((block, ancestor)) = stack.pop() {
        if numbers[block.index()] == NONE {
            let number = nodes.len() as u32;
            numbers[block.index()] = number;
            nodes.push(Node {
                block,
                ancestor,
                least: number,
                semidominator: NONE,
                dominator: NONE,
                bucket: NONE,
                next_in_bucket: NONE,
            });
            for &next in graph.successors(block) {
                stack.push((next, number));
            }
        }
    }
    (nodes, numbers)
}

/// Of `start` and its ancestors numbered above `limit`, the one with the least semidominator. Compresses the path.
#[inline]
fn least_on_path(nodes: &mut [Node], start: u32, limit: u32, path: &mut Vec<u32>) -> u32 {
    let mut top = start;
    while nodes[top as usize].ancestor > limit {
        path.push(top);
        top = nodes[top as usize].ancestor;
    }
    let Node { ancestor, mut least, .. } = nodes[top as usize];
    while let Some(below) = path.pop() {
        let own = nodes[below as usize].least;
        if nodes[own as usize].semidominator <= nodes[least as usize].semidominator {
            least = own;
        }
        nodes[below as usize].least = least;
        nodes[below as usize].ancestor = ancestor;
    }
    least
}
