//! One source on its way through the front end, the optimizer and the back end.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::{env, mem};

use hoist_backend::{DebugOptions, Object, SourceLocation};
use hoist_frontend::{
    Diagnostic, DiagnosticFormat, Input, Language, PreprocessedForm, Severity, SourceMap, render_diagnostics,
};
use hoist_middle::ir::{Module, Position};

use crate::command_line::{Options, Source, SourceKind, Stage};
use crate::error::{Error, Result};
use crate::query::VERSION;
use crate::reports::Reporter;
use crate::system::{output, threads};
use crate::toolchain::Toolchain;
use crate::toolchain::assemble::assemble_generated;
use crate::{dependencies, timing, transcript};

/// Only part of the front end is parallel, so only a large source is worth a thread, and a slot of make's, that early.
const FRONT_END_BYTES_PER_THREAD: usize = 64 << 10;

/// A source that the front end has accepted.
pub(crate) struct Unit<'a> {
    pub(crate) module: Module,
    pub(crate) sources: SourceMap,
    options: &'a Options,
    source: &'a Source,
    /// Diagnostics that wait for the end, because the JSON form is one array.
    held: Vec<Diagnostic>,
}

impl<'a> Unit<'a> {
    /// Runs the front end, and prints its diagnostics.
    pub(crate) fn translate(options: &'a Options, source: &'a Source) -> Result<Unit<'a>> {
        let input = read(source)?;
        threads::recruit(input.bytes.len() / FRONT_END_BYTES_PER_THREAD);
        let outcome = timing::measure("front end", || hoist_frontend::compile(input, &options.frontend));
        let mut unit =
            Unit { module: Module::default(), sources: outcome.sources, options, source, held: Vec::new() };
        unit.report(&outcome.diagnostics);
        unit.module = outcome.product.ok_or_else(|| rejection(options, source))?;
        protect_headers(options, &unit.sources)?;
        threads::recruit(unit.module.functions.len());
        Ok(unit)
    }

    /// Prints diagnostics about this source.
    pub(crate) fn report(&mut self, diagnostics: &[Diagnostic]) {
        match self.options.diagnostic_format() {
            DiagnosticFormat::Json => self.held.extend_from_slice(diagnostics),
            format => transcript::say(self.source, &render_diagnostics(diagnostics, &self.sources, format)),
        }
    }

    /// Runs the passes that the options select, with the remarks and dumps that they ask for.
    pub(crate) fn optimize(&mut self) {
        let reporter = Reporter::new(self.options, self.source);
        timing::measure("optimizer", || {
            hoist_middle::optimize(&mut self.module, &self.options.optimizer, &reporter)
        });
        self.report(&reporter.into_diagnostics(&self.sources));
    }

    /// Writes the module in the form of the chosen stage, or else as an object.
    pub(crate) fn emit(&mut self, destination: &Path) -> Result {
        let bytes = match self.options.stage {
            Stage::Tac => hoist_middle::print::module(&self.module).into_bytes(),
            Stage::Clif => self.generate(hoist_backend::clif)?.into_bytes(),
            Stage::Assembly => self.generate(hoist_backend::assembly)?.into_bytes(),
            _ => match self.generate(hoist_backend::object)? {
                Object::Elf(bytes) => bytes,
                Object::Assembly(text) => {
                    return assemble_generated(self.options, text.as_bytes(), destination);
                }
            },
        };
        output::write(destination, &bytes)
    }

    /// Calls one of the back end's entry points, and prints its error.
    pub(crate) fn generate<T>(
        &mut self,
        entry_point: impl FnOnce(
            &Module,
            &hoist_backend::Options<'_>,
        ) -> std::result::Result<T, hoist_backend::Error>,
    ) -> Result<T> {
        let renamed = |path: &Path| self.options.debug_name(&path.to_string_lossy());
        let (file, directory) =
            (renamed(self.source.name()), renamed(&env::current_dir().unwrap_or_default()));
        let recorded = self.options.code_flags.iter().filter(|_| self.options.records_flags);
        let producer = recorded.fold(format!("Hoist {VERSION}"), |text, flag| text + " " + flag);
        let names = self.sources.file_names().filter(|_| !self.options.debug_prefix_map.is_empty());
        let new_names: HashMap<&str, String> =
            names.map(|name| (name, self.options.debug_name(name))).collect();
        let resolve = |position| {
            let place = self.sources.locate(position)?;
            let file = new_names.get(place.file).map_or(place.file, String::as_str);
            Some(SourceLocation {
                file,
                line: place.line,
                column: if self.options.debug_columns { place.column } else { 0 },
            })
        };
        let debug = DebugOptions::new(&directory, &producer, &resolve);
        let debug = self.options.frontend.debug_info.then_some(debug);
        let settings = self
            .options
            .backend
            .for_source(&file, debug)
            .with_architecture(self.options.architecture.as_deref());
        let generated = timing::measure("code generation", || entry_point(&self.module, &settings));
        generated.map_err(|error| self.fail_at(error.position, error.message))
    }

    /// Prints an error that a stage after the front end found.
    pub(crate) fn fail_at(&mut self, position: Position, message: String) -> Error {
        self.report(&[Diagnostic::at(Severity::Error, position, message)]);
        Error::Reported
    }
}

