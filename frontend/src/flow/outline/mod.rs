//! Reduces a function to its flow graph, and to what each block does with each local variable.
//!
//! A branch whose outcome is plain to see has one edge. A loop's first test is a block apart from
//! the later ones, so that `for (i = 0; i < 4; i++)` is known to run.

mod condition;
mod expression;
mod statement;

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use hoist_middle::analysis::FlowGraph;
use hoist_middle::ir::Block;

use crate::source::Span;
use crate::typed::{Body, LabelId, LocalId, TranslationUnit};

/// What happens to a local, or to a part of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// Its scope is entered, and it loses any value.
    Declare,
    /// It is assigned, or its address is taken, after which it may be at any time.
    Write,
    Read(Span),
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) local: LocalId,
    pub(super) access: Access,
}

/// The test that chooses a block's successor.
#[derive(Clone)]
pub(super) struct Test {
    pub(super) span: Span,
    /// The part of [`Outline::steps`] that reads what it tests.
    pub(super) steps: Range<usize>,
    /// Where a `switch` with no `default` goes when no case matches.
    pub(super) unmatched: Option<Block>,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    /// Its part of [`Outline::steps`].
    pub(super) steps: Range<usize>,
    pub(super) test: Option<Test>,
}

/// A function as the flow warnings see it.
pub(super) struct Outline {
    pub(super) graph: FlowGraph,
    pub(super) nodes: PrimaryMap<Block, Node>,
    pub(super) steps: Vec<Step>,
    /// The block that runs into the closing brace.
    pub(super) end: Block,
    /// Whether it has a `__builtin_setjmp`, whose second return is no edge of the graph.
    pub(super) sets_jump: bool,
}

impl Outline {
    pub(super) fn new(unit: &TranslationUnit, body: &Body) -> Outline {
        let mut nodes = PrimaryMap::new();
        let (entry, dispatch) = (nodes.push(Node::default()), nodes.push(Node::default()));
        let mut builder = Builder {
            unit,
            body,
            nodes,
            steps: Vec::new(),
            edges: Vec::new(),
            current: entry,
            dispatch,
            labels: SecondaryMap::new(),
            constants: SecondaryMap::new(),
            statement_expressions: 0,
            sets_jump: false,
        };
        builder.statements(&body.top_level);
        for &label in &body.computed_targets {
            let target = builder.label(label);
            builder.edges.push((dispatch, target));
        }
        let Builder { nodes, steps, edges, current, sets_jump, .. } = builder;
        Outline {
            graph: FlowGraph::from_edges(nodes.len(), entry, &edges),
            nodes,
            steps,
            end: current,
            sets_jump,
        }
    }

    pub(super) fn steps_of(&self, block: Block) -> &[Step] {
        &self.steps[self.nodes[block].steps.clone()]
    }
}

struct Builder<'a> {
    unit: &'a TranslationUnit,
    body: &'a Body,
    nodes: PrimaryMap<Block, Node>,
    steps: Vec<Step>,
    edges: Vec<(Block, Block)>,
    current: Block,
    /// Every computed `goto` passes through this block.
    dispatch: Block,
    labels: SecondaryMap<LabelId, Option<Block>>,
    /// The constant that a local was last given, which holds to the end of the block that gave it.
    constants: SecondaryMap<LocalId, Option<(Block, i128)>>,
    statement_expressions: usize,
    sets_jump: bool,
}

impl Builder<'_> {
    fn new_blocks<const N: usize>(&mut self) -> [Block; N] {
        std::array::from_fn(|_| self.nodes.push(Node::default()))
    }

    fn label(&mut self, label: LabelId) -> Block {
        *self.labels[label].get_or_insert_with(|| self.nodes.push(Node::default()))
    }

    fn start(&mut self, block: Block) {
        self.nodes[block].steps = self.steps.len()..self.steps.len();
        self.current = block;
    }

    fn link(&mut self, target: Block) {
        self.edges.push((self.current, target));
    }

    fn fall_into(&mut self, block: Block) {
        self.link(block);
        self.start(block);
    }

    fn place_label(&mut self, label: LabelId) {
        let block = self.label(label);
        self.fall_into(block);
    }

    /// Control does not go on from here.
    fn stop(&mut self) {
        let [unreachable] = self.new_blocks();
        self.start(unreachable);
    }

    fn step(&mut self, local: LocalId, access: Access) {
        self.steps.push(Step { local, access });
        self.nodes[self.current].steps.end = self.steps.len();
    }

    fn write(&mut self, local: LocalId, constant: Option<i128>) {
        let is_private = !self.body.locals[local].is_address_taken;
        self.constants[local] = constant.filter(|_| is_private).map(|value| (self.current, value));
        self.step(local, Access::Write);
    }
}
