//! How a user steers the optimizer.

use crate::Machine;

/// An optimization level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Level {
    /// `-O0`: only `always_inline` is honoured.
    #[default]
    O0,
    /// `-O1`: the cheap passes.
    O1,
    /// `-O2`
    O2,
    /// `-O3`: `-O2` with larger budgets.
    O3,
    /// `-Os`: no pass that grows the code.
    Os,
}

/// Which passes run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Selection {
    /// The level's pipeline.
    #[default]
    Level,
    /// The textbook's suite, wherever legal, until nothing changes.
    Classic,
    /// These passes, once each and wherever legal.
    List(Vec<crate::Pass>),
}

impl Selection {
    /// Reads the value of `--passes`: `classic`, `none`, or names with commas between.
    ///
    /// # Errors
    /// The first name that is not a pass's.
    pub fn parse(text: &str) -> Result<Selection, &str> {
        match text {
            "classic" => Ok(Selection::Classic),
            "none" => Ok(Selection::List(Vec::new())),
            _ => text
                .split(',')
                .map(|name| crate::Pass::named(name).ok_or(name))
                .collect::<Result<_, _>>()
                .map(Selection::List),
        }
    }
}

/// The optimizer's settings. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The level, which chooses the pipeline and its budgets.
    pub level: Level,
    /// The passes to run.
    pub selection: Selection,
    /// Passes to leave out.
    pub disabled: Vec<crate::Pass>,
    /// The cost model.
    pub machine: Machine,
    /// Whether a definition with default visibility may be replaced at load time, as in a shared library.
    pub interposable: bool,
    /// Whether floating-point arithmetic may be reassociated.
    pub fast_math: bool,
    /// Whether `sqrt` must set `errno`. By default it must, unless `fast_math` is set.
    pub math_errno: Option<bool>,
    /// The calls to leave alone, unless the callee is declared `inline`.
    pub kept_calls: KeptCalls,
    /// Whether to verify the IR before the first pass and after each one.
    pub verify: bool,
    /// Stop optimizing after this many runs of a pass on a function. Functions are then taken one at a time.
    pub pass_limit: Option<usize>,
}

impl Options {
    pub(crate) fn ignores_errno(&self) -> bool {
        self.math_errno.map_or(self.fast_math, |is_set| !is_set)
    }
}

/// Reasons for inlining that are not to count.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct KeptCalls {
    /// That the body is no larger than the call (`-fno-inline-small-functions`).
    pub tiny: bool,
    /// That the body is not much larger (`-fno-inline-functions`).
    pub small: bool,
    /// That it is the function's only call (`-fno-inline-functions-called-once`).
    pub single: bool,
}
