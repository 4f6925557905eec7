//! Draws the source lines that a diagnostic points at, with codespan-reporting.
//!
//! Only the lines in question are handed to it, clipped and made printable, so that a huge line or
//! a binary file costs no more than an ordinary one.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic as Drawing, Label, LabelStyle, Severity as Tone};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Chars, Config};

use crate::source::SourceFile;

/// How many bytes of a long line are shown on each side of the caret.
const CONTEXT_BYTES: usize = 120;
const ELLIPSIS: &str = "...";

/// A range of offsets within one file, to be underlined.
pub(super) struct Underline<'a> {
    pub(super) offsets: Range<u32>,
    pub(super) message: &'a str,
}

/// The visible part of one source line.
struct Line {
    /// Its bytes in the file.
    source: Range<usize>,
    /// Where it starts in the excerpt, and where the first of those bytes is.
    start: usize,
    first_byte: usize,
    number: u32,
}

struct Excerpt<'a> {
    file: &'a SourceFile,
    text: String,
    lines: Vec<Line>,
}

impl<'a> Excerpt<'a> {
    /// The lines on which the underlines start. The first underline on a line decides what is clipped.
    fn new(file: &'a SourceFile, underlines: &[Underline]) -> Excerpt<'a> {
        let mut focuses: Vec<usize> =
            underlines.iter().map(|u| (u.offsets.start - file.start) as usize).collect();
        focuses.sort_by_key(|&focus| file.text.line_index(focus));
        focuses.dedup_by_key(|focus| file.text.line_index(*focus));
        let mut excerpt = Excerpt { file, text: String::new(), lines: Vec::new() };
        focuses.into_iter().for_each(|focus| excerpt.add_line(focus));
        excerpt
    }

    fn add_line(&mut self, focus: usize) {
        let whole = self.file.text.line_range(self.file.text.line_index(focus));
        let source =
            whole.start.max(focus.saturating_sub(CONTEXT_BYTES))..whole.end.min(focus + CONTEXT_BYTES);
        let start = self.text.len();
        self.text += if source.start > whole.start { ELLIPSIS } else { "" };
        let first_byte = self.text.len();
        self.text += &printable(&self.file.text.bytes()[source.clone()]);
        self.text += if source.end < whole.end { ELLIPSIS } else { "" };
        self.text.push('\n');
        let number = self.file.locate(self.file.start + focus as u32).line;
        self.lines.push(Line { source, start, first_byte, number });
    }

    /// The visible part of the first line of `offsets`.
    fn range(&self, offsets: &Range<u32>) -> Option<Range<usize>> {
        let (start, end) =
            ((offsets.start - self.file.start) as usize, (offsets.end - self.file.start) as usize);
        let line = self.lines.iter().find(|line| (line.source.start..=line.source.end).contains(&start))?;
        let place =
            |offset| line.first_byte + printable(&self.file.text.bytes()[line.source.start..offset]).len();
        Some(place(start)..place(end.min(line.source.end)))
    }
}

/// Text that cannot move the cursor or change the colours of a terminal.
pub(super) fn printable(bytes: &[u8]) -> String {
    let is_unprintable = |character: char| character.is_control() && character != '\t';
    String::from_utf8_lossy(bytes).replace(is_unprintable, "\u{fffd}")
}

impl<'a> Files<'a> for Excerpt<'_> {
    type FileId = ();
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok("")
    }

    fn source(&'a self, (): ()) -> Result<&'a str, Error> {
        Ok(&self.text)
    }

    fn line_index(&'a self, (): (), byte: usize) -> Result<usize, Error> {
        Ok(self.lines.partition_point(|line| line.start <= byte) - 1)
    }

    fn line_number(&'a self, (): (), index: usize) -> Result<usize, Error> {
        // `#line` can give a line the number 0, which codespan cannot draw.
        Ok(self.lines.get(index).map_or(1, |line| line.number.max(1) as usize))
    }

    fn line_range(&'a self, (): (), index: usize) -> Result<Range<usize>, Error> {
        let start_of = |index: usize| self.lines.get(index).map_or(self.text.len(), |line| line.start);
        Ok(start_of(index)..start_of(index + 1))
    }
}

/// Draws the lines of `file` with carets under the first underline and dashes under the others.
pub(super) fn draw(file: &SourceFile, underlines: &[Underline], tone: Tone, is_coloured: bool) -> String {
    let excerpt = Excerpt::new(file, underlines);
    let styles = std::iter::once(LabelStyle::Primary).chain(std::iter::repeat(LabelStyle::Secondary));
    let labels = underlines.iter().zip(styles).filter_map(|(underline, style)| {
        Some(Label::new(style, (), excerpt.range(&underline.offsets)?).with_message(underline.message))
    });
    let drawing = Drawing::new(tone).with_labels_iter(labels);
    let config = Config { chars: Chars::ascii(), ..Config::default() };
    let mut buffer = if is_coloured { Buffer::ansi() } else { Buffer::no_color() };
    if term::emit_to_write_style(&mut buffer, &config, &excerpt, &drawing).is_err() {
        return String::new();
    }
    // Our own header replaces codespan's heading, its location and the margin below them.
    let drawn = String::from_utf8_lossy(buffer.as_slice());
    drawn.lines().skip(3).filter(|line| !line.is_empty()).flat_map(|line| [" ", line, "\n"]).collect()
}
