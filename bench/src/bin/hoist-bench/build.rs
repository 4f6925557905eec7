//! Builds a workload, one process per file and one file at a time, and remembers what that cost.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use hoist_bench::{Result, Workload};

use crate::compiler::Compiler;
use crate::cost::{Cost, measure};
use crate::settings::Settings;

#[derive(Clone)]
pub(crate) struct Build {
    pub(crate) executable: PathBuf,
    /// One for each source file, in order. Linking is left out.
    pub(crate) costs: Vec<Cost>,
    /// The bytes of machine code in the objects.
    pub(crate) code_size: f64,
}

impl Build {
    pub(crate) fn total(&self) -> Cost {
        self.costs.iter().copied().fold(Cost::default(), Cost::then)
    }
}

/// Makes each build once, for whichever sections of the report ask for it.
pub(crate) struct Builder<'a> {
    settings: &'a Settings,
    finished: HashMap<PathBuf, Build>,
    notes: BTreeSet<String>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(settings: &'a Settings) -> Builder<'a> {
        Builder { settings, finished: HashMap::new(), notes: BTreeSet::new() }
    }

    pub(crate) fn build(&mut self, workload: &Workload, compiler: &Compiler) -> Result<Build> {
        let folder = self.settings.folder.join(compiler.folder_name()).join(&workload.name);
        if let Some(build) = self.finished.get(&folder) {
            return Ok(build.clone());
        }
        let executable = folder.join(&workload.name);
        let record = folder.join("costs.json");
        let objects: Vec<_> =
            (0..workload.sources.len()).map(|index| folder.join(format!("{index}.o"))).collect();
        let costs = if self.settings.reuse && !compiler.is_ours() && is_current(&record, workload) {
            self.note(format!(
                "Builds by {}, and any compile figures, come from an earlier run.",
                compiler.title
            ));
            let costs: Vec<[f64; 3]> = serde_json::from_slice(&fs::read(&record)?)?;
            costs
                .into_iter()
                .map(|[elapsed, processor, memory]| Cost { elapsed, processor, memory })
                .collect()
        } else {
            eprintln!("building {} with {}", workload.name, compiler.title);
            fs::create_dir_all(&folder)?;
            let costs = compile(workload, compiler, &objects)?;
            measure(compiler.command().args(&objects).args(&compiler.libraries).arg("-o").arg(&executable))?;
            let rows: Vec<_> = costs.iter().map(|cost| [cost.elapsed, cost.processor, cost.memory]).collect();
            fs::write(&record, serde_json::to_vec(&rows)?)?;
            costs
        };
        let build = Build { executable, costs, code_size: code_size(&objects)? };
        self.finished.insert(folder, build.clone());
        Ok(build)
    }

    /// Adds a line to the end of the report.
    pub(crate) fn note(&mut self, note: String) {
        self.notes.insert(note);
    }

    pub(crate) fn print_notes(&self) {
        self.notes.iter().for_each(|note| println!("- {note}"));
    }
}

fn compile(workload: &Workload, compiler: &Compiler, objects: &[PathBuf]) -> Result<Vec<Cost>> {
    let compile_one = |(source, object)| {
        let mut command = compiler.command();
        command.args(&workload.flags).arg("-c").arg(source).arg("-o").arg(object);
        Ok(measure(&mut command)?.0)
    };
    workload.sources.iter().zip(objects).map(compile_one).collect()
}

fn is_current(record: &Path, workload: &Workload) -> bool {
    let modified = |path: &Path| fs::metadata(path).and_then(|metadata| metadata.modified()).ok();
    workload.sources.iter().all(|source| modified(source) < modified(record))
}

fn code_size(objects: &[PathBuf]) -> Result<f64> {
    let (_, listing) = measure(Command::new("size").arg("-A").args(objects))?;
    let code = listing.lines().filter(|line| line.starts_with(".text"));
    Ok(code.filter_map(|line| line.split_whitespace().nth(1)?.parse::<f64>().ok()).sum())
}
