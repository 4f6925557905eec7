//! The table of passes. Pipelines, `--passes`, `-fno-NAME`, the help, dumps and timings all come from it.

mod bytes;
mod coalesce;
mod const_args;
mod const_prop;
mod context;
mod copy_prop;
mod cse;
mod dag;
mod dce;
mod dead_vars;
mod dispatch;
mod divide;
mod dse;
mod extensions;
mod gvn;
mod if_convert;
mod infer;
mod inline;
mod jumps;
mod libc;
mod lookup;
mod loops;
mod merge_tests;
mod pack;
mod postpone;
mod reassociate;
mod rebuild;
mod renumber;
mod sincos;
mod sink;
mod sroa;
mod tail_recursion;
mod thread;
mod unused;
mod webs;

pub(crate) use context::{Changed, Context};
pub(crate) use inline::{Callee, Candidate};

use crate::ir::{Function, Module};
use crate::{Level, Options};

/// What a pass works on.
#[derive(Clone, Copy)]
pub(crate) enum Scope {
    /// One function, while other threads work on others.
    Function(fn(&mut Function, &mut Context<'_>) -> Changed),
    /// The whole module.
    Module(fn(&mut Module, &Options)),
}

/// Which levels can afford a pass.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cost {
    /// Every level from `-O1`.
    Cheap,
    /// It takes too long for `-O1`.
    Slow,
    /// It also makes code larger, so `-Os` leaves it out too.
    Grows,
}

struct Entry {
    id: Id,
    name: &'static str,
    cost: Cost,
    scope: Scope,
    summary: &'static str,
}

macro_rules! passes {
    ($($id:ident $name:literal $cost:ident $scope:ident($run:path) $summary:literal)*) => {
        /// How the pipelines name a pass.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Id { $($id),* }

        const TABLE: &[Entry] = &[
            $(Entry { id: Id::$id, name: $name, cost: Cost::$cost, scope: Scope::$scope($run), summary: $summary }),*
        ];
    };
}

passes! {
    Dag "dag" Cheap Function(dag::run)
        "Rebuild each block from its DAG: common subexpressions, algebra and dead nodes"
    Cse "cse" Slow Function(cse::run)
        "Reuse an expression or a load that every path has already computed"
    CopyProp "copy-prop" Slow Function(copy_prop::run)
        "After `x = y`, read `y` in place of `x`"
    ConstProp "const-prop" Cheap Function(const_prop::run)
        "Replace variables that are constant on every path that can run, and fold branches"
    Dce "dce" Cheap Function(dce::run)
        "Delete instructions whose results nothing needs"
    Jumps "jumps" Cheap Function(jumps::run)
        "Skip jumps to jumps, delete unreachable code and merge blocks"
    Gvn "gvn" Cheap Function(gvn::run)
        "Number values along the dominator tree, knowing ranges, branches taken and what memory holds"
    DeadVars "dead-vars" Cheap Function(dead_vars::run)
        "Delete the assignments of variables that nothing needs"
    Postpone "postpone" Cheap Function(postpone::run)
        "Put off a step until the variable's old value has been used"
    Coalesce "coalesce" Cheap Function(coalesce::run)
        "Compute a value straight into the variable that it is copied to"
    Inline "inline" Cheap Function(inline::run)
        "Replace a call by its callee's body"
    InlineRecursion "inline-recursion" Grows Function(inline::run_on_recursion)
        "Inline a few levels of a small function's calls to itself"
    TailRecursion "tail-recursion" Slow Function(tail_recursion::run)
        "Turn a function's last call to itself into a loop"
    Sroa "sroa" Cheap Function(sroa::run)
        "Split a local aggregate into variables"
    Dse "dse" Cheap Function(dse::run)
        "Delete stores that nothing can read"
    Thread "thread" Grows Function(thread::run)
        "Jump past a branch that the way to it has already decided"
    IfConvert "if-convert" Cheap Function(if_convert::run)
        "Replace a short branch by `select`"
    MergeTests "merge-tests" Slow Function(merge_tests::run)
        "Merge a chain of tests of one integer into a range check or a `switch`"
    Lookup "lookup" Slow Module(lookup::run)
        "Replace a `switch` that only chooses a constant by a table"
    Libc "libc" Cheap Function(libc::run)
        "Expand `memcpy`, `sqrt` and their kin in line"
    Sincos "sincos" Slow Function(sincos::run)
        "Get the sine and the cosine of one angle from a single call"
    Dispatch "dispatch" Cheap Function(dispatch::run)
        "Switch on the index into a table of labels, in place of the label"
    Bytes "bytes" Slow Function(bytes::run)
        "Load, store or swap a word at once, in place of byte by byte"
    Extensions "extensions" Slow Function(extensions::run)
        "Keep a variable in the wider type that its readers extend it to"
    Reassociate "reassociate" Slow Function(reassociate::run)
        "Regroup a sum so that the operand that is ready last is added last"
    Pack "pack" Slow Function(pack::run)
        "Compute and store neighbouring elements together, in a vector"
    Sink "sink" Slow Function(sink::run)
        "Move a computation into the one branch that needs it"
    Divide "divide" Cheap Function(divide::run)
        "Divide by a constant with a multiplication"
    Unused "unused" Cheap Module(unused::run)
        "Drop the internal functions and objects that nothing needs"
    ConstArgs "const-args" Slow Module(const_args::run)
        "Propagate the constants that every call to a function passes"
    Infer "infer" Slow Module(infer::run)
        "Find pure functions, and objects that are constant or that no pointer reaches"
    Webs "webs" Cheap Function(webs::run)
        "Give unrelated uses of one variable different names"
    Preheaders "preheaders" Cheap Function(loops::preheaders::run)
        "Give each loop one block through which it is entered"
    Rotate "rotate" Cheap Function(loops::rotate::run)
        "Move a loop's test to its bottom"
    Licm "licm" Cheap Function(loops::licm::run)
        "Move invariant computations and loads out of loops"
    Promote "promote" Slow Function(loops::promote::run)
        "Keep memory in a variable across a loop"
    Unswitch "unswitch" Grows Function(loops::unswitch::run)
        "Take a branch on invariants out of a loop, by copying the loop"
    Unroll "unroll" Grows Function(loops::unroll::run_full)
        "Replace a loop that runs a few times by copies of its body"
    PartialUnroll "partial-unroll" Grows Function(loops::unroll::run_partial)
        "Do several iterations of a small loop for each test"
    Idioms "idioms" Slow Function(loops::idioms::run)
        "Replace loops that fill or copy memory by `memset`, `memcpy` and `memmove`"
    DeadLoops "dead-loops" Slow Function(loops::dead_loops::run)
        "Delete counted loops that have no effect"
    Vectorize "vectorize" Grows Function(loops::vectorize::run)
        "Run several iterations of a loop at once, in vectors"
    Carry "carry" Slow Function(loops::carry::run)
        "Hand what an iteration stores to the next one's load in a variable"
    Widen "widen" Slow Function(loops::widen::run)
        "Keep 32-bit induction variables in 64 bits"
    Addresses "addresses" Slow Function(loops::addresses::run)
        "Fit the addresses in loops to the machine's addressing modes"
    StrengthReduce "strength-reduce" Slow Function(loops::strength_reduce::run)
        "Step multiples of induction variables instead of multiplying, and test those instead"
    ReplaceTest "replace-test" Slow Function(loops::replace_test::run)
        "Eliminate an induction variable that only counts iterations"
}

/// One of the optimizer's passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pass(pub(crate) Id);

impl Pass {
    pub(crate) const COUNT: usize = TABLE.len();

    /// Every pass.
    pub fn all() -> impl Iterator<Item = Pass> {
        TABLE.iter().map(|entry| Pass(entry.id))
    }

    /// The pass with that name.
    pub fn named(name: &str) -> Option<Pass> {
        Pass::all().find(|pass| pass.name() == name)
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.entry().name
    }

    /// What it does, in one line.
    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    pub(crate) fn scope(self) -> Scope {
        self.entry().scope
    }

    /// Whether a level's pipeline runs it.
    pub(crate) fn suits(self, level: Level) -> bool {
        match self.entry().cost {
            Cost::Cheap => true,
            Cost::Slow => level != Level::O1,
            Cost::Grows => matches!(level, Level::O2 | Level::O3),
        }
    }

    fn entry(self) -> &'static Entry {
        &TABLE[self.0 as usize]
    }
}
