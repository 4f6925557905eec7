//! Collects what `gimli` writes, with its relocations, and puts it into an image.

use gimli::LittleEndian;
use gimli::write::{EndianVec, RelocateWriter, Relocation, RelocationTarget};

use crate::image::relocation::{R_X86_64_DTPOFF64, RelocationKind};
use crate::image::{Address, Base, Image, SectionId, SectionKind, SymbolKind};

#[derive(Clone)]
pub(super) struct Writer {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl Default for Writer {
    fn default() -> Writer {
        Writer { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for Writer {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

impl Writer {
    pub(super) fn is_empty(&self) -> bool {
        self.bytes.slice().is_empty()
    }

    /// Fills a section. `resolve` says what the numbers of symbols stand for.
    pub(super) fn place(
        &self,
        image: &mut Image,
        section: SectionId,
        align: u64,
        resolve: impl Fn(usize) -> (Base, i64),
    ) {
        let start = image.append(section, self.bytes.slice(), align);
        for relocation in &self.relocations {
            let (base, addend) = match relocation.target {
                RelocationTarget::Symbol(number) => resolve(number),
                RelocationTarget::Section(other) => {
                    (Base::Section(image.section(other.name(), SectionKind::Debug)), 0)
                }
            };
            let is_thread_local =
                matches!(base, Base::Symbol(symbol) if image.symbols[symbol].kind == SymbolKind::ThreadLocal);
            let kind = match relocation.size {
                _ if is_thread_local => R_X86_64_DTPOFF64,
                _ if relocation.eh_pe.is_some() => RelocationKind::distance(image.target),
                4 => RelocationKind::section_offset(image.target),
                _ => RelocationKind::address(image.target),
            };
            let at = start.plus(relocation.offset as u64);
            if is_thread_local {
                // `gimli` can only write it as an address, which a debugger would move with the program.
                image.write(Address { offset: at.offset - 1, ..at }, &[gimli::DW_OP_const8u.0]);
            }
            image.relocate(at, kind, base, addend + relocation.addend);
        }
    }
}
