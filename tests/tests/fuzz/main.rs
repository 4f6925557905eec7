//! Mutates our own test sources, and requires that the front end answers every mutant with valid IR
//! or an error: no panic, no hang.
//!
//! By default each test runs a quick, fixed batch. `HOIST_FUZZ_SECONDS` makes it run that long instead,
//! from `HOIST_FUZZ_SEED`. Every failing mutant is reduced and saved, and the message says where.

mod mutation;

use std::cell::Cell;
use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{env, fs, iter, thread};

use hoist_frontend::{
    DiagnosticFormat, Input, Language, Options, Outcome, PreprocessedForm, Severity, Standard,
};
use hoist_hunt::Random;
use hoist_middle::Target;
use hoist_tests::repository;

use mutation::Mutator;

const QUICK_BATCH: u64 = 500;
/// As in the compiler itself.
const STACK_SIZE: usize = 256 << 20;
const HANG: Duration = Duration::from_secs(120);

/// The part of the front end that the mutations aim at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Subject {
    Preprocessor,
    C,
    Tac,
}

#[test]
fn preprocessor() {
    fuzz(Subject::Preprocessor);
}

#[test]
fn c_parser() {
    fuzz(Subject::C);
}

#[test]
fn tac_parser() {
    fuzz(Subject::Tac);
}

fn setting(name: &str) -> Option<u64> {
    env::var(name).ok().map(|value| value.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

/// A panic. Those at one place count as one fault.
#[derive(Default)]
struct Fault {
    place: String,
    message: String,
}

thread_local! {
    static LATEST_FAULT: Cell<Fault> = Cell::default();
}

/// Makes panics on the thread that compiles go to [`LATEST_FAULT`] instead of being printed.
fn record_faults() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match (rayon::current_thread_index(), panic.location()) {
        (Some(_), Some(place)) => {
            let message = panic.payload_as_str().unwrap_or_default().to_owned();
            LATEST_FAULT.set(Fault { place: place.to_string(), message });
        }
        _ => print(panic),
    }));
}

/// One mutant, and the settings under which to compile it.
struct Trial {
    subject: Subject,
    /// The file that it came from, beside which its headers are.
    path: PathBuf,
    options: Options,
    /// How the preprocessor is asked for text.
    printing: (Language, PreprocessedForm),
}

impl Trial {
    fn new(subject: Subject, path: &Path, random: &mut Random) -> Trial {
        use PreprocessedForm::{LineMarkers, MacrosOnly, Plain, WithDefinitions};
        let mut options = options_for(random.pick(Target::ALL));
        options.standard =
            random.pick(&[Standard::C89, Standard::C17, Standard::C17, Standard::C23, Standard::C23]);
        options.gnu_extensions = random.below(8) != 0;
        options.debug_info = random.below(2) == 0;
        for warnings in ["all", "extra", "undef", "pedantic"] {
            options.warnings.apply(warnings);
        }
        let language = random.pick(&[Language::C, Language::C, Language::Assembly, Language::PreprocessedC]);
        let form = random.pick(&[LineMarkers, Plain, WithDefinitions, MacrosOnly]);
        Trial { subject, path: path.to_owned(), options, printing: (language, form) }
    }

    /// Whether the text compiles, or else the panic that it causes.
    fn run(&self, text: &[u8]) -> Result<bool, Fault> {
        panic::catch_unwind(AssertUnwindSafe(|| self.compile(text))).map_err(|_| LATEST_FAULT.take())
    }

    fn compile(&self, text: &[u8]) -> bool {
        let input = |language| Input { path: self.path.clone(), bytes: text.to_owned(), language };
        if self.subject == Subject::Preprocessor {
            product_of(hoist_frontend::preprocess(input(self.printing.0), &self.options, self.printing.1));
        }
        let language = if self.subject == Subject::Tac { Language::Tac } else { Language::C };
        let Some(module) = product_of(hoist_frontend::compile(input(language), &self.options)) else {
            return false;
        };
        for function in &module.functions {
            hoist_middle::verify(function).unwrap_or_else(|violation| panic!("invalid IR: {violation:?}"));
        }
        true
    }
}

fn product_of<T>(outcome: Outcome<T>) -> Option<T> {
    for format in [DiagnosticFormat::Plain, DiagnosticFormat::Json] {
        hoist_frontend::render_diagnostics(&outcome.diagnostics, &outcome.sources, format);
    }
    let has_error = outcome.diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error);
    assert_eq!(outcome.product.is_none(), has_error, "a run gives a product or an error");
    outcome.product
}

