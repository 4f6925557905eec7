//! What a command line asks for. Each stage's own settings are held in that stage's type.

use std::env;
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use hoist_frontend::{DiagnosticFormat, PreprocessedForm};
use hoist_middle::{Level, Pass, Selection, Target};

use super::math::MathFlags;
use super::operand::{Operand, Source, SourceKind};
use crate::error::Result;
use crate::system::tool::Tracing;

/// A parsed command line.
pub(crate) struct Options {
    pub(crate) command: Command,
    /// A question to answer in place of the command.
    pub(crate) query: Option<Query>,
    pub(crate) target: Target,
    pub(crate) stage: Stage,
    /// Files and linker arguments, whose order matters to the linker.
    pub(crate) operands: Vec<Operand>,
    pub(crate) response_files: Vec<PathBuf>,
    pub(crate) output: Option<PathBuf>,

    pub(crate) frontend: hoist_frontend::Options,
    pub(crate) optimizer: hoist_middle::Options,
    pub(crate) backend: hoist_backend::Options<'static>,
    pub(crate) preprocessed_form: PreprocessedForm,
    pub(crate) dependencies: DependencyOptions,
    pub(crate) reports: PassReports,
    pub(crate) link: LinkOptions,
    pub(crate) run: RunOptions,
    pub(crate) explain: ExplainOptions,

    /// Old and new prefixes for the file names in debugging information. The last match wins.
    pub(crate) debug_prefix_map: Vec<(String, String)>,
    /// The value of `-march=`.
    pub(crate) architecture: Option<String>,
    /// The value of `-mcpu=`, which counts only without `-march=`.
    pub(crate) processor: Option<String>,
    /// The flags that shape the code, as they were typed, and whether debugging information names them.
    pub(crate) code_flags: Vec<String>,
    pub(crate) records_flags: bool,
    /// Whether debugging information has columns as well as lines.
    pub(crate) debug_columns: bool,
    pub(crate) assembler_arguments: Vec<OsString>,
    pub(crate) sysroot: Option<PathBuf>,
    /// The values of `-B`.
    pub(crate) tool_prefixes: Vec<PathBuf>,
    pub(crate) threads: Option<usize>,
    pub(crate) tracing: Tracing,
    pub(crate) colour: Colour,
    /// The format apart from its colour.
    pub(super) plain_format: DiagnosticFormat,
    pub(super) pending: Pending,
}

/// What flags have said that takes effect later in parsing.
#[derive(Default)]
pub(super) struct Pending {
    /// The language that `-x` gives to the files after it.
    pub(super) language: Option<SourceKind>,
    /// What `-Wp,` and `-Xpreprocessor` pass on.
    pub(super) preprocessor_arguments: Vec<OsString>,
    /// Each `-mNAME`, which wins over `-march=` wherever it stands.
    pub(super) machine_options: Vec<String>,
    /// What to say of the flags that are accepted but not honoured.
    pub(super) warnings: Vec<String>,
    pub(super) no_interposition: bool,
    pub(super) math: MathFlags,
    pub(super) asynchronous_unwind_tables: Option<bool>,
    pub(super) unwind_tables: Option<bool>,
    /// The macro by which the last `-fstack-protector` flag shows.
    pub(super) protector_macro: Option<&'static str>,
}

impl Pending {
    pub(super) fn warn(&mut self, message: String) {
        if !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }
}

impl Options {
    pub(super) fn new(command: Command, target: Target) -> Options {
        let mut optimizer = hoist_middle::Options::default();
        optimizer.level = if command == Command::Build { Level::O0 } else { Level::O2 };
        Options {
            command,
            query: None,
            target,
            stage: Stage::Link,
            operands: Vec::new(),
            response_files: Vec::new(),
            output: None,
            frontend: hoist_frontend::Options::new(target),
            optimizer,
            backend: hoist_backend::Options::new(target),
            preprocessed_form: PreprocessedForm::LineMarkers,
            dependencies: DependencyOptions::default(),
            reports: PassReports::default(),
            link: LinkOptions::default(),
            run: RunOptions::default(),
            explain: ExplainOptions::default(),
            debug_prefix_map: Vec::new(),
            architecture: None,
            processor: None,
            code_flags: Vec::new(),
            records_flags: false,
            debug_columns: true,
            assembler_arguments: Vec::new(),
            sysroot: None,
            tool_prefixes: Vec::new(),
            threads: None,
            tracing: Tracing::Quiet,
            colour: Colour::OnTerminal,
            plain_format: DiagnosticFormat::Plain,
            pending: Pending::default(),
        }
    }

