//! The report as one page, with its style, its script and its data inside it.
//!
//! The data is JSON, and the script puts it on the page as text nodes only, so no source text can become markup.

mod excerpt;
mod layout;
mod step;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::code::Code;
use crate::history::History;
use crate::json::{Json, object};
use crate::{Explanation, Request, Sources};
use excerpt::Excerpt;
use layout::Shape;
use step::Step;

/// How many instructions, over all of a function's steps, have their analyses in the page. The first step,
/// the last and the one of `--after` always do.
const ANALYSED_INSTRUCTIONS: usize = 100_000;

pub(crate) fn render(explanation: &Explanation, sources: &dyn Sources) -> String {
    let request = explanation.request;
    let functions: Vec<Json> =
        explanation.histories.par_iter().map(|history| function(history, request, sources)).collect();
    let data = object! {
        "title": &request.title,
        "functions": Json::lines(functions),
        "machineCode": explanation.machine_code.as_ref(),
        "blockSize": vec![layout::BLOCK.0 as i64, layout::BLOCK.1 as i64],
    };
    let scripts = [
        include_str!("dom.js"),
        include_str!("graph.js"),
        include_str!("inspector.js"),
        include_str!("page.js"),
    ];
    // The data goes in last, so that nothing in it is taken for a place to fill.
    include_str!("page.html")
        .replacen("/* style */", include_str!("page.css"), 1)
        .replacen("/* script */", &scripts.join("\n"), 1)
        .replacen("\"data goes here\"", &data.0.replace('<', "\\u003c"), 1)
}

fn function(history: &History, request: &Request, sources: &dyn Sources) -> Json {
    let codes: Vec<Code> = history.versions.par_iter().map(|version| history.code(version)).collect();
    let excerpt = Excerpt::new(&codes, sources);
    let is_affordable = codes.iter().map(|code| code.function.size()).sum::<usize>() <= ANALYSED_INSTRUCTIONS;
    let describe = |index: usize| {
        let is_analysed = is_affordable || [0, history.analysed_version, codes.len() - 1].contains(&index);
        Step::new(&history.versions[index], &codes[..=index], &excerpt, is_analysed.then_some(request))
    };
    let steps: Vec<Step> = (0..codes.len()).into_par_iter().map(describe).collect();

    let (mut shapes, mut pool) = (Pool::<Shape>::default(), Pool::default());
    let steps: Vec<Json> = steps.into_iter().map(|step| step.finish(&mut shapes, &mut pool)).collect();
    let drawings: Vec<Json> = shapes.into_values().par_iter().map(drawing).collect();
    let missed = history.still_missed(&codes[codes.len() - 1]).map(|(pass, remark)| {
        object! { "pass": pass.name(), "source": excerpt.row(remark.position), "reason": &remark.message }
    });
    object! {
        "name": &history.name,
        "start": history.analysed_version,
        "removedBy": history.removed_by.map(|pass| pass.name()),
        "missed": Json::array(missed),
        "source": excerpt.parts,
        "steps": Json::lines(steps),
        "drawings": Json::lines(drawings),
        "pool": Json::array(pool.into_values().into_iter().map(Json)),
    }
}

fn drawing(shape: &Shape) -> Json {
    let drawing = layout::draw(shape);
    let point =
        |point: &::layout::core::geometry::Point| vec![point.x.round() as i64, point.y.round() as i64];
    let edges = shape.edges.iter().zip(&drawing.routes);
    object! {
        "centres": Json::array(drawing.centres.iter().map(point)),
        "edges": Json::array(edges.map(|(&(from, to), route)| vec![from.into(), to.into(), Json::array(route.iter().map(point))])),
    }
}

/// Values that many steps share, each kept once and named by its index.
struct Pool<T>(FxHashMap<T, usize>);

impl<T> Default for Pool<T> {
    fn default() -> Pool<T> {
        Pool(FxHashMap::default())
    }
}

impl<T: Eq + std::hash::Hash> Pool<T> {
    fn add(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    fn into_values(self) -> Vec<T> {
        let mut entries: Vec<(T, usize)> = self.0.into_iter().collect();
        entries.sort_unstable_by_key(|&(_, index)| index);
        entries.into_iter().map(|(value, _)| value).collect()
    }
}
