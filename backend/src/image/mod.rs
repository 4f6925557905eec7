//! A relocatable object before it is written: sections, symbols and relocations.
//!
//! Everything that the back end produces is put here, and `elf` and `assembly` write the same
//! image in two forms, so that assembling the text gives the program that the object holds.

pub(crate) mod assembly;
pub(crate) mod elf;
pub(crate) mod relocation;

use cranelift_entity::{PrimaryMap, entity_impl};
use hoist_middle::Target;
use rustc_hash::FxHashMap;

use relocation::RelocationKind;

/// What an object says about the compiler that made it.
const COMMENT: &str = concat!("Hoist ", env!("CARGO_PKG_VERSION"));

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SectionId(u32);
entity_impl!(SectionId, "section");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SymbolId(u32);
entity_impl!(SymbolId, "symbol");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SectionKind {
    Code,
    Data,
    ReadOnly,
    Zeroed,
    ThreadData,
    ThreadZeroed,
    EarlyConstructors,
    Constructors,
    Destructors,
    Note,
    /// Not loaded when the program runs.
    Debug,
}

impl SectionKind {
    /// Whether the section has a size but no contents.
    pub(crate) fn is_zeroed(self) -> bool {
        matches!(self, SectionKind::Zeroed | SectionKind::ThreadZeroed)
    }
}

pub(crate) struct Section {
    pub(crate) name: String,
    pub(crate) kind: SectionKind,
    pub(crate) align: u64,
    pub(crate) size: u64,
    pub(crate) bytes: Vec<u8>,
    /// In order of offset.
    pub(crate) relocations: Vec<Relocation>,
}

#[derive(Clone, Copy)]
pub(crate) struct Relocation {
    pub(crate) offset: u64,
    pub(crate) kind: RelocationKind,
    pub(crate) base: Base,
    pub(crate) addend: i64,
}

/// What a relocation's addend counts from.
#[derive(Clone, Copy)]
pub(crate) enum Base {
    Symbol(SymbolId),
    Section(SectionId),
}

/// A place in a section.
#[derive(Clone, Copy)]
pub(crate) struct Address {
    pub(crate) section: SectionId,
    pub(crate) offset: u64,
}

pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) kind: SymbolKind,
    pub(crate) binding: Binding,
    pub(crate) visibility: Visibility,
    pub(crate) definition: Definition,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SymbolKind {
    Function,
    Object,
    ThreadLocal,
    Label,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binding {
    Local,
    Global,
    Weak,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Visibility {
    Default,
    Protected,
    Hidden,
}

#[derive(Clone, Copy)]
pub(crate) enum Definition {
    /// In another object, or in the module's own assembly text.
    Elsewhere,
    At {
        address: Address,
        size: u64,
    },
    Common {
        size: u64,
        align: u64,
    },
}

pub(crate) struct Image {
    pub(crate) target: Target,
    pub(crate) sections: PrimaryMap<SectionId, Section>,
    pub(crate) symbols: PrimaryMap<SymbolId, Symbol>,
    /// Text that only the assembler can turn into code.
    pub(crate) assembly: String,
    /// The instructions of functions, for people who read the assembly text.
    pub(crate) comments: Vec<(Address, String)>,
    /// Whether it names the compiler that made it.
    pub(crate) identifies_compiler: bool,
    /// Whether the unwind tables of its assembly text are loaded with the program.
    pub(crate) has_unwind_tables: bool,
    sections_by_name: FxHashMap<String, SectionId>,
}

impl Image {
    pub(crate) fn new(target: Target) -> Image {
        Image {
            target,
            sections: PrimaryMap::new(),
            symbols: PrimaryMap::new(),
            assembly: String::new(),
            comments: Vec::new(),
            identifies_compiler: true,
            has_unwind_tables: true,
            sections_by_name: FxHashMap::default(),
        }
    }

    /// Finds or starts the section with this name. It becomes writable if anything in it is.
    pub(crate) fn section(&mut self, name: &str, kind: SectionKind) -> SectionId {
        if let Some(&id) = self.sections_by_name.get(name) {
            if self.sections[id].kind == SectionKind::ReadOnly && !kind.is_zeroed() {
                self.sections[id].kind = kind;
            }
            return id;
        }
        let id = self.sections.push(Section {
            name: name.to_owned(),
            kind,
            align: 1,
            size: 0,
            bytes: Vec::new(),
            relocations: Vec::new(),
        });
        self.sections_by_name.insert(name.to_owned(), id);
        id
    }

    /// Adds `size` zeroed bytes to a section.
    pub(crate) fn reserve(&mut self, id: SectionId, size: u64, align: u64) -> Address {
        let section = &mut self.sections[id];
        let offset = section.size.next_multiple_of(align);
        section.align = section.align.max(align);
        section.size = offset + size;
        if !section.kind.is_zeroed() {
            if section.kind == SectionKind::Code && self.target == Target::X86_64 {
                // Zeros between functions would put a disassembler out of step.
                section.bytes.resize(offset as usize, 0xcc);
            }
            section.bytes.resize(section.size as usize, 0);
        }
        Address { section: id, offset }
    }

    pub(crate) fn append(&mut self, section: SectionId, bytes: &[u8], align: u64) -> Address {
        let address = self.reserve(section, bytes.len() as u64, align);
        self.write(address, bytes);
        address
    }

    pub(crate) fn write(&mut self, address: Address, bytes: &[u8]) {
        let start = address.offset as usize;
        self.sections[address.section].bytes[start..start + bytes.len()].copy_from_slice(bytes);
    }

    pub(crate) fn relocate(&mut self, at: Address, kind: RelocationKind, base: Base, addend: i64) {
        let relocation = Relocation { offset: at.offset, kind, base, addend };
        self.sections[at.section].relocations.push(relocation);
    }

    /// Which symbols must be written: those defined here, and those that something here uses.
    fn needed_symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        let mut used = vec![false; self.symbols.len()];
        for relocation in self.sections.values().flat_map(|section| &section.relocations) {
            if let Base::Symbol(symbol) = relocation.base {
                used[symbol.as_u32() as usize] = true;
            }
        }
        self.symbols.iter().filter(move |(id, symbol)| {
            used[id.as_u32() as usize] || !matches!(symbol.definition, Definition::Elsewhere)
        })
    }
}

impl Address {
    /// The base and the addend of a relocation that refers here.
    pub(crate) fn as_base(self) -> (Base, i64) {
        (Base::Section(self.section), self.offset as i64)
    }

    pub(crate) fn plus(self, offset: u64) -> Address {
        Address { section: self.section, offset: self.offset + offset }
    }
}
