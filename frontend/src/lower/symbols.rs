//! The module's symbols: a name, a linkage and attributes for each needed entity.

use cranelift_entity::{EntitySet, SecondaryMap};
use hoist_middle::ir::{self, Hook, Inlining, Relocation, Symbol, SymbolData, SymbolKind};
use rustc_hash::FxHashMap;

use super::{Entities, complex};
use crate::intern::Interner;
use crate::options::{Options, Visibility};
use crate::typed::{Attributes, Definition, Entity, EntityId, Linkage, Purity, StaticData};
use crate::types::Types;

/// The priority of a constructor or destructor that names none.
const DEFAULT_PRIORITY: u16 = u16::MAX;

#[derive(Default)]
pub(super) struct SymbolTable {
    symbols: ir::Symbols,
    of_entity: SecondaryMap<EntityId, Option<Symbol>>,
    by_name: FxHashMap<String, Symbol>,
}

impl SymbolTable {
    pub(super) fn new(
        entities: &Entities,
        needed: &EntitySet<EntityId>,
        types: &Types,
        names: &Interner,
        options: &Options,
    ) -> SymbolTable {
        let mut table = SymbolTable::default();
        let needed = || entities.iter().filter(|&(id, _)| needed.contains(id));
        let is_inline = |(_, entity): &(EntityId, &Entity)| entity.linkage == Linkage::Inline;
        // Inline definitions come last, to learn whether another entity has their name.
        for (id, entity) in needed().filter(|entry| !is_inline(entry)).chain(needed().filter(is_inline)) {
            let name = table.linker_name(entity, names);
            table.of_entity[id] = Some(table.add(describe(entity, name, types, options)));
        }
        for (_, entity) in needed() {
            if let Definition::Function(body) = &entity.definition {
                for routine in complex::routines_called(body, types) {
                    table.add(SymbolData::import(routine, SymbolKind::Function));
                }
            }
        }
        table
    }

    fn linker_name(&self, entity: &Entity, names: &Interner) -> String {
        let number = self.symbols.len();
        match (&entity.asm_label, entity.name, entity.linkage) {
            (Some(label), ..) => label.clone(),
            (None, None, _) => format!(".L{number}"),
            (None, Some(name), Linkage::None(_)) => format!("{}.{number}", names.text(name)),
            (None, Some(name), _) => names.text(name).to_owned(),
        }
    }

    /// Adds a symbol, or merges it with the one that an `asm` label gave the same name.
    fn add(&mut self, mut data: SymbolData) -> Symbol {
        if data.linkage == ir::Linkage::InlineOnly && self.by_name.contains_key(&data.name) {
            // glibc's checking wrappers call the function that they stand for, by another name.
            // As one symbol, a wrapper would call itself.
            data.name.push_str(".inline");
            data.linkage = ir::Linkage::Internal;
        }
        if let Some(&symbol) = self.by_name.get(&data.name) {
            if data.definition != ir::Definition::Import {
                self.symbols[symbol] = data;
            }
            return symbol;
        }
        self.by_name.insert(data.name.clone(), self.symbols.next_key());
        self.symbols.push(data)
    }

    /// The symbol of an entity, if it is needed.
    pub(super) fn get(&self, entity: EntityId) -> Option<Symbol> {
        self.of_entity[entity]
    }

    /// The symbol of an entity that a needed definition mentions.
    pub(super) fn of(&self, entity: EntityId) -> Symbol {
        self.get(entity).expect("what a needed definition mentions is needed")
    }

    /// The symbol of one of [`complex::routines_called`].
    pub(super) fn routine(&self, name: &str) -> Symbol {
        self.by_name[name]
    }

    pub(super) fn define_data(&mut self, entity: EntityId, data: StaticData) {
        let StaticData { size, alignment, is_read_only, bytes, addresses } = data;
        let relocations = addresses
            .iter()
            .map(|address| Relocation {
                offset: address.offset,
                symbol: self.of(address.target),
                addend: address.addend,
            })
            .collect();
        let symbol = self.of(entity);
        let symbol = &mut self.symbols[symbol];
        symbol.align = alignment.into();
        symbol.definition =
            ir::Definition::Data(ir::Data { size, bytes, relocations, read_only: is_read_only });
    }

