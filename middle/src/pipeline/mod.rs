//! Runs the passes over a module.
//!
//! A pipeline is cut into phases at each pass that needs the whole module. Within a phase the functions
//! are optimized in parallel.

mod bottom_up;
mod runner;
mod stages;

use std::cmp::Reverse;
use std::sync::atomic::AtomicUsize;

use rayon::prelude::*;
use runner::Runner;
pub use runner::current_activity;
use rustc_hash::FxHashMap;
use stages::Stage;

use crate::ir::{Function, Module, Symbol, SymbolData, Symbols};
use crate::passes::{Callee, Id, Scope};
use crate::{Level, Observer, Options, Pass, Selection};

/// What the passes on one function may know of the rest of the module.
pub(crate) struct Program<'a> {
    pub(crate) symbols: &'a Symbols,
    pub(crate) options: &'a Options,
    /// The finished functions that this one may inline.
    pub(crate) callees: FxHashMap<Symbol, &'a Callee<'a>>,
}

/// Optimizes a module, on the threads of rayon's current pool. The result does not depend on their number.
pub fn optimize(module: &mut Module, options: &Options, observer: &dyn Observer) {
    let runner = Runner { options, observer, runs: AtomicUsize::new(0) };
    runner.verify_module(module);
    let stages = match &options.selection {
        Selection::Level if options.level == Level::O0 => {
            let has_builtins = module.symbols.values().any(SymbolData::is_explicit_builtin);
            stages::UNOPTIMIZED.iter().copied().chain(has_builtins.then_some(Stage::Run(Id::Libc))).collect()
        }
        Selection::Level => stages::OPTIMIZED.to_vec(),
        Selection::Classic => stages::CLASSIC.to_vec(),
        Selection::List(passes) => passes.iter().map(|pass| Stage::Run(pass.0)).collect(),
    };
    for phase in stages.chunk_by(|a, b| module_pass(a).is_none() && module_pass(b).is_none()) {
        match module_pass(&phase[0]) {
            Some(pass) => runner.run_on_module(pass, module),
            None if runner.is_enabled(Pass(Id::Inline))
                && phase.iter().any(|stage| stage.runs(Id::Inline)) =>
            {
                bottom_up::run_phase(&runner, phase, module);
            }
            None => run_phase(&runner, phase, module),
        }
    }
}

fn module_pass(stage: &Stage) -> Option<Pass> {
    match *stage {
        Stage::Run(id) if matches!(Pass(id).scope(), Scope::Module(_)) => Some(Pass(id)),
        _ => None,
    }
}

fn run_phase(runner: &Runner<'_>, phase: &[Stage], module: &mut Module) {
    let program =
        Program { symbols: &module.symbols, options: runner.options, callees: FxHashMap::default() };
    let mut functions: Vec<&mut Function> = module.functions.iter_mut().collect();
    let run = |function: &mut Function| runner.run_on_function(phase, function, &program);
    if runner.options.pass_limit.is_some() {
        functions.into_iter().for_each(run);
    } else {
        // The largest go first, so that no thread is left alone with one at the end.
        functions.sort_by_cached_key(|function| Reverse(function.size()));
        functions.into_iter().par_bridge().for_each(run);
    }
}
