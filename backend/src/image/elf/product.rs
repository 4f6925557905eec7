//! Adds to the product of `cranelift-object` what that cannot express.
//!
//! That is: items with no symbol or in other sections; relocations of other types, or to such items; aliases,
//! common symbols and the rarer bindings; and what an object says about itself.

use cranelift_entity::SecondaryMap;
use cranelift_object::object::write::{self, Object, SymbolSection};
use cranelift_object::object::{self, RelocationFlags, SectionFlags, SymbolFlags, SymbolScope, elf};
use hoist_middle::Target;

use super::{bytes_of, module, riscv, standard};
use crate::Options;
use crate::image::{
    Base, Binding, COMMENT, Definition, Image, Item, ItemId, Section, SectionId, SectionKind,
};
use crate::image::{Symbol, SymbolId, SymbolKind, Visibility};

/// x86-64's `int3`.
const BREAKPOINT: u8 = 0xcc;

/// How much of an item `cranelift-object` has written.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Progress {
    #[default]
    Missing,
    /// All but its relocations.
    Defined,
    Relocated,
}

pub(super) struct Product<'a> {
    image: &'a Image<'a>,
    pub(super) object: Object<'static>,
    symbols: SecondaryMap<SymbolId, Option<write::SymbolId>>,
    progress: SecondaryMap<ItemId, Progress>,
    sections: SecondaryMap<SectionId, Option<write::SectionId>>,
    /// Where each item is in its section.
    offsets: SecondaryMap<ItemId, u64>,
}

impl<'a> Product<'a> {
    pub(super) fn new(
        image: &'a Image<'a>,
        object: Object<'static>,
        symbols: SecondaryMap<SymbolId, Option<write::SymbolId>>,
        progress: SecondaryMap<ItemId, Progress>,
    ) -> Product<'a> {
        let offsets = SecondaryMap::with_capacity(image.items.len());
        Product { image, object, symbols, progress, sections: SecondaryMap::new(), offsets }
    }

    pub(super) fn complete(&mut self, options: &Options<'_>) {
        let image = self.image;
        for (id, item) in &image.items {
            self.offsets[id] = match self.progress[id] {
                Progress::Missing => self.add_item(item),
                Progress::Defined | Progress::Relocated => self.find_item(item),
            };
        }
        image.symbols.iter().for_each(|(id, symbol)| self.complete_symbol(id, symbol));
        for item in image.items.keys() {
            if self.progress[item] != Progress::Relocated {
                self.add_relocations(item);
            }
        }
        match options.target {
            Target::X86_64 => self.fill_gaps(),
            Target::Aarch64 => self.add_mapping_symbols(),
            Target::Riscv64 => {
                self.add_mapping_symbols();
                riscv::add_attributes(&mut self.object, options.features);
            }
        }
        if options.identifies_compiler {
            let note =
                self.object.add_section(Vec::new(), b".comment".to_vec(), object::SectionKind::OtherString);
            self.object.append_section_data(note, format!("{COMMENT}\0").as_bytes(), 1);
        }
    }

    fn find_item(&mut self, item: &Item<'_>) -> u64 {
        let symbol = item.symbol.and_then(|symbol| self.symbols[symbol]).expect("it was declared");
        let symbol = self.object.symbol(symbol);
        self.sections[item.section] = symbol.section.id();
        symbol.value
    }

    fn add_item(&mut self, item: &Item<'_>) -> u64 {
        let (section, bytes) = (&self.image.sections[item.section], bytes_of(item));
        let id = *self.sections[item.section].get_or_insert_with(|| match standard(section) {
            Some(standard) => self.object.section_id(standard),
            None => add_section(&mut self.object, section),
        });
        if section.kind.is_zeroed() {
            return self.object.append_section_bss(id, bytes.size, item.align);
        }
        let offset = self.object.append_section_data(id, &bytes.start, item.align);
        self.object.append_section_data(id, &vec![0; bytes.size as usize - bytes.start.len()], 1);
        offset
    }

    fn place_of(&self, item: ItemId) -> (write::SectionId, u64) {
        (self.sections[self.image.items[item].section].expect("every item was added"), self.offsets[item])
    }

    fn complete_symbol(&mut self, id: SymbolId, symbol: &Symbol) {
        let (section, value, size) = match symbol.definition {
            Definition::Elsewhere => (SymbolSection::Undefined, 0, 0),
            Definition::Common { size, align } => (SymbolSection::Common, align, size),
            Definition::Item(item) => {
                let is_its_own = self.image.items[item].symbol == Some(id);
                if is_its_own && self.progress[item] != Progress::Missing && module::linkage(symbol).is_some()
                {
                    return;
                }
                let (section, offset) = self.place_of(item);
                (SymbolSection::Section(section), offset, bytes_of(&self.image.items[item]).size)
            }
            Definition::Within(item, point) => {
                let (section, offset) = self.place_of(item);
                self.symbols[id] = Some(self.add_label(&symbol.name, section, offset + u64::from(point)));
                return;
            }
        };
        let Some(declared) = self.symbols[id] else { return };
        let declared = self.object.symbol_mut(declared);
        (declared.section, declared.value, declared.size) = (section, value, size);
        (declared.scope, declared.flags) = scope_and_flags(symbol);
    }

    fn add_label(&mut self, name: &str, section: write::SectionId, offset: u64) -> write::SymbolId {
        self.object.add_symbol(write::Symbol {
            name: name.into(),
            value: offset,
            size: 0,
            kind: object::SymbolKind::Label,
            scope: SymbolScope::Compilation,
            weak: false,
            section: SymbolSection::Section(section),
            flags: SymbolFlags::None,
        })
    }

    fn add_relocations(&mut self, item: ItemId) {
        let (section, start) = self.place_of(item);
        for relocation in self.image.items[item].relocations() {
            let (symbol, distance) = self.resolve(relocation.base);
            let relocation = write::Relocation {
                offset: start + relocation.offset,
                symbol,
                addend: relocation.addend.wrapping_add_unsigned(distance),
                flags: RelocationFlags::Elf { r_type: relocation.kind.number },
            };
            self.object.add_relocation(section, relocation).expect("ELF takes any relocation");
        }
    }

    /// A symbol of the object, and how far beyond it the base is.
    fn resolve(&mut self, base: Base) -> (write::SymbolId, u64) {
        let (item, point) = match base {
            Base::Code(item, point) => (item, point),
            Base::Symbol(id) => match self.symbols[id] {
                Some(symbol) => return (symbol, 0),
                None => (self.image.symbols[id].anonymous_item().expect("a used symbol is declared"), 0),
            },
        };
        let (section, offset) = self.place_of(item);
        (self.object.section_symbol(section), offset + u64::from(point))
    }

    /// The items of the sections that hold code, each section's by their offsets.
    fn items_among_code(&self) -> Vec<ItemId> {
        let Image { items, sections, .. } = self.image;
        let mut found: Vec<_> =
            items.keys().filter(|&id| sections[items[id].section].kind == SectionKind::Code).collect();
        found.sort_by_key(|&id| self.place_of(id));
        found
    }

    /// Zeros between functions would put a disassembler for x86-64 out of step.
    fn fill_gaps(&mut self) {
        for pair in self.items_among_code().windows(2) {
            let [(section, start), (next_section, next)] = [self.place_of(pair[0]), self.place_of(pair[1])];
            let end = start + bytes_of(&self.image.items[pair[0]]).size;
            if section == next_section && end < next {
                self.object.section_mut(section).data_mut()[end as usize..next as usize].fill(BREAKPOINT);
            }
        }
    }

    /// Tells disassemblers, and linkers that mend errata, where instructions start and where data does.
    fn add_mapping_symbols(&mut self) {
        let mut last = None;
        for item in self.items_among_code() {
            let kind = self.image.items[item].symbol.map(|symbol| self.image.symbols[symbol].kind);
            let name = if kind == Some(SymbolKind::Function) { "$x" } else { "$d" };
            let (section, offset) = self.place_of(item);
            if last.replace((section, name)) != Some((section, name)) {
                self.add_label(name, section, offset);
            }
        }
    }
}

