//! The one loop that runs a pass: it counts, times, verifies, reports, and names the pass in a crash.

use std::cell::RefCell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use super::{Program, Stage};
use crate::ir::{Function, Module, Symbols};
use crate::passes::{Changed, Context, Id, Scope};
use crate::{Observer, Options, Pass, Selection, Step};

/// Far more rounds than a list of passes needs to settle. It only keeps two that disagree from running forever.
const MOST_ROUNDS: usize = 100;

thread_local! {
    static ACTIVITY: RefCell<(Option<Pass>, String)> = const { RefCell::new((None, String::new())) };
}

/// The pass that this thread is running and the name of its function, for the report of an internal error.
pub fn current_activity() -> Option<(Pass, String)> {
    ACTIVITY.with_borrow(|(pass, function)| Some(((*pass)?, function.clone())))
}

fn set_activity(pass: Option<Pass>, function: &str) {
    ACTIVITY.with_borrow_mut(|activity| {
        activity.0 = pass;
        function.clone_into(&mut activity.1);
    });
}

pub(super) struct Runner<'a> {
    pub(super) options: &'a Options,
    pub(super) observer: &'a dyn Observer,
    /// How many passes have been started, under a limit.
    pub(super) runs: AtomicUsize,
}

/// One function on its way through a phase.
struct Job<'a, 'p> {
    function: &'a mut Function,
    context: Context<'p>,
    /// The passes that have found nothing to do since the function last changed.
    settled: [bool; Pass::COUNT],
}

impl Runner<'_> {
    pub(super) fn is_enabled(&self, pass: Pass) -> bool {
        // A level inlines what is `always_inline` in any case, since that may be defined nowhere else.
        let is_needed = pass == Pass(Id::Inline) && self.options.selection == Selection::Level;
        (is_needed || !self.options.disabled.contains(&pass))
            && (self.options.selection != Selection::Level || pass.suits(self.options.level))
    }

    fn may_start(&self, pass: Pass) -> bool {
        self.is_enabled(pass)
            && self.options.pass_limit.is_none_or(|limit| self.runs.fetch_add(1, Ordering::Relaxed) < limit)
    }

    pub(super) fn run_on_module(&self, pass: Pass, module: &mut Module) {
        let Scope::Module(run) = pass.scope() else { unreachable!("{} works on functions", pass.name()) };
        if self.may_start(pass) {
            set_activity(Some(pass), "");
            let start = Instant::now();
            run(module, self.options);
            self.observer.module_step(pass, module, start.elapsed());
            self.verify_module(module);
            set_activity(None, "");
        }
    }

    pub(super) fn run_on_function(&self, stages: &[Stage], function: &mut Function, program: &Program<'_>) {
        // The second return of `setjmp` is an edge that no analysis sees. `always_inline` needs none, and
        // its callee may be defined nowhere else.
        let stages = match function.calls_returns_twice(program.symbols) {
            false => stages,
            true if stages.iter().any(|stage| stage.runs(Id::Inline)) => &[Stage::Run(Id::Inline)],
            true => return,
        };
        self.run_stages(stages, &mut Job { function, context: Context::new(program), settled: [false; _] });
    }

    /// Whether any stage changed the function.
    fn run_stages(&self, stages: &[Stage], job: &mut Job<'_, '_>) -> bool {
        let mut changed = false;
        for stage in stages {
            changed |= match *stage {
                Stage::Run(id) => self.run_pass(Pass(id), job),
                Stage::Group(stages) => self.run_stages(stages, job),
                Stage::After(first, second) => {
                    let changed = self.run_stages(first, job);
                    if changed {
                        self.run_stages(second, job);
                    }
                    changed
                }
                Stage::UntilStable(stages) => {
                    (0..MOST_ROUNDS).take_while(|_| self.run_stages(stages, job)).count() > 0
                }
            };
        }
        changed
    }

    fn run_pass(&self, pass: Pass, job: &mut Job<'_, '_>) -> bool {
        let Scope::Function(run) = pass.scope() else { unreachable!("{} works on modules", pass.name()) };
        let Job { function, context, settled } = job;
        if settled[pass.0 as usize] || !self.may_start(pass) {
            return false;
        }
        let symbols = context.symbols;
        let name = &symbols[function.symbol].name;
        set_activity(Some(pass), name);
        if self.observer.wants_remarks(pass, name) {
            context.start_remarks(function);
        }
        let start = Instant::now();
        let extent = run(function, context);
        let changed = extent != Changed::No;
        if changed {
            function.sweep();
            context.invalidate(extent);
            settled.fill(false);
        } else {
            settled[pass.0 as usize] = true;
        }
        let (time, remarks) = (start.elapsed(), context.finish_remarks());
        self.observer.step(Step { pass, function, symbols, changed, remarks: &remarks, time });
        if changed {
            self.verify(function, symbols);
        }
        set_activity(None, "");
        changed
    }

    pub(super) fn verify_module(&self, module: &Module) {
        module.functions.iter().for_each(|function| self.verify(function, &module.symbols));
    }

    fn verify(&self, function: &Function, symbols: &Symbols) {
        if self.options.verify
            && let Err(violation) = crate::verify(function)
        {
            let culprit = violation.inst.map(|inst| format!(": {:?}", function[inst].op)).unwrap_or_default();
            panic!(
                "the IR of {} is malformed: {}{culprit}",
                symbols[function.symbol].name, violation.message
            );
        }
    }
}
