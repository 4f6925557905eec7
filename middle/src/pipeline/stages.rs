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
pub(super) const CLASSIC: &[Stage] = &[UntilStable(&[
    REDUNDANCY,
    After(&[Run(Licm)], &[REDUNDANCY]),
    After(&[Run(StrengthReduce)], &[REDUNDANCY]),
    Run(ReplaceTest),
])];

const REDUNDANCY: Stage =
    UntilStable(&[Run(Jumps), Run(Dag), Run(ConstProp), Run(Cse), Run(CopyProp), Run(Dce)]);

/// `-O0`, where inlining is only for `always_inline`.
pub(super) const UNOPTIMIZED: &[Stage] = &[Run(Inline)];

/// Unreachable code keeps variables alive, and deleting their assignments empties blocks.
const TIDY: Stage = Group(&[Run(Jumps), After(&[Run(DeadVars)], &[Run(Jumps)])]);

/// `sroa` follows only pointers with one definition, and what it makes of a field has many.
const SPLIT_AGGREGATES: Stage = After(&[Run(Sroa)], &[Run(Webs)]);

/// `coalesce` goes first because `gvn` would spread a temporary's uses over other blocks.
const SIMPLIFY: Stage = Group(&[Run(Coalesce), Run(Gvn), TIDY]);

/// Folds what copying blocks has exposed.
const AFTER_COPYING: Stage = Group(&[Run(Jumps), Run(Webs), SIMPLIFY]);

/// Shapes rotated loops. The passes that replace a loop need its invariants out of the way.
const LOOP_SHAPES: Stage = Group(&[
    UntilStable(&[After(
        &[Run(Unroll)],
        &[Run(Jumps), Run(Webs), SIMPLIFY, After(&[SPLIT_AGGREGATES], &[SIMPLIFY])],
    )]),
    Run(Preheaders),
    Run(Licm),
    After(&[Run(Promote), Run(Unswitch)], &[AFTER_COPYING, Run(Preheaders), Run(Licm)]),
    After(&[Run(DeadLoops), Run(Idioms), Run(Vectorize), Run(PartialUnroll)], &[AFTER_COPYING]),
]);

/// Fits induction variables to the machine. That hides them from the passes above, so it comes last.
const INDUCTION_VARIABLES: Stage = Group(&[
    Run(Preheaders),
    // Until the old computations are deleted, `gvn` would use them again.
    After(&[Run(Carry), Run(Widen), Run(Addresses), Run(StrengthReduce), Run(ReplaceTest)], &[Run(Dce)]),
]);

/// `-O1` and above.
pub(super) const OPTIMIZED: &[Stage] = &[
    // Calls from functions that nothing needs must not count against being called once.
    Run(Unused),
    // A function or a size that is always passed must be known before calls are inlined and expanded.
    Run(ConstArgs),
    // Callees first. Each is simplified before its callers weigh it.
    Run(Libc),
    Run(Inline),
    Run(Jumps),
    Run(Webs),
    SPLIT_AGGREGATES,
    Run(Postpone),
    SIMPLIFY,
    // Constants have turned some indirect calls into direct ones, and some indexes into offsets.
    After(&[Run(Inline), Run(TailRecursion)], &[Run(Jumps), Run(Webs), SIMPLIFY]),
    After(&[Run(Libc), SPLIT_AGGREGATES], &[SIMPLIFY]),
    After(&[Run(MergeTests)], &[Run(Jumps)]),
    After(&[Run(Bytes)], &[Run(DeadVars)]),
    Run(Unused),
    Run(Lookup),
    Run(ConstArgs),
    Run(Infer),
    // Every function by itself.
    Run(Dispatch),
    Run(InlineRecursion),
    Run(Jumps),
    Run(Webs),
    After(&[Run(ConstProp)], &[Run(Jumps)]),
    // Threading goes before `if-convert`, which would hide the branches that it removes.
    After(&[Run(Thread), Run(Rotate)], &[Run(Jumps), Run(Webs)]),
    SIMPLIFY,
    Run(Postpone),
    After(&[Run(IfConvert)], &[Run(Jumps)]),
    LOOP_SHAPES,
    // Before `licm`, it would assign an invariant in both arms of a branch, and so keep it in the loop.
    After(&[Run(Cse)], &[Run(CopyProp)]),
    Run(Dse),
    // It leaves the scalar code behind, and its vectors of invariants in their loops.
    After(&[Run(Pack)], &[Run(DeadVars), Run(Preheaders), Run(Licm)]),
    INDUCTION_VARIABLES,
    Run(Sincos),
    Run(Extensions),
    Run(Divide),
    Run(Coalesce),
    Run(Gvn),
    Run(Jumps),
    After(&[Run(Dce)], &[Run(Jumps)]),
    After(&[Run(Reassociate)], &[Run(DeadVars)]),
    Run(Sink),
];
