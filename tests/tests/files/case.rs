//! Finds the test files and reads the settings in their opening comments.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use hoist_tests::{Target, hoist, repository};

/// One `KIND/AREA/name.c` or `.tac` file.
#[derive(Clone)]
pub(crate) struct Case {
    /// The path from `tests/`, which is also what a filter matches.
    pub(crate) name: String,
    pub(crate) area: String,
    path: PathBuf,
    /// The opening comment's lines, without their markers.
    comments: Vec<String>,
}

impl Case {
    pub(crate) fn all_of_kind(kind: &str) -> Vec<Case> {
        let areas = sorted_entries(&repository().join("tests").join(kind));
        areas
            .iter()
            .flat_map(|area| sorted_entries(area))
            .filter(|path| path.extension().is_some_and(|extension| extension == "c" || extension == "tac"))
            .map(|path| Case::read(kind, path))
            .collect()
    }

    fn read(kind: &str, path: PathBuf) -> Case {
        let bytes = fs::read(&path).unwrap_or_else(|error| panic!("cannot read {}: {error}", path.display()));
        let comments = String::from_utf8_lossy(&bytes)
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map_while(|line| line.strip_prefix("//").or_else(|| line.strip_prefix("# ")))
            .map(|comment| comment.trim().to_owned())
            .collect();
        let area = last_component(path.parent().expect("a test lies in an area"));
        Case { name: format!("{kind}/{area}/{}", last_component(&path)), area, path, comments }
    }

    /// The text after `key:` in the opening comment.
    pub(crate) fn header(&self, key: &str) -> Option<&str> {
        self.comments.iter().find_map(|line| Some(line.strip_prefix(key)?.strip_prefix(':')?.trim()))
    }

    pub(crate) fn targets(&self) -> Vec<Target> {
        let Some(names) = self.header("targets") else {
            return Target::ALL.to_vec();
        };
        let named = |name| Target::named(name).unwrap_or_else(|| panic!("{}: no target {name}", self.name));
        names.split_whitespace().map(named).collect()
    }

    /// The file of the same name with another extension.
    pub(crate) fn sibling(&self, extension: &str) -> PathBuf {
        self.path.with_extension(extension)
    }

    /// Compiles the file from its own folder, so that messages hold no path of the checkout.
    /// The file's own flags come after `options`, and so override them.
    pub(crate) fn compiler(&self, target: Target, options: &[&str]) -> Command {
        let mut command = hoist();
        command.current_dir(self.path.with_file_name(""));
        command.args([target.flag(), "--verify"]).args(options).arg(last_component(&self.path));
        command.args(self.header("flags").unwrap_or_default().split_whitespace());
        command
    }
}

/// What lies in `folder`; nothing if it is not a folder.
fn sorted_entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn last_component(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
