//! Blocks, DAGs, dominators and loops as text.

use super::page::{Cell, Page, Style, plain};
use super::{counted, numbered};
use crate::Sources;
use crate::code::{Code, ListedBlock};
use crate::facts::{BackEdge, Facts, Loop, Node};

/// The dominator tree is not indented further than this, so that a long chain stays on the page.
const DEEPEST_INDENT: usize = 40;

pub(super) fn blocks(page: &mut Page, facts: &Facts, sources: &dyn Sources) {
    let code = facts.code;
    page.heading(Style::Heading, "Blocks");
    let leaders: Vec<String> = code
        .blocks
        .iter()
        .filter_map(|block| block.lines.first())
        .map(|line| line.number.to_string())
        .collect();
    let size =
        format!("{} in {}", counted(code.lines().count(), "instruction"), counted(leaders.len(), "block"));
    page.line([plain(if leaders.is_empty() {
        size
    } else {
        format!("{size}. Leaders: {}", leaders.join(", "))
    })]);
    page.blank();

    let (mut rows, mut last_place) = (Vec::new(), None);
    for block in &code.blocks {
        for (offset, line) in block.lines.iter().enumerate() {
            let place = sources.locate(line.position).filter(|_| !code.is_as_typed);
            let is_new_place = place.is_some() && std::mem::replace(&mut last_place, place) != place;
            rows.push(vec![
                Style::Name.of(if offset == 0 { &block.name } else { "" }),
                Style::Faint.of(format!("({})", line.number)),
                plain(&line.text),
                Style::Faint.of(place
                    .filter(|_| is_new_place)
                    .map(|place| format!("line {}", place.line))
                    .unwrap_or_default()),
            ]);
        }
    }
    page.columns(&rows);
    flow_graph(page, facts);
}

fn flow_graph(page: &mut Page, facts: &Facts) {
    let code = facts.code;
    page.heading(Style::Heading, "Flow graph");
    let row = |(index, block): (usize, &ListedBlock)| {
        let [mut from, mut to] =
            [code.predecessors(index), code.successors(index)].map(|blocks| code.block_names(&blocks));
        if index == 0 {
            from.insert(0, "ENTRY");
        }
        if to.is_empty() {
            to.push("EXIT");
        }
        let from = if facts.is_reachable(index) {
            from.join(", ")
        } else {
            format!("{} (unreachable)", from.join(", "))
        };
        vec![
            Style::Name.of(&block.name),
            plain(block.lines.len().to_string()),
            plain(from.trim_start()),
            plain(to.join(", ")),
        ]
    };
    page.table(&["block", "size", "predecessors", "successors"], code.real_blocks().map(row).collect());
}

pub(super) fn dags(page: &mut Page, facts: &Facts) {
    page.heading(Style::Heading, "DAGs");
    let mut rows =
        vec![["block", "node", "value", "labels", ""].map(|heading| Style::Faint.of(heading)).into()];
    for (block, nodes) in facts.code.blocks.iter().zip(facts.dags()) {
        let mut name = block.name.as_str();
        // A leaf with no label needs no row: its name says it all.
        let has_row = |node: &Node| !node.is_leaf || !node.labels.is_empty();
        let (mut node_names, mut count) = (Vec::<String>::new(), 0);
        for node in &nodes {
            count += usize::from(!node.is_leaf);
            node_names.push(if node.is_leaf { node.operator.clone() } else { format!("n{count}") });
            if has_row(node) {
                let own_name = if node.is_leaf { "leaf" } else { &node_names[node_names.len() - 1] };
                let block_name = Style::Name.of(std::mem::take(&mut name));
                rows.push(vec![
                    block_name,
                    plain(own_name),
                    plain(value(node, &node_names)),
                    plain(node.labels.join(", ")),
                    state(node),
                ]);
            }
        }
    }
    page.columns(&rows);
}

fn value(node: &Node, node_names: &[String]) -> String {
    let operands: Vec<&str> = node.children.iter().map(|&child| node_names[child].as_str()).collect();
    match (node.operator.as_str(), operands.as_slice()) {
        (operator, []) => operator.to_owned(),
        ("=[]", [base, offset]) => format!("{}[{offset}]", base.trim_start_matches('&')),
        ("[]=", [base, offset, value]) => format!("{}[{offset}] = {value}", base.trim_start_matches('&')),
        (operator, [left, right]) if !operator.starts_with(char::is_alphabetic) => {
            format!("{left} {operator} {right}")
        }
        (operator, _) => format!("{operator}({})", operands.join(", ")),
    }
}

