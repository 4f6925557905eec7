//! The DWARF sections: unwind tables always, and what a debugger needs under `-g`.

mod unwind;
mod writer;

use hoist_middle::ir::Function;
use hoist_middle::ir::debug::FunctionInfo;

use crate::Effort;
use crate::code::Code;
use crate::image::{Address, Image};
use crate::unit::Unit;

/// A function's variables, if a debugger is to be told where they are.
pub(crate) fn described_variables<'a>(unit: &Unit<'_>, function: &'a Function) -> Option<&'a FunctionInfo> {
    function.debug.as_deref().filter(|_| unit.is_debugged && unit.options.effort == Effort::Quick)
}

/// Adds the sections to an image that holds the functions, at those addresses.
pub(crate) fn write(
    unit: &Unit<'_>,
    functions: &mut [Option<Code>],
    addresses: &[Option<Address>],
    image: &mut Image,
) {
    unwind::write(unit, functions, addresses, image);
}
