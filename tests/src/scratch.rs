//! A temporary folder for one test to work in.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::{Outcome, Run, hoist_path};

/// A temporary folder, removed when dropped. Names are relative to it.
pub struct Scratch {
    folder: TempDir,
}

impl Scratch {
    /// An empty folder.
    pub fn new() -> Scratch {
        let folder = TempDir::with_prefix("hoist-test-").expect("cannot make a temporary folder");
        Scratch { folder }
    }

    /// A folder holding `files`, each a name and its text.
    pub fn with_files(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch::new();
        for (name, text) in files {
            scratch.write(name, text);
        }
        scratch
    }

    /// The folder itself.
    pub fn root(&self) -> &Path {
        self.folder.path()
    }

    /// The absolute path of `name`.
    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root().join(name)
    }

    /// Writes a file, making the folders above it, and gives its absolute path.
    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap_or(self.root()))
            .and_then(|()| fs::write(&path, contents))
            .unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
        path
    }

    /// Copies everything inside `source` into this folder.
    pub fn copy_from(&self, source: impl AsRef<Path>) {
        Command::new("cp").arg("-R").arg(source.as_ref().join(".")).arg(self.root()).succeeds();
    }

    /// The bytes of a file.
    #[track_caller]
    pub fn bytes(&self, name: impl AsRef<Path>) -> Vec<u8> {
        let path = self.path(name);
        fs::read(&path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()))
    }

    /// The text of a file.
    #[track_caller]
    pub fn text(&self, name: impl AsRef<Path>) -> String {
        String::from_utf8_lossy(&self.bytes(name)).into_owned()
    }

    /// The sorted names of what lies directly in the folder.
    pub fn listing(&self) -> Vec<String> {
        let entries = fs::read_dir(self.root()).expect("cannot list the temporary folder");
        let mut names: Vec<String> =
            entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }

    /// A command that runs `program` in this folder.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.root());
        command
    }

    /// Runs the compiler in this folder.
    pub fn hoist(&self, arguments: &[&str]) -> Outcome {
        self.command(hoist_path()).args(arguments).run()
    }
}

impl Default for Scratch {
    fn default() -> Scratch {
        Scratch::new()
    }
}
