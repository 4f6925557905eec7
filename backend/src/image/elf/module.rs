//! Declares an image's symbols and defines its items through `cranelift-object`.
//!
//! That puts a function in no named section but `.text`, starts a new section for each object that names one,
//! and gives everything an entry in the symbol table. An item that does not fit is only declared here.

use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_entity::SecondaryMap;
use cranelift_module::{DataDescription, DataId, FuncId, FuncOrDataId, Linkage, Module};
use cranelift_module::{ModuleReloc, ModuleRelocTarget};
use cranelift_object::object::write::StandardSection;
use cranelift_object::{ObjectBuilder, ObjectModule};

use super::product::{Product, Progress};
use super::{bytes_of, standard};
use crate::image::{Base, Binding, Definition, Image, Item, ItemId, Relocation, SectionId, SectionKind};
use crate::image::{Symbol, SymbolId, SymbolKind, Visibility};

struct Definer<'a> {
    image: &'a Image<'a>,
    module: ObjectModule,
    /// How many items each section has.
    counts: SecondaryMap<SectionId, u32>,
    declared: SecondaryMap<SymbolId, Option<FuncOrDataId>>,
}

pub(super) fn define<'a>(image: &'a Image<'a>, isa: OwnedTargetIsa, source_name: &str) -> Product<'a> {
    let names = cranelift_module::default_libcall_names();
    let module =
        ObjectModule::new(ObjectBuilder::new(isa, source_name, names).expect("every target uses ELF"));
    let mut definer = Definer { image, module, counts: SecondaryMap::new(), declared: SecondaryMap::new() };
    image.items.values().for_each(|item| definer.counts[item.section] += 1);
    for (id, symbol) in image.needed_symbols().filter(|(_, symbol)| is_declarable(symbol)) {
        definer.declared[id] = Some(definer.declare(id, symbol));
    }
    let mut progress = SecondaryMap::with_capacity(image.items.len());
    for (id, item) in &image.items {
        progress[id] = definer.define(item);
    }
    definer.finish(progress)
}

fn is_declarable(symbol: &Symbol) -> bool {
    symbol.kind != SymbolKind::Label && symbol.anonymous_item().is_none()
}

/// The linkage that says all of a defined symbol's binding and visibility, if one does.
pub(super) fn linkage(symbol: &Symbol) -> Option<Linkage> {
    match (symbol.binding, symbol.visibility) {
        (Binding::Local, _) => Some(Linkage::Local),
        (Binding::Global, Visibility::Default) => Some(Linkage::Export),
        (Binding::Global, Visibility::Hidden) => Some(Linkage::Hidden),
        (Binding::Weak, Visibility::Default) => Some(Linkage::Preemptible),
        (Binding::Global, Visibility::Protected) | (Binding::Weak, _) => None,
    }
}

impl<'a> Definer<'a> {
    /// Whether `cranelift-object` would put the item in the section where it belongs.
    fn fits(&self, item: &Item<'_>) -> bool {
        let symbol = item.symbol.map(|symbol| &self.image.symbols[symbol]);
        let Some(symbol) = symbol.filter(|symbol| is_declarable(symbol)) else { return false };
        let section = &self.image.sections[item.section];
        match standard(section) {
            Some(StandardSection::Text) => symbol.kind == SymbolKind::Function,
            Some(StandardSection::Tls | StandardSection::UninitializedTls) => {
                symbol.kind == SymbolKind::ThreadLocal
            }
            _ if symbol.kind != SymbolKind::Object => false,
            // It knows such an object by the relocations that it is given.
            Some(StandardSection::ReadOnlyDataWithRel) => {
                !item.relocations().is_empty() && self.can_relocate(item)
            }
            Some(_) => true,
            None => {
                self.counts[item.section] == 1
                    && matches!(section.kind, SectionKind::Data | SectionKind::ReadOnly)
            }
        }
    }

    /// An item's relocations stay together, because linkers look for the second of a pair next to the first.
    fn can_relocate(&self, item: &Item<'_>) -> bool {
        item.relocations().iter().all(|relocation| {
            matches!(relocation.base, Base::Symbol(symbol) if is_declarable(&self.image.symbols[symbol]))
                && relocation.kind.in_cranelift.is_some()
                && u32::try_from(relocation.offset).is_ok()
        })
    }

