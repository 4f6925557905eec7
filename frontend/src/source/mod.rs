//! Source files, and the map from a 32-bit offset back to a file, line and column.
//!
//! Every inclusion of a file gets its own range of offsets in the lower half of the address space,
//! which makes the include chain recoverable. Every macro expansion gets a range in the upper half
//! that mirrors the macro's body, so one offset tells both where a token was spelled and where it
//! was expanded.

mod marks;
mod span;
mod text;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use hoist_middle::ir::Position;

pub(crate) use marks::TokenStates;
pub(crate) use span::Span;
pub(crate) use text::SourceText;

/// The first offset that belongs to a macro expansion.
const EXPANSIONS_START: u32 = 1 << 31;

/// A place in a source file, as `#line` directives present it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: u32,
    /// The column in bytes, from 1.
    pub column: u32,
}

/// A file that preprocessing read, for `-M`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependency {
    /// The path by which it was opened.
    pub path: PathBuf,
    /// Whether it is a system header, which `-MM` leaves out.
    pub is_system: bool,
}

/// What a `#line` directive, a line marker or `#pragma GCC system_header` says of the text after it.
#[derive(Debug)]
pub(crate) struct LineDirective {
    /// The offset of the first line that it affects.
    pub(crate) start: u32,
    pub(crate) line: u32,
    pub(crate) file: Arc<str>,
    pub(crate) is_system: bool,
}

/// One inclusion of a file.
#[derive(Debug)]
pub(crate) struct SourceFile {
    pub(crate) name: Arc<str>,
    pub(crate) text: Arc<SourceText>,
    /// The offset of the first byte.
    pub(crate) start: u32,
    /// The `#include` that brought it in, or [`Span::NONE`].
    pub(crate) included_from: Span,
    is_system: bool,
    line_directives: Vec<LineDirective>,
}

impl SourceFile {
    fn line_directive(&self, offset: u32) -> Option<&LineDirective> {
        let count = self.line_directives.partition_point(|directive| directive.start <= offset);
        self.line_directives[..count].last()
    }

    /// The presented location of an offset within this file.
    pub(crate) fn locate(&self, offset: u32) -> Location<'_> {
        let local = (offset - self.start) as usize;
        let index = self.text.line_index(local);
        let column = (local - self.text.line_range(index).start) as u32 + 1;
        match self.line_directive(offset) {
            None => Location { file: &self.name, line: index as u32 + 1, column },
            Some(directive) => {
                let first = self.text.line_index((directive.start - self.start) as usize);
                let line = directive.line.wrapping_add((index - first) as u32);
                Location { file: &directive.file, line, column }
            }
        }
    }

    /// The offsets of the physical line that holds `offset`, without its line end.
    pub(crate) fn line_around(&self, offset: u32) -> Range<u32> {
        let line = self.text.line_range(self.text.line_index((offset - self.start) as usize));
        self.start + line.start as u32..self.start + line.end as u32
    }

    /// Whether an offset within this file counts as part of a system header.
    pub(crate) fn is_system_at(&self, offset: u32) -> bool {
        self.line_directive(offset).map_or(self.is_system, |directive| directive.is_system)
    }
}

/// One expansion of a macro.
#[derive(Debug)]
pub(crate) struct Expansion {
    /// The offset that mirrors the start of the macro's body.
    start: u32,
    /// The start of the body, in the file that defines the macro.
    body: u32,
    /// The macro's name where it was invoked.
    pub(crate) site: Span,
}

impl Expansion {
    /// Where the macro's definition spells the token at `offset`.
    pub(crate) fn spelling(&self, offset: u32) -> u32 {
        self.body + (offset - self.start)
    }
}

/// All the text of one translation unit.
#[derive(Debug)]
pub struct SourceMap {
    files: Vec<SourceFile>,
    expansions: Vec<Expansion>,
    next_file_offset: u32,
    next_expansion_offset: u32,
    pub(crate) dependencies: Vec<Dependency>,
}

impl SourceMap {
    pub(crate) fn new() -> SourceMap {
        SourceMap {
            files: Vec::new(),
            expansions: Vec::new(),
            next_file_offset: 1,
            next_expansion_offset: EXPANSIONS_START,
            dependencies: Vec::new(),
        }
    }

