//! The table that `--time-passes` prints.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use hoist_middle::Pass;

#[derive(Default)]
struct PassTotal {
    time: Duration,
    runs: usize,
    changes: Option<usize>,
}

struct Times {
    /// In the order in which they first ended.
    stages: Vec<(&'static str, Duration)>,
    passes: BTreeMap<Pass, PassTotal>,
}

static TIMES: Mutex<Times> = Mutex::new(Times { stages: Vec::new(), passes: BTreeMap::new() });

fn times() -> MutexGuard<'static, Times> {
    TIMES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work`, and counts the time towards `stage`.
pub(crate) fn measure<T>(stage: &'static str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    record_stage(stage, start.elapsed());
    result
}

fn record_stage(stage: &'static str, time: Duration) {
    let stages = &mut times().stages;
    match stages.iter_mut().find(|(name, _)| *name == stage) {
        Some((_, total)) => *total += time,
        None => stages.push((stage, time)),
    }
}

/// Counts one run of `pass`. A pass over the whole module does not say whether it changed anything.
pub(crate) fn record_pass(pass: Pass, time: Duration, changed: Option<bool>) {
    let mut times = times();
    let total = times.passes.entry(pass).or_default();
    total.time += time;
    total.runs += 1;
    if let Some(changed) = changed {
        *total.changes.get_or_insert(0) += usize::from(changed);
    }
}

pub(crate) fn table() -> String {
    let times = times();
    let all_stages = times.stages.iter().map(|(_, time)| *time).sum();
    let mut text = format!("{:<28}{:>10}{:>8}\n", "Stage (elapsed)", "ms", "share");
    for &(stage, time) in times.stages.iter().chain(&[("total", all_stages)]) {
        text += &format!("{}\n", row(stage, time, all_stages));
    }

    let mut passes: Vec<_> = times.passes.iter().collect();
    passes.sort_by_key(|(_, total)| Reverse(total.time));
    let all_passes = passes.iter().map(|(_, total)| total.time).sum();
    if !passes.is_empty() {
        text += &format!(
            "\n{:<28}{:>10}{:>8}{:>9}{:>9}\n",
            "Pass (over all threads)", "ms", "share", "runs", "changed"
        );
    }
    for (pass, total) in passes {
        let changes = total.changes.map_or("-".to_owned(), |count| count.to_string());
        text += &format!("{}{:>9}{:>9}\n", row(pass.name(), total.time, all_passes), total.runs, changes);
    }
    text + &format!("\nFunctions that fell back to Cranelift's allocator: {}\n", hoist_backend::fallbacks())
}

fn row(name: &str, time: Duration, whole: Duration) -> String {
    let share = 100.0 * time.div_duration_f64(whole.max(Duration::from_nanos(1)));
    format!("  {name:<26}{:>10.2}{share:>7.1}%", time.as_secs_f64() * 1e3)
}
