//! Watches the optimizer on behalf of `-Rpass`, `--print-after`, `--pass-limit` and `--time-passes`.

use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use hoist_frontend::{Diagnostic, Severity, SourceMap};
use hoist_middle::ir::Module;
use hoist_middle::{Observer, Pass, Remark, RemarkKind, Step, print};

use crate::command_line::{Options, PassReports, Source};
use crate::{timing, transcript};

pub(crate) struct Reporter<'a> {
    wanted: &'a PassReports,
    source: &'a Source,
    pass_limit: Option<usize>,
    /// How many times a pass has run, counted under a limit only.
    runs: AtomicUsize,
    /// Each with the index of its function's symbol, by which an order that threads disturbed is restored.
    remarks: Mutex<Vec<(u32, Pass, Remark)>>,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(options: &'a Options, source: &'a Source) -> Reporter<'a> {
        let (wanted, pass_limit) = (&options.reports, options.optimizer.pass_limit);
        Reporter { wanted, source, pass_limit, runs: AtomicUsize::new(0), remarks: Mutex::default() }
    }

    /// The remarks in the order of the source. One that several runs of a pass gave appears once.
    pub(crate) fn into_diagnostics(self, sources: &SourceMap) -> Vec<Diagnostic> {
        let mut remarks = self.remarks.into_inner().unwrap_or_else(PoisonError::into_inner);
        remarks.sort_by_cached_key(|(function, _, remark)| {
            (sources.locate(remark.position).map(|place| (place.file, place.line, place.column)), *function)
        });
        let mut seen = HashSet::new();
        remarks.retain(|(_, pass, remark)| seen.insert((*pass, remark.position, remark.message.clone())));
        remarks.into_iter().map(|(_, pass, remark)| diagnostic(pass, &remark)).collect()
    }

    /// Names the last run that the limit allows, which a bisection ends by blaming.
    fn count_run(&self, pass: Pass, function: Option<&str>) {
        if self.pass_limit.is_some_and(|limit| self.runs.fetch_add(1, Ordering::Relaxed) + 1 == limit) {
            let place = function.map(|name| format!(" on `{name}`")).unwrap_or_default();
            let note = format!("hoist: note: the pass limit was reached after `{}`{place}\n", pass.name());
            transcript::say(self.source, &note);
        }
    }

    fn passes_with(&self, kind: RemarkKind) -> &[Pass] {
        match kind {
            RemarkKind::Applied => &self.wanted.applied,
            RemarkKind::Missed => &self.wanted.missed,
        }
    }
}

impl Observer for Reporter<'_> {
    fn wants_remarks(&self, pass: Pass, _function: &str) -> bool {
        self.wanted.applied.contains(&pass) || self.wanted.missed.contains(&pass)
    }

    fn step(&self, step: Step<'_>) {
        self.count_run(step.pass, Some(&step.symbols[step.function.symbol].name));
        if self.wanted.times {
            timing::record_pass(step.pass, step.time, Some(step.changed));
        }
        if self.wanted.print_after.contains(&step.pass) {
            let effect = if step.changed { "" } else { ", which changed nothing" };
            let listing = print::function(step.function, step.symbols);
            transcript::say(self.source, &format!("# After {}{effect}\n{listing}\n", step.pass.name()));
        }
        for remark in step.remarks.iter().filter(|remark| self.passes_with(remark.kind).contains(&step.pass))
        {
            let entry = (step.function.symbol.as_u32(), step.pass, remark.clone());
            self.remarks.lock().unwrap_or_else(PoisonError::into_inner).push(entry);
        }
    }

    fn module_step(&self, pass: Pass, module: &Module, time: Duration) {
        self.count_run(pass, None);
        if self.wanted.times {
            timing::record_pass(pass, time, None);
        }
        if self.wanted.print_after.contains(&pass) {
            transcript::say(self.source, &format!("# After {}\n{}\n", pass.name(), print::module(module)));
        }
    }
}

fn diagnostic(pass: Pass, remark: &Remark) -> Diagnostic {
    let flag = match remark.kind {
        RemarkKind::Applied => "-Rpass",
        RemarkKind::Missed => "-Rpass-missed",
    };
    let message = format!("{} [{flag}={}]", remark.message, pass.name());
    let diagnostic = Diagnostic::at(Severity::Remark, remark.position, message);
    match remark.cause {
        Some(cause) => diagnostic.with_note_at(cause, "the cause is here"),
        None => diagnostic,
    }
}