impl Drop for Unit<'_> {
    fn drop(&mut self) {
        if self.options.diagnostic_format() == DiagnosticFormat::Json {
            transcript::say(
                self.source,
                &render_diagnostics(&self.held, &self.sources, DiagnosticFormat::Json),
            );
        }
        // Freeing a large module takes a noticeable time, and gains nothing once no other is to come.
        if self.options.sources().next_back().is_some_and(|last| last.number == self.source.number) {
            mem::forget(mem::take(&mut self.module));
        }
    }
}

/// Runs the preprocessor alone, and prints its diagnostics.
pub(crate) fn preprocess(
    options: &Options,
    source: &Source,
    form: PreprocessedForm,
) -> Result<(Vec<u8>, SourceMap)> {
    let input = read(source)?;
    let outcome =
        timing::measure("preprocessor", || hoist_frontend::preprocess(input, &options.frontend, form));
    transcript::say(
        source,
        &render_diagnostics(&outcome.diagnostics, &outcome.sources, options.diagnostic_format()),
    );
    protect_headers(options, &outcome.sources)?;
    Ok((outcome.product.ok_or_else(|| rejection(options, source))?, outcome.sources))
}

/// Fails if `-o` names a header that was read.
fn protect_headers(options: &Options, sources: &SourceMap) -> Result {
    options
        .output
        .iter()
        .try_for_each(|output| output::refuse_to_overwrite(output, dependencies::headers(sources)))
}

fn read(source: &Source) -> Result<Input> {
    // The front end would refuse more, and a device or a pipe may never end.
    let limit: u64 = if source.kind == SourceKind::Tac { 2 << 30 } else { 256 << 20 };
    let mut bytes = Vec::new();
    let mut read_from = |reader: &mut dyn Read| reader.take(limit + 1).read_to_end(&mut bytes);
    let count = if source.is_standard_input() {
        read_from(&mut io::stdin())
    } else {
        File::open(&source.path).and_then(|mut file| read_from(&mut file))
    };
    if count.map_err(|cause| Error::file("read", source.name(), &cause))? as u64 > limit {
        return Err(format!("'{}' exceeds the limit of {limit} bytes", source.name().display()).into());
    }
    let language = match source.kind {
        SourceKind::C | SourceKind::Header => Language::C,
        SourceKind::PreprocessedC => Language::PreprocessedC,
        SourceKind::Tac => Language::Tac,
        SourceKind::Assembly | SourceKind::AssemblyWithDirectives => Language::Assembly,
    };
    Ok(Input { path: source.name().to_owned(), bytes, language })
}

/// The error for a source that the front end refused, which adds the likely cause if the target has no headers.
fn rejection(options: &Options, source: &Source) -> Error {
    let frontend = &options.frontend;
    let needs_headers =
        source.kind.has_directives() && frontend.hosted && !frontend.include_paths.no_standard;
    let advice = Toolchain::new(options).advice_on_missing_headers().filter(|_| needs_headers);
    advice.map_or(Error::Reported, Error::Message)
}
