//! The command line, tested as a user would type it: each module covers one part of `--help`.

mod code;
mod dependencies;
mod determinism;
mod effects;
mod files;
mod flags;
mod linking;
mod observing;
mod preprocessing;
mod queries;
mod run;
mod stages;

use hoist_tests::{Outcome, Run, Scratch, hoist_path};

const HELLO: &str = "#include <stdio.h>\nint main(void) { puts(\"hello\"); }\n";

/// With [`ANSWER`], a program in two files that exits with 42.
const ASK: &str = "int answer(void);\nint main(void) { return answer(); }\n";
const ANSWER: &str = "int answer(void) { return 42; }\n";

/// Ways to run a command whose words have no spaces in them.
trait Lines {
    /// Runs the compiler with the words of `line`.
    fn cc(&self, line: &str) -> Outcome;

    /// Runs the program that `line` starts with. One that starts with `./` is in the folder.
    fn execute(&self, line: &str) -> Outcome;

    /// Runs a shell script in which `$CC` is the compiler.
    fn shell(&self, script: &str) -> Outcome;

    /// The standard output of a program that must succeed.
    fn output_of(&self, line: &str) -> String {
        self.execute(line).succeeds().stdout
    }
}

impl Lines for Scratch {
    fn cc(&self, line: &str) -> Outcome {
        self.hoist(&line.split_whitespace().collect::<Vec<_>>())
    }

    fn execute(&self, line: &str) -> Outcome {
        let mut words = line.split_whitespace();
        let program = words.next().expect("the line names a program");
        let program = program.strip_prefix("./").map_or_else(|| program.into(), |name| self.path(name));
        self.command(program).args(words).run()
    }

    fn shell(&self, script: &str) -> Outcome {
        self.command("bash").env("CC", hoist_path()).args(["-c", script]).run()
    }
}

fn hello() -> Scratch {
    Scratch::with_files(&[("hello.c", HELLO)])
}

fn two_files() -> Scratch {
    Scratch::with_files(&[("ask.c", ASK), ("answer.c", ANSWER)])
}

/// A file of `count` small functions, each with a loop, which gives several threads something to do.
fn many_functions(count: usize) -> String {
    let function = |n| {
        format!(
            "int f{n}(int *a, int k) {{ int s = 0; for (int i = 0; i < k; i++) s += a[i] * (k + {n}); return s; }}\n\
             const char *name{n} = \"f{n}\";\n"
        )
    };
    (0..count).map(function).collect()
}