fn fuzz(subject: Subject) {
    static HOOK: Once = Once::new();
    HOOK.call_once(record_faults);
    let seed = setting("HOIST_FUZZ_SEED").unwrap_or(1);
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{subject:?}-{seed}").to_lowercase());
    fs::create_dir_all(&folder).expect("cannot make the folder for mutants");
    let campaign = Campaign { subject, seed, folder: folder.clone() };
    let (heartbeat, heartbeats) = mpsc::channel();
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .stack_size(STACK_SIZE)
        .build()
        .expect("a thread starts");
    let worker = thread::spawn(move || pool.install(|| campaign.run(heartbeat)));
    assert!(!falls_silent(&heartbeats), "the mutant named 'current' in {} hangs", folder.display());
    let faults = worker.join().expect("the originals can be read and compiled");
    assert!(faults.is_empty(), "see {}: {faults:#?}", folder.display());
}

/// Whether a mutant takes too long. Preparing the originals, before the first beat, is not timed.
fn falls_silent(heartbeats: &Receiver<()>) -> bool {
    let first = heartbeats.recv().map_err(RecvTimeoutError::from);
    let mut beats = iter::once(first).chain(iter::repeat_with(|| heartbeats.recv_timeout(HANG)));
    beats.find_map(Result::err) == Some(RecvTimeoutError::Timeout)
}

struct Campaign {
    subject: Subject,
    seed: u64,
    folder: PathBuf,
}

impl Campaign {
    /// Returns the distinct faults.
    fn run(&self, heartbeat: Sender<()>) -> BTreeSet<String> {
        let extension = if self.subject == Subject::Tac { "tac" } else { "c" };
        let mutator = Mutator::new(self.subject, originals(self.subject));
        let mut random = Random::new(self.seed);
        let (start, duration) = (Instant::now(), setting("HOIST_FUZZ_SECONDS").map(Duration::from_secs));
        let (mut tried, mut accepted, mut faults) = (0, 0, BTreeSet::new());
        while duration.map_or(tried < QUICK_BATCH, |duration| start.elapsed() < duration) {
            let (path, text) = mutator.mutant(&mut random);
            let trial = Trial::new(self.subject, path, &mut random);
            // Nothing can be saved once a stack has overflowed.
            self.save(&format!("current.{extension}"), &text);
            let run = |text: &[u8]| heartbeat.send(()).map_or(Ok(false), |()| trial.run(text));
            match run(&text) {
                Ok(compiles) => accepted += u64::from(compiles),
                Err(Fault { place, message }) if faults.insert(place.clone()) => {
                    let fails_alike = |text: &[u8]| run(text).is_err_and(|other| other.place == place);
                    let name = format!("fault-{tried}.{extension}");
                    self.save(&name, &mutation::reduce(&text, fails_alike));
                    let Options { target, standard, .. } = trial.options;
                    println!("{name} ({target}, {standard:?}): {place}: {message}");
                }
                Err(_) => {}
            }
            tried += 1;
        }
        println!(
            "{:?}: {tried} mutants in {:.0?}, of which {accepted} compiled",
            self.subject,
            start.elapsed()
        );
        if accepted == 0 || accepted == tried {
            faults.insert("the mutants should be neither all valid nor all invalid".to_owned());
        }
        faults
    }

    fn save(&self, name: &str, text: &[u8]) {
        fs::write(self.folder.join(name), text).expect("cannot save a mutant");
    }
}

/// The texts to mutate, each with its file.
fn originals(subject: Subject) -> Vec<(PathBuf, String)> {
    let read = |extension| {
        let paths = ["tests", "examples"]
            .into_iter()
            .flat_map(move |folder| files_under(&repository().join(folder), extension));
        paths.filter_map(|path| fs::read_to_string(&path).ok().map(|text| (path, text)))
    };
    // Written tests use little of the IR's text form, and printed modules use all of it.
    let as_module = |(path, text): (PathBuf, String)| {
        let input = Input { path: path.clone(), bytes: text.into(), language: Language::C };
        let module = hoist_frontend::compile(input, &options_for(Target::X86_64)).product?;
        Some((path, hoist_middle::print::module(&module).to_string()))
    };
    match subject {
        Subject::Preprocessor => read("c").filter(|(_, text)| text.contains("#define")).collect(),
        Subject::C => read("c").collect(),
        Subject::Tac => read("tac").chain(read("c").filter_map(as_module)).collect(),
    }
}

fn options_for(target: Target) -> Options {
    let mut options = Options::new(target);
    let folders =
        [format!("/usr/{target}/include"), format!("/usr/include/{target}"), "/usr/include".to_owned()];
    options.include_paths.platform = folders.map(PathBuf::from).into();
    options
}

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let within = |path: PathBuf| {
        if path.extension().is_some_and(|own| own == extension) {
            vec![path]
        } else {
            files_under(&path, extension)
        }
    };
    paths.into_iter().flat_map(within).collect()
}
