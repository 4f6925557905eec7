//! The benchmark's command line.

use std::path::{self, Path, PathBuf};
use std::process::Command;

use hoist_bench::{Result, Workload};

use crate::compiler::Compiler;
use crate::cost::measure;
use crate::target::Target;

pub(crate) const USAGE: &str = "\
Usage: hoist-bench [options]

  --sections=LIST   workloads, instructions, compile, scaling (default: all four)
  --only=LIST       workloads by name, or the groups `programs` and `kernels`
  --targets=LIST    where instructions are counted: aarch64, riscv64, x86_64 (default: all)
  --compilers=LIST  which of none, gcc-O0, clang and tcc join Hoist and gcc -O2 (default: all)
  --variant=FLAGS   also time Hoist with these flags, such as -fno-inline; may be repeated
  --each-pass       a variant for each pass, switched off
  --runs=N          interleaved runs of each optimized build, of which the best counts (default: 3)
  --reuse           keep the other compilers' builds and compile times from an earlier run
  --chart=FILE      write the geometric means as an SVG chart
  --hoist=PATH      the compiler to measure (default: a release build of this checkout)
  --folder=PATH     where builds go (default: target/bench)

The section `instructions` counts what each workload executes under qemu-user, at a tenth of its size, when
built by Hoist -O2 and by the target's gcc -O2 -ffp-contract=off. gcc's builds take most of the time, so
repeat it with --reuse:

  hoist-bench --sections=instructions --targets=aarch64 --only=programs --reuse
";

/// A part of the report.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Workloads,
    Instructions,
    Compile,
    Scaling,
}

const SECTIONS: [(&str, Section); 4] = [
    ("workloads", Section::Workloads),
    ("instructions", Section::Instructions),
    ("compile", Section::Compile),
    ("scaling", Section::Scaling),
];

pub(crate) struct Settings {
    pub(crate) sections: Vec<Section>,
    pub(crate) workloads: Vec<Workload>,
    pub(crate) targets: Vec<Target>,
    pub(crate) hoist: PathBuf,
    /// The compilers beside Hoist and `gcc -O2`.
    pub(crate) others: Vec<Compiler>,
    pub(crate) runs: usize,
    pub(crate) reuse: bool,
    pub(crate) chart: Option<PathBuf>,
    pub(crate) folder: PathBuf,
}

impl Settings {
    pub(crate) fn parse(arguments: &[String]) -> Result<Settings> {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("");
        let mut settings = Settings {
            sections: SECTIONS.map(|(_, section)| section).to_vec(),
            workloads: Workload::all()?,
            targets: Target::ALL.to_vec(),
            hoist: PathBuf::new(),
            others: Vec::new(),
            runs: 3,
            reuse: false,
            chart: None,
            folder: repository.join("target/bench"),
        };
        let (mut hoist, mut peers, mut variants, mut each_pass) = (None, None, Vec::new(), false);
        for argument in arguments {
            match argument.split_once('=') {
                Some(("--sections", list)) => settings.sections = choose(list, &SECTIONS)?,
                Some(("--only", list)) => settings.workloads = choose_workloads(list, &settings.workloads)?,
                Some(("--targets", list)) => settings.targets = choose_targets(list)?,
                Some(("--compilers", list)) => peers = Some(list),
                Some(("--variant", flags)) => variants.push(flags.to_owned()),
                Some(("--runs", count)) => settings.runs = count.parse::<std::num::NonZeroUsize>()?.get(),
                Some(("--chart", file)) => settings.chart = Some(file.into()),
                Some(("--hoist", file)) => hoist = Some(path::absolute(file)?),
                Some(("--folder", folder)) => settings.folder = path::absolute(folder)?,
                None if argument == "--each-pass" => each_pass = true,
                None if argument == "--reuse" => settings.reuse = true,
                _ => return Err(format!("unknown option {argument}\n\n{USAGE}").into()),
            }
        }
        settings.hoist = hoist.map_or_else(|| build_release(&repository), Ok)?;
        let known = Compiler::optional(&settings.hoist);
        settings.others = match peers {
            Some(list) => choose(list, &known)?,
            None => known.map(|(_, compiler)| compiler).to_vec(),
        };
        if each_pass {
            variants.extend(pass_names(&settings.hoist)?.iter().map(|name| format!("-fno-{name}")));
        }
        settings.others.extend(variants.iter().map(|flags| Compiler::variant(&settings.hoist, flags)));
        Ok(settings)
    }
}

fn choose<T: Clone>(list: &str, choices: &[(&str, T)]) -> Result<Vec<T>> {
    let mut chosen = Vec::new();
    for name in list.split_terminator(',') {
        let before = chosen.len();
        chosen.extend(choices.iter().filter(|(key, _)| *key == name).map(|(_, value)| value.clone()));
        if chosen.len() == before {
            return Err(format!("nothing is named {name}\n\n{USAGE}").into());
        }
    }
    Ok(chosen)
}

fn choose_workloads(list: &str, all: &[Workload]) -> Result<Vec<Workload>> {
    let choices = all.iter().flat_map(|each| [each.name.as_str(), each.group.name()].map(|key| (key, each)));
    Ok(choose(list, &choices.collect::<Vec<_>>())?.into_iter().cloned().collect())
}

fn choose_targets(list: &str) -> Result<Vec<Target>> {
    choose(list, &Target::ALL.map(|target| (target.name(), target)))
}

/// The names in the last section of the compiler's help.
fn pass_names(hoist: &Path) -> Result<Vec<String>> {
    let (_, help) = measure(Command::new(hoist).arg("--help"))?;
    let (_, passes) = help.split_once("\nPasses:\n").ok_or("the compiler's help lists no passes")?;
    let names = passes.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    Ok(names.filter(|name| !name.is_empty()).map(str::to_owned).collect())
}

fn build_release(repository: &Path) -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repository).args(["build", "--release", "--package=hoist", "--target-dir=target"]);
    if !cargo.status()?.success() {
        return Err("the compiler does not build".into());
    }
    Ok(repository.join("target/release/hoist"))
}