    /// The file, line and column of `position`; for a token of a macro's body, where the macro was used.
    pub fn locate(&self, position: Position) -> Option<Location<'_>> {
        let offset = self.file_offset(position.0);
        Some(self.file_at(offset)?.locate(offset))
    }

    /// Every name that [`SourceMap::locate`] can give, some more than once.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        let presumed =
            self.files.iter().flat_map(|file| &file.line_directives).map(|directive| &*directive.file);
        self.files.iter().map(|file| &*file.name).chain(presumed)
    }

    /// The whole text of the file that holds `position`, for showing to a person.
    pub fn file_text(&self, position: Position) -> Option<String> {
        let file = self.file_at(self.file_offset(position.0))?;
        Some(String::from_utf8_lossy(file.text.bytes()).into_owned())
    }

    /// The files that the main one included or embedded, each once, in the order of first use.
    /// Hoist's own headers are not files, and are left out.
    pub fn dependencies(&self) -> &[Dependency] {
        &self.dependencies
    }

    /// Adds an inclusion of a file and returns the offset of its first byte, unless the address
    /// space is full.
    pub(crate) fn add_file(
        &mut self,
        name: Arc<str>,
        text: Arc<SourceText>,
        included_from: Span,
        is_system: bool,
    ) -> Option<u32> {
        let start = self.next_file_offset;
        // The extra offset is the end of the file, where an error can point.
        let end = start.checked_add(u32::try_from(text.bytes().len() + 1).ok()?)?;
        if end >= EXPANSIONS_START {
            return None;
        }
        self.next_file_offset = end;
        let line_directives = Vec::new();
        self.files.push(SourceFile { name, text, start, included_from, is_system, line_directives });
        Some(start)
    }

    /// Adds an expansion of the macro whose body is at `body`, and returns what to add to an offset
    /// in the body to get the one in the expansion, unless the address space is full.
    pub(crate) fn add_expansion(&mut self, body: Span, site: Span) -> Option<u32> {
        let start = self.next_expansion_offset;
        self.next_expansion_offset = start.checked_add(body.end - body.start + 1)?;
        self.expansions.push(Expansion { start, body: body.start, site });
        Some(start - body.start)
    }

    /// Records a directive in the file that holds `directive.start`.
    pub(crate) fn add_line_directive(&mut self, directive: LineDirective) {
        let count = self.files.partition_point(|file| file.start <= directive.start);
        self.files[count - 1].line_directives.push(directive);
    }

    /// The expansion that holds `offset`, unless it is in a file.
    pub(crate) fn expansion_at(&self, offset: u32) -> Option<&Expansion> {
        if !(EXPANSIONS_START..self.next_expansion_offset).contains(&offset) {
            return None;
        }
        let count = self.expansions.partition_point(|expansion| expansion.start <= offset);
        self.expansions[..count].last()
    }

    /// The file that holds `offset`, unless it is in an expansion or nowhere.
    pub(crate) fn file_at(&self, offset: u32) -> Option<&SourceFile> {
        if offset >= self.next_file_offset {
            return None;
        }
        self.files[..self.files.partition_point(|file| file.start <= offset)].last()
    }

    /// Follows `offset` out of every macro expansion.
    pub(crate) fn file_offset(&self, mut offset: u32) -> u32 {
        while let Some(expansion) = self.expansion_at(offset) {
            offset = expansion.site.start;
        }
        offset
    }

    /// Whether `span` starts in a macro's body, where style warnings are seldom welcome.
    pub(crate) fn is_from_macro(span: Span) -> bool {
        span.start >= EXPANSIONS_START
    }

    /// Whether `span` starts in a system header, once macros are expanded.
    pub(crate) fn is_in_system_header(&self, span: Span) -> bool {
        let offset = self.file_offset(span.start);
        self.file_at(offset).is_some_and(|file| file.is_system_at(offset))
    }

    /// Whether `span` starts in the body of a macro that a system header defines.
    pub(crate) fn is_in_system_macro(&self, span: Span) -> bool {
        self.expansion_at(span.start).is_some_and(|expansion| {
            let offset = expansion.spelling(span.start);
            self.is_in_system_header(Span::new(offset, offset))
        })
    }
}
