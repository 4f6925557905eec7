//! What Hoist's end-to-end tests share: the compiler under test, the targets, a
//! scratch folder, running a command under a time limit, and expected files.
//!
//! Everything here panics on failure, with the command and its output in the
//! message, so a test reads as the steps that a user would take:
//!
//! ```no_run
//! use hoist_tests::{Run, Scratch, Target};
//!
//! let scratch = Scratch::new();
//! scratch.write("a.c", "int main(void) { return 0; }");
//! for target in Target::ALL {
//!     scratch.hoist(&[target.flag(), "-O2", "a.c", "-o", "a"]).succeeds();
//!     target.command(scratch.path("a")).succeeds();
//! }
//! ```

mod compiler;
mod expectation;
mod process;
mod scratch;
mod target;

pub use compiler::{hoist, hoist_path, repository};
pub use expectation::{assert_same_text, compare_with_file};
pub use process::{Outcome, Run};
pub use scratch::Scratch;
pub use target::Target;
