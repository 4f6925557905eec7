//! Writes diagnostics as text or JSON, with the include chain and the macro expansions behind each.

use std::ops::Range;

use codespan_reporting::diagnostic::Severity as Tone;
use hoist_middle::ir::Position;
use serde_json::{Value, json};

use super::excerpt::{self, Underline, printable};
use super::{Annotation, Diagnostic, Severity};
use crate::source::{SourceFile, SourceMap, Span};

/// How many of the macros behind a diagnostic get a note.
const EXPANSION_NOTE_LIMIT: usize = 6;
/// How many files of an include chain are named.
const INCLUDE_CHAIN_LIMIT: usize = 12;

/// How diagnostics are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticFormat {
    /// A `file:line:column: error: message` line, then an excerpt of the source.
    Plain,
    /// The same in colour.
    Coloured,
    /// Those lines without the excerpts.
    Short,
    /// One JSON array in the form of gcc's `-fdiagnostics-format=json`.
    Json,
}

/// The text to write to standard error.
pub fn render_diagnostics(
    diagnostics: &[Diagnostic],
    sources: &SourceMap,
    format: DiagnosticFormat,
) -> String {
    if format == DiagnosticFormat::Json {
        let objects = diagnostics.iter().map(|diagnostic| to_json(diagnostic, sources)).collect();
        return format!("{}\n", Value::Array(objects));
    }
    let mut writer = TextWriter { sources, format, text: String::new(), chain_shown: Span::NONE };
    diagnostics.iter().for_each(|diagnostic| writer.write(diagnostic));
    writer.text
}

impl Diagnostic {
    fn kind(&self) -> Kind {
        match self.severity {
            Severity::Error => Kind { word: "error", colour: "1;31", tone: Tone::Error },
            Severity::Warning => Kind { word: "warning", colour: "1;33", tone: Tone::Warning },
            Severity::Remark => Kind { word: "remark", colour: "1;36", tone: Tone::Help },
        }
    }

    /// The option that controls it.
    fn option(&self) -> Option<String> {
        let prefix = if self.severity == Severity::Error { "-Werror=" } else { "-W" };
        self.warning.map(|warning| format!("{prefix}{}", warning.name()))
    }

    /// The macros that its place was expanded from, outermost first, and then its own notes.
    fn all_notes(&self, sources: &SourceMap) -> Vec<Annotation> {
        let mut notes = Vec::new();
        let mut span = self.span;
        while let Some(expansion) =
            sources.expansion_at(span.start).filter(|_| self.severity != Severity::Remark)
        {
            let start = expansion.spelling(span.start);
            let ends_here =
                sources.expansion_at(span.end).is_some_and(|other| std::ptr::eq(other, expansion));
            let end = if ends_here { expansion.spelling(span.end) } else { start };
            let message = match spelled_name(sources, expansion.site) {
                Some(name) => format!("expanded from macro '{name}'"),
                None => "expanded from this macro".to_owned(),
            };
            notes.push(Annotation { span: Span::new(start, end), message });
            span = expansion.site;
        }
        notes.reverse();
        if notes.len() > EXPANSION_NOTE_LIMIT {
            notes.drain(EXPANSION_NOTE_LIMIT / 2..notes.len() - EXPANSION_NOTE_LIMIT / 2);
        }
        notes.extend(self.notes.iter().cloned());
        notes
    }
}

/// The macro name at an expansion's site, unless pasting made it.
fn spelled_name(sources: &SourceMap, site: Span) -> Option<String> {
    let start = sources.expansion_at(site.start).map_or(site.start, |outer| outer.spelling(site.start));
    let file = sources.file_at(start)?;
    let bytes = file.text.bytes().get((start - file.start) as usize..)?;
    let name = bytes.get(..site.end.checked_sub(site.start)? as usize)?;
    (!name.contains(&b'#')).then(|| printable(name))
}

/// Where `span` appears in a file, once macros are expanded.
fn file_range(sources: &SourceMap, span: Span) -> Option<(&SourceFile, Range<u32>)> {
    let start = sources.file_offset(span.start);
    let file = sources.file_at(start)?;
    let mut end = span.end;
    while let Some(expansion) = sources.expansion_at(end) {
        end = expansion.site.end;
    }
    let file_end = file.start + file.text.bytes().len() as u32;
    Some((file, start..if (start..=file_end).contains(&end) { end } else { start }))
}

#[derive(Clone, Copy)]
struct Kind {
    word: &'static str,
    colour: &'static str,
    tone: Tone,
}

const NOTE: Kind = Kind { word: "note", colour: "1;32", tone: Tone::Note };
const BOLD: &str = "1";

