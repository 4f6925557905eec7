//! Puts a module's symbols, data and compiled functions into an image.

use std::sync::Arc;

use cranelift_entity::EntityRef;
use gimli::write::CallFrameInstruction;
use hoist_middle::ir::{self, Data, Hook, Linkage, SymbolData};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::code::Code;
use crate::dwarf::Unwinding;
use crate::image::relocation::RelocationKind;
use crate::image::{Address, Base, Binding, Definition, Image, SectionId, SectionKind};
use crate::image::{Symbol, SymbolId, SymbolKind, Visibility};
use crate::reference::Referent;
use crate::unit::Unit;

/// The image's symbol for one of the module's. They are added first, in order.
pub(crate) fn symbol_id(symbol: ir::Symbol) -> SymbolId {
    SymbolId::new(symbol.index())
}

/// The label of a function's outlined `asm` statement.
pub(crate) fn outlined_name(function: ir::Symbol, number: u32) -> String {
    format!("__hoist_asm.{}.{number}", function.index())
}

struct Placer<'a> {
    unit: &'a Unit<'a>,
    image: Image,
    by_name: FxHashMap<&'a str, SymbolId>,
    constants: FxHashMap<Arc<[u8]>, Address>,
    unwinding: Vec<Unwinding>,
}

/// An image, and what its DWARF sections are to say of it.
pub(crate) struct Placed {
    pub(crate) image: Image,
    /// The address of each function.
    pub(crate) addresses: Vec<Option<Address>>,
    pub(crate) unwinding: Vec<Unwinding>,
}

