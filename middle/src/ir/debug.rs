//! What a debugger needs to know about the source.

/// A module's debugging information.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModuleInfo {}

/// A function's debugging information. The optimizer ignores it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FunctionInfo {}