struct TextWriter<'a> {
    sources: &'a SourceMap,
    format: DiagnosticFormat,
    text: String,
    /// The `#include` whose chain was shown last, and is not repeated.
    chain_shown: Span,
}

impl TextWriter<'_> {
    fn write(&mut self, diagnostic: &Diagnostic) {
        self.write_include_chain(diagnostic.span);
        let option = diagnostic.option().map(|option| format!(" [{option}]")).unwrap_or_default();
        let message = diagnostic.message.clone() + &option;
        self.write_message(diagnostic.kind(), diagnostic.span, &message, &diagnostic.labels);
        for note in diagnostic.all_notes(self.sources) {
            self.write_message(NOTE, note.span, &note.message, &[]);
        }
    }

    fn write_include_chain(&mut self, span: Span) {
        let includer = |span: &Span| Some(file_range(self.sources, *span)?.0.included_from);
        let Some(first) = includer(&span).filter(|&first| first != self.chain_shown) else { return };
        self.chain_shown = first;
        let chain = std::iter::successors(Some(first), includer);
        let locations =
            chain.filter_map(|span| self.sources.locate(span.position())).take(INCLUDE_CHAIN_LIMIT);
        let places: Vec<String> =
            locations.map(|at| format!("{}:{}", printable(at.file.as_bytes()), at.line)).collect();
        if !places.is_empty() {
            self.text += &format!("In file included from {}:\n", places.join(",\n                 from "));
        }
    }

    fn write_message(&mut self, kind: Kind, span: Span, message: &str, labels: &[Annotation]) {
        match self.sources.locate(span.position()) {
            Some(at) => self.write_painted(BOLD, &format!("{}:{}:{}: ", at.file, at.line, at.column)),
            None if kind.tone == NOTE.tone => self.text += "  ",
            None => self.write_painted(BOLD, "hoist: "),
        }
        self.write_painted(kind.colour, &format!("{}: ", kind.word));
        self.write_painted(BOLD, message);
        self.text.push('\n');
        if self.format != DiagnosticFormat::Short {
            self.write_excerpt(kind, span, labels);
        }
    }

    fn write_excerpt(&mut self, kind: Kind, span: Span, labels: &[Annotation]) {
        let Some((file, offsets)) = file_range(self.sources, span) else { return };
        let mut underlines = vec![Underline { offsets, message: "" }];
        for label in labels {
            let Some((other, offsets)) = file_range(self.sources, label.span) else { continue };
            if label.span == span {
                underlines[0].message = &label.message;
            } else if std::ptr::eq(file, other) && offsets != underlines[0].offsets {
                underlines.push(Underline { offsets, message: &label.message });
            }
        }
        self.text += &excerpt::draw(file, &underlines, kind.tone, self.format == DiagnosticFormat::Coloured);
    }

    fn write_painted(&mut self, colour: &str, text: &str) {
        let text = printable(text.as_bytes());
        if self.format == DiagnosticFormat::Coloured {
            self.text += &format!("\x1b[{colour}m{text}\x1b[0m");
        } else {
            self.text += &text;
        }
    }
}

fn to_json(diagnostic: &Diagnostic, sources: &SourceMap) -> Value {
    let primary = location_to_json(diagnostic.span, "", sources);
    let labelled =
        diagnostic.labels.iter().filter_map(|label| location_to_json(label.span, &label.message, sources));
    let locations: Vec<Value> = primary.into_iter().chain(labelled).collect();
    let note_to_json = |note: &Annotation| {
        let locations = Vec::from_iter(location_to_json(note.span, "", sources));
        json!({"kind": NOTE.word, "message": note.message, "locations": locations})
    };
    let children: Vec<Value> = diagnostic.all_notes(sources).iter().map(note_to_json).collect();
    let kind = diagnostic.kind().word;
    let mut object =
        json!({"kind": kind, "message": diagnostic.message, "locations": locations, "children": children});
    if let Some(option) = diagnostic.option() {
        object["option"] = option.into();
    }
    object
}

fn location_to_json(span: Span, label: &str, sources: &SourceMap) -> Option<Value> {
    let point = |offset| {
        let at = sources.locate(Position(offset))?;
        Some(json!({"file": at.file, "line": at.line, "column": at.column}))
    };
    let (_, offsets) = file_range(sources, span)?;
    let mut object = json!({"caret": point(offsets.start)?});
    if offsets.len() > 1 {
        object["finish"] = point(offsets.end - 1)?;
    }
    if !label.is_empty() {
        object["label"] = label.into();
    }
    Some(object)
}
