//! The unwind tables, by which exceptions, thread cancellation and debuggers walk the stack.

use gimli::write::{self, CallFrameInstruction, DebugFrame, EhFrame, FrameDescriptionEntry, FrameTable};

use super::writer::Writer;
use crate::image::{Address, Image, SectionKind};
use crate::unit::Unit;

/// How to unwind one function or routine of an image.
pub(crate) struct Unwinding {
    pub(crate) address: Address,
    pub(crate) length: u32,
    /// Each rule, with the offset from which it holds.
    pub(crate) rules: Vec<(u32, CallFrameInstruction)>,
}

/// Adds `.eh_frame` to an image or, if only a debugger needs the tables, `.debug_frame`.
pub(crate) fn write(unit: &Unit<'_>, entries: Vec<Unwinding>, image: &mut Image) {
    let is_loaded = unit.options.unwind_tables;
    if entries.is_empty() || !is_loaded && !unit.is_debugged {
        return;
    }
    let mut common = unit.isa(false, false).create_systemv_cie().expect("every target has unwind tables");
    if is_loaded {
        common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    }
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    let mut addresses = Vec::with_capacity(entries.len());
    for (symbol, Unwinding { address, length, rules }) in entries.into_iter().enumerate() {
        let mut entry = FrameDescriptionEntry::new(write::Address::Symbol { symbol, addend: 0 }, length);
        rules.into_iter().for_each(|(offset, rule)| entry.add_instruction(offset, rule));
        table.add_fde(common, entry);
        addresses.push(address);
    }
    let (written, section) = if is_loaded {
        let mut section = EhFrame(Writer::default());
        (
            table.write_eh_frame(&mut section).map(|()| section.0),
            image.section(".eh_frame", SectionKind::ReadOnly),
        )
    } else {
        let mut section = DebugFrame(Writer::default());
        (
            table.write_debug_frame(&mut section).map(|()| section.0),
            image.section(".debug_frame", SectionKind::Debug),
        )
    };
    written.expect("the table is well formed").place(image, section, 8, |index| addresses[index].as_base());
}
