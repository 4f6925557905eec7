//! Puts a module's symbols, data and compiled functions into an image.

mod function;

use std::borrow::Cow;
use std::sync::Arc;

use cranelift_entity::EntityRef;
use hoist_middle::ir::{self, Data, Hook, Linkage, SymbolData};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::compiled::Code;
use crate::dwarf::Unwinding;
use crate::image::relocation::RelocationKind;
use crate::image::{Base, Binding, Body, Bytes, Definition, Image, Item, Relocation, SectionId, SectionKind};
use crate::image::{Symbol, SymbolId, SymbolKind, Visibility};
use crate::unit::Unit;
pub(crate) use function::PlacedFunction;

/// The image's symbol for one of the module's. They are added first, in order.
pub(crate) fn symbol_id(symbol: ir::Symbol) -> SymbolId {
    SymbolId::new(symbol.index())
}

struct Placer<'a> {
    unit: &'a Unit<'a>,
    image: Image<'a>,
    by_name: FxHashMap<&'a str, SymbolId>,
    constants: FxHashMap<Arc<[u8]>, SymbolId>,
    unwinding: Vec<Unwinding>,
}

/// An image, and what its DWARF sections are to say of it.
pub(crate) struct Placed<'a> {
    pub(crate) image: Image<'a>,
    pub(crate) functions: Vec<PlacedFunction>,
    /// For encoded functions. The assembler makes the tables for the others.
    pub(crate) unwinding: Vec<Unwinding>,
}

/// `functions` has the code of each of the module's functions that is emitted.
pub(crate) fn build<'a>(unit: &'a Unit<'a>, functions: Vec<Option<Code>>) -> Result<Placed<'a>, Error> {
    let module = unit.module;
    module.symbols.values().try_for_each(check_section)?;
    let mut placer = Placer {
        unit,
        image: Image::default(),
        by_name: module.symbols.iter().map(|(symbol, data)| (&data.name[..], symbol_id(symbol))).collect(),
        constants: FxHashMap::default(),
        unwinding: Vec::new(),
    };
    for (symbol, data) in module.symbols.iter().filter(|(_, data)| data.linker_name() != data.name) {
        placer.by_name.entry(data.linker_name()).or_insert(symbol_id(symbol));
    }
    placer.image.symbols = module.symbols.values().map(declare).collect();
    let functions = functions.into_iter().enumerate();
    let functions = functions.filter_map(|(index, code)| Some(placer.place_function(index, code?))).collect();
    for (symbol, declared) in &module.symbols {
        if let Some(data) = declared.data().filter(|_| declared.linkage != Linkage::InlineOnly) {
            placer.place_data(symbol, declared, data);
        }
    }
    placer.resolve_aliases()?;
    placer.place_hooks(&module.constructors, ".init_array", SectionKind::Constructors);
    placer.place_hooks(&module.destructors, ".fini_array", SectionKind::Destructors);
    Ok(Placed { image: placer.image, functions, unwinding: placer.unwinding })
}

fn declare(symbol: &SymbolData) -> Symbol {
    Symbol {
        name: symbol.linker_name().to_owned(),
        kind: match symbol.kind {
            ir::SymbolKind::Function => SymbolKind::Function,
            ir::SymbolKind::Data => SymbolKind::Object,
            ir::SymbolKind::ThreadLocal => SymbolKind::ThreadLocal,
        },
        binding: match symbol.linkage {
            Linkage::Internal => Binding::Local,
            Linkage::Weak => Binding::Weak,
            Linkage::External | Linkage::Common | Linkage::InlineOnly => Binding::Global,
        },
        visibility: match symbol.visibility {
            _ if symbol.linkage == Linkage::Internal => Visibility::Default,
            ir::Visibility::Default => Visibility::Default,
            ir::Visibility::Hidden => Visibility::Hidden,
            ir::Visibility::Protected => Visibility::Protected,
        },
        definition: Definition::Elsewhere,
    }
}

/// What the linker takes a section of this name to hold, if it goes by the name.
fn kind_by_name(name: &str) -> Option<SectionKind> {
    let is =
        |prefix: &str| name.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
    [
        (".preinit_array", SectionKind::EarlyConstructors),
        (".init_array", SectionKind::Constructors),
        (".fini_array", SectionKind::Destructors),
        (".note", SectionKind::Note),
        (".text", SectionKind::Code),
        (".data", SectionKind::Data),
        (".bss", SectionKind::Zeroed),
        (".sbss", SectionKind::Zeroed),
        (".lbss", SectionKind::Zeroed),
        (".noinit", SectionKind::Zeroed),
        (".gnu.linkonce.b", SectionKind::Zeroed),
        (".tbss", SectionKind::ThreadZeroed),
    ]
    .into_iter()
    .find_map(|(prefix, kind)| is(prefix).then_some(kind))
}

fn is_all_zeros(data: &Data) -> bool {
    data.relocations.is_empty() && data.bytes.iter().all(|&byte| byte == 0)
}

