//! The unwind tables, by which exceptions, thread cancellation and debuggers walk the stack.

use gimli::write::{CallFrameInstruction, DebugFrame, EhFrame, FrameDescriptionEntry, FrameTable};

use super::writer::{Addresses, Writer, add_start};
use crate::image::{Base, Image, Item, ItemId, SectionKind};
use crate::unit::Unit;

/// How to unwind an encoded function or routine.
pub(crate) struct Unwinding {
    pub(crate) item: ItemId,
    pub(crate) length: u32,
    /// Each rule, with the offset from which it holds.
    pub(crate) rules: Vec<(u32, CallFrameInstruction)>,
}

/// Adds `.eh_frame` to an image or, if only a debugger needs the tables, `.debug_frame`.
pub(crate) fn write(unit: &Unit<'_>, entries: Vec<Unwinding>, image: &mut Image<'_>) {
    let is_loaded = unit.options.unwind_tables;
    if entries.is_empty() || !is_loaded && !unit.is_debugged {
        return;
    }
    let mut common = unit.isa(false).create_systemv_cie().expect("every target has unwind tables");
    if is_loaded {
        common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    }
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    let mut addresses = Addresses::default();
    for Unwinding { item, length, rules } in entries {
        let mut entry = FrameDescriptionEntry::new(addresses.of(Base::Code(item, 0)), length);
        rules.into_iter().for_each(|(offset, rule)| entry.add_instruction(offset, rule));
        table.add_fde(common, entry);
    }
    let (written, id, kind) = if is_loaded {
        let mut section = EhFrame(Writer::default());
        (
            table.write_eh_frame(&mut section).map(|()| section.0),
            gimli::SectionId::EhFrame,
            SectionKind::ReadOnly,
        )
    } else {
        let mut section = DebugFrame(Writer::default());
        (
            table.write_debug_frame(&mut section).map(|()| section.0),
            gimli::SectionId::DebugFrame,
            SectionKind::Debug,
        )
    };
    let (section, start) = (image.section(id.name(), kind), add_start(image, id));
    let body =
        written.expect("the table is well formed").finish(image, unit.options.target, &addresses, |_| start);
    image.add(Item { section, align: 8, symbol: Some(start), body });
}
