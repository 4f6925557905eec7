//! The order of the passes. A level leaves out those that the table says it cannot afford.

use Stage::{After, Group, Run, UntilStable};

use crate::passes::Id::{self, *};

/// A step of a pipeline. A pass over the whole module must stand at the top level.
#[derive(Clone, Copy, Debug)]
pub(super) enum Stage {
    Run(Id),
    Group(&'static [Stage]),
    /// Runs the first list, and the second only if the first changed something.
    After(&'static [Stage], &'static [Stage]),
    /// Repeats the list until it changes nothing.
    UntilStable(&'static [Stage]),
}

impl Stage {
    /// Whether it can run that pass.
    pub(super) fn runs(&self, pass: Id) -> bool {
        match *self {
            Run(id) => id == pass,
            Group(stages) | UntilStable(stages) => stages.iter().any(|stage| stage.runs(pass)),
            After(first, second) => first.iter().chain(second).any(|stage| stage.runs(pass)),
        }
    }
}

/// The textbook's suite. Redundancy goes first, so that the loop passes see each expression once.
pub(super) const CLASSIC: &[Stage] = &[UntilStable(&[UntilStable(&[
    Run(Jumps),
    Run(Dag),
    Run(ConstProp),
    Run(Cse),
    Run(CopyProp),
    Run(Dce),
])])];

/// `-O0`.
pub(super) const UNOPTIMIZED: &[Stage] = &[];

const TIDY: Stage = Group(&[Run(Dce), Run(Jumps)]);

/// `-O1` and above.
pub(super) const OPTIMIZED: &[Stage] =
    &[Run(Jumps), Run(Webs), Run(ConstProp), After(&[Run(Cse)], &[Run(CopyProp)]), TIDY];
