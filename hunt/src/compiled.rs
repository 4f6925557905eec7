//! Compiles random programs, compares what they print with their reference, and names the pass at fault.

use std::ops::Range;
use std::process::Command;

use hoist_tests::{Run, Target, hoist, hoist_path};

use crate::batch::{Batch, Program, SUCCESS, Source};
use crate::bisect::first_failing;
use crate::{BATCH, Failure, Findings, Kind, Random, csmith, interpreted, random_c, random_ir};

/// Processor time for a program built by gcc. Nearly all that need more never end.
const REFERENCE_MILLISECONDS: u64 = 60;
const OUR_MILLISECONDS: u64 = 2000;
/// Examining a failure takes many builds, and those of one batch tend to have one cause.
const MOST_FAILURES: usize = 2;
const REDUCTION_TEST: &str = include_str!("interesting.sh");

/// One batch in five goes to each foreign target.
fn target_for(batch: u64) -> Target {
    let mut foreign = Target::ALL.into_iter().filter(|&target| target != Target::host());
    foreign.nth((batch % 5) as usize).unwrap_or(Target::host())
}

/// `-O0`, `-O2`, one other way to optimize and to generate code, and that again with Cranelift's own registers.
fn flag_sets(random: &mut Random, target: Target) -> [String; 4] {
    let order: Vec<&str> = interpreted::random_order(random).into_iter().map(|pass| pass.name()).collect();
    let shuffled = format!("-O2 --passes={}", order.join(","));
    let level = random.pick(&["-O1", "-O3", "-O3", "-Os", "-O2 --passes=classic", &shuffled, &shuffled]);
    let machine = match target {
        _ if target == Target::host() => "-march=native",
        Target::X86_64 => "-march=x86-64-v2",
        Target::Aarch64 => "-march=armv8.1-a",
        Target::Riscv64 => "-march=rv64gc_zba_zbb_zbs",
    };
    let hardening = random.pick(&["-fstack-protector-strong", "-fstack-clash-protection"]);
    let extra = random.pick(&[machine, machine, "-g", "-fPIC", "-fwrapv", "-frounding-math", hardening]);
    [
        "-O0".to_owned(),
        "-O2".to_owned(),
        format!("{level} {extra}"),
        format!("{level} {extra} -fcranelift-allocator"),
    ]
}

fn generate(kind: Kind, seed: u64) -> Program {
    let source = match kind {
        Kind::Passes | Kind::Ir => Source::Ir(Box::new(random_ir::program(seed))),
        Kind::C => Source::C { prelude: random_c::PRELUDE, text: random_c::program(seed) },
        Kind::Csmith => Source::C { prelude: csmith::PRELUDE, text: csmith::program(seed) },
    };
    Program { seed, source }
}

fn references(batch: &Batch, programs: &[Program]) -> Vec<String> {
    let interpreted = programs.iter().map(|program| match &program.source {
        Source::Ir(module) => Some(interpreted::output(module).expect("the program is valid") + SUCCESS),
        Source::C { .. } => None,
    });
    interpreted.collect::<Option<_>>().unwrap_or_else(|| {
        let mut gcc = batch.target.tool("gcc");
        // Without `-frounding-math`, gcc 12 makes `0.0 - (float)0` a negative zero.
        // On RISC-V, `-pthread` links the library that has the narrow atomics.
        gcc.args(["-O0", "-ffp-contract=off", "-frounding-math", "-pthread"]);
        batch.build(gcc).unwrap_or_else(|error| panic!("gcc rejects a generated program: {error}"));
        batch.run(&programs.iter().map(|program| program.seed).collect::<Vec<_>>(), REFERENCE_MILLISECONDS)
    })
}

fn compiler(target: Target, flags: &str) -> Command {
    let mut command = hoist();
    command.args([target.flag(), "--verify"]).args(flags.split(' '));
    command
}

