//! Builds and runs each workload with each compiler, and tabulates the ratios to `gcc -O2`.

use std::fs;
use std::process::Command;

use hoist_bench::{Group, Result, Size, Workload};

use crate::build::{Build, Builder};
use crate::compiler::{Compiler, Role};
use crate::cost::measure;
use crate::goals::Goals;
use crate::mean::geometric_mean;
use crate::settings::Settings;
use crate::table::{Table, figure};

/// Indices of the two compilers that are always there.
pub(crate) const REFERENCE: usize = 0;
const HOIST: usize = 1;

#[derive(Clone, Copy)]
pub(crate) enum Measure {
    RunTime,
    CompileTime,
    CompileProcessorTime,
    CompileMemory,
    CodeSize,
}

impl Measure {
    const ALL: [Measure; 5] = [
        Measure::RunTime,
        Measure::CompileTime,
        Measure::CompileProcessorTime,
        Measure::CompileMemory,
        Measure::CodeSize,
    ];

    pub(crate) fn title(self) -> &'static str {
        match self {
            Measure::RunTime => "Run time",
            Measure::CompileTime => "Compile time",
            Measure::CompileProcessorTime => "Compiler's processor time",
            Measure::CompileMemory => "Compiler's peak memory",
            Measure::CodeSize => "Code size",
        }
    }

    fn unit(self) -> &'static str {
        match self {
            Measure::RunTime | Measure::CompileTime | Measure::CompileProcessorTime => "s",
            Measure::CompileMemory => "MB",
            Measure::CodeSize => "kB",
        }
    }

    fn of(self, entry: &Entry) -> f64 {
        match self {
            Measure::RunTime => entry.run_time,
            Measure::CompileTime => entry.build.total().elapsed,
            Measure::CompileProcessorTime => entry.build.total().processor,
            Measure::CompileMemory => entry.build.total().memory,
            Measure::CodeSize => entry.build.code_size / 1000.0,
        }
    }
}

struct Entry {
    build: Build,
    /// The least processor time of any run.
    run_time: f64,
}

struct Row<'a> {
    workload: &'a Workload,
    /// One for each compiler; none for a peer that cannot build the workload.
    entries: Vec<Option<Entry>>,
}

impl Row<'_> {
    fn value(&self, measure: Measure, compiler: usize) -> Option<f64> {
        self.entries[compiler].as_ref().map(|entry| measure.of(entry))
    }

    fn ratio(&self, measure: Measure, compiler: usize, base: usize) -> Option<f64> {
        Some(self.value(measure, compiler)? / self.value(measure, base)?)
    }

    /// Takes the compilers in turn, so that a slow spell of the machine falls on all of them.
    fn run(&mut self, compilers: &[Compiler], rounds: usize) -> Result<()> {
        eprintln!("running {}", self.workload.name);
        let (mut expected, unchanged) = (None, self.variants_that_change_nothing(compilers)?);
        for round in 0..rounds {
            for (index, (compiler, entry)) in compilers.iter().zip(&mut self.entries).enumerate() {
                let wanted =
                    (round == 0 || compiler.role != Role::UnoptimizedPeer) && !unchanged.contains(&index);
                let Some(entry) = entry.as_mut().filter(|_| wanted) else { continue };
                let executable = &entry.build.executable;
                let (cost, output) =
                    measure(Command::new(executable).args(self.workload.arguments(Size::Full)))?;
                if *expected.get_or_insert_with(|| output.clone()) != output {
                    return Err(
                        format!("{} does not print what gcc's build does", executable.display()).into()
                    );
                }
                entry.run_time = entry.run_time.min(cost.processor);
            }
        }
        let usual = self.value(Measure::RunTime, HOIST).unwrap_or(f64::NAN);
        for index in unchanged {
            self.entries[index].iter_mut().for_each(|entry| entry.run_time = usual);
        }
        Ok(())
    }

    /// Timing the same bytes twice would add only noise.
    fn variants_that_change_nothing(&self, compilers: &[Compiler]) -> Result<Vec<usize>> {
        let bytes = |index: usize| {
            self.entries[index].as_ref().map(|entry| fs::read(&entry.build.executable)).transpose()
        };
        let (usual, mut same) = (bytes(HOIST)?, Vec::new());
        for (index, compiler) in compilers.iter().enumerate() {
            if compiler.role == Role::Variant && bytes(index)? == usual {
                same.push(index);
            }
        }
        Ok(same)
    }
}

pub(crate) struct Results<'a> {
    compilers: Vec<Compiler>,
    rows: Vec<Row<'a>>,
}

