//! `hoist run`.

use hoist_tests::{Run, Scratch, Target, hoist_path};

use crate::{Lines, two_files};

const ECHO: &str = "#include <math.h>\n#include <stdio.h>\n\
    int main(int count, char **words) {\n\
        int c = getchar();\n\
        printf(\"%c %s %s %g\\n\", c, words[1], words[2], pow(2, count));\n\
        fputs(\"aside\", stderr);\n\
        return 7;\n\
    }\n";

#[test]
fn passes_on_arguments_streams_and_status_on_every_target() {
    let scratch = Scratch::with_files(&[("echo.c", ECHO)]);
    for target in Target::ALL {
        let mut command = scratch.command(hoist_path());
        command.args(["run", target.flag(), "echo.c", "--", "a b", "-c"]).env("TMPDIR", scratch.root());
        let outcome = command.run_with_input(b"x").exits_with(7);
        assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("x a b -c 8\n", "aside"));
        assert_eq!(scratch.listing(), ["echo.c"]);
    }
}

#[test]
fn takes_several_files() {
    two_files().cc("run ask.c answer.c").exits_with(42);
}

#[test]
fn optimizes_unless_told_otherwise() {
    let program = "int main(void) {\n#ifdef __OPTIMIZE__\nreturn 2;\n#endif\n}\n";
    let scratch = Scratch::with_files(&[("a.c", program)]);
    scratch.cc("run a.c").exits_with(2);
    scratch.cc("run -O0 a.c").exits_with(0);
}

#[test]
fn a_signal_becomes_the_status_that_a_shell_gives() {
    let scratch = Scratch::with_files(&[("a.c", "#include <signal.h>\nint main(void) { raise(SIGKILL); }")]);
    scratch.cc("run a.c").exits_with(128 + 9).reports("SIGKILL");
}

#[test]
fn a_fragment_runs_compiled_or_interpreted() {
    let scratch = Scratch::with_files(&[("a.tac", "read n\nt1 = n * n\nprint t1\n")]);
    for arguments in [&["run", "a.tac"][..], &["run", "--interpret", "a.tac"]] {
        assert_eq!(
            scratch.command(hoist_path()).args(arguments).run_with_input(b"12").succeeds().stdout,
            "144\n"
        );
    }
}

#[test]
fn mistakes_stop_it() {
    let scratch = Scratch::with_files(&[("a.c", "int main(void) { return x; }")]);
    scratch.cc("run a.c").fails_with("a.c:1:25");
    scratch.cc("run").fails_with("no input files");
    scratch.cc("run a.c -o b").fails_with("keeps no output");
    scratch.cc("run --interpret a.c a.c").fails_with("exactly one");
}
