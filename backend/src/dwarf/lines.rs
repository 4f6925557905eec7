//! The line table.

use gimli::write::{Address, FileId, LineProgram, LineString};
use hoist_middle::ir::{Module, Position};
use rustc_hash::FxHashMap;

use super::ENCODING;
use crate::DebugOptions;
use crate::image::{Point, Row};
use crate::place::PlacedFunction;

pub(super) struct Lines<'a> {
    options: DebugOptions<'a>,
    pub(super) program: LineProgram,
    /// The files in the order of their numbers, which count from 1.
    files: Vec<(FileId, String)>,
    numbers: FxHashMap<&'a str, u32>,
}

/// A position as the table has it.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub(super) file: u32,
    pub(super) line: u32,
    column: u32,
}

/// The format has no way to write an empty name, or a zero byte in one.
fn writable(name: &str) -> String {
    let name = name.replace('\0', "");
    if name.is_empty() { ".".to_owned() } else { name }
}

fn line_string(name: &str) -> LineString {
    LineString::String(writable(name).into_bytes())
}

impl<'a> Lines<'a> {
    pub(super) fn new(options: &DebugOptions<'a>, source_name: &str) -> Lines<'a> {
        let (directory, source) = (line_string(options.directory), line_string(source_name));
        let program =
            LineProgram::new(ENCODING, gimli::LineEncoding::default(), directory, None, source, None);
        Lines { options: *options, program, files: Vec::new(), numbers: FxHashMap::default() }
    }

    pub(super) fn locate(&mut self, position: Position) -> Option<Line> {
        let location = (position != Position::NONE).then(|| (self.options.resolve)(position))??;
        let add = || {
            let id =
                self.program.add_file(line_string(location.file), self.program.default_directory(), None);
            // Two names may be written alike.
            let known = self.files.iter().position(|&(other, _)| other == id);
            let index = known.unwrap_or_else(|| {
                self.files.push((id, writable(location.file)));
                self.files.len() - 1
            });
            index as u32 + 1
        };
        let file = *self.numbers.entry(location.file).or_insert_with(add);
        Some(Line { file, line: location.line, column: location.column })
    }

    pub(super) fn file_id(&self, number: u32) -> FileId {
        self.files[number as usize - 1].0
    }

    pub(super) fn file_names(&self) -> Vec<String> {
        self.files.iter().map(|(_, name)| name.clone()).collect()
    }

    /// The prologue belongs to the line that declares the function, and ends where its first instruction starts.
    pub(super) fn rows(&mut self, module: &Module, placed: &PlacedFunction) -> Vec<Row> {
        let row = |point, Line { file, line, column }, ends_prologue| Row {
            point,
            file,
            line,
            column,
            ends_prologue,
        };
        let function = &module.functions[placed.index];
        let Some(mut last) = self.locate(module.symbols[function.symbol].position) else { return Vec::new() };
        let mut rows = vec![row(0, last, false)];
        for &(point, inst) in placed.origins.iter().filter(|&&(point, _)| point < placed.end) {
            let Some(line) = inst.and_then(|inst| self.locate(function[inst].position)) else { continue };
            let ends_prologue = rows.len() == 1;
            if ends_prologue || (line.file, line.line) != (last.file, last.line) {
                rows.push(row(point, line, ends_prologue));
                last = line;
            }
        }
        rows
    }

    /// Adds the rows of an encoded function.
    pub(super) fn add_sequence(&mut self, start: Address, rows: &[Row], end: Point) {
        if rows.is_empty() {
            return;
        }
        self.program.begin_sequence(Some(start));
        for row in rows {
            let file = self.file_id(row.file);
            let next = self.program.row();
            (next.address_offset, next.prologue_end) = (row.point.into(), row.ends_prologue);
            (next.file, next.line, next.column) = (file, row.line.into(), row.column.into());
            self.program.generate_row();
        }
        self.program.end_sequence(end.into());
    }
}
