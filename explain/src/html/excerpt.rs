//! The lines of source that a function's instructions come from, with those between them.

use std::collections::{BTreeMap, BTreeSet};

use hoist_middle::ir::Position;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::Code;
use crate::json::{Json, object};
use crate::{Place, Sources};

/// A stretch of more lines than this with no instruction is left out.
const LONGEST_GAP: u32 = 24;

pub(super) struct Excerpt {
    /// Runs of lines, each from one file.
    pub parts: Json,
    /// Each position's line, counting through all the parts from zero.
    rows: FxHashMap<Position, usize>,
}

/// The lines wanted from one file, and a position that leads to its text.
struct Wanted {
    position: Position,
    lines: BTreeSet<u32>,
}

impl Excerpt {
    pub(super) fn new(codes: &[Code], sources: &dyn Sources) -> Excerpt {
        let heading = codes[0].symbols[codes[0].function.symbol].position;
        let mut seen = FxHashSet::default();
        let positions =
            [heading].into_iter().chain(codes.iter().flat_map(Code::lines).map(|line| line.position));
        let located: Vec<(Position, Place)> = positions
            .filter(|&position| seen.insert(position))
            .filter_map(|position| Some((position, sources.locate(position)?)))
            .collect();

        // The function's own file comes first.
        let mut files = BTreeMap::new();
        for &(position, place) in &located {
            let key = (place.file != located[0].1.file, place.file);
            files.entry(key).or_insert(Wanted { position, lines: BTreeSet::new() }).lines.insert(place.line);
        }
        let (mut parts, mut rows) = (Vec::new(), FxHashMap::default());
        for ((_, file), wanted) in files {
            let text = sources.file_text(wanted.position).unwrap_or_default();
            let text: Vec<&str> = text.lines().collect();
            let whole = vec![(1, text.len() as u32)];
            for (first, last) in if codes[0].is_as_typed { whole } else { runs(&wanted.lines, &text) } {
                (first..=last).for_each(|line| _ = rows.insert(Place { file, line }, rows.len()));
                let lines = (first..=last).map(|line| line_of(&text, line));
                parts.push(object! { "file": file, "first": first, "lines": Json::array(lines) });
            }
        }
        let rows =
            located.iter().filter_map(|(position, place)| Some((*position, *rows.get(place)?))).collect();
        Excerpt { parts: Json::array(parts), rows }
    }

    pub(super) fn row(&self, position: Position) -> Option<usize> {
        self.rows.get(&position).copied()
    }
}

/// A `#line` directive can name a line that the text does not have.
fn line_of<'a>(text: &[&'a str], line: u32) -> &'a str {
    text.get((line as usize).wrapping_sub(1)).copied().unwrap_or_default()
}

/// The first and the last line of each run, which goes on through the closing braces after it.
fn runs(lines: &BTreeSet<u32>, text: &[&str]) -> Vec<(u32, u32)> {
    let mut runs: Vec<(u32, u32)> = Vec::new();
    for &line in lines {
        match runs.last_mut() {
            Some((_, last)) if line <= last.saturating_add(LONGEST_GAP) => *last = line.max(*last),
            _ => runs.push((line, line)),
        }
        let (_, last) = runs.last_mut().expect("a run was just made or extended");
        while line_of(text, last.saturating_add(1)).trim() == "}" {
            *last += 1;
        }
    }
    runs
}
