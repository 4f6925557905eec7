//! Hoist's front end: C and three-address code to IR.
//!
//! C passes through `preprocess` (text to tokens), `syntax` (tokens to a syntax tree), `check`
//! (syntax tree to the `typed` tree), `flow` (warnings) and `lower` (typed tree to IR). The IR's own
//! text form is read by `tac`. Each entry point returns an [`Outcome`]; none prints anything or writes
//! a file.
//!
//! The stages recurse, on the calling thread and on rayon's. Input that reaches their limits on
//! nesting needs stacks as large as the `hoist` command's, which are 256 MiB.

mod check;
mod diagnostics;
mod flow;
mod intern;
mod lower;
mod options;
mod preprocess;
mod source;
mod syntax;
mod tac;
mod typed;
mod types;

use std::path::PathBuf;

use hoist_middle::ir::Module;

use diagnostics::Diagnostics;
pub use diagnostics::{Diagnostic, DiagnosticFormat, Severity, WarningOptions, render_diagnostics};
pub use options::{
    IncludePaths, MacroOption, Optimization, Options, PositionIndependence, Standard, Visibility,
};
use preprocess::{Capabilities, Preprocessed, Preprocessor};
pub use source::{Dependency, Location, SourceMap};

const CAPABILITIES: Capabilities = Capabilities {
    has_builtin: check::has_builtin,
    has_attribute: check::has_attribute,
    has_c_attribute: check::has_c_attribute,
};

/// What an input is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// C (`.c`).
    C,
    /// C that has been preprocessed (`.i`).
    PreprocessedC,
    /// Assembly with preprocessor directives (`.S`), for [`preprocess`] only.
    Assembly,
    /// Three-address code (`.tac`), for [`compile`] only.
    Tac,
}

/// The main file of a translation unit.
#[derive(Clone, Debug)]
pub struct Input {
    /// Its name in messages, and the start of the search for quoted includes. `<stdin>` will do.
    pub path: PathBuf,
    /// Its raw contents.
    pub bytes: Vec<u8>,
    /// What it is written in.
    pub language: Language,
}

/// What [`preprocess`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PreprocessedForm {
    /// `-E`: the text, with line markers.
    LineMarkers,
    /// `-E -P`: the text alone.
    Plain,
    /// `-E -dD`: the text, with line markers and macro definitions.
    WithDefinitions,
    /// `-E -dM`: the macros that are defined at the end.
    MacrosOnly,
}

/// The result of one run of the front end.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// What was asked for, unless there was an error.
    pub product: Option<T>,
    /// The errors and warnings to show.
    pub diagnostics: Vec<Diagnostic>,
    /// The text that positions refer to, and the files that were read.
    pub sources: SourceMap,
}

/// Preprocesses C or assembly to text.
pub fn preprocess(input: Input, options: &Options, form: PreprocessedForm) -> Outcome<Vec<u8>> {
    run(options, |sources, diagnostics| {
        let preprocessor = Preprocessor::new(input.language, options, CAPABILITIES, sources, diagnostics);
        Some(preprocessor.print(input, form))
    })
}

/// Translates C or three-address code to unoptimized IR.
pub fn compile(input: Input, options: &Options) -> Outcome<Module> {
    run(options, |sources, diagnostics| {
        if input.language == Language::Tac {
            return tac::read(input, options, sources, diagnostics);
        }
        let (unit, names) = analyze(input, options, sources, diagnostics)?;
        flow::warn(&unit, &names, sources, diagnostics);
        Some(lower::lower(unit, &names, options))
    })
}

/// Takes C as far as the typed tree, unless it has errors.
fn analyze(
    input: Input,
    options: &Options,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Option<(typed::TranslationUnit, intern::Interner)> {
    let Preprocessed { tokens, mut names, pragmas } =
        Preprocessor::new(input.language, options, CAPABILITIES, sources, diagnostics).tokenize(input);
    if diagnostics.has_errors() {
        return None;
    }
    let predefined = check::PredefinedNames::new(&mut names);
    let parser = syntax::Parser::new(&tokens, &names, sources, options.standard, diagnostics);
    let environment =
        check::Environment { options, names: &names, sources, predefined: &predefined, pragmas: &pragmas };
    let unit = check::check(environment, parser, diagnostics);
    (!diagnostics.has_errors()).then_some((unit, names))
}

fn run<T>(
    options: &Options,
    stages: impl FnOnce(&mut SourceMap, &mut Diagnostics) -> Option<T>,
) -> Outcome<T> {
    let mut sources = SourceMap::new();
    let mut sink = Diagnostics::new(options);
    let product = stages(&mut sources, &mut sink);
    let diagnostics = sink.finish(&sources);
    let failed = diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error);
    Outcome { product: product.filter(|_| !failed), diagnostics, sources }
}
