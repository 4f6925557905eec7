//! Writes an image as an ELF relocatable object.
//!
//! `module` declares and defines functions and data through `cranelift-object`, and `product` adds to its
//! result what that cannot express.

mod module;
mod product;
mod riscv;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_object::object::write::StandardSection;

use super::{Body, Bytes, Image, Item, Section, SectionKind};
use crate::Options;

pub(crate) fn write(image: &Image<'_>, isa: OwnedTargetIsa, options: &Options<'_>) -> Vec<u8> {
    let mut product = module::define(image, isa, options.source_name);
    product.complete(options);
    product.object.write().expect("the image is a valid object")
}

fn bytes_of<'a>(item: &'a Item<'_>) -> &'a Bytes<'a> {
    match &item.body {
        Body::Bytes(bytes) => bytes,
        Body::Instructions(_) => unreachable!("a module with text goes to the assembler"),
    }
}

/// Which of the sections it is that `cranelift-object` makes of its own accord.
fn standard(section: &Section) -> Option<StandardSection> {
    match (&section.name[..], section.kind) {
        (".text", SectionKind::Code) => Some(StandardSection::Text),
        (".data", SectionKind::Data) => Some(StandardSection::Data),
        (".data.rel.ro", SectionKind::Data) => Some(StandardSection::ReadOnlyDataWithRel),
        (".rodata", SectionKind::ReadOnly) => Some(StandardSection::ReadOnlyData),
        (".bss", SectionKind::Zeroed) => Some(StandardSection::UninitializedData),
        (".tdata", SectionKind::ThreadData) => Some(StandardSection::Tls),
        (".tbss", SectionKind::ThreadZeroed) => Some(StandardSection::UninitializedTls),
        _ => None,
    }
}
