//! Writes an image as an ELF relocatable object.

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_entity::SecondaryMap;
use cranelift_object::object::write::{self, Object, SymbolSection};
use cranelift_object::object::{self, RelocationFlags, SectionFlags, SymbolFlags, elf};
use cranelift_object::{ObjectBuilder, ObjectModule};

use super::{
    Address, Base, Binding, Definition, Image, Section, SectionId, SectionKind, Symbol, SymbolKind,
    Visibility,
};

type Sections = SecondaryMap<SectionId, Option<write::SectionId>>;

pub(crate) fn write(image: &Image, isa: OwnedTargetIsa, source_name: &str) -> Vec<u8> {
    let mut object = empty_object(isa, source_name);
    if image.identifies_compiler {
        let note = object.add_section(Vec::new(), b".comment".to_vec(), object::SectionKind::OtherString);
        object.append_section_data(note, format!("{}\0", super::COMMENT).as_bytes(), 1);
    }
    let mut sections = Sections::new();
    for (id, section) in &image.sections {
        sections[id] = Some(add_section(&mut object, section));
    }
    let mut symbols = SecondaryMap::new();
    for (id, symbol) in image.needed_symbols() {
        if anonymous_address(symbol).is_none() {
            symbols[id] = Some(object.add_symbol(convert_symbol(symbol, &sections)));
        }
    }
    let section_of = |id| sections[id].expect("every section was added");
    for (id, section) in &image.sections {
        for relocation in &section.relocations {
            let (base, start) = match relocation.base {
                Base::Symbol(symbol) => anonymous_address(&image.symbols[symbol]).map(Address::as_base),
                Base::Section(_) => None,
            }
            .unwrap_or((relocation.base, 0));
            let symbol = match base {
                Base::Symbol(symbol) => symbols[symbol].expect("a used symbol is needed"),
                Base::Section(base) => object.section_symbol(section_of(base)),
            };
            let relocation = write::Relocation {
                offset: relocation.offset,
                symbol,
                addend: start + relocation.addend,
                flags: RelocationFlags::Elf { r_type: relocation.kind.number },
            };
            object.add_relocation(section_of(id), relocation).expect("ELF takes any relocation");
        }
    }
    object.write().expect("the image is a valid object")
}

/// The address of a symbol that stays out of the symbol table, as the assembler keeps `.L` names out.
fn anonymous_address(symbol: &Symbol) -> Option<Address> {
    let can_go =
        symbol.binding == Binding::Local && matches!(symbol.kind, SymbolKind::Function | SymbolKind::Object);
    match symbol.definition {
        Definition::At { address, .. } if can_go && symbol.name.starts_with(".L") => Some(address),
        _ => None,
    }
}

/// An object with the target's header flags and the note for a stack that is not executable.
fn empty_object<'a>(isa: OwnedTargetIsa, source_name: &str) -> Object<'a> {
    let names = cranelift_module::default_libcall_names();
    let builder = ObjectBuilder::new(isa, source_name, names).expect("every target uses ELF");
    let header = ObjectModule::new(builder).finish().object;
    let mut object = Object::new(header.format(), header.architecture(), object::Endianness::Little);
    object.flags = header.flags;
    object.add_file_symbol(source_name.into());
    object.add_section(Vec::new(), b".note.GNU-stack".to_vec(), object::SectionKind::Other);
    object
}

fn add_section<'a>(object: &mut Object<'a>, section: &'a Section) -> write::SectionId {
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
    if section.kind.is_zeroed() {
        added.append_bss(section.size, section.align);
    } else {
        added.set_data(&section.bytes[..], section.align);
    }
    id
}

fn convert_symbol(symbol: &Symbol, sections: &Sections) -> write::Symbol {
    let (section, value, size) = match symbol.definition {
        Definition::Elsewhere => (SymbolSection::Undefined, 0, 0),
        Definition::Common { size, align } => (SymbolSection::Common, align, size),
        Definition::At { address, size } => {
            let section = sections[address.section].expect("every section was added");
            (SymbolSection::Section(section), address.offset, size)
        }
    };
    let is_defined = section != SymbolSection::Undefined;
    let elf_type = match symbol.kind {
        SymbolKind::ThreadLocal => elf::STT_TLS,
        SymbolKind::Function if is_defined => elf::STT_FUNC,
        SymbolKind::Object if is_defined => elf::STT_OBJECT,
        _ => elf::STT_NOTYPE,
    };
    let (binding, scope) = match symbol.binding {
        Binding::Local if is_defined => (elf::STB_LOCAL, object::SymbolScope::Compilation),
        Binding::Local | Binding::Global => (elf::STB_GLOBAL, object::SymbolScope::Dynamic),
        Binding::Weak => (elf::STB_WEAK, object::SymbolScope::Dynamic),
    };
    let st_other = match symbol.visibility {
        Visibility::Default => elf::STV_DEFAULT,
        Visibility::Protected => elf::STV_PROTECTED,
        Visibility::Hidden => elf::STV_HIDDEN,
    };
    write::Symbol {
        name: symbol.name.clone().into_bytes(),
        value,
        size,
        kind: object::SymbolKind::Label,
        scope,
        weak: symbol.binding == Binding::Weak,
        section,
        flags: SymbolFlags::Elf { st_info: binding << 4 | elf_type, st_other },
    }
}
