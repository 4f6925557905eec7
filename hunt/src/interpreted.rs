//! The property that every pass has: on a valid program, its result verifies and prints the same.

use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::time::Duration;

use hoist_middle::interpret::{self, Fault, Settings};
use hoist_middle::ir::Module;
use hoist_middle::{Level, Observer, Options, Pass, Selection, Step, optimize, print};

use crate::bisect::first_failing;
use crate::shrink::shrink;
use crate::{Failure, Findings, Random, random_ir};

/// Far more than any valid program takes, even after passes that lengthen it.
const STEP_LIMIT: u64 = 400_000;
const RANDOM_ORDERS: usize = 3;

/// What a program prints. A broken overflow mark and an unassigned variable are faults too.
pub(crate) fn interpret(module: &Module, step_limit: u64) -> Result<String, Fault> {
    let mut settings = Settings::default();
    (settings.strict, settings.step_limit) = (true, Some(step_limit));
    let mut output = Vec::new();
    interpret::run(module, &mut std::io::empty(), &mut output, &settings)?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}

pub(crate) fn output(module: &Module) -> Result<String, Fault> {
    interpret(module, STEP_LIMIT)
}

pub(crate) fn hunt(seeds: Range<u64>) -> Findings {
    let check = |seed| {
        let module = random_ir::program(seed);
        let expected = output(&module).expect("the generator's programs are valid");
        let options = plans(&mut Random::new(seed))
            .into_iter()
            .find(|plan| fault(&module, &expected, plan).is_some())?;
        Some(explain(seed, module, options))
    };
    Findings { compared: seeds.clone().count(), skipped: 0, failures: seeds.filter_map(check).collect() }
}

pub(crate) fn random_order(random: &mut Random) -> Vec<Pass> {
    let passes: Vec<Pass> = Pass::all().collect();
    (0..random.within(2..=24)).map(|_| random.pick(&passes)).collect()
}

/// Each pass alone, some random orders, the textbook's suite and two levels.
fn plans(random: &mut Random) -> Vec<Options> {
    let mut lists: Vec<Vec<Pass>> = Pass::all().map(|pass| vec![pass]).collect();
    lists.extend((0..RANDOM_ORDERS).map(|_| random_order(random)));
    let selections = lists.into_iter().map(Selection::List).chain([Selection::Classic, Selection::Level]);
    let other_level = (random.pick(&[Level::O1, Level::O3, Level::Os]), Selection::Level);
    let plan = |(level, selection)| {
        let mut options = Options::default();
        (options.level, options.selection, options.verify) = (level, selection, true);
        options.machine.scaled_addressing = random.percent(70);
        // Any limit keeps the work on this thread, where a panic can be caught.
        options.pass_limit = Some(usize::MAX);
        options
    };
    selections.map(|selection| (Level::O2, selection)).chain([other_level]).map(plan).collect()
}

fn optimized(module: &Module, options: &Options, observer: &dyn Observer) -> Result<Module, String> {
    let mut module = module.clone();
    match panic::catch_unwind(AssertUnwindSafe(|| optimize(&mut module, options, observer))) {
        Ok(()) => Ok(module),
        Err(cause) => {
            let message =
                cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref::<&str>().copied());
            Err(format!("panics: {}", message.unwrap_or_default()))
        }
    }
}

/// What optimizing does wrong, if anything.
fn fault(module: &Module, expected: &str, options: &Options) -> Option<String> {
    match optimized(module, options, &()) {
        Err(panic) => Some(panic),
        Ok(result) if result == *module => None,
        Ok(result) => match output(&result) {
            Ok(actual) => (actual != expected).then(|| "changes the output".to_owned()),
            Err(fault) => Some(format!("makes the program fail: {fault}")),
        },
    }
}

/// Remembers the last pass to run, and on what.
#[derive(Default)]
struct LastStep(Mutex<String>);

impl LastStep {
    fn set(&self, description: String) {
        *self.0.lock().expect("nothing panics under the lock") = description;
    }
}

impl Observer for LastStep {
    fn step(&self, step: Step<'_>) {
        self.set(format!("`{}` on `{}`", step.pass.name(), step.symbols[step.function.symbol].name));
    }

    fn module_step(&self, pass: Pass, _: &Module, _: Duration) {
        self.set(format!("`{}`", pass.name()));
    }
}

/// Shrinks the program, and finds the first run of a pass that breaks it.
fn explain(seed: u64, module: Module, options: Options) -> Failure {
    let fault_under = |module: &Module, options: &Options| fault(module, &output(module).ok()?, options);
    let module = shrink(module, |module| fault_under(module, &options).is_some());
    let limited = |limit| {
        let mut options = options.clone();
        options.pass_limit = Some(limit);
        options
    };
    let limit = first_failing(|limit| fault_under(&module, &limited(limit)).is_some());
    let last = LastStep::default();
    let [before, after] =
        [limit.saturating_sub(1), limit].map(|limit| optimized(&module, &limited(limit), &last));
    let culprit = match hoist_middle::current_activity().filter(|_| after.is_err()) {
        Some((pass, function)) => format!("`{}` on `{function}`", pass.name()),
        None => last.0.into_inner().unwrap_or_default(),
    };
    let summary = format!("{culprit} {}", fault_under(&module, &limited(limit)).unwrap_or_default());
    let texts = [("program.tac", Ok(module)), ("before.tac", before), ("after.tac", after)];
    let files =
        texts.into_iter().filter_map(|(name, module)| Some((name, print::module(&module.ok()?)))).collect();
    Failure { seed, summary, files }
}
