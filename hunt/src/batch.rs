//! Builds many programs into one executable and runs them. Starting a compiler, reading headers, linking
//! and starting qemu would each cost more than a small program does.

use std::path::{Path, PathBuf};
use std::process::Command;

use hoist_middle::ir::Module;
use hoist_middle::print;
use hoist_tests::{Run, Scratch, Target};

const RUNNER: &str = include_str!("runner.c");
/// How the runner ends the output of a program that succeeded.
pub(crate) const SUCCESS: &str = "status 0\n";

/// A program, with its seed.
#[derive(Clone)]
pub(crate) struct Program {
    pub(crate) seed: u64,
    pub(crate) source: Source,
}

#[derive(Clone)]
pub(crate) enum Source {
    C { prelude: &'static str, text: String },
    Ir(Box<Module>),
}

pub(crate) struct Batch {
    pub(crate) target: Target,
    scratch: Scratch,
    inputs: Vec<PathBuf>,
}

impl Batch {
    pub(crate) fn new(programs: &[Program], target: Target) -> Batch {
        let (scratch, mut inputs, mut unit) = (Scratch::new(), Vec::new(), String::new());
        for Program { seed, source } in programs {
            match source {
                Source::C { prelude, text } => {
                    unit += if unit.is_empty() { prelude } else { "" };
                    unit += &with_own_names(text, *seed);
                }
                Source::Ir(module) => {
                    let mut module = module.clone();
                    for symbol in module.symbols.values_mut().filter(|symbol| symbol.name == "main") {
                        symbol.name = format!("main_{seed}");
                    }
                    inputs.push(scratch.write(format!("{seed}.tac"), print::module(&module)));
                }
            }
        }
        if !unit.is_empty() {
            inputs.push(scratch.write("programs.c", unit));
        }
        let list: String = programs.iter().map(|program| format!(" PROGRAM({})", program.seed)).collect();
        scratch.write("runner.c", format!("#define PROGRAMS{list}\n{RUNNER}"));
        target.tool("gcc").current_dir(scratch.root()).args(["-c", "runner.c"]).succeeds();
        inputs.push(scratch.path("runner.o"));
        Batch { target, scratch, inputs }
    }

    /// The file that holds the first program, and for C all the others too.
    pub(crate) fn first_input(&self) -> &Path {
        &self.inputs[0]
    }

    pub(crate) fn text(&self) -> String {
        self.scratch.text(self.first_input())
    }

    /// Builds the executable, and gives the compiler's messages, as an error if it failed.
    pub(crate) fn build(&self, mut compiler: Command) -> Result<String, String> {
        let outcome =
            compiler.arg("-w").args(&self.inputs).args(["-lm", "-o"]).arg(self.scratch.path("batch")).run();
        if outcome.status.success() {
            Ok(outcome.stderr)
        } else {
            Err(format!("{}\n{}", outcome.status, outcome.stderr))
        }
    }

    /// What each of those programs prints in the latest build, followed by how it ended.
    pub(crate) fn run(&self, seeds: &[u64], milliseconds: u64) -> Vec<String> {
        let mut runner = self.target.command(self.scratch.path("batch"));
        let output = runner.args([milliseconds].iter().chain(seeds).map(u64::to_string)).succeeds().stdout;
        output.split_terminator('\x0c').map(str::to_owned).collect()
    }
}

/// Adds the seed to each name that a generator gives things at file scope.
fn with_own_names(text: &str, seed: u64) -> String {
    let is_separator = |letter: char| !letter.is_ascii_alphanumeric() && letter != '_';
    let is_own = |word: &str| {
        let is_tag = word.strip_prefix(['S', 'U']).is_some_and(|number| number.parse::<u32>().is_ok());
        is_tag || word == "main" || word.starts_with("g_") || word.starts_with("func_")
    };
    let rename = |piece: &str| {
        let (word, separator) = piece.split_at(piece.find(is_separator).unwrap_or(piece.len()));
        if is_own(word) { format!("{word}_{seed}{separator}") } else { piece.to_owned() }
    };
    text.split_inclusive(is_separator).map(rename).collect()
}
