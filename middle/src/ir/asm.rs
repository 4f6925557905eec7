//! Inline assembly statements.

use super::Type;

/// A GNU `asm` statement. Its primitive takes one argument per operand, outputs first: the address of an
/// output or of a memory operand, and the value of any other input.
///
/// An `asm goto` has a last output of type `i32` whose constraint is [`AsmOperand::GOTO`]. The statement sets it
/// to 0 if the template runs to its end, and to K if the template jumps to `%lK`, counting from 1. The other
/// outputs are set either way.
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
    /// The constraint as written, with its `=` or `+`. A register variable gives `{register}`. An
    /// operand of 1, 2, 4, 8 or 16 bytes that can only be in memory ends with `#` and that size, as in `=m#4`.
    pub constraint: String,
    /// The operand's type, or `None` for one that is passed by address because it can only be in memory.
    pub ty: Option<Type>,
}

impl AsmOperand {
    /// The constraint of the output that says which label an `asm goto` jumped to.
    pub const GOTO: &str = "=@goto";
}
