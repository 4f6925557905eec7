//! Runs the IR, with every access checked.
//!
//! Pure operations get their meaning from [`crate::evaluate`], as constant folding does. The only ways out
//! of the module are `read`, `print`, `memcpy`, `memmove` and `memset`.

mod call;
mod console;
mod fault;
mod machine;
mod memory;
mod primitive;

use std::io::{BufRead, Write};

pub use fault::{Fault, FaultKind};

use crate::evaluate::Value;
use crate::ir::{Hook, Module, Position, Symbol};
use console::Console;
use machine::Machine;

/// How to run a module. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The strings for a `main` that takes `argc` and `argv`.
    pub command_line: Vec<Vec<u8>>,
    /// The most steps to take, counting those that [`Finished::executed`] does not.
    pub step_limit: Option<u64>,
    /// Whether it is also a fault to break a no-overflow mark, or to let an unassigned variable decide a
    /// jump or reach memory, a call or the output.
    pub strict: bool,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finished {
    /// What `main` returned, if it is a scalar.
    result: Option<Value>,
    /// How many instructions ran. As in a listing, falling through is not one.
    pub executed: u64,
}

impl Finished {
    /// The exit status that a process would have had.
    pub fn status(&self) -> i32 {
        self.result.map_or(0, |result| (result.bits() as u8).into())
    }
}

/// Runs a verified module's constructors, its `main` and its destructors.
///
/// # Errors
/// The first thing that went wrong, and where.
pub fn run(
    module: &Module,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
    settings: &Settings,
) -> Result<Finished, Fault> {
    let nowhere = |kind| Fault { kind, position: Position::NONE };
    let entry = module.symbols.iter().find(|(_, data)| data.name == "main");
    let (entry, _) = entry.ok_or_else(|| nowhere(FaultKind::NoEntry("main".to_owned())))?;
    let mut machine = Machine::new(module, Console { input, output }, settings).map_err(nowhere)?;
    for constructor in by_priority(&module.constructors) {
        machine.run(constructor, &[])?;
    }
    let arguments = machine.arguments_for(entry).map_err(nowhere)?;
    let result = machine.run(entry, &arguments)?;
    for destructor in by_priority(&module.destructors).rev() {
        machine.run(destructor, &[])?;
    }
    Ok(Finished { result, executed: machine.executed })
}

fn by_priority(hooks: &[Hook]) -> impl DoubleEndedIterator<Item = Symbol> {
    let mut hooks = hooks.to_vec();
    hooks.sort_by_key(|hook| (hook.priority.is_none(), hook.priority));
    hooks.into_iter().map(|hook| hook.function)
}