impl<'a> Results<'a> {
    pub(crate) fn measure(settings: &'a Settings, builder: &mut Builder) -> Result<Results<'a>> {
        let mut compilers = vec![Compiler::gcc("-O2"), Compiler::hoist(&settings.hoist, "-O2")];
        compilers.extend(settings.others.iter().cloned());
        let mut rows = Vec::new();
        for workload in &settings.workloads {
            let mut row = Row { workload, entries: Vec::new() };
            for (index, compiler) in compilers.iter().enumerate() {
                row.entries.push(match builder.build(workload, compiler) {
                    Ok(build) => Some(Entry { build, run_time: f64::INFINITY }),
                    Err(error) if compiler.is_ours() || index == REFERENCE => return Err(error),
                    Err(_) => {
                        let (title, name) = (&compiler.title, &workload.name);
                        builder.note(format!("{title} cannot build {name}, which its means leave out."));
                        None
                    }
                });
            }
            row.run(&compilers, settings.runs)?;
            rows.push(row);
        }
        Ok(Results { compilers, rows })
    }

    /// Every compiler but the variants, with its index.
    pub(crate) fn contestants(&self) -> impl Iterator<Item = (usize, &Compiler)> {
        self.compilers.iter().enumerate().filter(|(_, compiler)| compiler.role != Role::Variant)
    }

    /// The geometric mean, over a group, of one compiler's figures divided by another's.
    pub(crate) fn mean(&self, measure: Measure, group: Group, compiler: usize, base: usize) -> Option<f64> {
        geometric_mean(self.rows_of(group).filter_map(|row| row.ratio(measure, compiler, base)))
    }

    pub(crate) fn print(&self) {
        Measure::ALL.into_iter().for_each(|measure| self.ratios(measure).print());
        self.variants().print();
    }

    pub(crate) fn judge(&self, goals: &mut Goals) {
        self.judge_against(REFERENCE, "gcc -O2's", [1.10, 1.00], 1.5, goals);
        if let Some(index) = self.compilers.iter().position(|compiler| compiler.role == Role::NoPasses) {
            self.judge_against(index, "that with no passes", [0.85, 0.80], 1.05, goals);
        }
    }

    fn judge_against(&self, base: usize, title: &str, means: [f64; 2], worst: f64, goals: &mut Goals) {
        for (group, bound) in Group::ALL.into_iter().zip(means) {
            if let Some(mean) = self.mean(Measure::RunTime, group, HOIST, base) {
                goals.at_most(&format!("Run time over {title}: {}", group.name()), bound, mean);
            }
        }
        let ratios =
            self.rows.iter().filter_map(|row| Some((row.ratio(Measure::RunTime, HOIST, base)?, row)));
        if let Some((ratio, row)) = ratios.max_by(|left, right| left.0.total_cmp(&right.0)) {
            goals.at_most(&format!("Run time over {title}: the worst, {}", row.workload.name), worst, ratio);
        }
    }

    fn rows_of(&self, group: Group) -> impl Iterator<Item = &Row<'a>> {
        self.rows.iter().filter(move |row| row.workload.group == group)
    }

    fn ratios(&self, measure: Measure) -> Table {
        let others = || self.contestants().filter(|&(index, _)| index != REFERENCE);
        let mut header = vec!["Workload".to_owned(), format!("gcc -O2 ({})", measure.unit())];
        header.extend(others().map(|(_, compiler)| compiler.title.clone()));
        let mut table = Table::new(&format!("{} over gcc -O2's", measure.title()), &header);
        for group in Group::ALL.into_iter().filter(|&group| self.rows_of(group).next().is_some()) {
            // Only in run time do the kernels differ enough to deserve a line each.
            let in_detail = group == Group::Programs || matches!(measure, Measure::RunTime);
            for row in self.rows_of(group).filter(|_| in_detail) {
                let ratios = others().map(|(index, _)| row.ratio(measure, index, REFERENCE));
                table.add(
                    &row.workload.name,
                    [row.value(measure, REFERENCE)].into_iter().chain(ratios).map(figure),
                );
            }
            let means = others().map(|(index, _)| self.mean(measure, group, index, REFERENCE));
            table.add(
                &format!("**{}, geometric mean**", group.name()),
                [None].into_iter().chain(means).map(figure),
            );
        }
        table
    }

    fn variants(&self) -> Table {
        let header = ["Variant", "Programs", "Kernels", "Least", "Most", "Compile time", "Code size"];
        let mut table =
            Table::new("Over Hoist -O2: run time, then the programs' compile time and size", &header);
        for (index, compiler) in self.compilers.iter().enumerate().skip(HOIST + 1) {
            if !compiler.is_ours() {
                continue;
            }
            let ratio = |row: &Row| row.ratio(Measure::RunTime, index, HOIST).unwrap_or(f64::NAN);
            let order = |left: &&Row, right: &&Row| ratio(left).total_cmp(&ratio(right));
            let describe = |row: &Row| format!("{} ({})", figure(Some(ratio(row))), row.workload.name);
            let means = Group::ALL.map(|group| figure(self.mean(Measure::RunTime, group, index, HOIST)));
            let extremes = [self.rows.iter().min_by(order), self.rows.iter().max_by(order)];
            let extremes = extremes.map(|row| row.map(describe).unwrap_or_default());
            let costs = [Measure::CompileProcessorTime, Measure::CodeSize]
                .map(|measure| figure(self.mean(measure, Group::Programs, index, HOIST)));
            table.add(&compiler.title, means.into_iter().chain(extremes).chain(costs));
        }
        table
    }
}
