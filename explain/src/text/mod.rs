//! The report as text.

mod data_flow;
mod page;
mod passes;
mod structure;

use rayon::prelude::*;

use crate::code::Line;
use crate::facts::Facts;
use crate::history::History;
use crate::{Explanation, Request, Sources, View};
use page::{Page, Style};

/// With no choice of views, a function of at most this many instructions also gets bit vectors and rounds.
const SMALL_FUNCTION: usize = 50;

pub(crate) fn render(explanation: &Explanation, sources: &dyn Sources) -> String {
    let request = explanation.request;
    let mut pages: Vec<String> =
        explanation.histories.par_iter().map(|history| function(history, request, sources)).collect();
    if pages.is_empty() {
        pages.push("The file defines no function.\n".to_owned());
    }
    if let Some(machine_code) = &explanation.machine_code {
        let mut page = Page::new(request.colour);
        page.heading(Style::Title, "Machine code");
        pages.push(page.text + machine_code);
    }
    pages.join("\n")
}

fn function(history: &History, request: &Request, sources: &dyn Sources) -> String {
    let steps = || {
        let mut page = Page::new(request.colour);
        passes::write(&mut page, history, sources);
        page.text
    };
    match rayon::join(|| analyses(history, request, sources), || request.shows(View::Passes).then(steps)) {
        (analyses, Some(steps)) => analyses + "\n" + &steps,
        (analyses, None) => analyses,
    }
}

fn analyses(history: &History, request: &Request, sources: &dyn Sources) -> String {
    let code = history.analysed();
    let facts = Facts::new(&code);
    let adds_details = request.views.is_none() && code.lines().count() <= SMALL_FUNCTION;
    let shows = |view| request.shows(view) || adds_details && matches!(view, View::Bits | View::Rounds);

    let mut page = Page::new(request.colour);
    let stage = if history.is_analysed_late() { ", after the passes" } else { "" };
    page.heading(Style::Title, &format!("Function {}{stage}", history.name));
    if shows(View::Blocks) {
        structure::blocks(&mut page, &facts, sources);
    }
    if shows(View::Dag) {
        structure::dags(&mut page, &facts);
    }
    for table in facts.tables(shows) {
        data_flow::table(&mut page, &facts, &table, shows(View::Bits));
    }
    if shows(View::Chains) {
        data_flow::chains(&mut page, &facts);
    }
    if shows(View::Dominators) {
        structure::dominators(&mut page, &facts);
    }
    if shows(View::Loops) {
        structure::loops(&mut page, &facts);
    }
    page.text
}

/// `(7) t3 = a[t2]`
fn numbered(line: &Line) -> String {
    format!("({}) {}", line.number, line.text)
}

/// `3 blocks`
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
