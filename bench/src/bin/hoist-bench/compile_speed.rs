//! Hoist beside gcc on the compilations that people wait for: the two largest files, a parallel
//! make, and the smallest program.

use std::fs;
use std::process::Command;

use hoist_bench::{Result, Workload};

use crate::build::Builder;
use crate::compiler::Compiler;
use crate::cost::{Cost, race};
use crate::settings::Settings;
use crate::table::{Table, figure};

/// The workloads whose first source file is very large.
const LARGE: [&str; 2] = ["sqlite", "quickjs"];
const HELLO: &str = "#include <stdio.h>\nint main(void) { puts(\"Hello, world\"); }\n";
const HELLO_ROUNDS: usize = 20;

pub(crate) fn measure(settings: &Settings, builder: &mut Builder) -> Result<Table> {
    let header = [
        "Compilation",
        "Hoist (s)",
        "gcc (s)",
        "Times faster",
        "On all processors",
        "Hoist (MB)",
        "gcc (MB)",
    ];
    let mut table = Table::new("Compile speed", &header);
    let mut add = |label: &str, [ours, theirs]: [Cost; 2]| {
        let faster = [theirs.elapsed / ours.elapsed, theirs.processor / ours.processor];
        let cells = [[ours.elapsed, theirs.elapsed], faster, [ours.memory, theirs.memory]];
        table.add(label, cells.into_iter().flatten().map(Some).map(figure));
    };
    let pair = |level| [Compiler::hoist(&settings.hoist, level), Compiler::gcc(level)];
    for level in ["-O2", "-O0"] {
        for workload in settings.workloads.iter().filter(|workload| LARGE.contains(&workload.name.as_str())) {
            let [ours, theirs] = pair(level).map(|compiler| builder.build(workload, &compiler));
            let file = workload.sources[0].file_name().unwrap_or_default().display();
            add(&format!("{file}, {level}"), [ours?.costs[0], theirs?.costs[0]]);
        }
    }
    if let Some(lua) = settings.workloads.iter().find(|workload| workload.name == "lua") {
        add("Lua, make -j2, -O2", race(1, pair("-O2").map(|compiler| make(settings, lua, &compiler)))?);
    }
    fs::write(settings.folder.join("hello.c"), HELLO)?;
    let hello = pair("-O2").map(|compiler| {
        let mut command = compiler.command();
        command.current_dir(&settings.folder).args(["hello.c", "-o", "hello"]);
        command
    });
    add("Hello world, -O2, linked", race(HELLO_ROUNDS, hello)?);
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
