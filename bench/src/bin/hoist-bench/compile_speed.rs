//! Hoist beside gcc on the compilations that people wait for: the two largest files, a parallel
//! make, and the smallest program.

use std::fs;
use std::process::Command;

use hoist_bench::{Result, Workload};

use crate::build::Builder;
use crate::compiler::Compiler;
use crate::cost::{Cost, race};
use crate::goals::Goals;
use crate::settings::Settings;
use crate::table::{Table, figure};

/// The workloads whose first source file is very large.
const LARGE: [&str; 2] = ["sqlite", "quickjs"];
const HELLO: &str = "#include <stdio.h>\nint main(void) { puts(\"Hello, world\"); }\n";
const HELLO_ROUNDS: usize = 20;

/// How many times faster than gcc a compilation should be.
struct Goal {
    elapsed: f64,
    processor: Option<f64>,
}

const LARGE_OPTIMIZED: Goal = Goal { elapsed: 15.0, processor: Some(10.0) };
const LARGE_UNOPTIMIZED: Goal = Goal { elapsed: 6.0, processor: None };
const MAKE: Goal = Goal { elapsed: 8.0, processor: None };
const SMALLEST: Goal = Goal { elapsed: 1.0, processor: None };

impl Goal {
    fn judge(&self, label: &str, ours: Cost, theirs: Cost, goals: &mut Goals) {
        goals.at_least(
            &format!("{label}: times faster than gcc"),
            self.elapsed,
            theirs.elapsed / ours.elapsed,
        );
        if let Some(bound) = self.processor {
            goals.at_least(
                &format!("{label}: times less processor time"),
                bound,
                theirs.processor / ours.processor,
            );
        }
        goals.at_most(&format!("{label}: peak memory over gcc's"), 1.0, ours.memory / theirs.memory);
    }
}

pub(crate) fn measure(settings: &Settings, builder: &mut Builder, goals: &mut Goals) -> Result<Table> {
    let header = [
        "Compilation",
        "Hoist (s)",
        "gcc (s)",
        "Times faster",
        "Times less processor time",
        "Hoist (MB)",
        "gcc (MB)",
    ];
    let mut table = Table::new("Compile speed", &header);
    let mut add = |label: &str, goal: &Goal, [ours, theirs]: [Cost; 2]| {
        goal.judge(label, ours, theirs, goals);
        let faster = [theirs.elapsed / ours.elapsed, theirs.processor / ours.processor];
        let cells = [[ours.elapsed, theirs.elapsed], faster, [ours.memory, theirs.memory]];
        table.add(label, cells.into_iter().flatten().map(Some).map(figure));
    };
    let pair = |level| [Compiler::hoist(&settings.hoist, level), Compiler::gcc(level)];
    for (level, goal) in [("-O2", &LARGE_OPTIMIZED), ("-O0", &LARGE_UNOPTIMIZED)] {
        for workload in settings.workloads.iter().filter(|workload| LARGE.contains(&workload.name.as_str())) {
            let [ours, theirs] = pair(level).map(|compiler| builder.build(workload, &compiler));
            let file = workload.sources[0].file_name().unwrap_or_default().display();
            add(&format!("{file}, {level}"), goal, [ours?.costs[0], theirs?.costs[0]]);
        }
    }
    if let Some(lua) = settings.workloads.iter().find(|workload| workload.name == "lua") {
        let makes = pair("-O2").map(|compiler| make(settings, lua, &compiler));
        add("Lua, make -j2, -O2", &MAKE, race(settings.runs, makes)?);
    }
    fs::write(settings.folder.join("hello.c"), HELLO)?;
    let hello = pair("-O2").map(|compiler| {
        let mut command = compiler.command();
        command.current_dir(&settings.folder).args(["hello.c", "-o", "hello"]);
        command
    });
    add("Hello world, -O2, linked", &SMALLEST, race(HELLO_ROUNDS, hello)?);
    Ok(table)
}

/// Compiles every file of the program by make's built-in rule.
fn make(settings: &Settings, workload: &Workload, compiler: &Compiler) -> Command {
    let mut make = Command::new("make");
    make.current_dir(&settings.folder).args(["-j2", "--always-make", "--file=/dev/null"]);
    make.arg(format!("CC={}", compiler.for_make()));
    make.arg(format!("CFLAGS='{}'", workload.flags.join("' '")));
    make.arg(format!("VPATH={}", workload.folder.display()));
    let own_files = workload.sources.iter().filter_map(|source| source.strip_prefix(&workload.folder).ok());
    make.args(own_files.map(|file| file.with_extension("o")));
    make
}
