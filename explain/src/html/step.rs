//! The page's data for one version of a function.

use hoist_middle::analysis::{BitSet, FlowGraph};
use rustc_hash::FxHashMap;
use similar::ChangeTag;

use super::Pool;
use super::excerpt::Excerpt;
use super::layout::Shape;
use crate::code::Code;
use crate::diff::{self, BlockDiff};
use crate::facts::{Facts, Table};
use crate::history::Version;
use crate::json::{self, Json, object};
use crate::{Request, View};

/// What one step has to itself, and the parts that it may share with others.
pub(super) struct Step {
    members: Vec<(&'static str, Json)>,
    shape: Shape,
    /// Lists, mostly with an entry for each block. In the page, each entry is an index into the pool.
    shared: Vec<(&'static str, Vec<Json>)>,
}

impl Step {
    /// `codes` ends with this version's. The analyses are those that `request` shows, if there is one.
    pub(super) fn new(
        version: &Version,
        codes: &[Code],
        excerpt: &Excerpt,
        request: Option<&Request>,
    ) -> Step {
        let (code, before) = (&codes[codes.len() - 1], &codes[codes.len().saturating_sub(2)]);
        let diffs = diff::compare(before, code, &version.remarks);
        let mut step = Step {
            members: vec![
                ("pass", version.pass.map(|pass| pass.name()).into()),
                ("summary", version.pass.map(|pass| pass.summary()).into()),
                ("size", code.lines().count().into()),
                (
                    "numbers",
                    code.is_as_typed.then(|| Json::array(code.lines().map(|line| line.number))).into(),
                ),
            ],
            shape: shape(code),
            shared: vec![("blocks", diffs.iter().map(|diff| block(diff, excerpt)).collect())],
        };
        if let Some(request) = request {
            let facts = Facts::new(code);
            step.add_structure(&facts, request);
            step.add_data_flow(&facts, request);
        }
        step
    }

    pub(super) fn finish(mut self, shapes: &mut Pool<Shape>, pool: &mut Pool<String>) -> Json {
        self.members.push(("drawing", shapes.add(self.shape).into()));
        for (key, entries) in self.shared {
            self.members.push((key, Json::array(entries.into_iter().map(|entry| pool.add(entry.0)))));
        }
        Json::object(self.members)
    }

    fn add_structure(&mut self, facts: &Facts, request: &Request) {
        let control = facts.control();
        let loops = control.loops.iter().map(|found| {
            object! {
                "header": found.header,
                "depth": found.depth,
                "blocks": found.blocks.clone(),
                "invariants": Json::array(found.invariants.iter().map(|line| &line.text)),
                "variables": Json::array(found.induction_variables.iter().map(|variable| variable.describe())),
            }
        });
        self.shared.push(("loops", loops.collect()));
        self.members.push(("reducible", control.is_reducible.into()));
        self.members.push((
            "dominator",
            Json::array((0..facts.code.blocks.len()).map(|block| facts.dominator(block))),
        ));
        if request.shows(View::Dag) {
            self.shared.push((
                "dags",
                facts.dags().iter().map(|nodes| Json::array(nodes.iter().map(json::node))).collect(),
            ));
        }
    }

    fn add_data_flow(&mut self, facts: &Facts, request: &Request) {
        let tables = facts.tables(|view| View::DATA_FLOW.contains(&view) && request.shows(view));
        let heading = |table: &Table| {
            let (key, title) = table.names();
            object! {
                "key": key,
                "title": title,
                "headings": table.headings().to_vec(),
                "facts": Json::array(&table.facts),
            }
        };
        self.shared.push(("tables", tables.iter().map(heading).collect()));
        for table in &tables {
            self.shared.push((table.names().0, table.blocks.iter().flatten().map(runs).collect()));
        }
        if request.shows(View::Chains) {
            let mut uses = vec![Vec::new(); facts.code.blocks.len()];
            let mut lists = FxHashMap::default();
            let mut definitions = Vec::new();
            for chain in facts.chains() {
                let list = *lists.entry(chain.definitions.as_ptr()).or_insert_with(|| {
                    definitions.push(Json::array(chain.definitions.iter().copied()));
                    definitions.len() - 1
                });
                uses[facts.code.block_of(chain.line)].push(Json::array([
                    chain.line.number.into(),
                    chain.variable.into(),
                    Json::from(list),
                ]));
            }
            self.shared.extend([
                ("chains", uses.into_iter().map(Json::array).collect()),
                ("definitions", definitions),
            ]);
        }
    }
}

fn shape(code: &Code) -> Shape {
    let reachable = FlowGraph::new(code.function);
    let place = |(index, &block)| {
        if reachable.contains(block) { reachable.rank(block) } else { code.blocks.len() + index }
    };
    let edges =
        (0..code.blocks.len()).flat_map(|from| code.successors(from).into_iter().map(move |to| (from, to)));
    Shape { order: code.function.layout.iter().enumerate().map(place).collect(), edges: edges.collect() }
}

fn block(diff: &BlockDiff, excerpt: &Excerpt) -> Json {
    let rows = diff.rows.iter().map(|row| {
        let change = match row.change {
            ChangeTag::Equal => 0,
            ChangeTag::Insert => 1,
            ChangeTag::Delete => -1i64,
        };
        let head = [change.into(), Json::from(&row.line.text), excerpt.row(row.line.position).into()];
        Json::array(head.into_iter().chain(row.reasons.iter().cloned().map(Json::from)))
    });
    let [before, after] = diff.counts();
    object! {
        "name": diff.name,
        "before": before,
        "after": after,
        "reasons": diff.reasons.clone(),
        "rows": Json::array(rows),
    }
}

/// A set as the lengths of its runs of bits, starting with one of zeros. Long sets are mostly long runs.
fn runs(set: &BitSet) -> Json {
    let (mut lengths, mut end) = (Vec::<usize>::new(), 0);
    for bit in set.ones() {
        match lengths.last_mut() {
            Some(ones) if bit == end => *ones += 1,
            _ => lengths.extend([bit - end, 1]),
        }
        end = bit + 1;
    }
    Json(serde_json::to_string(&lengths).expect("numbers have a JSON form"))
}
