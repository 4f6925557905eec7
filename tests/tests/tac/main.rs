//! Three-address code: the round trip through text, running fragments, and the interpreter.
//!
//! What fragments compute is tested in `programs/fragments`, and their mistakes in `diagnostics/tac`.

mod interpreter;
mod round_trip;
mod running;

use std::path::PathBuf;

use hoist_tests::{Outcome, Run, Scratch, hoist, repository};

/// Runs `hoist` with the words of `line` and then a file of that name and text.
fn on_file(line: &str, name: &str, text: impl AsRef<[u8]>, input: &str) -> Outcome {
    let scratch = Scratch::new();
    scratch.write(name, text);
    hoist().current_dir(scratch.root()).args(line.split(' ')).arg(name).run_with_input(input.as_bytes())
}

/// The files with that extension in a folder of `tests/programs`.
fn programs(area: &str, extension: &str) -> Vec<PathBuf> {
    let entries = repository().join("tests/programs").join(area).read_dir().expect("the area exists");
    let paths = entries.map(|entry| entry.expect("the folder can be read").path());
    let found: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|other| other == extension)).collect();
    assert!(!found.is_empty(), "no .{extension} file in {area}");
    found
}
