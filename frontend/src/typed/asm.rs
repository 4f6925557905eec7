//! `asm` statements, and the registers that variables are bound to.

use super::{Constraint, ExprId, LabelId};

#[derive(Debug, Default)]
pub(crate) struct Asm {
    /// In the extended syntax, even if it was a basic `asm`. Operands and labels are numbered as in the IR.
    pub template: String,
    /// Places.
    pub outputs: Vec<AsmOperand>,
    /// Values, or places where the constraint allows only memory.
    pub inputs: Vec<AsmOperand>,
    pub clobbers: Vec<String>,
    /// Where an `asm goto` may jump, as a `goto` would once the outputs are stored.
    pub labels: Vec<LabelId>,
}

#[derive(Debug)]
pub(crate) struct AsmOperand {
    pub constraint: Constraint,
    pub value: ExprId,
}

/// The register in `register int x asm("name")`.
#[derive(Clone, Debug)]
pub(crate) struct MachineRegister {
    /// As written, but without `%`.
    pub name: String,
    /// Whether the variable is always there. If not, it is there only as an `asm` operand.
    pub is_home: bool,
}