    pub(super) fn define_alias(&mut self, entity: EntityId, target: EntityId) {
        let (symbol, target) = (self.of(entity), self.of(target));
        self.symbols[symbol].definition = ir::Definition::Alias(target);
    }

    /// The functions defined here to which `priority` gives one.
    pub(super) fn hooks(
        &self,
        entities: &Entities,
        priority: impl Fn(&Attributes) -> Option<u16>,
    ) -> Vec<Hook> {
        let hook = |(id, entity): (EntityId, &Entity)| {
            let priority = Some(priority(&entity.attributes)?).filter(|&number| number != DEFAULT_PRIORITY);
            let function = self.get(id)?;
            (self.symbols[function].definition == ir::Definition::Function)
                .then_some(Hook { function, priority })
        };
        entities.iter().filter_map(hook).collect()
    }

    pub(super) fn finish(self) -> ir::Symbols {
        self.symbols
    }
}

/// The symbol of an entity. Its data, or the target of its alias, is filled in later.
fn describe(entity: &Entity, name: String, types: &Types, options: &Options) -> SymbolData {
    let kind = match entity.is_thread_local {
        _ if types.is_function(entity.ty) => SymbolKind::Function,
        true => SymbolKind::ThreadLocal,
        false => SymbolKind::Data,
    };
    let definition = match entity.definition {
        Definition::None => ir::Definition::Import,
        Definition::Function(_) => ir::Definition::Function,
        Definition::Data(_) | Definition::Alias(_) => ir::Definition::Data(ir::Data::default()),
    };
    let mut symbol = SymbolData::defined(name, kind, definition);
    symbol.linkage = linkage(entity);
    symbol.visibility = visibility(entity, options);
    symbol.section = entity.attributes.section.clone();
    symbol.align = entity.attributes.alignment.unwrap_or(1).into();
    symbol.attributes = attributes(&entity.attributes);
    symbol.attributes.may_be_null = !options.delete_null_checks && symbol.linkage != ir::Linkage::Internal;
    symbol.position = entity.span.position();
    symbol
}

fn linkage(entity: &Entity) -> ir::Linkage {
    let is_defined = entity.is_defined();
    match entity.linkage {
        Linkage::Internal | Linkage::None(_) if is_defined => ir::Linkage::Internal,
        Linkage::Inline if is_defined => ir::Linkage::InlineOnly,
        _ if entity.attributes.weak => ir::Linkage::Weak,
        Linkage::Common => ir::Linkage::Common,
        _ => ir::Linkage::External,
    }
}

fn visibility(entity: &Entity, options: &Options) -> ir::Visibility {
    // `-fvisibility` speaks only of the symbols that this unit defines.
    let is_exported = matches!(entity.linkage, Linkage::External | Linkage::Common) && entity.is_defined();
    match entity.attributes.visibility.or(is_exported.then_some(options.visibility)) {
        None | Some(Visibility::Default) => ir::Visibility::Default,
        Some(Visibility::Hidden | Visibility::Internal) => ir::Visibility::Hidden,
        Some(Visibility::Protected) => ir::Visibility::Protected,
    }
}

fn attributes(source: &Attributes) -> ir::Attributes {
    let mut attributes = ir::Attributes::default();
    attributes.used = source.used;
    attributes.returns_twice = source.returns_twice;
    attributes.cold = source.cold;
    attributes.hot = source.hot;
    attributes.opaque = source.opaque;
    attributes.no_plt = source.no_plt;
    attributes.canary = source.canary.unwrap_or_default();
    attributes.thread_model = source.thread_model.unwrap_or_default();
    attributes.allocates = source.malloc;
    attributes.builtin = source.builtin;
    attributes.inlining = if source.noinline {
        Inlining::Never
    } else if source.always_inline {
        Inlining::Always
    } else if source.canary.is_some() {
        // Its caller's choice would hold for it.
        Inlining::Never
    } else if source.inline {
        Inlining::Hinted
    } else {
        Inlining::Unspecified
    };
    attributes.purity = match source.purity {
        _ if source.noreturn => ir::Purity::Impure,
        Purity::Impure => ir::Purity::Impure,
        Purity::Pure => ir::Purity::Pure,
        Purity::Const => ir::Purity::Const,
    };
    attributes
}
