//! Hoist's middle end: the IR, its analyses and the optimizer.
//!
//! It knows nothing of C, of Cranelift or of any calling convention.

pub mod analysis;
pub mod evaluate;
pub mod interpret;
pub mod ir;
mod observe;
mod options;
mod passes;
mod pipeline;
pub mod print;
mod target;
mod verify;

pub use observe::{Observer, Remark, RemarkKind, Step};
pub use options::{KeptCalls, Level, Options, Selection};
pub use passes::Pass;
pub use pipeline::{current_activity, optimize};
pub use target::{Machine, Target};
pub use verify::{Violation, verify};