pub(crate) fn build(unit: &Unit<'_>, functions: &mut [Option<Code>]) -> Result<Placed, Error> {
    let module = unit.module;
    module.symbols.values().try_for_each(check_section)?;
    let mut placer = Placer {
        unit,
        image: Image::new(unit.options.target),
        by_name: module.symbols.iter().map(|(symbol, data)| (&data.name[..], symbol_id(symbol))).collect(),
        constants: FxHashMap::default(),
        unwinding: Vec::new(),
    };
    for (symbol, data) in module.symbols.iter().filter(|(_, data)| data.linker_name() != data.name) {
        placer.by_name.entry(data.linker_name()).or_insert(symbol_id(symbol));
    }
    placer.image.identifies_compiler = unit.options.identifies_compiler;
    placer.image.has_unwind_tables = unit.options.unwind_tables;
    placer.image.symbols = module.symbols.values().map(declare).collect();
    placer.image.assembly = module.assembly.iter().flat_map(|text| [text, "\n"]).collect();
    let mut addresses = Vec::with_capacity(functions.len());
    for (function, code) in module.functions.iter().zip(functions) {
        addresses.push(code.as_mut().map(|code| placer.place_function(function.symbol, code)));
    }
    for (symbol, declared) in &module.symbols {
        if let Some(data) = declared.data().filter(|_| declared.linkage != Linkage::InlineOnly) {
            placer.place_data(symbol, declared, data);
        }
    }
    placer.resolve_aliases()?;
    placer.place_hooks(&module.constructors, ".init_array", SectionKind::Constructors);
    placer.place_hooks(&module.destructors, ".fini_array", SectionKind::Destructors);
    Ok(Placed { image: placer.image, addresses, unwinding: placer.unwinding })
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

impl Placer<'_> {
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

    fn place_function(&mut self, symbol: ir::Symbol, code: &mut Code) -> Address {
        let declared = &self.unit.module.symbols[symbol];
        let options = &self.unit.options;
        let usual = match declared.attributes {
            ir::Attributes { cold: true, .. } if options.group_functions => ".text.unlikely",
            ir::Attributes { hot: true, .. } if options.group_functions => ".text.hot",
            _ => ".text",
        };
        let section =
            self.section_for(declared, usual, SectionKind::Code, self.unit.options.function_sections);
        let address = self.image.append(
            section,
            &code.bytes,
            code.align.max(declared.align).max(options.function_alignment),
        );
        let rules = std::mem::take(&mut code.unwind);
        self.unwinding.push(Unwinding { address, length: code.bytes.len() as u32, rules });
        let defined = &mut self.image.symbols[symbol_id(symbol)];
        defined.definition = Definition::At { address, size: code.bytes.len() as u64 };
        self.image
            .comments
            .extend(code.listing.drain(..).map(|(offset, line)| (address.plus(offset.into()), line)));
        self.image.assembly.extend(code.outlined.drain(..));
        let tables = (!code.tables.is_empty()).then(|| self.place_tables(declared, address, &code.tables));
        for relocation in std::mem::take(&mut code.relocations) {
            let (base, start) = match relocation.referent {
                Referent::Symbol(symbol) => (self.linked(symbol), 0),
                Referent::Library(name) => (Base::Symbol(self.library_symbol(name)), 0),
                Referent::Routine(routine) => (Base::Symbol(self.routine(routine)), 0),
                Referent::Constant(bytes) => self.constant(bytes).as_base(),
                Referent::Tables => tables.expect("a table has entries").as_base(),
                Referent::Outlined(number) => {
                    (self.label(outlined_name(symbol, number), Definition::Elsewhere), 0)
                }
                Referent::Label(offset) => {
                    let definition = Definition::At { address: address.plus(offset.into()), size: 0 };
                    (self.label(format!(".Lpcrel.{}", self.image.symbols.len()), definition), 0)
                }
            };
            self.image.relocate(
                address.plus(relocation.offset.into()),
                relocation.kind,
                base,
                start + relocation.addend,
            );
        }
        address
    }

    fn place_tables(&mut self, function: &SymbolData, code: Address, entries: &[u32]) -> Address {
        let section = match self.unit.options.function_sections {
            true => self.image.section(&format!(".data.rel.ro.local.{}", function.name), SectionKind::Data),
            false => self.image.section(".data.rel.ro.local", SectionKind::Data),
        };
        let start = self.image.reserve(section, 8 * entries.len() as u64, 8);
        for (index, &entry) in entries.iter().enumerate() {
            let (base, addend) = code.plus(entry.into()).as_base();
            self.store_address(start.plus(8 * index as u64), base, addend);
        }
        start
    }

    fn store_address(&mut self, at: Address, base: Base, addend: i64) {
        self.image.relocate(at, RelocationKind::address(self.image.target), base, addend);
    }

    fn label(&mut self, name: String, definition: Definition) -> Base {
        let (kind, binding, visibility) = (SymbolKind::Label, Binding::Local, Visibility::Default);
        Base::Symbol(self.image.symbols.push(Symbol { name, kind, binding, visibility, definition }))
    }

    /// What a reference to a symbol leads to. An explicit builtin shares that with its plain name.
    fn linked(&self, symbol: ir::Symbol) -> Base {
        let data = &self.unit.module.symbols[symbol];
        Base::Symbol(if data.linker_name() == data.name {
            symbol_id(symbol)
        } else {
            self.by_name[data.linker_name()]
        })
    }

    fn library_symbol(&mut self, name: &'static str) -> SymbolId {
        let import = || declare(&SymbolData::import(name, ir::SymbolKind::Function));
        *self.by_name.entry(name).or_insert_with(|| self.image.symbols.push(import()))
    }

    /// Weak and hidden, so that the copies in several objects link together and are not exported.
    fn routine(&mut self, routine: &'static hoist_runtime::routines::Routine) -> SymbolId {
        let id = self.library_symbol(routine.name);
        if matches!(self.image.symbols[id].definition, Definition::Elsewhere) {
            let (section, bytes) = (self.image.section(".text.hoist", SectionKind::Code), routine.code());
            let address = self.image.append(section, &bytes, 16);
            let symbol = &mut self.image.symbols[id];
            (symbol.binding, symbol.visibility) = (Binding::Weak, Visibility::Hidden);
            symbol.definition = Definition::At { address, size: bytes.len() as u64 };
            // Only routines for x86-64 have frames, and there the return address is on the stack too.
            let rule =
                |(offset, depth): (u32, u32)| (offset, CallFrameInstruction::CfaOffset(depth as i32 + 8));
            let rules = routine.stack_depths().into_iter().map(rule).collect();
            self.unwinding.push(Unwinding { address, length: bytes.len() as u32, rules });
        }
        id
    }

    fn constant(&mut self, bytes: Arc<[u8]>) -> Address {
        *self.constants.entry(bytes).or_insert_with_key(|bytes| {
            let section = self.image.section(".rodata", SectionKind::ReadOnly);
            self.image.append(section, bytes, bytes.len().next_power_of_two().min(16) as u64)
        })
    }

    fn place_data(&mut self, symbol: ir::Symbol, declared: &SymbolData, data: &Data) {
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
        let address = self.image.reserve(section, data.size, align);
        if !is_zero {
            self.image.write(address, &data.bytes);
        }
        for relocation in &data.relocations {
            let base = self.linked(relocation.symbol);
            self.store_address(address.plus(relocation.offset), base, relocation.addend);
        }
        self.image.symbols[id].definition = Definition::At { address, size: data.size };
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
            let definition @ Definition::At { .. } = self.image.symbols[symbol_id(last)].definition else {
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
            let entry = self.image.reserve(section, 8, 8);
            self.store_address(entry, Base::Symbol(symbol_id(hook.function)), 0);
        }
    }
}
