//! The command that runs a hunt, prints its counts and saves its failures.

use std::error::Error;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{SystemTime, UNIX_EPOCH};
use std::{env, fs, panic};

use hoist_hunt::{BATCH, Failure, Findings, Kind};

const USAGE: &str = "\
Usage: hoist-hunt [options] [passes] [ir] [c] [csmith]

Tries random programs of those kinds (default: all) on this checkout, or on the compiler that HOIST names.

  --count=N      programs of each kind (default: 1000)
  --seed=N       the first seed (default: a fresh one)
  --folder=PATH  where failures are saved (default: target/hunt)
  --print        print the first seed's program and stop
";
/// More failures than this seldom show anything new.
const MOST_FAILURES: usize = 6;

struct Settings {
    kinds: Vec<Kind>,
    count: u64,
    seed: u64,
    folder: PathBuf,
    print: bool,
}

impl Settings {
    fn parse() -> Result<Settings, Box<dyn Error>> {
        let seed = SystemTime::now().duration_since(UNIX_EPOCH)?.as_secs() % 100_000 * 10_000;
        let folder = hoist_tests::repository().join("target/hunt");
        let mut settings = Settings { kinds: Vec::new(), count: 1000, seed, folder, print: false };
        for argument in env::args().skip(1) {
            match (argument.split_once('='), Kind::ALL.into_iter().find(|kind| kind.name() == argument)) {
                (_, Some(kind)) => settings.kinds.push(kind),
                (Some(("--count", count)), _) => settings.count = count.parse()?,
                (Some(("--seed", seed)), _) => settings.seed = seed.parse()?,
                (Some(("--folder", folder)), _) => settings.folder = folder.into(),
                _ if argument == "--print" => settings.print = true,
                _ => return Err(format!("unknown argument {argument}\n\n{USAGE}").into()),
            }
        }
        if settings.kinds.is_empty() {
            settings.kinds = Kind::ALL.to_vec();
        }
        Ok(settings)
    }
}

fn main() -> ExitCode {
    if env::args().any(|argument| argument == "--help") {
        print!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    // A pass that panics does so again at each step of shrinking, and is reported once as a failure.
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if hoist_middle::current_activity().is_none() {
            report(panic);
        }
    }));
    match Settings::parse().and_then(|settings| run(&settings)) {
        Ok(0) => ExitCode::SUCCESS,
        Ok(_) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("hoist-hunt: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Gives the number of failures.
fn run(settings: &Settings) -> Result<usize, Box<dyn Error>> {
    let mut failures = 0;
    for &kind in &settings.kinds {
        if settings.print {
            print!("{}", kind.source(settings.seed));
        } else {
            failures += hunt(kind, settings)?;
        }
    }
    Ok(failures)
}

fn hunt(kind: Kind, settings: &Settings) -> Result<usize, Box<dyn Error>> {
    let (mut total, mut next, end) = (Findings::default(), settings.seed, settings.seed + settings.count);
    while next < end && total.failures.len() < MOST_FAILURES {
        let seeds = next..end.min((next + 1).next_multiple_of(BATCH));
        next = seeds.end;
        let findings = kind.hunt(seeds);
        for failure in &findings.failures {
            let folder = settings.folder.join(format!("{}-{}", kind.name(), failure.seed));
            save(failure, &folder)?;
            println!("{} {failure}\n    saved in {}", kind.name(), folder.display());
        }
        total += findings;
    }
    let (name, Findings { compared, skipped, failures }) = (kind.name(), total);
    let seeds = settings.seed..next;
    println!("{name}, seeds {seeds:?}: {compared} compared, {skipped} skipped, {} failed", failures.len());
    Ok(failures.len())
}

fn save(failure: &Failure, folder: &Path) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    fs::write(folder.join("summary.txt"), format!("{failure}\n"))?;
    for (name, contents) in &failure.files {
        fs::write(folder.join(name), contents)?;
        if contents.starts_with("#!") {
            fs::set_permissions(folder.join(name), fs::Permissions::from_mode(0o755))?;
        }
    }
    Ok(())
}
