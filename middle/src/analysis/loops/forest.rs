//! Back edges, natural loops and their nesting.
//!
//! Natural loops that share a header count as one loop. A cycle with several entries is no loop at all,
//! though a loop may contain one.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;

use crate::analysis::{Dominators, FlowGraph};
use crate::ir::Block;

/// A loop of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

/// An edge whose target dominates its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackEdge {
    /// Its source.
    pub latch: Block,
    /// Its target.
    pub header: Block,
}

impl BackEdge {
    /// The header, and the blocks that reach the latch without going through it, in the graph's order.
    pub fn natural_loop(self, graph: &FlowGraph) -> Vec<Block> {
        let mut seen = FxHashSet::from_iter([self.header]);
        let mut worklist = vec![self.latch];
        while let Some(block) = worklist.pop() {
            if seen.insert(block) {
                worklist.extend(graph.predecessors(block));
            }
        }
        let mut blocks = Vec::from_iter(seen);
        blocks.sort_unstable_by_key(|&block| graph.rank(block));
        blocks
    }
}

#[derive(Clone, Debug)]
struct LoopData {
    header: Block,
    parent: Option<Loop>,
    depth: u32,
    height: u32,
    /// Its blocks in [`Loops::order`].
    places: Range<usize>,
    back_edges: Range<usize>,
}

/// The loops of a function, as a forest ordered by nesting.
#[derive(Clone, Debug)]
pub struct Loops {
    /// Numbered by their headers' ranks, so that a loop comes before those inside it.
    loops: PrimaryMap<Loop, LoopData>,
    back_edges: Vec<BackEdge>,
    innermost: Vec<Option<Loop>>,
    /// A reverse postorder in which each loop's blocks are consecutive.
    order: Vec<Block>,
    place: Vec<u32>,
    reducible: bool,
}

impl Loops {
    /// Needs a graph in reverse postorder, from [`FlowGraph::new`].
    pub fn new(graph: &FlowGraph, dominators: &Dominators) -> Loops {
        let mut loops = Loops {
            loops: PrimaryMap::new(),
            back_edges: Vec::new(),
            innermost: Vec::new(),
            order: Vec::new(),
            place: Vec::new(),
            reducible: true,
        };
        loops.find_headers(graph, dominators);
        if !loops.is_empty() {
            loops.find_members(graph);
            loops.arrange(graph);
        }
        loops
    }

    fn find_headers(&mut self, graph: &FlowGraph, dominators: &Dominators) {
        for &header in graph.order() {
            let first = self.back_edges.len();
            for &latch in graph.predecessors(header) {
                if dominators.dominates(header, latch) {
                    self.back_edges.push(BackEdge { latch, header });
                } else if graph.rank(latch) >= graph.rank(header) {
                    self.reducible = false;
                }
            }
            let back_edges = first..self.back_edges.len();
            if !back_edges.is_empty() {
                self.loops.push(LoopData {
                    header,
                    parent: None,
                    depth: 1,
                    height: 0,
                    places: 0..0,
                    back_edges,
                });
            }
        }
    }

    /// Walks backward from each loop's latches, inner loops first, stepping over the loops already found.
    fn find_members(&mut self, graph: &FlowGraph) {
        self.innermost = vec![None; graph.block_count()];
        let mut outermost: Vec<Loop> = self.loops.keys().collect();
        let mut worklist = Vec::new();
        for id in self.loops.keys().rev() {
            self.innermost[self.loops[id].header.index()] = Some(id);
            worklist.extend(self.latches(id));
            while let Some(block) = worklist.pop() {
                let Some(known) = self.innermost[block.index()] else {
                    self.innermost[block.index()] = Some(id);
                    worklist.extend(graph.predecessors(block));
                    continue;
                };
                let child = find_root(&mut outermost, known);
                if child != id {
                    outermost[child.index()] = id;
                    self.loops[child].parent = Some(id);
                    self.loops[id].height = self.loops[id].height.max(self.loops[child].height + 1);
                    worklist.extend(graph.predecessors(self.loops[child].header));
                }
            }
        }
    }