    /// The files to compile or assemble.
    pub(crate) fn sources(&self) -> impl DoubleEndedIterator<Item = &Source> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::Source(source) => Some(source),
            Operand::LinkerFile(_) | Operand::LinkerArgument(_) => None,
        })
    }

    /// Every file that the command line names as an input.
    pub(crate) fn input_files(&self) -> impl Iterator<Item = &Path> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::Source(Source { path, .. }) | Operand::LinkerFile(path) => Some(path.as_path()),
            Operand::LinkerArgument(_) => None,
        })
    }

    /// The files that no output may replace.
    pub(crate) fn protected_files(&self) -> impl Iterator<Item = &Path> {
        self.input_files().chain(self.response_files.iter().map(PathBuf::as_path))
    }

    /// The inputs that only the linker reads.
    pub(crate) fn linker_files(&self) -> impl Iterator<Item = &Path> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::LinkerFile(path) => Some(path.as_path()),
            Operand::Source(_) | Operand::LinkerArgument(_) => None,
        })
    }

    pub(crate) fn has_linker_arguments(&self) -> bool {
        self.operands.iter().any(|operand| matches!(operand, Operand::LinkerArgument(_)))
    }

    /// The input of a command that works on one C or three-address file.
    pub(crate) fn only_source(&self) -> Result<&Source> {
        match (self.sources().next(), self.input_files().count()) {
            (Some(source), 1) if source.kind.is_compiled() => Ok(source),
            _ => Err("this command takes exactly one .c or .tac file".into()),
        }
    }

    /// A file's name as debugging information gives it.
    pub(crate) fn debug_name(&self, name: &str) -> String {
        let rename = |(old, new): &(String, String)| Some(format!("{new}{}", name.strip_prefix(old)?));
        self.debug_prefix_map.iter().rev().find_map(rename).unwrap_or_else(|| name.to_owned())
    }

    pub(crate) fn diagnostic_format(&self) -> DiagnosticFormat {
        match self.plain_format {
            DiagnosticFormat::Plain if self.colour.applies_to(&std::io::stderr()) => {
                DiagnosticFormat::Coloured
            }
            format => format,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    /// What `cc` does.
    Build,
    Run,
    Explain,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    Help,
    Version,
    VersionNumber,
    Triple,
    SearchFolders,
    File(PathBuf),
    Program(String),
    Sysroot,
    /// A question about multilibs, of which there is one, with its answer.
    Multilib(&'static str),
}

/// Where a build stops. Of several that are asked for, the earliest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// `-M` and `-MM`
    Dependencies,
    Preprocess,
    /// `-fsyntax-only`
    Check,
    Tac,
    Clif,
    /// `-S` and `--emit=asm`
    Assembly,
    Object,
    Link,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Colour {
    Always,
    Never,
    OnTerminal,
}

impl Colour {
    pub(crate) fn applies_to(self, stream: &impl IsTerminal) -> bool {
        match self {
            Colour::Always => true,
            Colour::Never => false,
            Colour::OnTerminal => {
                stream.is_terminal()
                    && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
            }
        }
    }
}

/// The `-M` family.
#[derive(Default)]
pub(crate) struct DependencyOptions {
    /// Which headers to list, if a rule is wanted.
    pub(crate) headers: Option<Headers>,
    pub(crate) file: Option<PathBuf>,
    /// The rule's targets, already quoted for make.
    pub(crate) targets: Vec<Vec<u8>>,
    pub(crate) phony_targets: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Headers {
    All,
    User,
}

/// What to tell of the optimizer's work.
#[derive(Default)]
pub(crate) struct PassReports {
    pub(crate) applied: Vec<Pass>,
    pub(crate) missed: Vec<Pass>,
    pub(crate) print_after: Vec<Pass>,
    pub(crate) times: bool,
}

pub(crate) struct LinkOptions {
    pub(crate) product: Product,
    pub(crate) libraries: Libraries,
    /// Whether an executable is position-independent.
    pub(crate) pie: bool,
    pub(crate) start_files: bool,
    pub(crate) default_libraries: bool,
    pub(crate) static_libgcc: bool,
    /// Whether to take from the shared libgcc even what the static one has.
    pub(crate) shared_libgcc: bool,
    pub(crate) pthread: bool,
    pub(crate) folders: Vec<PathBuf>,
    /// The linker's file name, such as `ld.gold`.
    pub(crate) linker: String,
}

impl Default for LinkOptions {
    fn default() -> Self {
        LinkOptions {
            product: Product::Executable,
            libraries: Libraries::Shared,
            pie: true,
            start_files: true,
            default_libraries: true,
            static_libgcc: false,
            shared_libgcc: false,
            pthread: false,
            folders: Vec::new(),
            linker: "ld".to_owned(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Product {
    Executable,
    SharedLibrary,
    /// `-r`
    Relocatable,
}

/// Which kind of libraries to link against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Libraries {
    Shared,
    Static,
    /// `-static-pie`
    StaticPie,
}

#[derive(Default)]
pub(crate) struct RunOptions {
    pub(crate) interpret: bool,
    pub(crate) count: bool,
    /// What follows `--`.
    pub(crate) arguments: Vec<OsString>,
}

#[derive(Default)]
pub(crate) struct ExplainOptions {
    pub(crate) function: Option<String>,
    pub(crate) show: Option<String>,
    pub(crate) after: Option<Selection>,
    pub(crate) format: Option<String>,
    /// Whether there is an `-O` option. Without one, three-address code gets the textbook's passes.
    pub(crate) has_level: bool,
}
