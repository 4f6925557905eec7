//! The instructions that Hoist's code executes on each target, over those that gcc's does.
//!
//! Times under an emulator mean little, but counts hold on any host, busy or not.

use hoist_bench::{Group, Result, Size, Workload};

use crate::build::Builder;
use crate::compiler::Compiler;
use crate::counter::Counter;
use crate::goals::Goals;
use crate::mean::geometric_mean;
use crate::settings::Settings;
use crate::table::{Table, figure};
use crate::target::Target;

/// The goals for the real programs' ratios on the targets whose run time is not measured.
const MEAN_GOAL: f64 = 1.03;
const WORST_GOAL: f64 = 1.12;

#[derive(Clone, Copy)]
struct Counts {
    gcc: u64,
    hoist: u64,
}

impl Counts {
    fn ratio(self) -> f64 {
        self.hoist as f64 / self.gcc as f64
    }
}

struct Row<'a> {
    workload: &'a Workload,
    /// One for each target.
    counts: Vec<Counts>,
}

pub(crate) struct Instructions<'a> {
    targets: &'a [Target],
    rows: Vec<Row<'a>>,
}

impl<'a> Instructions<'a> {
    pub(crate) fn measure(settings: &'a Settings, builder: &mut Builder) -> Result<Instructions<'a>> {
        let counter = Counter::build(&settings.folder)?;
        let mut rows = Vec::new();
        for workload in &settings.workloads {
            let count_on = |&target| count(workload, target, settings, builder, &counter);
            rows.push(Row {
                workload,
                counts: settings.targets.iter().map(count_on).collect::<Result<_>>()?,
            });
        }
        Ok(Instructions { targets: &settings.targets, rows })
    }

    pub(crate) fn print(&self) {
        let mut header = vec!["Workload".to_owned()];
        for target in self.targets {
            header.extend([format!("{}: gcc (millions)", target.title()), "Hoist".to_owned()]);
        }
        let mut table = Table::new("Instructions executed over gcc -O2's", &header);
        for group in Group::ALL.into_iter().filter(|&group| self.rows_of(group).next().is_some()) {
            for row in self.rows_of(group) {
                let cells = row.counts.iter().flat_map(|counts| [counts.gcc as f64 / 1e6, counts.ratio()]);
                table.add(&row.workload.name, cells.map(Some).map(figure));
            }
            let means = (0..self.targets.len()).flat_map(|column| [None, self.mean(group, column)]);
            table.add(&format!("**{}, geometric mean**", group.name()), means.map(figure));
        }
        table.print();
    }

    pub(crate) fn judge(&self, goals: &mut Goals) {
        for (column, target) in self.targets.iter().enumerate() {
            if *target == Target::X86_64 {
                continue;
            }
            let measure = format!("Instructions on {} over gcc -O2's", target.title());
            if let Some(mean) = self.mean(Group::Programs, column) {
                goals.at_most(&format!("{measure}: programs"), MEAN_GOAL, mean);
            }
            let ratios = self.rows_of(Group::Programs).map(|row| (row.counts[column].ratio(), row.workload));
            if let Some((ratio, worst)) = ratios.max_by(|left, right| left.0.total_cmp(&right.0)) {
                goals.at_most(&format!("{measure}: the worst program, {}", worst.name), WORST_GOAL, ratio);
            }
        }
    }

    fn mean(&self, group: Group, column: usize) -> Option<f64> {
        geometric_mean(self.rows_of(group).map(|row| row.counts[column].ratio()))
    }

    fn rows_of(&self, group: Group) -> impl Iterator<Item = &Row<'a>> {
        self.rows.iter().filter(move |row| row.workload.group == group)
    }
}

/// Builds and runs a workload with both compilers, and checks that the outputs agree.
fn count(
    workload: &Workload,
    target: Target,
    settings: &Settings,
    builder: &mut Builder,
    counter: &Counter,
) -> Result<Counts> {
    let by_gcc = builder.build(workload, &Compiler::gcc_for(target))?.executable;
    let by_hoist = builder.build(workload, &Compiler::hoist_for(&settings.hoist, target))?.executable;
    eprintln!("counting {} on {}", workload.name, target.title());
    let arguments = workload.arguments(Size::Tenth);
    let gcc = counter.run(target, &by_gcc, &arguments)?;
    let hoist = counter.run(target, &by_hoist, &arguments)?;
    if hoist.output != gcc.output {
        return Err(format!("{} does not print what gcc's build does", by_hoist.display()).into());
    }
    Ok(Counts { gcc: gcc.instructions, hoist: hoist.instructions })
}
