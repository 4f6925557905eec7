//! The section `.riscv.attributes`, from which linkers and disassemblers learn what the code needs.

use cranelift_object::object::write::Object;
use cranelift_object::object::{SectionKind, elf};

use crate::Features;
use crate::image::RISCV_STACK_ALIGNMENT;

const FORMAT_VERSION: u8 = b'A';
const TAG_FILE: u8 = 1;
const TAG_STACK_ALIGNMENT: u8 = 4;
const TAG_ARCHITECTURE: u8 = 5;

pub(super) fn add_attributes(object: &mut Object<'_>, features: Features) {
    let architecture = features.riscv64_architecture();
    let attributes =
        [&[TAG_STACK_ALIGNMENT, RISCV_STACK_ALIGNMENT, TAG_ARCHITECTURE], architecture.as_bytes(), b"\0"];
    let of_file = with_length(&[TAG_FILE], &attributes.concat());
    let of_vendor = with_length(&[], &[b"riscv\0", &of_file[..]].concat());
    let kind = SectionKind::Elf(elf::SHT_RISCV_ATTRIBUTES);
    let section = object.add_section(Vec::new(), b".riscv.attributes".to_vec(), kind);
    object.set_section_data(section, [&[FORMAT_VERSION], &of_vendor[..]].concat(), 1);
}

/// The length counts the tag and itself too.
fn with_length(tag: &[u8], contents: &[u8]) -> Vec<u8> {
    let length = (tag.len() + size_of::<u32>() + contents.len()) as u32;
    [tag, &length.to_le_bytes(), contents].concat()
}
