//! The report in Graphviz's language: one graph, with a cluster for each picture of each function.
//!
//! Labels are plain strings and never records or HTML, so no character of the user's has a meaning in them.

use crate::code::Code;
use crate::facts::{Facts, Node};
use crate::history::History;
use crate::{Explanation, Request, View};

const PREAMBLE: &str = "digraph hoist {
  graph [fontname=\"Helvetica\", color=\"#c9ced6\"];
  node [shape=box, style=rounded, fontname=\"Courier\", fontsize=11];
  edge [fontname=\"Helvetica\", fontsize=10];
";
const BACK_EDGE: &str = " [color=\"#c2410c\"]";

pub(crate) fn render(explanation: &Explanation) -> String {
    let mut graph = Graph { text: PREAMBLE.to_owned(), clusters: 0 };
    for history in &explanation.histories {
        graph.function(history, explanation.request);
    }
    if let Some(machine_code) = &explanation.machine_code {
        graph.cluster("machine code", |graph| graph.node(0, &left_aligned(machine_code.lines()), ""));
    }
    graph.text + "}\n"
}

struct Graph {
    text: String,
    /// How many clusters have been opened. It keeps their nodes apart.
    clusters: usize,
}

impl Graph {
    fn function(&mut self, history: &History, request: &Request) {
        let (name, code) = (&history.name, history.analysed());
        let facts = Facts::new(&code);
        let on_flow_graph = [View::Blocks, View::Loops, View::Chains].into_iter().chain(View::DATA_FLOW);
        if on_flow_graph.into_iter().any(|view| request.shows(view)) {
            self.cluster(name, |graph| graph.flow_graph(&facts, &notes(&facts, request)));
        }
        if request.shows(View::Dominators) {
            self.cluster(&format!("{name}: dominator tree"), |graph| graph.dominator_tree(&facts));
        }
        if request.shows(View::Dag) {
            for (block, nodes) in code.blocks.iter().zip(facts.dags()).filter(|(_, nodes)| !nodes.is_empty())
            {
                self.cluster(&format!("{name}: DAG of {}", block.name), |graph| graph.dag(&nodes));
            }
        }
        if request.shows(View::Passes) {
            for (version, number) in history.versions.iter().zip(0..) {
                let Some(pass) = version.pass else { continue };
                let code = history.code(version);
                let title = format!("{name}: after pass {number}, {}", pass.name());
                self.cluster(&title, |graph| graph.flow_graph(&Facts::new(&code), &[]));
            }
        }
    }

    /// `notes` has lines to add to each block's label, or is empty.
    fn flow_graph(&mut self, facts: &Facts, notes: &[Vec<String>]) {
        let (code, control) = (facts.code, facts.control());
        for (index, block) in code.blocks.iter().enumerate() {
            let lines = block.lines.iter().map(|line| format!("({}) {}", line.number, line.text));
            let body = left_aligned(lines.chain(notes.get(index).into_iter().flatten().cloned()));
            let separator = if body.is_empty() { "" } else { "\\n" };
            let style = if block.is_real() { "" } else { ", shape=plaintext" };
            self.node(index, &format!("{}{separator}{body}", block.name), style);
        }
        for from in 0..code.blocks.len() {
            for to in code.successors(from) {
                self.edge(from, to, if control.is_back_edge(from, to) { BACK_EDGE } else { "" });
            }
        }
    }

    fn dominator_tree(&mut self, facts: &Facts) {
        for (index, block) in
            facts.code.blocks.iter().enumerate().filter(|&(index, _)| facts.is_reachable(index))
        {
            self.node(index, &block.name, "");
            if let Some(dominator) = facts.dominator(index) {
                self.edge(dominator, index, "");
            }
        }
    }

    fn dag(&mut self, nodes: &[Node]) {
        for (index, node) in nodes.iter().enumerate() {
            let labels = (!node.labels.is_empty()).then(|| node.labels.join(", "));
            let killed = node.killed_by.map(|number| format!("killed by ({number})"));
            let lines: Vec<String> = [Some(node.operator.clone()), labels, killed]
                .iter()
                .flatten()
                .map(|line| escape(line))
                .collect();
            let shape = if node.is_leaf { "plaintext" } else { "ellipse" };
            let style = if node.killed_by.is_some() { "dashed" } else { "solid" };
            let width = if node.is_output { 2 } else { 1 };
            self.node(
                index,
                &lines.join("\\n"),
                &format!(", shape={shape}, style={style}, penwidth={width}, ordering=out"),
            );
            node.children.iter().for_each(|&child| self.edge(index, child, " [arrowhead=none]"));
        }
    }

    fn cluster(&mut self, title: &str, fill: impl FnOnce(&mut Graph)) {
        self.clusters += 1;
        self.text += &format!("  subgraph cluster_{} {{\n    label=\"{}\";\n", self.clusters, escape(title));
        fill(self);
        self.text += "  }\n";
    }

    /// The label is already escaped.
    fn node(&mut self, index: usize, label: &str, attributes: &str) {
        self.text += &format!("    n{}_{index} [label=\"{label}\"{attributes}];\n", self.clusters);
    }

    fn edge(&mut self, from: usize, to: usize, attributes: &str) {
        self.text += &format!("    n{0}_{from} -> n{0}_{to}{attributes};\n", self.clusters);
    }
}

/// What the chosen views add to each block's label.
fn notes(facts: &Facts, request: &Request) -> Vec<Vec<String>> {
    let code: &Code = facts.code;
    let mut notes = vec![Vec::new(); code.blocks.len()];
    for table in facts.tables(|view| View::DATA_FLOW.contains(&view) && request.shows(view)) {
        for (index, _) in code.real_blocks() {
            notes[index].extend([String::new(), table.names().1.to_owned()]);
            for (heading, set) in table.headings().iter().zip(&table.blocks[index]) {
                let set = if request.shows(View::Bits) { table.bits(set) } else { table.spell(set) };
                notes[index].push(format!("  {heading:4} {set}"));
            }
        }
    }
    for found in request.shows(View::Loops).then(|| facts.control().loops).into_iter().flatten() {
        let lines = &mut notes[found.header];
        lines.extend([String::new(), format!("Loop {{{}}}", code.block_names(&found.blocks).join(", "))]);
        lines.extend(found.invariants.iter().map(|line| format!("  {} (invariant)", line.text)));
        lines.extend(found.induction_variables.iter().map(|variable| format!("  {}", variable.describe())));
    }
    for chain in request.shows(View::Chains).then(|| facts.chains()).into_iter().flatten() {
        let note = format!("{} at ({}) comes from {}", chain.variable, chain.line.number, chain.spell());
        notes[code.block_of(chain.line)].push(note);
    }
    notes
}

fn left_aligned(lines: impl Iterator<Item = impl AsRef<str>>) -> String {
    lines.map(|line| escape(line.as_ref()) + "\\l").collect()
}

/// Graphviz expands HTML entities even in plain strings.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
}
