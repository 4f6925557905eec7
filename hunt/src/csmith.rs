//! Csmith's programs.

use hoist_tests::{Run, Scratch};

/// What every program needs before it. Debian keeps the header in a folder of its own.
pub(crate) const PRELUDE: &str = "#include \"/usr/include/csmith/csmith.h\"\n";

/// Small programs find as much in less time, and are easier to reduce.
const OPTIONS: &str = "--concise --no-argc --max-funcs 4 --max-block-depth 3 --max-expr-complexity 6 \
                       --max-array-dim 2 --max-array-len-per-dim 5";

/// A program that prints a checksum of its globals, unless it runs forever.
pub(crate) fn program(seed: u64) -> String {
    // Csmith leaves a file in the folder where it runs.
    let scratch = Scratch::new();
    let mut csmith = scratch.command("csmith");
    let text = csmith.args(OPTIONS.split(' ')).args(["--seed", &seed.to_string()]).succeeds().stdout;
    text.replace("#include \"csmith.h\"", "")
}
