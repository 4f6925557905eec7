//! The line table.

use gimli::write::{FileId, LineProgram, LineString};
use hoist_middle::ir::{Function, Position};
use rustc_hash::FxHashMap;

use super::{ENCODING, code_address};
use crate::DebugOptions;
use crate::code::Code;

pub(super) struct Lines<'a> {
    options: DebugOptions<'a>,
    program: LineProgram,
    files: FxHashMap<&'a str, FileId>,
}

/// A position as the table has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Line {
    pub(super) file: FileId,
    pub(super) line: u32,
    column: u32,
}

/// The format has no way to write an empty name, or a zero byte in one.
fn name(text: &str) -> LineString {
    let text = text.replace('\0', "");
    LineString::String(if text.is_empty() { b".".to_vec() } else { text.into_bytes() })
}

impl<'a> Lines<'a> {
    pub(super) fn new(options: &DebugOptions<'a>, source_name: &str) -> Lines<'a> {
        let (directory, source) = (name(options.directory), name(source_name));
        let program =
            LineProgram::new(ENCODING, gimli::LineEncoding::default(), directory, None, source, None);
        Lines { options: *options, program, files: FxHashMap::default() }
    }

    pub(super) fn locate(&mut self, position: Position) -> Option<Line> {
        let location = (position != Position::NONE).then(|| (self.options.resolve)(position))??;
        let add = || self.program.add_file(name(location.file), self.program.default_directory(), None);
        Some(Line {
            file: *self.files.entry(location.file).or_insert_with(add),
            line: location.line,
            column: location.column,
        })
    }

    /// The prologue belongs to the line that declares the function, and ends where its first instruction starts.
    pub(super) fn add_function(
        &mut self,
        index: usize,
        function: &Function,
        declared: Position,
        code: &Code,
    ) {
        let Some(mut last) = self.locate(declared) else { return };
        self.program.begin_sequence(Some(code_address(index, 0)));
        self.add_row(0, last);
        let mut is_in_prologue = true;
        for &(offset, inst) in
            code.origins.iter().filter(|&&(offset, _)| (offset as usize) < code.bytes.len())
        {
            let Some(line) = inst.and_then(|inst| self.locate(function[inst].position)) else { continue };
            if is_in_prologue || (line.file, line.line) != (last.file, last.line) {
                self.program.row().prologue_end = std::mem::take(&mut is_in_prologue);
                self.add_row(offset, line);
                last = line;
            }
        }
        self.program.end_sequence(code.bytes.len() as u64);
    }

    fn add_row(&mut self, offset: u32, line: Line) {
        let row = self.program.row();
        (row.address_offset, row.file, row.line, row.column) =
            (offset.into(), line.file, line.line.into(), line.column.into());
        self.program.generate_row();
    }

    pub(super) fn finish(self) -> LineProgram {
        self.program
    }
}
