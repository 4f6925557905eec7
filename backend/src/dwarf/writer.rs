//! Collects what `gimli` writes, with its relocations, as the body of an item.

use gimli::LittleEndian;
use gimli::write::{Address, EndianVec, RelocateWriter, Relocation, RelocationTarget};
use hoist_middle::Target;

use crate::image::relocation::{R_X86_64_DTPOFF64, RelocationKind};
use crate::image::{self, Base, Body, Image, SymbolId, SymbolKind};

/// What the numbers of symbols in `gimli`'s addresses stand for.
#[derive(Default)]
pub(super) struct Addresses(Vec<Base>);

impl Addresses {
    pub(super) fn of(&mut self, base: Base) -> Address {
        self.0.push(base);
        Address::Symbol { symbol: self.0.len() - 1, addend: 0 }
    }
}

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

    /// `start_of` gives the symbol at the start of each section that this one refers to.
    pub(super) fn finish(
        self,
        image: &Image<'_>,
        target: Target,
        addresses: &Addresses,
        start_of: impl Fn(gimli::SectionId) -> SymbolId,
    ) -> Body<'static> {
        let mut bytes = self.bytes.into_vec();
        let convert = |relocation: Relocation| {
            let base = match relocation.target {
                RelocationTarget::Symbol(number) => addresses.0[number],
                RelocationTarget::Section(other) => Base::Symbol(start_of(other)),
            };
            let is_thread_local =
                matches!(base, Base::Symbol(symbol) if image.symbols[symbol].kind == SymbolKind::ThreadLocal);
            let kind = match relocation.size {
                _ if is_thread_local => R_X86_64_DTPOFF64,
                _ if relocation.eh_pe.is_some() => RelocationKind::distance(target),
                4 => RelocationKind::section_offset(target),
                _ => RelocationKind::address(target),
            };
            if is_thread_local {
                // `gimli` can only write it as an address, which a debugger would move with the program.
                bytes[relocation.offset - 1] = gimli::DW_OP_const8u.0;
            }
            image::Relocation { offset: relocation.offset as u64, kind, base, addend: relocation.addend }
        };
        let mut relocations: Vec<_> = self.relocations.into_iter().map(convert).collect();
        relocations.sort_by_key(|relocation| relocation.offset);
        Body::bytes(bytes, relocations)
    }
}

/// Adds a symbol for the start of a section.
pub(super) fn add_start(image: &mut Image<'_>, section: gimli::SectionId) -> SymbolId {
    let name = format!(".L{}", section.name().trim_start_matches('.'));
    image.local(name, SymbolKind::Label, image::Definition::Elsewhere)
}
