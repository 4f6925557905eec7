//! A block's value graph in the form that a textbook draws.

use rustc_hash::FxHashMap;

use super::memory::Place;
use super::{Term, ValueGraph};
use crate::analysis::Aliases;
use crate::ir::{Block, Expr, Function, Inst, Op, Operand, Var};

/// The DAG of one block.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Dag {
    /// The nodes, each after its children.
    pub nodes: Vec<DagNode>,
}

/// What a [`DagNode`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DagKind {
    /// A constant, an address, or a variable's value on entering the block.
    Leaf(Operand),
    /// The first instruction that computes the value, or one that has an effect.
    Inst(Inst),
}

/// A value or an effect.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DagNode {
    /// What it stands for.
    pub kind: DagKind,
    /// The indexes of its operands' nodes.
    pub children: Vec<usize>,
    /// The variables that the block leaves with this value.
    pub labels: Vec<Var>,
    /// For a load, the store or call after which its node cannot be reused.
    pub killed_by: Option<Inst>,
}

impl Dag {
    /// Numbers a block's values, as the `dag` pass does.
    pub fn new(function: &Function, block: Block, aliases: &Aliases<'_>) -> Dag {
        let mut dag = Dag::default();
        let mut values = ValueGraph::new(function, aliases);
        let mut node_of: FxHashMap<Term, usize> = FxHashMap::default();
        let mut loads: Vec<(Place, Term, usize)> = Vec::new();
        for &inst in function.body(block) {
            let op = &function[inst].op;
            let mut children = Vec::new();
            op.for_each_operand(|&operand| {
                let leaf = || dag.add(DagKind::Leaf(operand), Vec::new());
                children.push(*node_of.entry(values.read(function, operand)).or_insert_with(leaf));
            });
            values.step(function, inst);
            let is_held =
                |place, value| values.cells.iter().any(|cell| (cell.place, cell.value) == (place, value));
            for (.., load) in loads.extract_if(.., |&mut (place, value, _)| !is_held(place, value)) {
                dag.nodes[load].killed_by = Some(inst);
            }
            let Some(var) = op.defined() else {
                dag.add(DagKind::Inst(inst), children);
                continue;
            };
            let value = values.read(function, var.into());
            let node = *node_of.entry(value).or_insert_with(|| {
                if matches!(op, Op::Assign(_, Expr::Load(_, access)) if !access.volatile)
                    && value.as_var().is_some()
                    && let Some(cell) = values.cells.iter().find(|cell| cell.value == value)
                {
                    loads.push((cell.place, value, dag.nodes.len()));
                }
                match value {
                    Operand::Var(_) => dag.add(DagKind::Inst(inst), children),
                    folded => dag.add(DagKind::Leaf(folded), Vec::new()),
                }
            });
            dag.nodes.iter_mut().for_each(|node| node.labels.retain(|&label| label != var));
            dag.nodes[node].labels.push(var);
        }
        dag
    }

    fn add(&mut self, kind: DagKind, children: Vec<usize>) -> usize {
        self.nodes.push(DagNode { kind, children, labels: Vec::new(), killed_by: None });
        self.nodes.len() - 1
    }
}