    fn declare(&mut self, id: SymbolId, symbol: &Symbol) -> FuncOrDataId {
        let item = match symbol.definition {
            Definition::Item(item) => Some(&self.image.items[item]),
            Definition::Elsewhere | Definition::Within(..) | Definition::Common { .. } => None,
        };
        let item = item.filter(|item| item.symbol == Some(id) && self.fits(item));
        let linkage = item.map_or(Linkage::Import, |_| linkage(symbol).unwrap_or(Linkage::Export));
        let declared = if symbol.kind == SymbolKind::Function {
            // Nothing reads the signature of a function that comes as bytes.
            let signature = Signature::new(CallConv::SystemV);
            self.module.declare_function(&symbol.name, linkage, &signature).map(FuncOrDataId::Func).ok()
        } else {
            let is_writable = item.map(|item| &self.image.sections[item.section]).is_some_and(|section| {
                section.kind != SectionKind::ReadOnly
                    && standard(section) != Some(StandardSection::ReadOnlyDataWithRel)
            });
            let is_thread_local = symbol.kind == SymbolKind::ThreadLocal;
            self.module
                .declare_data(&symbol.name, linkage, is_writable, is_thread_local)
                .map(FuncOrDataId::Data)
                .ok()
        };
        declared.expect("names are unique, and have no zero byte")
    }

    fn define(&mut self, item: &Item<'_>) -> Progress {
        let Some(id) = item.symbol.and_then(|symbol| self.declared[symbol]).filter(|_| self.fits(item))
        else {
            return Progress::Missing;
        };
        let (relocations, progress) = match self.can_relocate(item) {
            true => (item.relocations(), Progress::Relocated),
            false => (&[][..], Progress::Defined),
        };
        match id {
            FuncOrDataId::Func(id) => self.define_function(id, item, relocations),
            FuncOrDataId::Data(id) => self.define_data(id, item, relocations),
        }
        progress
    }

    fn define_function(&mut self, id: FuncId, item: &Item<'_>, relocations: &[Relocation]) {
        let convert = |relocation: &Relocation| ModuleReloc {
            offset: relocation.offset as u32,
            kind: relocation.kind.in_cranelift.expect("Cranelift has this relocation"),
            name: self.target(relocation),
            addend: relocation.addend,
        };
        let relocations: Vec<_> = relocations.iter().map(convert).collect();
        let defined = self.module.define_function_bytes(id, item.align, &bytes_of(item).start, &relocations);
        defined.expect("a function is defined once");
    }

    fn define_data(&mut self, id: DataId, item: &Item<'_>, relocations: &[Relocation]) {
        let (section, bytes) = (&self.image.sections[item.section], bytes_of(item));
        let mut data = DataDescription::new();
        data.set_align(item.align);
        if standard(section).is_none() {
            data.set_custom_section(&section.name);
        }
        if section.kind.is_zeroed() {
            data.define_zeroinit(bytes.size as usize);
        } else {
            let mut contents = vec![0; bytes.size as usize];
            contents[..bytes.start.len()].copy_from_slice(&bytes.start);
            data.define(contents.into());
        }
        for relocation in relocations {
            // A function's address goes this way too, which is the one that has an addend.
            let target = data.import_global_value(self.target(relocation));
            data.write_data_addr(relocation.offset as u32, target, relocation.addend);
        }
        self.module.define_data(id, &data).expect("an object is defined once");
    }

    fn target(&self, relocation: &Relocation) -> ModuleRelocTarget {
        let Base::Symbol(symbol) = relocation.base else {
            unreachable!("the product takes such a relocation")
        };
        self.declared[symbol].expect("a used symbol is declared").into()
    }

    fn finish(self, progress: SecondaryMap<ItemId, Progress>) -> Product<'a> {
        let product = self.module.finish();
        let mut symbols = SecondaryMap::with_capacity(self.image.symbols.len());
        for (id, declared) in self.declared.iter() {
            symbols[id] = declared.map(|declared| match declared {
                FuncOrDataId::Func(id) => product.function_symbol(id),
                FuncOrDataId::Data(id) => product.data_symbol(id),
            });
        }
        Product::new(self.image, product.object, symbols, progress)
    }
}
