//! A module before it is written: functions and data, which refer to each other by symbol.
//!
//! Nothing here has an address. `elf` has the items laid out in an object, and `assembly` writes them
//! as text for the assembler to lay out.

pub(crate) mod assembly;
pub(crate) mod elf;
pub(crate) mod relocation;

use std::borrow::Cow;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::compiled::Line;
use relocation::RelocationKind;

/// What an object says about the compiler that made it.
const COMMENT: &str = concat!("Hoist ", env!("CARGO_PKG_VERSION"));
/// What one for RISC-V says about the stack pointer.
const RISCV_STACK_ALIGNMENT: u8 = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SectionId(u32);
entity_impl!(SectionId, "section");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SymbolId(u32);
entity_impl!(SymbolId, "symbol");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ItemId(u32);
entity_impl!(ItemId, "item");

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
}

/// A function, an object, a table: something that stays in one piece.
pub(crate) struct Item<'a> {
    pub(crate) section: SectionId,
    pub(crate) align: u64,
    /// The symbol that it defines, apart from aliases.
    pub(crate) symbol: Option<SymbolId>,
    pub(crate) body: Body<'a>,
}

pub(crate) enum Body<'a> {
    Bytes(Bytes<'a>),
    /// Only in an image that is written as text.
    Instructions(Instructions),
}

pub(crate) struct Bytes<'a> {
    pub(crate) size: u64,
    /// The first bytes. The rest are zero.
    pub(crate) start: Cow<'a, [u8]>,
    /// In order of offset.
    pub(crate) relocations: Vec<Relocation>,
}

pub(crate) struct Instructions {
    pub(crate) lines: Vec<Line>,
    /// The symbols that the lines name.
    pub(crate) references: Vec<SymbolId>,
    /// Under `-g`, the function's part of the line table.
    pub(crate) rows: Vec<Row>,
    pub(crate) is_intel: bool,
}

/// How far into a function something is: a count of bytes if it is encoded, and of lines if it is text.
pub(crate) type Point = u32;

/// Says where in the source the code from a point on comes from.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(crate) point: Point,
    /// Counts from 1 in [`Image::files`].
    pub(crate) file: u32,
    pub(crate) line: u32,
    pub(crate) column: u32,
    pub(crate) ends_prologue: bool,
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
    /// A point in this very function, even if the linker gives its symbol to another.
    Code(ItemId, Point),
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
    /// The whole of an item.
    Item(ItemId),
    /// A point in an encoded function.
    Within(ItemId, Point),
    Common {
        size: u64,
        align: u64,
    },
}

#[derive(Default)]
pub(crate) struct Image<'a> {
    pub(crate) sections: PrimaryMap<SectionId, Section>,
    pub(crate) symbols: PrimaryMap<SymbolId, Symbol>,
    pub(crate) items: PrimaryMap<ItemId, Item<'a>>,
    /// The source files of the line table, if the assembler is to make that.
    pub(crate) files: Vec<String>,
    sections_by_name: FxHashMap<String, SectionId>,
}

impl<'a> Image<'a> {
    /// Finds or starts the section with this name. It becomes writable if anything in it is.
    pub(crate) fn section(&mut self, name: &str, kind: SectionKind) -> SectionId {
        if let Some(&id) = self.sections_by_name.get(name) {
            if self.sections[id].kind == SectionKind::ReadOnly && !kind.is_zeroed() {
                self.sections[id].kind = kind;
            }
            return id;
        }
        let id = self.sections.push(Section { name: name.to_owned(), kind });
        self.sections_by_name.insert(name.to_owned(), id);
        id
    }

    /// Adds a symbol that no other object sees.
    pub(crate) fn local(&mut self, name: String, kind: SymbolKind, definition: Definition) -> SymbolId {
        let (binding, visibility) = (Binding::Local, Visibility::Default);
        self.symbols.push(Symbol { name, kind, binding, visibility, definition })
    }

    /// Adds an item, and defines its symbol.
    pub(crate) fn add(&mut self, item: Item<'a>) -> ItemId {
        if let Some(symbol) = item.symbol {
            self.symbols[symbol].definition = Definition::Item(self.items.next_key());
        }
        self.items.push(item)
    }

    /// The symbols that are defined here, and those that something here uses.
    fn needed_symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        let mut used = vec![false; self.symbols.len()];
        for item in self.items.values() {
            if let Body::Instructions(instructions) = &item.body {
                instructions.references.iter().for_each(|symbol| used[symbol.index()] = true);
            }
            for relocation in item.relocations() {
                if let Base::Symbol(symbol) = relocation.base {
                    used[symbol.index()] = true;
                }
            }
        }
        self.symbols.iter().filter(move |(id, symbol)| used[id.index()] || symbol.is_defined())
    }
}

impl Item<'_> {
    fn relocations(&self) -> &[Relocation] {
        match &self.body {
            Body::Bytes(bytes) => &bytes.relocations,
            Body::Instructions(_) => &[],
        }
    }
}

impl<'a> Body<'a> {
    pub(crate) fn bytes(bytes: impl Into<Cow<'a, [u8]>>, relocations: Vec<Relocation>) -> Body<'a> {
        let start = bytes.into();
        Body::Bytes(Bytes { size: start.len() as u64, start, relocations })
    }
}

impl Symbol {
    pub(crate) fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::Elsewhere)
    }

    /// The item that it names, if it stays out of the symbol table as the assembler keeps `.L` names out.
    fn anonymous_item(&self) -> Option<ItemId> {
        let can_go = self.binding == Binding::Local && self.kind != SymbolKind::ThreadLocal;
        match self.definition {
            Definition::Item(item) if can_go && self.name.starts_with(".L") => Some(item),
            _ => None,
        }
    }
}
