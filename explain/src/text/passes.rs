//! What each pass changed, as text.

use std::borrow::Cow;

use hoist_middle::{Pass, Remark};
use rayon::prelude::*;
use similar::ChangeTag;

use super::counted;
use super::page::{Cell, Page, Style, plain};
use crate::Sources;
use crate::code::Code;
use crate::diff::{self, BlockDiff, Row};
use crate::history::History;

/// How many unchanged lines are shown on each side of a change.
const CONTEXT: usize = 2;

pub(super) fn write(page: &mut Page, history: &History, sources: &dyn Sources) {
    let codes: Vec<Code> = history.versions.par_iter().map(|version| history.code(version)).collect();
    for (index, (version, pair)) in history.versions[1..].iter().zip(codes.windows(2)).enumerate() {
        let Some(pass) = version.pass else { continue };
        let [before, after] = [&pair[0], &pair[1]].map(|code| code.lines().count());
        page.heading(
            Style::Heading,
            &format!("Pass {}: {} ({before} → {})", index + 1, pass.name(), counted(after, "instruction")),
        );
        page.line([Style::Faint.of(pass.summary())]);
        let diffs = diff::compare(&pair[0], &pair[1], &version.remarks);
        page.columns(
            &diffs.iter().filter(|diff| diff.is_changed()).flat_map(rows_of_block).collect::<Vec<_>>(),
        );
    }
    if let Some(pass) = history.removed_by {
        page.heading(
            Style::Heading,
            &format!("The function is no longer needed, and {} removed it", pass.name()),
        );
    }
    match codes.as_slice() {
        [first, .., last] => counts(page, first, last),
        _ => page.heading(Style::Heading, "No pass changed the function"),
    }
    missed(page, history, &codes[codes.len() - 1], sources);
}

fn rows_of_block(diff: &BlockDiff) -> Vec<Vec<Cell>> {
    let size = match diff.counts() {
        [Some(before), Some(after)] => format!("{before} → {after}"),
        [None, _] => "new".to_owned(),
        [_, None] => "gone".to_owned(),
    };
    let mut rows = with_reasons(Style::Name.of(format!("{} ({size})", diff.name)), &diff.reasons);
    let mut is_skipping = false;
    for (index, row) in diff.rows.iter().enumerate() {
        let nearby = &diff.rows[index.saturating_sub(CONTEXT)..diff.rows.len().min(index + CONTEXT + 1)];
        let was_skipping = std::mem::replace(&mut is_skipping, !nearby.iter().any(Row::is_noteworthy));
        if !is_skipping {
            rows.extend(with_reasons(changed_line(row), &row.reasons));
        } else if !was_skipping {
            rows.push(vec![Style::Faint.of("    ...")]);
        }
    }
    rows
}

fn changed_line(row: &Row) -> Cell {
    let style = match row.change {
        ChangeTag::Equal => Style::Plain,
        ChangeTag::Delete => Style::Removed,
        ChangeTag::Insert => Style::Added,
    };
    style.of(format!("  {} {}", row.change, row.line.text))
}

/// The first reason goes beside the cell, and the rest beneath that.
fn with_reasons(cell: Cell, reasons: &[Cow<str>]) -> Vec<Vec<Cell>> {
    let mut reasons = reasons.iter().map(|reason| Style::Reason.of(reason.as_ref()));
    let first = [cell].into_iter().chain(reasons.next()).collect();
    std::iter::once(first).chain(reasons.map(|reason| vec![plain(""), reason])).collect()
}

fn counts(page: &mut Page, first: &Code, last: &Code) {
    page.heading(Style::Heading, "Instructions per block");
    let row = |name: &str, counts: [Option<usize>; 2]| {
        let [before, after] =
            counts.map(|count| plain(count.map_or("-".to_owned(), |count| count.to_string())));
        vec![Style::Name.of(name), before, after]
    };
    let diffs = diff::compare(first, last, &[]);
    let mut rows: Vec<_> =
        diffs.iter().filter(|diff| diff.is_real()).map(|diff| row(diff.name, diff.counts())).collect();
    rows.push(row("total", [first, last].map(|code| Some(code.lines().count()))));
    page.table(&["block", "before", "after"], rows);
}

fn missed(page: &mut Page, history: &History, last: &Code, sources: &dyn Sources) {
    let line = |position| sources.locate(position).map(|place| format!("line {}", place.line));
    let row = |(pass, remark): (Pass, &Remark)| {
        let cause = remark.cause.and_then(line).map(|line| format!(" ({line})")).unwrap_or_default();
        vec![
            Style::Faint.of(line(remark.position).unwrap_or_default()),
            plain(pass.name()),
            Style::Reason.of(format!("{}{cause}", remark.message)),
        ]
    };
    let rows: Vec<_> = history.still_missed(last).map(row).collect();
    if !rows.is_empty() {
        page.heading(Style::Heading, "Left alone");
        page.columns(&rows);
    }
}
