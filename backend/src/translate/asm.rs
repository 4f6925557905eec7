//! Inline assembly.

use hoist_middle::ir::{InlineAsm, Operand};

use super::{Refusal, Translator};

impl Translator<'_> {
    pub(super) fn inline_asm(&mut self, _asm: &InlineAsm, _arguments: &[Operand]) -> Result<(), Refusal> {
        Err("inline assembly is not supported yet".to_owned())
    }
}
