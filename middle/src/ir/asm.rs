//! Inline assembly statements.

use super::Type;

/// A GNU `asm` statement. Its primitive takes one argument per operand, outputs first: the address of an
/// output or of a memory operand, and the value of any other input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InlineAsm {
    /// The assembler text, with its `%` references.
    pub template: String,
    /// The outputs, then the inputs.
    pub operands: Vec<AsmOperand>,
    /// The clobber list as written.
    pub clobbers: Vec<String>,
}

/// One operand of an [`InlineAsm`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AsmOperand {
    /// The name in `%[name]`.
    pub name: Option<String>,
    /// The constraint as written, with its `=` or `+`. A register variable gives `{register}`.
    pub constraint: String,
    /// The operand's type, or `None` for one that is passed by address because it can only be in memory.
    pub ty: Option<Type>,
}