    /// Gives each loop a run of places within its parent's, and each block a place in its loop's run.
    fn arrange(&mut self, graph: &FlowGraph) {
        let mut sizes = vec![0; self.loops.len()];
        self.innermost.iter().flatten().for_each(|id| sizes[id.index()] += 1);
        for (id, data) in self.loops.iter().rev() {
            if let Some(parent) = data.parent {
                sizes[parent.index()] += sizes[id.index()];
            }
        }
        self.order = graph.order().to_vec();
        self.place = vec![u32::MAX; graph.block_count()];
        let mut outside = 0;
        let mut allot = |loops: &mut PrimaryMap<Loop, LoopData>, within: Option<Loop>, size: usize| {
            let end = within.map_or(&mut outside, |id| &mut loops[id].places.end);
            std::mem::replace(end, *end + size)
        };
        for &block in graph.order() {
            let within = self.innermost[block.index()];
            if let Some(id) = within.filter(|&id| self.loops[id].header == block) {
                let parent = self.loops[id].parent;
                let start = allot(&mut self.loops, parent, sizes[id.index()]);
                self.loops[id].places = start..start;
                self.loops[id].depth = parent.map_or(1, |parent| self.loops[parent].depth + 1);
            }
            let place = allot(&mut self.loops, within, 1);
            self.order[place] = block;
            self.place[block.index()] = place as u32;
        }
    }

    /// Whether the function has no loop.
    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    /// Every loop, each before those inside it.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Loop> + use<> {
        self.loops.keys()
    }

    /// Every back edge, grouped by header.
    pub fn back_edges(&self) -> &[BackEdge] {
        &self.back_edges
    }

    /// Whether the graph has no cycle once its back edges are removed.
    pub fn is_reducible(&self) -> bool {
        self.reducible
    }

    /// The block through which the loop is entered.
    pub fn header(&self, id: Loop) -> Block {
        self.loops[id].header
    }

    /// The sources of the loop's back edges.
    pub(crate) fn latches(&self, id: Loop) -> impl Iterator<Item = Block> + '_ {
        self.back_edges[self.loops[id].back_edges.clone()].iter().map(|edge| edge.latch)
    }

    /// The smallest loop around this one.
    pub fn parent(&self, id: Loop) -> Option<Loop> {
        self.loops[id].parent
    }

    /// The loop's blocks, inner loops' included, in reverse postorder from the header.
    pub fn blocks(&self, id: Loop) -> &[Block] {
        &self.order[self.loops[id].places.clone()]
    }

    /// Whether the block is in the loop or in one inside it.
    #[inline]
    pub(crate) fn contains(&self, id: Loop, block: Block) -> bool {
        self.loops[id].places.contains(&self.place(block))
    }

    /// The smallest loop that holds the block.
    #[inline]
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        *self.innermost.get(block.index())?
    }

    /// How many loops hold the block.
    #[inline]
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost(block).map_or(0, |id| self.loops[id].depth)
    }

    /// Whether the block is some loop's header.
    pub fn is_header(&self, block: Block) -> bool {
        self.innermost(block).is_some_and(|id| self.header(id) == block)
    }

    /// The block outside the loop that alone leads to it, and leads nowhere else.
    pub(crate) fn preheader(&self, id: Loop, graph: &FlowGraph) -> Option<Block> {
        let mut entries =
            graph.predecessors(self.header(id)).iter().filter(|&&from| !self.contains(id, from));
        entries.next().copied().filter(|&from| entries.next().is_none() && graph.successors(from).len() == 1)
    }

    /// How deeply other loops nest inside this one: zero for an innermost loop.
    pub(crate) fn height(&self, id: Loop) -> u32 {
        self.loops[id].height
    }

    /// A block's number in an order that keeps each loop together. Blocks outside the graph come last.
    #[inline]
    pub(crate) fn place(&self, block: Block) -> usize {
        self.place.get(block.index()).copied().unwrap_or(u32::MAX) as usize
    }

    /// The [places](Self::place) of the loop's blocks.
    pub(crate) fn places(&self, id: Loop) -> Range<usize> {
        self.loops[id].places.clone()
    }
}

/// The root of a tree of a union-find forest, halving the path to it.
fn find_root(parents: &mut [Loop], mut id: Loop) -> Loop {
    while parents[id.index()] != id {
        parents[id.index()] = parents[parents[id.index()].index()];
        id = parents[id.index()];
    }
    id
}