fn state(node: &Node) -> Cell {
    let live = node.is_output.then(|| "live on exit".to_owned());
    let notes: Vec<String> =
        live.into_iter().chain(node.killed_by.map(|number| format!("killed by ({number})"))).collect();
    if node.killed_by.is_some() { Style::Removed } else { Style::Faint }.of(notes.join(", "))
}

pub(super) fn dominators(page: &mut Page, facts: &Facts) {
    let code = facts.code;
    page.heading(Style::Heading, "Dominators");
    let row = |(index, block): (usize, &ListedBlock)| {
        let immediate = match facts.dominator(index) {
            Some(dominator) => &code.blocks[dominator].name,
            None if index == 0 => "ENTRY",
            None => "unreachable",
        };
        vec![
            Style::Name.of(&block.name),
            plain(immediate),
            plain(set_of_blocks(code, &facts.dominators(index))),
        ]
    };
    let headings = ["block", "immediate", "all"].map(|heading| Style::Faint.of(heading)).into();
    page.columns(&std::iter::once(headings).chain(code.real_blocks().map(row)).collect::<Vec<_>>());

    page.heading(Style::Heading, "Dominator tree");
    // Each entry is a block, the branch that leads to it, and what goes before its children's branches.
    let mut stack = vec![(0, String::new(), String::new())];
    while let Some((block, branch, trunk)) = stack.pop() {
        page.line([Style::Faint.of(branch), Style::Name.of(&code.blocks[block].name)]);
        let trunk = if trunk.chars().count() > 2 * DEEPEST_INDENT { "… ".to_owned() } else { trunk };
        for (index, child) in facts.dominated(block).into_iter().rev().enumerate() {
            let (branch, below) = if index == 0 { ("└ ", "  ") } else { ("├ ", "│ ") };
            stack.push((child, format!("{trunk}{branch}"), format!("{trunk}{below}")));
        }
    }
}

pub(super) fn loops(page: &mut Page, facts: &Facts) {
    let (code, control) = (facts.code, facts.control());
    page.heading(Style::Heading, "Loops");
    let verdict = if control.is_reducible {
        "reducible"
    } else {
        "irreducible: a cycle is left when its back edges are removed"
    };
    page.line([plain(format!(
        "{}. The flow graph is {verdict}.",
        counted(control.back_edges.len(), "back edge")
    ))]);
    if control.back_edges.is_empty() {
        return;
    }
    page.blank();
    let row = |edge: &BackEdge| {
        let ends = code.block_names(&[edge.latch, edge.header]).join(" → ");
        vec![Style::Name.of(ends), plain(set_of_blocks(code, &edge.blocks))]
    };
    let headings = ["back edge", "natural loop"].map(|heading| Style::Faint.of(heading)).into();
    page.columns(&std::iter::once(headings).chain(control.back_edges.iter().map(row)).collect::<Vec<_>>());
    control.loops.iter().for_each(|found| describe_loop(page, code, found));
}

fn describe_loop(page: &mut Page, code: &Code, found: &Loop) {
    let indent = "    ".repeat(found.depth - 1);
    let within = found
        .parent
        .map(|parent| format!(", inside the loop at {}", code.blocks[parent].name))
        .unwrap_or_default();
    page.blank();
    page.line([
        plain(format!("{indent}Loop at ")),
        Style::Name.of(&code.blocks[found.header].name),
        plain(format!("{within}: {}", set_of_blocks(code, &found.blocks))),
    ]);
    let invariants: Vec<String> = found.invariants.iter().map(|line| numbered(line)).collect();
    let variables = found
        .induction_variables
        .iter()
        .map(|variable| format!("({}) {}", variable.line.number, variable.describe()));
    let mut rows = Vec::new();
    for (mut heading, mut entries) in
        [("invariants", invariants), ("induction variables", variables.collect())]
    {
        entries.extend(entries.is_empty().then(|| "none".to_owned()));
        rows.extend(entries.into_iter().map(|entry| {
            vec![Style::Faint.of(format!("{indent}  {}", std::mem::take(&mut heading))), plain(entry)]
        }));
    }
    page.columns(&rows);
}

fn set_of_blocks(code: &Code, blocks: &[usize]) -> String {
    format!("{{{}}}", code.block_names(blocks).join(", "))
}
