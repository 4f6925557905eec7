//! Unwind rules as `.cfi` directives. Registers go by their DWARF numbers, which suit either syntax.

use std::fmt::{self, Write};

use gimli::write::{Address, CallFrameInstruction, CommonInformationEntry, DebugFrame, EndianVec};
use gimli::write::{FrameDescriptionEntry, FrameTable};
use gimli::{Encoding, Format, LittleEndian, Register};

pub(super) fn write(out: &mut String, rule: &CallFrameInstruction) -> fmt::Result {
    use CallFrameInstruction as Rule;
    match rule {
        Rule::Cfa(Register(base), offset) => writeln!(out, "\t.cfi_def_cfa {base}, {offset}"),
        Rule::CfaRegister(Register(base)) => writeln!(out, "\t.cfi_def_cfa_register {base}"),
        Rule::CfaOffset(offset) => writeln!(out, "\t.cfi_def_cfa_offset {offset}"),
        Rule::Restore(Register(saved)) => writeln!(out, "\t.cfi_restore {saved}"),
        Rule::Undefined(Register(saved)) => writeln!(out, "\t.cfi_undefined {saved}"),
        Rule::SameValue(Register(saved)) => writeln!(out, "\t.cfi_same_value {saved}"),
        Rule::Offset(Register(saved), offset) => writeln!(out, "\t.cfi_offset {saved}, {offset}"),
        Rule::ValOffset(Register(saved), offset) => writeln!(out, "\t.cfi_val_offset {saved}, {offset}"),
        Rule::Register(Register(saved), Register(home)) => writeln!(out, "\t.cfi_register {saved}, {home}"),
        Rule::RememberState => writeln!(out, "\t.cfi_remember_state"),
        Rule::RestoreState => writeln!(out, "\t.cfi_restore_state"),
        _ => {
            let bytes: Vec<_> = encode(rule).iter().map(|byte| format!("{byte:#04x}")).collect();
            writeln!(out, "\t.cfi_escape {}", bytes.join(", "))
        }
    }
}

/// The bytes of a rule that has no directive, and perhaps some `DW_CFA_nop`s.
///
/// `gimli` encodes only whole tables, so the rule is cut from one that has nothing else.
fn encode(rule: &CallFrameInstruction) -> Vec<u8> {
    /// A common entry's length, identifier, version, augmentation, two factors and return register.
    const HEADER: usize = 4 + 4 + 1 + 1 + 2 + 1;
    let encoding = Encoding { format: Format::Dwarf32, version: 1, address_size: 8 };
    let mut common = CommonInformationEntry::new(encoding, 1, 1, Register(0));
    common.add_instruction(rule.clone());
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    table.add_fde(common, FrameDescriptionEntry::new(Address::Constant(0), 0));
    let mut section = DebugFrame(EndianVec::new(LittleEndian));
    table.write_debug_frame(&mut section).expect("the rule is well formed");
    let bytes = section.slice();
    let length = bytes.first_chunk().expect("an entry starts with its length");
    bytes[HEADER..length.len() + u32::from_le_bytes(*length) as usize].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rule_with_an_expression_is_escaped() {
        let mut address = gimli::write::Expression::new();
        address.op_breg(Register(6), -8);
        address.op_deref();
        let mut text = String::new();
        write(&mut text, &CallFrameInstruction::CfaExpression(address)).unwrap();
        assert_eq!(text.replace(", 0x00", ""), "\t.cfi_escape 0x0f, 0x03, 0x76, 0x78, 0x06\n");
    }
}
