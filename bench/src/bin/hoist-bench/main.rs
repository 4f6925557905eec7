//! The benchmark: builds every workload with Hoist and its peers, checks that the outputs agree,
//! and prints the measures as Markdown. Progress goes to standard error.

mod build;
mod chart;
mod compile_speed;
mod compiler;
mod cost;
mod counter;
mod goals;
mod instructions;
mod mean;
mod results;
mod scaling;
mod settings;
mod table;
mod target;

use std::process::ExitCode;
use std::{env, fs};

use hoist_bench::Result;

use crate::instructions::Instructions;
use crate::results::Results;
use crate::settings::{Section, Settings, USAGE};

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    if arguments.iter().any(|argument| argument == "--help") {
        print!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    match Settings::parse(&arguments).and_then(|settings| benchmark(&settings)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("hoist-bench: {error}");
            ExitCode::FAILURE
        }
    }
}

fn benchmark(settings: &Settings) -> Result<()> {
    fs::create_dir_all(&settings.folder)?;
    let (mut builder, mut goals) = (build::Builder::new(settings), goals::Goals::new());
    if settings.sections.contains(&Section::Workloads) {
        let results = Results::measure(settings, &mut builder)?;
        results.print();
        results.judge(&mut goals);
        if let Some(path) = &settings.chart {
            fs::write(path, chart::draw(&results))?;
        }
    }
    if settings.sections.contains(&Section::Instructions) {
        let instructions = Instructions::measure(settings, &mut builder)?;
        instructions.print();
        instructions.judge(&mut goals);
    }
    if settings.sections.contains(&Section::Compile) {
        compile_speed::measure(settings, &mut builder, &mut goals)?.print();
    }
    if settings.sections.contains(&Section::Scaling) {
        scaling::measure(settings, &mut goals)?.print();
    }
    goals.print();
    builder.print_notes();
    Ok(())
}
