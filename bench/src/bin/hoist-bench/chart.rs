//! Draws the headline means as three panels of horizontal bars, in SVG.

use hoist_bench::Group;

use crate::results::{Measure, REFERENCE, Results};
use crate::table::figure;

const PANELS: [(Measure, Group); 3] = [
    (Measure::RunTime, Group::Programs),
    (Measure::RunTime, Group::Kernels),
    (Measure::CompileTime, Group::Programs),
];
const LABEL_WIDTH: usize = 130;
const PANEL_WIDTH: usize = 240;
const LONGEST_BAR: f64 = 180.0;
const TOP: usize = 44;
const ROW_HEIGHT: usize = 26;
const OUR_COLOUR: &str = "#d9661f";
const PEER_COLOUR: &str = "#9aa7b4";

pub(crate) fn draw(results: &Results) -> String {
    let width = LABEL_WIDTH + PANELS.len() * PANEL_WIDTH;
    let bottom = TOP + results.contestants().count() * ROW_HEIGHT;
    let height = bottom + 32;
    let mut lines = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}""#),
        r##"     font-family="sans-serif" font-size="13" fill="#1f2328">"##.to_owned(),
        r#"<rect width="100%" height="100%" rx="6" fill="white"/>"#.to_owned(),
        text(LABEL_WIDTH, bottom + 18, "", "Geometric means of ratios to gcc -O2. Shorter is better."),
    ];
    for (row, (_, compiler)) in results.contestants().enumerate() {
        let baseline = TOP + row * ROW_HEIGHT + 14;
        lines.push(text(LABEL_WIDTH - 10, baseline, r#" text-anchor="end""#, &compiler.title));
    }
    for (index, (measure, group)) in PANELS.into_iter().enumerate() {
        lines.extend(panel(results, measure, group, LABEL_WIDTH + index * PANEL_WIDTH));
    }
    lines.join("\n") + "\n</svg>\n"
}

fn panel(results: &Results, measure: Measure, group: Group, left: usize) -> Vec<String> {
    let mean = |compiler| results.mean(measure, group, compiler, REFERENCE);
    let largest = results.contestants().filter_map(|(index, _)| mean(index)).fold(1.0, f64::max);
    let title = format!("{}, {}", measure.title(), group.name());
    let mut lines = vec![text(left, TOP - 14, r#" font-weight="bold""#, &title)];
    for (row, (index, compiler)) in results.contestants().enumerate() {
        let Some(ratio) = mean(index) else { continue };
        let (top, length) = (TOP + row * ROW_HEIGHT, (ratio / largest * LONGEST_BAR).ceil() as usize);
        let colour = if compiler.is_ours() { OUR_COLOUR } else { PEER_COLOUR };
        lines.push(format!(r#"<rect x="{left}" y="{top}" width="{length}" height="19" fill="{colour}"/>"#));
        lines.push(text(left + length + 6, top + 14, "", &figure(Some(ratio))));
    }
    lines
}

fn text(x: usize, y: usize, attributes: &str, content: &str) -> String {
    format!(r#"<text x="{x}" y="{y}"{attributes}>{content}</text>"#)
}
