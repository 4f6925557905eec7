//! Watching the optimizer: dumps, timings, remarks and `hoist explain` all come through here.

use std::time::Duration;

use crate::Pass;
use crate::ir::{Function, Inst, Module, Position, Symbols};

/// Whether a remark reports a change or a chance that was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemarkKind {
    /// The pass changed something.
    Applied,
    /// The pass had to leave something alone.
    Missed,
}

/// A pass's reason for one decision, in the user's terms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// Whether the change was made.
    pub kind: RemarkKind,
    /// The instruction concerned. An instruction keeps its id when a pass rewrites or moves it.
    pub inst: Inst,
    /// Where that instruction came from.
    pub position: Position,
    /// The reason.
    pub message: String,
    /// Where the cause is, if elsewhere: say, the store that kept a load in its loop.
    pub cause: Option<Position>,
}

/// One run of one pass on one function.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The pass.
    pub pass: Pass,
    /// The function as the pass left it.
    pub function: &'a Function,
    /// The module's symbols.
    pub symbols: &'a Symbols,
    /// Whether the pass changed the function.
    pub changed: bool,
    /// Its remarks, if they were wanted.
    pub remarks: &'a [Remark],
    /// How long it took.
    pub time: Duration,
}

/// Is told of each step. One function's steps come in order; different functions' come from any thread.
pub trait Observer: Sync {
    /// Whether the pass should give remarks on that function. They cost nothing otherwise.
    fn wants_remarks(&self, _pass: Pass, _function: &str) -> bool {
        false
    }

    /// A pass has run.
    fn step(&self, _step: Step<'_>) {}

    /// A pass that works on the whole module has run, and took that long.
    fn module_step(&self, _pass: Pass, _module: &Module, _time: Duration) {}
}

/// Observes nothing.
impl Observer for () {}