fn add_section(object: &mut Object<'_>, section: &Section) -> write::SectionId {
    let kind = match section.kind {
        SectionKind::Code => object::SectionKind::Text,
        SectionKind::Data => object::SectionKind::Data,
        SectionKind::ReadOnly => object::SectionKind::ReadOnlyData,
        SectionKind::Zeroed => object::SectionKind::UninitializedData,
        SectionKind::ThreadData => object::SectionKind::Tls,
        SectionKind::ThreadZeroed => object::SectionKind::UninitializedTls,
        SectionKind::EarlyConstructors => object::SectionKind::Elf(elf::SHT_PREINIT_ARRAY),
        SectionKind::Constructors => object::SectionKind::Elf(elf::SHT_INIT_ARRAY),
        SectionKind::Destructors => object::SectionKind::Elf(elf::SHT_FINI_ARRAY),
        SectionKind::Note => object::SectionKind::Note,
        SectionKind::Debug => object::SectionKind::Debug,
    };
    let id = object.add_section(Vec::new(), section.name.clone().into_bytes(), kind);
    let added = object.section_mut(id);
    match section.kind {
        SectionKind::EarlyConstructors | SectionKind::Constructors | SectionKind::Destructors => {
            added.flags = SectionFlags::Elf { sh_flags: (elf::SHF_ALLOC | elf::SHF_WRITE).into() };
        }
        SectionKind::Note => added.flags = SectionFlags::Elf { sh_flags: elf::SHF_ALLOC.into() },
        _ => {}
    }
    id
}

fn scope_and_flags(symbol: &Symbol) -> (SymbolScope, SymbolFlags<write::SectionId, write::SymbolId>) {
    let elf_type = match symbol.kind {
        SymbolKind::ThreadLocal => elf::STT_TLS,
        SymbolKind::Function if symbol.is_defined() => elf::STT_FUNC,
        SymbolKind::Object if symbol.is_defined() => elf::STT_OBJECT,
        _ => elf::STT_NOTYPE,
    };
    let (binding, scope) = match symbol.binding {
        Binding::Local if symbol.is_defined() => (elf::STB_LOCAL, SymbolScope::Compilation),
        Binding::Local | Binding::Global => (elf::STB_GLOBAL, SymbolScope::Dynamic),
        Binding::Weak => (elf::STB_WEAK, SymbolScope::Dynamic),
    };
    let st_other = match symbol.visibility {
        Visibility::Default => elf::STV_DEFAULT,
        Visibility::Protected => elf::STV_PROTECTED,
        Visibility::Hidden => elf::STV_HIDDEN,
    };
    (scope, SymbolFlags::Elf { st_info: binding << 4 | elf_type, st_other })
}
