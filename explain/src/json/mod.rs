//! The report as JSON. `docs/explain.md` describes each key.

mod value;

use hoist_middle::analysis::{BitSet, Solution};
use rayon::prelude::*;
use similar::ChangeTag;
pub(crate) use value::{Json, object};

use crate::code::{Code, ListedBlock};
use crate::diff::{self, BlockDiff, Row};
use crate::facts::{BackEdge, Chain, Facts, Loop, Node, Sets, Table};
use crate::history::{History, Version};
use crate::{Explanation, Request, Sources, View};

type Members = Vec<(&'static str, Json)>;

pub(crate) fn render(explanation: &Explanation, sources: &dyn Sources) -> String {
    let request = explanation.request;
    let function = |history: &History| {
        let steps = || if request.shows(View::Passes) { passes(history, sources) } else { Vec::new() };
        let (analyses, steps) = rayon::join(|| analyses(history, request), steps);
        Json::record(analyses.into_iter().chain(steps))
    };
    let functions: Vec<Json> = explanation.histories.par_iter().map(function).collect();
    let machine_code = explanation.machine_code.as_ref().map(|text| ("machine_code", text.into()));
    Json::object([("functions", Json::array(functions))].into_iter().chain(machine_code)).0 + "\n"
}

fn analyses(history: &History, request: &Request) -> Members {
    let code = &history.analysed();
    let facts = Facts::new(code);
    let tables = facts.tables(|view| request.shows(view));
    let writers: Vec<TableWriter> = tables.iter().map(TableWriter::new).collect();
    let control = facts.control();
    let blocks = code.real_blocks().map(|(index, _)| block(&facts, index, &writers));
    let mut members = vec![
        ("name", Json::from(&history.name)),
        ("blocks", Json::lines(blocks)),
        ("loops", Json::lines(control.back_edges.iter().map(|edge| back_edge(code, edge)))),
        ("reducible", control.is_reducible.into()),
    ];
    if request.shows(View::Loops) {
        members.push(("loop_nest", Json::lines(control.loops.iter().map(|found| nested_loop(code, found)))));
    }
    if request.shows(View::Dominators) {
        let parent = |index| {
            facts.dominator(index).map(|parent| &code.blocks[parent]).filter(|parent| parent.is_real())
        };
        let tree = code
            .real_blocks()
            .map(|(index, block)| (block.name.as_str(), parent(index).map(|parent| &parent.name).into()));
        members.push(("immediate_dominators", Json::object(tree)));
    }
    if request.shows(View::Dag) {
        let dags = code.blocks.iter().zip(facts.dags()).filter(|(block, _)| block.is_real());
        let dag = |(block, nodes): (&ListedBlock, Vec<Node>)| {
            object! {
                "block": &block.name,
                "nodes": Json::array(nodes.iter().map(node)),
            }
        };
        members.push(("dags", Json::lines(dags.map(dag))));
    }
    if request.shows(View::Chains) {
        members.push(("chains", Json::lines(facts.chains().iter().map(chain))));
    }
    if [View::Bits, View::Rounds, View::Statements].iter().any(|&view| request.shows(view)) {
        let details = writers
            .iter()
            .map(|writer| (writer.table.names().0, writer.details(code, request.shows(View::Bits))));
        members.push(("tables", Json::object(details)));
    }
    members
}

/// The names of those blocks that are neither ENTRY nor EXIT.
fn names(code: &Code, blocks: &[usize]) -> Json {
    Json::array(
        blocks
            .iter()
            .map(|&index| &code.blocks[index])
            .filter(|block| block.is_real())
            .map(|block| &block.name),
    )
}

fn block(facts: &Facts, index: usize, writers: &[TableWriter]) -> Json {
    let (code, block) = (facts.code, &facts.code.blocks[index]);
    let members = [
        ("name", Json::from(&block.name)),
        ("first", block.lines.first().map(|line| line.number).into()),
        ("instructions", Json::array(block.lines.iter().map(|line| &line.text))),
        ("successors", names(code, &code.successors(index))),
        ("dominators", names(code, &facts.dominators(index))),
    ];
    let sets = writers
        .iter()
        .map(|writer| (writer.table.names().0, Json::object(writer.sets(&writer.table.blocks[index]))));
    Json::object(members.into_iter().chain(sets))
}

fn back_edge(code: &Code, edge: &BackEdge) -> Json {
    object! { "back_edge": names(code, &[edge.latch, edge.header]), "blocks": names(code, &edge.blocks) }
}

fn nested_loop(code: &Code, found: &Loop) -> Json {
    let variables = found.induction_variables.iter().map(|variable| {
        object! {
            "at": variable.line.number,
            "variable": &variable.name,
            "basic": &variable.basic,
            "value": &variable.formula,
        }
    });
    object! {
        "header": &code.blocks[found.header].name,
        "parent": found.parent.map(|parent| &code.blocks[parent].name),
        "depth": found.depth,
        "blocks": names(code, &found.blocks),
        "invariants": Json::array(found.invariants.iter().map(|line| line.number)),
        "induction_variables": Json::array(variables),
    }
}

pub(crate) fn node(node: &Node) -> Json {
    object! {
        "operator": &node.operator,
        "leaf": node.is_leaf,
        "children": node.children.clone(),
        "labels": Json::array(&node.labels),
        "output": node.is_output,
        "killed_by": node.killed_by,
    }
}

fn chain(chain: &Chain) -> Json {
    object! {
        "use": chain.line.number,
        "variable": &chain.variable,
        "definitions": Json::array(chain.definitions.iter().flatten().copied()),
        "from_entry": chain.definitions.first() == Some(&None),
    }
}

struct TableWriter<'a> {
    table: &'a Table,
    facts: Vec<Json>,
    keys: [&'static str; 4],
}

impl<'a> TableWriter<'a> {
    fn new(table: &'a Table) -> TableWriter<'a> {
        let fact =
            |fact: &String| if table.view == View::Reaching { Json(fact.clone()) } else { fact.into() };
        let [generated, killed, ..] = table.headings();
        TableWriter {
            table,
            facts: table.facts.iter().map(fact).collect(),
            keys: [generated, killed, "in", "out"],
        }
    }

    fn set(&self, set: &BitSet) -> Json {
        Json::subset(&self.facts, set)
    }

    fn sets(&self, sets: &Sets) -> impl Iterator<Item = (&'static str, Json)> {
        self.keys.into_iter().zip(sets.each_ref().map(|set| self.set(set)))
    }

    fn details(&self, code: &Code, with_bits: bool) -> Json {
        let table = self.table;
        let mut members = vec![("facts", Json::array(self.facts.clone()))];
        if with_bits {
            let bits = |index: usize| {
                self.keys.into_iter().zip(table.blocks[index].each_ref().map(|set| table.bits(set).into()))
            };
            members.push((
                "bits",
                Json::object(
                    code.real_blocks().map(|(index, block)| (block.name.as_str(), Json::object(bits(index)))),
                ),
            ));
        }
        if !table.rounds.is_empty() {
            members.push(("rounds", Json::lines(table.rounds.iter().map(|state| self.round(code, state)))));
        }
        if !table.statements.is_empty() {
            let lines = code.lines().zip(table.statements.iter().flatten());
            let statements = lines.map(|(line, sets)| {
                Json::object([("at", line.number.into())].into_iter().chain(self.sets(sets)))
            });
            members.push(("statements", Json::lines(statements)));
        }
        Json::object(members)
    }

    fn round(&self, code: &Code, state: &Solution) -> Json {
        let sides = |index: usize| {
            object! {
                "in": self.set(&state.entering[index]),
                "out": self.set(&state.leaving[index]),
            }
        };
        Json::object(code.real_blocks().map(|(index, block)| (block.name.as_str(), sides(index))))
    }
}

fn passes(history: &History, sources: &dyn Sources) -> Members {
    let codes: Vec<Code> = history.versions.par_iter().map(|version| history.code(version)).collect();
    let steps = history.versions[1..]
        .iter()
        .zip(codes.windows(2))
        .map(|(version, pair)| step(version, &pair[0], &pair[1]));
    let (first, last) = (&codes[0], &codes[codes.len() - 1]);
    let counts = diff::compare(first, last, &[]);
    let line = |position| sources.locate(position).map(|place| place.line);
    let missed = history.still_missed(last).map(|(pass, remark)| {
        object! {
            "pass": pass.name(),
            "line": line(remark.position),
            "reason": &remark.message,
            "cause": remark.cause.and_then(line),
        }
    });
    vec![
        ("passes", Json::lines(steps)),
        (
            "counts",
            Json::lines(counts.iter().filter(|diff| diff.is_real()).map(|diff| Json::object(sizes(diff)))),
        ),
        ("missed", Json::lines(missed)),
    ]
}

fn step(version: &Version, before: &Code, after: &Code) -> Json {
    let diffs = diff::compare(before, after, &version.remarks);
    let changed = diffs.iter().filter(|diff| diff.is_changed()).map(|diff| {
        let changes = Json::array(diff.rows.iter().filter(|row| row.is_noteworthy()).map(change));
        Json::object(
            sizes(diff).into_iter().chain([("reasons", diff.reasons.clone().into()), ("changes", changes)]),
        )
    });
    object! { "pass": version.pass.map(|pass| pass.name()), "blocks": Json::array(changed) }
}

fn sizes(diff: &BlockDiff) -> [(&'static str, Json); 3] {
    let [before, after] = diff.counts();
    [("block", diff.name.into()), ("before", before.into()), ("after", after.into())]
}

fn change(row: &Row) -> Json {
    let change = match row.change {
        ChangeTag::Equal => "kept",
        ChangeTag::Delete => "removed",
        ChangeTag::Insert => "added",
    };
    object! { "change": change, "instruction": &row.line.text, "reasons": row.reasons.clone() }
}
