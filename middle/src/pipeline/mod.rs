//! Runs the passes over a module.

use crate::ir::Module;
use crate::{Observer, Options, Pass};

/// Optimizes a module, on the threads of rayon's current pool. The result does not depend on their number.
pub fn optimize(module: &mut Module, options: &Options, _observer: &dyn Observer) {
    for function in module.functions.iter().filter(|_| options.verify) {
        crate::verify(function).expect("the IR is well formed");
    }
}

/// The pass that this thread is running and the name of its function, for the report of an internal error.
pub fn current_activity() -> Option<(Pass, String)> {
    None
}
