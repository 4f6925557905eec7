//! The `.eh_frame` section, by which exceptions, thread cancellation and debuggers walk the stack.

use gimli::write::{EhFrame, FrameTable};

use super::writer::Writer;
use crate::code::Code;
use crate::image::{Address, Image, SectionKind};
use crate::unit::Unit;

/// Adds it to an image that holds the functions, at those addresses.
pub(crate) fn write(
    unit: &Unit<'_>,
    functions: &mut [Option<Code>],
    addresses: &[Option<Address>],
    image: &mut Image,
) {
    let mut common = unit.isa(false, false).create_systemv_cie().expect("every target has unwind tables");
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for entry in functions.iter_mut().flatten().flat_map(|code| code.unwind.drain(..)) {
        table.add_fde(common, entry);
    }
    if table.fde_count() > 0 {
        let mut section = EhFrame(Writer::default());
        table.write_eh_frame(&mut section).expect("the table is well formed");
        let id = image.section(".eh_frame", SectionKind::ReadOnly);
        section.0.place(image, id, 8, |index| addresses[index].expect("the function is compiled").as_base());
    }
}