pub(crate) fn hunt(kind: Kind, seeds: Range<u64>) -> Findings {
    let number = seeds.start / BATCH;
    let target = target_for(number);
    let flag_sets = flag_sets(&mut Random::new(number), target);
    let programs: Vec<Program> = seeds.map(|seed| generate(kind, seed)).collect();
    let batch = Batch::new(&programs, target);
    let mut cases: Vec<(&Program, String)> = programs.iter().zip(references(&batch, &programs)).collect();
    cases.retain(|(_, expected)| expected.ends_with(SUCCESS));
    let mut findings =
        Findings { compared: cases.len(), skipped: programs.len() - cases.len(), failures: Vec::new() };
    for flags in &flag_sets {
        let seeds: Vec<u64> = cases.iter().map(|(program, _)| program.seed).collect();
        let outputs = batch.build(compiler(target, flags)).map(|_| batch.run(&seeds, OUR_MILLISECONDS));
        let differs =
            |index: usize| outputs.as_ref().map_or(true, |outputs| outputs[index] != cases[index].1);
        let suspects: Vec<_> =
            (0..cases.len()).filter(|&index| differs(index)).map(|index| &cases[index]).collect();
        let examine = |(program, expected): &&(&Program, String)| {
            Suspect::new(program, expected, target, flags).examine(kind)
        };
        let mut failures: Vec<Failure> = suspects.iter().filter_map(examine).take(MOST_FAILURES).collect();
        if let (Some((program, _)), true) = (suspects.first(), failures.is_empty()) {
            let summary = format!("{} {flags} fails, but only with the rest of its batch", target.flag());
            failures.push(Failure { seed: program.seed, summary, files: vec![("batch.c", batch.text())] });
        }
        if !failures.is_empty() {
            findings.failures = failures;
            break;
        }
    }
    findings
}

/// A program from a batch that went wrong, on its own.
struct Suspect<'a> {
    batch: Batch,
    seed: u64,
    expected: &'a str,
    flags: &'a str,
}

impl<'a> Suspect<'a> {
    fn new(program: &Program, expected: &'a str, target: Target, flags: &'a str) -> Suspect<'a> {
        Suspect {
            batch: Batch::new(std::slice::from_ref(program), target),
            seed: program.seed,
            expected,
            flags,
        }
    }

    fn limited(&self, limit: usize) -> Command {
        compiler(self.batch.target, &format!("{} --pass-limit={limit}", self.flags))
    }

    fn goes_wrong(&self, compiler: Command) -> bool {
        self.batch.build(compiler).is_err()
            || self.batch.run(&[self.seed], OUR_MILLISECONDS) != [self.expected]
    }

    fn examine(&self, kind: Kind) -> Option<Failure> {
        let (target, flags) = (self.batch.target, self.flags);
        if !self.goes_wrong(compiler(target, flags)) {
            return None;
        }
        let limit = first_failing(|limit| self.goes_wrong(self.limited(limit)));
        let cause = match self.batch.build(self.limited(limit)) {
            Err(messages) => format!("does not compile: {}", messages.trim()),
            Ok(_) if limit == 0 => "wrong output with no pass run".to_owned(),
            Ok(note) => format!("wrong output: {}", note.trim()),
        };
        let name = if kind == Kind::Ir { "program.tac" } else { "program.c" };
        let mut files =
            vec![(name, kind.source(self.seed)), ("expected.txt", self.expected.replace(SUCCESS, ""))];
        files.extend(
            self.dump("before.tac", limit.saturating_sub(1)).into_iter().chain(self.dump("after.tac", limit)),
        );
        files.extend((kind != Kind::Ir).then(|| ("interesting.sh", self.reduction_test(limit))));
        Some(Failure {
            seed: self.seed,
            summary: format!("{} {flags} --pass-limit={limit}: {cause}", target.flag()),
            files,
        })
    }

    fn dump(&self, name: &'static str, limit: usize) -> Option<(&'static str, String)> {
        let outcome =
            self.limited(limit).args(["-w", "--emit=tac", "-o", "-"]).arg(self.batch.first_input()).run();
        outcome.status.success().then_some((name, outcome.stdout))
    }

    /// A script that tells cvise whether a smaller program still shows the fault, which `limit` passes bring out.
    fn reduction_test(&self, limit: usize) -> String {
        let target = self.batch.target;
        let symptom =
            |compiler| if self.batch.build(compiler).is_ok() { "wrong output" } else { "does not compile" };
        let without_passes = if limit == 0 { symptom(self.limited(0)) } else { "right output" };
        REDUCTION_TEST
            .replace("@HOIST@", &hoist_path().to_string_lossy())
            .replace("@FLAGS@", &format!("{} --verify {}", target.flag(), self.flags))
            .replace("@GCC@", &words(&target.tool("gcc")))
            .replace("@RUN@", &words(&target.command("")))
            .replace("@SYMPTOM@", symptom(compiler(target, self.flags)))
            .replace("@SYMPTOM_WITHOUT_PASSES@", without_passes)
    }
}

/// A command as it is typed, given that none of its words needs quotes.
fn words(command: &Command) -> String {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ").trim_end().to_owned()
}