fn check_section(symbol: &SymbolData) -> Result<(), Error> {
    let has_content = symbol.definition == ir::Definition::Function
        || symbol.data().is_some_and(|data| !is_all_zeros(data));
    match &symbol.section {
        Some(name) if has_content && kind_by_name(name).is_some_and(SectionKind::is_zeroed) => {
            let message = format!("the section '{name}' can only hold zeros");
            Err(Error { position: symbol.position, message })
        }
        _ => Ok(()),
    }
}

impl<'a> Placer<'a> {
    fn section_for(
        &mut self,
        symbol: &SymbolData,
        usual: &str,
        kind: SectionKind,
        is_separate: bool,
    ) -> SectionId {
        match &symbol.section {
            Some(name) => self.image.section(name, kind),
            None if is_separate => self.image.section(&format!("{usual}.{}", symbol.name), kind),
            None => self.image.section(usual, kind),
        }
    }

    /// What a reference to a symbol leads to. An explicit builtin shares that with its plain name.
    fn linked(&self, symbol: ir::Symbol) -> SymbolId {
        let data = &self.unit.module.symbols[symbol];
        if data.linker_name() == data.name { symbol_id(symbol) } else { self.by_name[data.linker_name()] }
    }

    /// Adds an array of addresses.
    fn place_addresses(&mut self, section: SectionId, symbol: Option<SymbolId>, entries: &[Base]) {
        let kind = RelocationKind::address(self.unit.options.target);
        let relocate = |(index, &base)| Relocation { offset: 8 * index, kind, base, addend: 0 };
        let relocations = (0u64..).zip(entries).map(relocate).collect();
        let body = Body::Bytes(Bytes { size: 8 * entries.len() as u64, start: Cow::default(), relocations });
        self.image.add(Item { section, align: 8, symbol, body });
    }

    fn place_data(&mut self, symbol: ir::Symbol, declared: &SymbolData, data: &'a Data) {
        let (id, align) = (symbol_id(symbol), declared.align.max(1));
        if declared.linkage == Linkage::Common
            && declared.kind == ir::SymbolKind::Data
            && declared.section.is_none()
        {
            self.image.symbols[id].definition = Definition::Common { size: data.size, align };
            return;
        }
        let is_zero = is_all_zeros(data);
        let may_be_zeroed = is_zero
            && declared.section.is_none()
            && (self.unit.options.zeros_in_bss || data.bytes.is_empty());
        let (usual, kind) = match declared.kind {
            ir::SymbolKind::ThreadLocal if may_be_zeroed => (".tbss", SectionKind::ThreadZeroed),
            ir::SymbolKind::ThreadLocal => (".tdata", SectionKind::ThreadData),
            // Nothing large takes room in the object for its zeros, even if that leaves it writable.
            _ if may_be_zeroed && (!data.read_only || data.size > 1 << 20) => (".bss", SectionKind::Zeroed),
            _ if !data.read_only => (".data", SectionKind::Data),
            _ if data.relocations.is_empty() => (".rodata", SectionKind::ReadOnly),
            _ => (".data.rel.ro", SectionKind::Data),
        };
        let named = declared.section.as_deref().and_then(kind_by_name);
        let section =
            self.section_for(declared, usual, named.unwrap_or(kind), self.unit.options.data_sections);
        let relocate = |relocation: &ir::Relocation| Relocation {
            offset: relocation.offset,
            kind: RelocationKind::address(self.unit.options.target),
            base: Base::Symbol(self.linked(relocation.symbol)),
            addend: relocation.addend,
        };
        let relocations = data.relocations.iter().map(relocate).collect();
        let start = if is_zero { Cow::default() } else { Cow::from(&data.bytes) };
        let body = Body::Bytes(Bytes { size: data.size, start, relocations });
        self.image.add(Item { section, align, symbol: Some(id), body });
    }

    fn resolve_aliases(&mut self) -> Result<(), Error> {
        let symbols = &self.unit.module.symbols;
        let aliased = |symbol: &ir::Symbol| match symbols[*symbol].definition {
            ir::Definition::Alias(other) => Some(other),
            _ => None,
        };
        for alias in symbols.keys().filter(|symbol| aliased(symbol).is_some()) {
            let last =
                std::iter::successors(Some(alias), aliased).take(symbols.len()).last().unwrap_or(alias);
            let definition @ Definition::Item(_) = self.image.symbols[symbol_id(last)].definition else {
                let message =
                    format!("'{}' is an alias of something that is not defined here", symbols[alias].name);
                return Err(Error { position: symbols[alias].position, message });
            };
            self.image.symbols[symbol_id(alias)].definition = definition;
        }
        Ok(())
    }

    fn place_hooks(&mut self, hooks: &[Hook], name: &str, kind: SectionKind) {
        for hook in hooks {
            let name =
                hook.priority.map_or_else(|| name.to_owned(), |priority| format!("{name}.{priority:05}"));
            let section = self.image.section(&name, kind);
            self.place_addresses(section, None, &[Base::Symbol(symbol_id(hook.function))]);
        }
    }
}
