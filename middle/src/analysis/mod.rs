//! What the optimizer finds out about a function. `hoist explain` shows these same analyses.

mod alias;
mod available_copies;
mod available_expressions;
mod dominators;
mod flow_graph;
mod frontiers;
mod heat;
mod joins;
mod liveness;
pub mod loops;
mod multimap;
mod reaching_definitions;
mod references;
mod solver;
mod use_def;
mod values;
mod variables;

pub use alias::Aliases;
pub(crate) use alias::{Footprint, Location, Object};
pub(crate) use available_copies::AvailableCopies;
pub use available_expressions::AvailableExpressions;
pub use dominators::Dominators;
pub(crate) use dominators::Visit;
pub use flow_graph::{FlowGraph, Region};
pub use heat::{Heat, Heats, estimate_heats};
pub use joins::Joins;
pub use liveness::Liveness;
pub use reaching_definitions::ReachingDefinitions;
pub(crate) use references::References;
pub use solver::{BitSet, Coverage, Direction, Meet, Problem, Solution, Transfer};
pub use use_def::{Def, Source, UseDef};
pub use values::{Dag, DagKind, DagNode};
pub(crate) use values::{Numbered, Range, Term, Test, ValueGraph, walk};
pub(crate) use variables::Variables;
