//! Loops: where they are, what they leave unchanged, and how their variables advance.

mod affine;
mod body;
mod forest;
mod induction;
mod invariants;
mod stream;
mod sum;
mod trip_count;

pub(crate) use affine::{Affine, Progress};
pub use body::Body;
pub(crate) use body::Readers;
pub use forest::{BackEdge, Loop, Loops};
pub(crate) use induction::Basic;
pub use induction::{Induction, InductionVariable};
pub use invariants::Invariants;
pub(crate) use invariants::Writes;
pub(crate) use stream::Stream;
pub(crate) use sum::{Factor, Reading, Sum, Term};
pub(crate) use trip_count::ExitTest;
