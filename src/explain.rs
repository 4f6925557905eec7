//! `hoist explain`: shows what the optimizer finds in one file, and what it does there.

use std::io;
use std::path::Path;

use hoist_explain::{Explanation, Format, Place, Request, Sources, Views};
use hoist_frontend::SourceMap;
use hoist_middle::Selection;
use hoist_middle::ir::{Linkage, Module, Position};

use crate::command_line::{Options, Source, SourceKind, Stage};
use crate::error::Result;
use crate::system::output::{self, STANDARD_STREAM};
use crate::timing;
use crate::unit::Unit;

pub(crate) fn explain(options: &Options) -> Result {
    let source = options.only_source()?;
    let destination = options.output.as_deref().unwrap_or(Path::new(STANDARD_STREAM));
    let mut request = request(options, source)?;
    request.colour = destination == Path::new(STANDARD_STREAM) && options.colour.applies_to(&io::stdout());

    let mut unit = Unit::translate(options, source)?;
    let mut explanation = timing::measure("optimizer", || Explanation::new(&mut unit.module, &request))?;
    if options.stage == Stage::Assembly {
        let only = request.function.as_deref();
        explanation.set_machine_code(unit.generate(|module, settings| machine_code(module, only, settings))?);
    }
    let report = timing::measure("report", || explanation.render(&SourceFiles(&unit.sources)));
    output::write(destination, report.as_bytes())
}

fn request(options: &Options, source: &Source) -> Result<Request> {
    if !matches!(options.stage, Stage::Link | Stage::Object | Stage::Assembly) {
        return Err("'hoist explain' writes a report, and can add only '--emit=asm' to it".into());
    }
    let asked = &options.explain;
    let mut request = Request::new(source.name().to_string_lossy());
    request.function.clone_from(&asked.function);
    request.after.clone_from(&asked.after);
    request.format = asked.format.as_deref().map_or(Ok(Format::Text), str::parse)?;
    request.views = asked.show.as_deref().map(str::parse::<Views>).transpose()?;
    request.needs_optimized_module = options.stage == Stage::Assembly;
    request.optimizer = options.optimizer.clone();
    if options.optimizer.selection == Selection::Level {
        if asked.after.is_some() {
            request.optimizer.selection = Selection::List(Vec::new());
        } else if source.kind == SourceKind::Tac && !asked.has_level {
            request.optimizer.selection = Selection::Classic;
        }
    }
    Ok(request)
}

/// The instructions of each function, or of `only` that one, beneath its name.
fn machine_code(
    module: &Module,
    only: Option<&str>,
    settings: &hoist_backend::Options<'_>,
) -> std::result::Result<String, hoist_backend::Error> {
    let mut text = String::new();
    for (index, function) in module.functions.iter().enumerate() {
        let symbol = &module.symbols[function.symbol];
        if symbol.linkage != Linkage::InlineOnly && only.is_none_or(|only| only == symbol.name) {
            text.extend([&symbol.name, ":\n"]);
            let listing = hoist_backend::listing(module, index, settings)?;
            text.extend(listing.lines().flat_map(|line| ["  ", line, "\n"]));
        }
    }
    if text.is_empty() {
        text += "There is none: the optimizer left no body to compile.\n";
    }
    Ok(text)
}

struct SourceFiles<'a>(&'a SourceMap);

impl Sources for SourceFiles<'_> {
    fn locate(&self, position: Position) -> Option<Place<'_>> {
        self.0.locate(position).map(|location| Place { file: location.file, line: location.line })
    }

    fn file_text(&self, position: Position) -> Option<String> {
        self.0.file_text(position)
    }
}
