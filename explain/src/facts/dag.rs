//! Each block's DAG, with the textbook's names for its nodes.

use hoist_middle::analysis::{Coverage, Dag, DagKind, DagNode, Liveness};
use hoist_middle::ir::{Block, Expr, Op, Operand, Primitive, UnaryOp, Var};

use super::Facts;

pub(crate) struct Node {
    /// An operator, a constant, or a variable's initial value such as `b₀`.
    pub operator: String,
    pub is_leaf: bool,
    /// The indexes of its operands.
    pub children: Vec<usize>,
    /// The variables that the block leaves with its value.
    pub labels: Vec<String>,
    /// Whether one of those is live on exit from the block.
    pub is_output: bool,
    /// The number of the instruction that killed it.
    pub killed_by: Option<u32>,
}

impl Facts<'_> {
    /// The nodes of each of the code's blocks, children first.
    pub(crate) fn dags(&self) -> Vec<Vec<Node>> {
        let liveness = Liveness::new(self.code.function, &self.code.graph, Coverage::Sparse);
        let nodes_of = |block: Block| {
            let dag = Dag::new(self.code.function, block, &self.aliases);
            let returns = matches!(self.code.function.terminator(block), Op::Return(_));
            let is_live = |var| {
                liveness.is_live_out(block, var) || returns && self.code.function.live_on_exit.contains(&var)
            };
            dag.nodes.iter().map(|node| self.node(node, is_live)).collect()
        };
        self.code.function.layout.iter().map(|&block| nodes_of(block)).collect()
    }

    fn node(&self, node: &DagNode, is_live: impl Fn(Var) -> bool) -> Node {
        let code = self.code;
        let operator = match node.kind {
            DagKind::Leaf(Operand::Var(var)) => code.names.var(var) + "₀",
            DagKind::Leaf(operand) => code.names.operand(code.function, operand),
            DagKind::Inst(inst) => self.operator(&code.function[inst].op),
        };
        let labels = || node.labels.iter().copied().filter(|&var| !code.is_hidden(var));
        Node {
            is_leaf: matches!(node.kind, DagKind::Leaf(_)) || operator == "?",
            operator,
            children: node.children.clone(),
            labels: labels().map(|var| code.names.var(var)).collect(),
            is_output: labels().any(is_live),
            killed_by: node.killed_by.and_then(|inst| code.line_of(inst)).map(|line| line.number),
        }
    }

    fn operator(&self, op: &Op) -> String {
        let spelling = match op {
            Op::Assign(_, Expr::Unary(UnaryOp::Neg, _)) => "-",
            Op::Assign(_, Expr::Unary(UnaryOp::Not, _)) => "~",
            Op::Assign(_, Expr::Binary(op, ..)) => op.spelling(),
            Op::Assign(_, Expr::Compare(comparison)) => comparison.relation.spelling(),
            Op::Assign(_, Expr::Load(..)) => "=[]",
            Op::Assign(_, Expr::Copy(_)) => "=",
            Op::Store(..) => "[]=",
            Op::Primitive(call) if call.primitive == Primitive::Read => "read",
            // The rest are spelled as a word and then their operands.
            _ => {
                let text = self.code.names.op(self.code.function, op);
                let value = if op.defined().is_some() {
                    text.split_once(" = ").map_or(&*text, |(_, value)| value)
                } else {
                    &text
                };
                return value.split([' ', '(']).next().unwrap_or_default().to_owned();
            }
        };
        spelling.to_owned()
    }
}
