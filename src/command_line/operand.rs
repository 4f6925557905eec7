//! The inputs of a build, and how a file's language is told.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::system::output::STANDARD_STREAM;

pub(crate) enum Operand {
    Source(Source),
    /// An object, a library or a linker script.
    LinkerFile(PathBuf),
    /// `-lNAME` or another option for the linker.
    LinkerArgument(OsString),
}

/// A file to compile or assemble.
pub(crate) struct Source {
    pub(crate) path: PathBuf,
    pub(crate) kind: SourceKind,
    /// How many sources come before it on the command line.
    pub(crate) number: usize,
}

impl Source {
    pub(crate) fn is_standard_input(&self) -> bool {
        self.path == Path::new(STANDARD_STREAM)
    }

    /// Its name in messages.
    pub(crate) fn name(&self) -> &Path {
        if self.is_standard_input() { Path::new("<stdin>") } else { &self.path }
    }

    /// The name in the current folder that its output has by default.
    pub(crate) fn renamed(&self, extension: &str) -> PathBuf {
        Path::new(self.path.file_name().unwrap_or_default()).with_extension(extension)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SourceKind {
    C,
    Header,
    PreprocessedC,
    Tac,
    Assembly,
    AssemblyWithDirectives,
}

/// Each kind with its name for `-x` and its extension.
const KINDS: [(SourceKind, &str, &str); 7] = [
    (SourceKind::C, "c", "c"),
    (SourceKind::Header, "c-header", "h"),
    (SourceKind::PreprocessedC, "cpp-output", "i"),
    (SourceKind::Tac, "tac", "tac"),
    (SourceKind::Assembly, "assembler", "s"),
    (SourceKind::AssemblyWithDirectives, "assembler-with-cpp", "S"),
    (SourceKind::AssemblyWithDirectives, "assembler-with-cpp", "sx"),
];

/// Extensions that gcc would compile as another language, and that the linker would make no sense of.
const OTHER_LANGUAGES: [&str; 10] = ["cc", "cpp", "cxx", "c++", "C", "ii", "hpp", "m", "mm", "f90"];

impl SourceKind {
    pub(super) fn named(language: &str) -> Option<SourceKind> {
        KINDS.iter().find(|(_, name, _)| *name == language).map(|(kind, ..)| *kind)
    }

    /// Whether it becomes IR, rather than going to the assembler.
    pub(crate) fn is_compiled(self) -> bool {
        !matches!(self, SourceKind::Assembly | SourceKind::AssemblyWithDirectives)
    }

    pub(crate) fn has_directives(self) -> bool {
        matches!(self, SourceKind::C | SourceKind::Header | SourceKind::AssemblyWithDirectives)
    }
}

impl Operand {
    /// Classifies a file by `language`, or else by its extension. Standard input is C unless told otherwise.
    pub(super) fn file(path: PathBuf, language: Option<SourceKind>, number: usize) -> Result<Operand> {
        let extension = path.extension().and_then(OsStr::to_str).unwrap_or_default();
        let by_extension = || KINDS.iter().find(|(.., known)| *known == extension).map(|(kind, ..)| *kind);
        let by_default = (path == Path::new(STANDARD_STREAM)).then_some(SourceKind::C);
        match language.or_else(by_extension).or(by_default) {
            Some(kind) => Ok(Operand::Source(Source { path, kind, number })),
            None if OTHER_LANGUAGES.contains(&extension) => {
                Err(format!("'{}' is not named as a C file; '-x c' compiles it as one", path.display())
                    .into())
            }
            None => Ok(Operand::LinkerFile(path)),
        }
    }
}
