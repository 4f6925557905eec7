//! What `cc` does: takes each source as far as the chosen stage, and links if that is the last.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use hoist_frontend::PreprocessedForm;
use rayon::prelude::*;

use crate::command_line::{Operand, Options, Source, SourceKind, Stage};
use crate::error::{Error, Result, warn};
use crate::system::output::{self, STANDARD_STREAM};
use crate::system::temporary::TemporaryFolder;
use crate::system::threads;
use crate::system::tool::Tracing;
use crate::toolchain::assemble::{assemble_file, assemble_preprocessed};
use crate::toolchain::link::link;
use crate::unit::{self, Unit};
use crate::{dependencies, internal_error, transcript};

/// Build systems that precompile a header wait for a file. Ours is never read: `#include` takes the header.
const PRECOMPILED_HEADER: &[u8] =
    b"Hoist checked this header, and reads its source wherever it is included.\n";

pub(crate) fn build(options: &Options) -> Result {
    if options.stage == Stage::Link {
        return link_into(options, options.output.as_deref().unwrap_or(Path::new("a.out")));
    }
    require_inputs(options)?;
    if options.output.is_some() && options.stage != Stage::Check && options.sources().count() > 1 {
        return Err("cannot give '-o' with several sources unless they are linked".into());
    }
    for path in options.linker_files().filter(|_| !options.frontend.warnings.suppress_all) {
        warn(format!("'{}' is unused, because nothing is linked", path.display()));
    }
    for_each_source(options, |source| {
        let destination =
            options.output.clone().unwrap_or_else(|| default_destination(options.stage, source));
        process(options, source, &destination)
    })
}

/// Compiles the sources to temporary objects, and links those and the other operands into `program`.
pub(crate) fn link_into(options: &Options, program: &Path) -> Result {
    // Build systems identify the linker with nothing but `-Wl,--version`.
    if !options.has_linker_arguments() || options.input_files().next().is_some() {
        require_inputs(options)?;
    }
    output::refuse_to_overwrite(program, options.protected_files())?;
    let folder = TemporaryFolder::new()?;
    // The linker may record an object's file name, so that is not random.
    let object =
        |source: &Source| folder.join(format!("{}-{}", source.number, source.renamed("o").display()));
    for_each_source(options, |source| process(options, source, &object(source)))?;
    threads::return_job_slots();

    let linker_input = |operand: &Operand| match operand {
        Operand::Source(source) => (source.kind != SourceKind::Header).then(|| object(source).into()),
        Operand::LinkerFile(path) => Some(path.into()),
        Operand::LinkerArgument(argument) => Some(argument.clone()),
    };
    let inputs: Vec<OsString> = options.operands.iter().filter_map(linker_input).collect();
    link(options, &inputs, program, &folder)
}

fn require_inputs(options: &Options) -> Result {
    if options.input_files().next().is_none() {
        return Err("no input files".into());
    }
    let require = |path| fs::metadata(path).map(drop).map_err(|cause| Error::file("read", path, &cause));
    options.linker_files().try_for_each(require)
}

fn default_destination(stage: Stage, source: &Source) -> PathBuf {
    match stage {
        Stage::Dependencies | Stage::Preprocess | Stage::Check => STANDARD_STREAM.into(),
        Stage::Tac => source.renamed("tac"),
        Stage::Clif => source.renamed("clif"),
        Stage::Assembly => source.renamed("s"),
        Stage::Object | Stage::Link if source.kind == SourceKind::Header => {
            source.path.with_added_extension("gch")
        }
        Stage::Object | Stage::Link => source.renamed("o"),
    }
}

/// Does `work` on every source, even after it has failed on one.
fn for_each_source(options: &Options, work: impl Fn(&Source) -> Result + Sync) -> Result {
    let attempt = |source: &Source| {
        let outcome = internal_error::guard(Some(source), || work(source));
        let outcome = outcome.map_err(|error| error.report_with(|text| transcript::say(source, text)));
        transcript::finish(source);
        outcome
    };
    let sources: Vec<&Source> = options.sources().collect();
    // Text for standard output must come in order.
    let outcomes: Vec<Result> = if options.stage <= Stage::Preprocess {
        sources.into_iter().map(attempt).collect()
    } else {
        threads::recruit(sources.len());
        sources.into_par_iter().with_max_len(1).map(attempt).collect()
    };
    outcomes.into_iter().collect()
}

/// Takes one source to the chosen stage, or to an object if that is linking.
fn process(options: &Options, source: &Source, destination: &Path) -> Result {
    if options.stage != Stage::Check {
        output::refuse_to_overwrite(destination, options.protected_files())?;
    }
    match (options.stage, source.kind) {
        (Stage::Object | Stage::Link, SourceKind::Assembly) => assemble_file(options, source, destination),
        _ if options.tracing == Tracing::DryRun => Ok(()),
        (_, SourceKind::Assembly) => Ok(()),
        (Stage::Dependencies | Stage::Preprocess, SourceKind::Tac) => {
            Err(format!("'{}' is three-address code, which is not preprocessed", source.name().display())
                .into())
        }
        (Stage::Dependencies | Stage::Preprocess, _) | (_, SourceKind::AssemblyWithDirectives) => {
            preprocess(options, source, destination)
        }
        _ => compile(options, source, destination),
    }
}

fn preprocess(options: &Options, source: &Source, destination: &Path) -> Result {
    let form = if options.stage == Stage::Preprocess {
        options.preprocessed_form
    } else {
        PreprocessedForm::LineMarkers
    };
    let (text, sources) = unit::preprocess(options, source, form)?;
    dependencies::write_rule(options, source, &sources)?;
    match options.stage {
        Stage::Dependencies | Stage::Check => Ok(()),
        Stage::Object | Stage::Link => assemble_preprocessed(options, &text, destination),
        Stage::Preprocess | Stage::Assembly => output::write(destination, &text),
        Stage::Tac | Stage::Clif => {
            Err(format!("'{}' is assembly, which is never turned into IR", source.name().display()).into())
        }
    }
}

fn compile(options: &Options, source: &Source, destination: &Path) -> Result {
    let mut unit = Unit::translate(options, source)?;
    dependencies::write_rule(options, source, &unit.sources)?;
    match (options.stage, source.kind) {
        (Stage::Check, _) => Ok(()),
        (Stage::Object | Stage::Link, SourceKind::Header) => output::write(destination, PRECOMPILED_HEADER),
        _ => {
            unit.optimize();
            unit.emit(destination)
        }
    }
}
