//! The tests that are data: each `.c` or `.tac` file in `KIND/AREA/` is a test.
//!
//! | Kind | Beside it | Passes when |
//! |---|---|---|
//! | `programs` | `name.out`, `name.in` | it exits 0 with that output, at `-O0` and `-O2` on each target |
//! | `diagnostics` | `name.stderr` | the compiler prints exactly that |
//! | `passes` | `name.expected` | the pass that names the folder leaves exactly that IR |
//!
//! A comment at the top of the file may give `flags:`, `targets:` or `passes:`.
//! Headers and files in deeper folders are there for tests to use.

mod case;

use std::fs;
use std::process::ExitCode;
use std::time::Duration;

use hoist_tests::{Run, Scratch, Target, compare_with_file, hoist_path};
use libtest_mimic::{Arguments, Trial};

use case::Case;

const PROGRAM_TIME_LIMIT: Duration = Duration::from_secs(60);

fn main() -> ExitCode {
    let arguments = Arguments::from_args();
    let mut trials = Vec::new();
    for case in Case::all_of_kind("programs") {
        for target in case.targets() {
            for level in ["O0", "O2"] {
                let name = format!("{}::{target}::{level}", case.name);
                trials.push(trial(name, &case, move |case| check_program(case, target, level)));
            }
        }
    }
    for case in Case::all_of_kind("diagnostics") {
        trials.push(trial(case.name.clone(), &case, check_diagnostics));
    }
    for case in Case::all_of_kind("passes") {
        trials.push(trial(case.name.clone(), &case, check_pass));
    }
    if !arguments.list {
        // A compiler that does not build should fail once, not once for each test.
        hoist_path();
    }
    // The runner prints each failure's message in its summary.
    std::panic::set_hook(Box::new(|_| {}));
    libtest_mimic::run(&arguments, trials).exit_code()
}

fn trial(name: String, case: &Case, check: impl FnOnce(&Case) + Send + 'static) -> Trial {
    let case = case.clone();
    Trial::test(name, move || {
        check(&case);
        Ok(())
    })
}

fn check_program(case: &Case, target: Target, level: &str) {
    let scratch = Scratch::new();
    let program = scratch.path("program");
    case.compiler(target, &[&format!("-{level}")]).arg("-o").arg(&program).arg("-lm").succeeds();
    let input = fs::read(case.sibling("in")).unwrap_or_default();
    let mut command = target.command(&program);
    let outcome = command.current_dir(scratch.root()).run_with(&input, PROGRAM_TIME_LIMIT);
    compare_with_file(&case.sibling("out"), &outcome.succeeds().stdout);
}

fn check_diagnostics(case: &Case) {
    let scratch = Scratch::new();
    let object = scratch.path("output.o");
    let outcome = case.compiler(case.targets()[0], &["-c"]).arg("-o").arg(&object).run();
    assert!(!outcome.stderr.contains("internal compiler error"), "{outcome}");
    compare_with_file(&case.sibling("stderr"), &outcome.stderr);
    let failed = outcome.stderr.lines().any(reports_error);
    outcome.exits_with(i32::from(failed));
    assert!(!failed || scratch.listing().is_empty(), "a failed run left a file behind");
}

/// Whether `line` opens an error, in the full, one-line or JSON form. Quoted source lines do not count.
fn reports_error(line: &str) -> bool {
    let quotes_source = line.contains('│') || line.contains(" | ");
    !quotes_source && ["error:", "error[", "\"error\""].iter().any(|mark| line.contains(mark))
}

fn check_pass(case: &Case) {
    let passes = format!("--passes={}", case.header("passes").unwrap_or(&case.area));
    let outcome = case.compiler(case.targets()[0], &[&passes, "--emit=tac", "-o", "-"]).succeeds();
    compare_with_file(&case.sibling("expected"), &outcome.stdout);
}
