//! The benchmark's programs and kernels, built by `hoist -O2` for each target, print what gcc's
//! builds print, and QuickJS passes its own JavaScript tests.
//!
//! The workloads print the same on every target, so the reference is one native `gcc -O0` build.

use std::path::PathBuf;
use std::process::Command;
use std::sync::{Arc, OnceLock};

use hoist_bench::{Size, Workload};
use hoist_tests::{Run, Scratch, Target, assert_same_text, hoist};
use libtest_mimic::{Arguments, Trial};

/// A workload with its objects, each set compiled when a test first asks for it.
struct Subject {
    workload: Workload,
    scratch: Scratch,
    by_gcc: OnceLock<Vec<PathBuf>>,
    by_hoist: [OnceLock<Vec<PathBuf>>; Target::ALL.len()],
}

#[derive(Clone, Copy, Debug)]
enum Compiler {
    Gcc,
    Hoist(Target),
}

impl Compiler {
    fn command(self) -> Command {
        match self {
            Compiler::Gcc => Command::new("gcc"),
            Compiler::Hoist(target) => {
                let mut command = hoist();
                command.args([target.flag(), "-O2", "--verify", "--time-passes"]);
                command
            }
        }
    }

    fn target(self) -> Target {
        match self {
            Compiler::Gcc => Target::host(),
            Compiler::Hoist(target) => target,
        }
    }
}

impl Subject {
    fn objects(&self, compiler: Compiler) -> &[PathBuf] {
        let cell = match compiler {
            Compiler::Gcc => &self.by_gcc,
            Compiler::Hoist(target) => &self.by_hoist[target as usize],
        };
        let compile = |(index, source): (usize, &PathBuf)| {
            let object = self.scratch.path(format!("{compiler:?}-{index}.o"));
            let outcome = compiler
                .command()
                .args(&self.workload.flags)
                .arg("-c")
                .arg(source)
                .arg("-o")
                .arg(&object)
                .succeeds();
            if let Compiler::Hoist(_) = compiler {
                outcome.reports("fell back to Cranelift's allocator: 0\n");
            }
            object
        };
        cell.get_or_init(|| self.workload.sources.iter().enumerate().map(compile).collect())
    }

    /// Builds `inputs` in `scratch`, and gives the command that runs the result.
    fn link(&self, compiler: Compiler, inputs: &[PathBuf], scratch: &Scratch) -> Command {
        let executable = scratch.path("executable");
        compiler
            .command()
            .args(&self.workload.flags)
            .args(inputs)
            .args(["-lm", "-o"])
            .arg(&executable)
            .succeeds();
        compiler.target().command(executable)
    }

    fn output(&self, compiler: Compiler) -> String {
        let scratch = Scratch::new();
        let mut program = self.link(compiler, self.objects(compiler), &scratch);
        program.args(self.workload.arguments(Size::Small)).succeeds().stdout
    }

    fn prints_what_gcc_does(&self, target: Target) {
        let (actual, expected) = (self.output(Compiler::Hoist(target)), self.output(Compiler::Gcc));
        assert!(!expected.is_empty(), "the workload prints nothing");
        assert_same_text(&expected, &actual, "the output");
    }

    /// Links QuickJS's own test runner in place of our driver, and gives its closing summary.
    fn javascript_results(&self, compiler: Compiler) -> String {
        let (folder, scratch) = (&self.workload.folder, Scratch::new());
        let (_driver, engine) = self.objects(compiler).split_last().expect("a workload has a driver");
        let runner = ["run-test262.c", "quickjs-libc.c"].map(|file| folder.join(file));
        let mut program = self.link(compiler, &[engine, &runner].concat(), &scratch);
        // The tests write files beside themselves, and cargo's copy must stay as it is.
        scratch.copy_from(folder);
        let outcome = program.current_dir(scratch.root()).args(["-c", "tests.conf"]).succeeds();
        let summary =
            outcome.stderr.lines().chain(outcome.stdout.lines()).find(|line| line.contains("Result:"));
        summary.unwrap_or_else(|| panic!("the runner printed no result\n{outcome}")).to_owned()
    }

    fn passes_javascript_tests(&self) {
        let actual = self.javascript_results(Compiler::Hoist(Target::host()));
        assert_same_text(&self.javascript_results(Compiler::Gcc), &actual, "the result");
    }
}

fn trial(name: String, subject: &Arc<Subject>, check: impl FnOnce(&Subject) + Send + 'static) -> Trial {
    let subject = Arc::clone(subject);
    Trial::test(name, move || {
        check(&subject);
        Ok(())
    })
}

fn main() -> std::process::ExitCode {
    let mut trials = Vec::new();
    for workload in Workload::all().expect("cannot find the workloads") {
        let name = format!("{}/{}", workload.group.name(), workload.name);
        let (by_gcc, by_hoist) = Default::default();
        let subject = Arc::new(Subject { workload, scratch: Scratch::new(), by_gcc, by_hoist });
        for target in Target::ALL {
            trials.push(trial(format!("{name}::{target}"), &subject, move |it| {
                it.prints_what_gcc_does(target)
            }));
        }
        if subject.workload.name == "quickjs" {
            trials.push(trial(format!("{name}::javascript"), &subject, Subject::passes_javascript_tests));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
