//! Finds the compiler under test: the binary that `HOIST` names, or else a
//! fresh build of this checkout.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

/// The root of the checkout.
pub fn repository() -> &'static Path {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR"));
    tests.parent().expect("the tests crate is inside the workspace")
}

/// The absolute path of the compiler. A relative `HOIST` starts at the root of the checkout.
pub fn hoist_path() -> &'static Path {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| match env::var_os("HOIST") {
        Some(path) => repository().join(path),
        None => build(),
    });
    &PATH
}

/// A command that runs the compiler, with no arguments yet.
pub fn hoist() -> Command {
    Command::new(hoist_path())
}

/// Cargo builds another package's binary for a test only when asked, so ask.
fn build() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repository()).stderr(Stdio::inherit());
    cargo.args(["build", "--quiet", "--package=hoist"]);
    cargo.arg("--message-format=json-render-diagnostics");
    if !cfg!(debug_assertions) {
        cargo.arg("--release");
    }
    let output = cargo.output().expect("cannot start cargo");
    assert!(output.status.success(), "the compiler does not build");
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .expect("cargo names the binary that it built")
}
