//! Compares text with what was expected, and refreshes expected files on request.

use std::path::Path;
use std::{env, fs, io};

use similar::TextDiff;

/// Panics with a diff unless the two texts are equal.
#[track_caller]
pub fn assert_same_text(expected: &str, actual: &str, what: &str) {
    if expected != actual {
        let diff = TextDiff::from_lines(expected, actual);
        panic!("{what} differs\n{}", diff.unified_diff().header("expected", "actual"));
    }
}

/// Panics with a diff unless the file at `path` holds `actual`. A missing file counts as empty.
///
/// With `HOIST_BLESS=1` in the environment it rewrites the file instead.
#[track_caller]
pub fn compare_with_file(path: &Path, actual: &str) {
    let expected = match fs::read(path) {
        Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
        Err(error) => panic!("cannot read {}: {error}", path.display()),
    };
    if expected != actual && env::var_os("HOIST_BLESS").is_some_and(|value| value == "1") {
        fs::write(path, actual).unwrap_or_else(|error| panic!("cannot write {}: {error}", path.display()));
    } else {
        assert_same_text(&expected, actual, &path.display().to_string());
    }
}
