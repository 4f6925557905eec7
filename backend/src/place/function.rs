//! Puts a compiled function into the image, with the tables, constants and routines that it uses.

use gimli::write::CallFrameInstruction;
use hoist_middle::ir::{self, Inst, SymbolData};
use hoist_runtime::routines::Routine;

use super::{Placer, declare, symbol_id};
use crate::compiled::{self, Code, Content, Encoded, FrameMap, Line, Text};
use crate::dwarf::Unwinding;
use crate::image::{Base, Binding, Body, Definition, Instructions, Item, ItemId, Point, Relocation};
use crate::image::{SectionKind, SymbolId, SymbolKind, Visibility};
use crate::reference::Referent;

/// What a debugger is told about a function.
pub(crate) struct PlacedFunction {
    /// Its index in the module.
    pub(crate) index: usize,
    pub(crate) item: ItemId,
    pub(crate) end: Point,
    /// Where the code of each instruction starts, and the code that belongs to none.
    pub(crate) origins: Vec<(Point, Option<Inst>)>,
    pub(crate) frame: Option<Box<FrameMap>>,
}

/// The function whose references are being resolved.
struct User {
    index: usize,
    item: ItemId,
    is_text: bool,
    tables: Vec<SymbolId>,
}

impl Placer<'_> {
    pub(super) fn place_function(&mut self, index: usize, code: Code) -> PlacedFunction {
        let item = self.start_function(self.unit.module.functions[index].symbol, code.align);
        let (end, origins) = match code.content {
            Content::Bytes(encoded) => self.fill_with_bytes(index, item, encoded),
            Content::Text(text) => self.fill_with_text(index, item, text),
        };
        PlacedFunction { index, item, end, origins, frame: code.frame }
    }

    /// Adds an empty item, so that the function comes before what it uses, and its tables can refer to it.
    fn start_function(&mut self, symbol: ir::Symbol, align: u64) -> ItemId {
        let (declared, options) = (&self.unit.module.symbols[symbol], &self.unit.options);
        let usual = match declared.attributes {
            ir::Attributes { cold: true, .. } if options.group_functions => ".text.unlikely",
            ir::Attributes { hot: true, .. } if options.group_functions => ".text.hot",
            _ => ".text",
        };
        let section = self.section_for(declared, usual, SectionKind::Code, options.function_sections);
        let align = align.max(declared.align).max(options.function_alignment);
        let body = Body::bytes(Vec::new(), Vec::new());
        self.image.add(Item { section, align, symbol: Some(symbol_id(symbol)), body })
    }

    fn fill_with_bytes(
        &mut self,
        index: usize,
        item: ItemId,
        code: Encoded,
    ) -> (Point, Vec<(Point, Option<Inst>)>) {
        let mut user = User { index, item, is_text: false, tables: Vec::new() };
        for table in code.tables {
            let entries: Vec<_> = table.into_iter().map(|offset| Base::Code(item, offset)).collect();
            self.place_table(&mut user, &entries);
        }
        let length = code.bytes.len() as u32;
        self.unwinding.push(Unwinding { item, length, rules: code.unwind });
        let relocate = |compiled::Relocation { offset, kind, referent, addend }| {
            let base = Base::Symbol(self.resolve(&user, &referent));
            Relocation { offset: offset.into(), kind, base, addend }
        };
        let relocations = code.relocations.into_iter().map(relocate).collect();
        self.image.items[item].body = Body::bytes(code.bytes, relocations);
        (length, code.origins)
    }

    fn fill_with_text(
        &mut self,
        index: usize,
        item: ItemId,
        text: Text,
    ) -> (Point, Vec<(Point, Option<Inst>)>) {
        let mut user = User { index, item, is_text: true, tables: Vec::new() };
        for table in text.tables {
            let label = |name| Base::Symbol(self.image.local(name, SymbolKind::Label, Definition::Elsewhere));
            let entries: Vec<_> = table.into_iter().map(label).collect();
            self.place_table(&mut user, &entries);
        }
        let references = text.referents.iter().map(|referent| self.resolve(&user, referent)).collect();
        let origin = |(point, line): (Point, &Line)| match *line {
            Line::Origin(inst) => Some((point, Some(inst))),
            _ => None,
        };
        // The assembler would give an origin that no code follows to the next function.
        let is_code = |line: &Line| matches!(line, Line::Instruction(_) | Line::Verbatim(_));
        let code = &text.lines[..text.lines.iter().rposition(is_code).unwrap_or(0)];
        let (end, origins) = (text.lines.len() as Point, (0..).zip(code).filter_map(origin).collect());
        let is_intel = self.unit.options.is_intel();
        self.image.items[item].body =
            Body::Instructions(Instructions { lines: text.lines, references, rows: Vec::new(), is_intel });
        (end, origins)
    }

    fn place_table(&mut self, user: &mut User, entries: &[Base]) {
        let module = self.unit.module;
        let function = &module.symbols[module.functions[user.index].symbol];
        let section = match self.unit.options.function_sections {
            true => self.image.section(&format!(".data.rel.ro.local.{}", function.name), SectionKind::Data),
            false => self.image.section(".data.rel.ro.local", SectionKind::Data),
        };
        let symbol = self.anonymous(user, &Referent::Table(user.tables.len() as u32));
        self.place_addresses(section, Some(symbol), entries);
        user.tables.push(symbol);
    }

    /// A symbol for a table or a constant.
    fn anonymous(&mut self, user: &User, referent: &Referent) -> SymbolId {
        let name = referent.name(&self.unit.module.symbols, user.index);
        self.image.local(name, SymbolKind::Object, Definition::Elsewhere)
    }

    /// The symbol of a referent. The first use of a constant or a routine adds it to the image.
    fn resolve(&mut self, user: &User, referent: &Referent) -> SymbolId {
        match *referent {
            Referent::Symbol(symbol) => self.linked(symbol),
            Referent::Library(name) => self.library_symbol(name),
            Referent::Routine(routine) => self.routine(routine, user.is_text),
            Referent::Table(number) => user.tables[number as usize],
            Referent::Constant(ref bytes) => self.constants.get(bytes).copied().unwrap_or_else(|| {
                let symbol = self.anonymous(user, referent);
                self.constants.insert(bytes.clone(), symbol);
                self.place_constant(symbol, bytes);
                symbol
            }),
            Referent::Label(offset) => {
                let name = format!(".Lpcrel.{}", self.image.symbols.len());
                self.image.local(name, SymbolKind::Label, Definition::Within(user.item, offset))
            }
        }
    }

    fn place_constant(&mut self, symbol: SymbolId, bytes: &[u8]) {
        let section = self.image.section(".rodata", SectionKind::ReadOnly);
        let align = bytes.len().next_power_of_two().min(16) as u64;
        let body = Body::bytes(bytes.to_vec(), Vec::new());
        self.image.add(Item { section, align, symbol: Some(symbol), body });
    }

    fn library_symbol(&mut self, name: &'static str) -> SymbolId {
        let import = || declare(&SymbolData::import(name, ir::SymbolKind::Function));
        *self.by_name.entry(name).or_insert_with(|| self.image.symbols.push(import()))
    }

    /// Weak and hidden, so that the copies in several objects link together and are not exported.
    fn routine(&mut self, routine: &'static Routine, is_text: bool) -> SymbolId {
        let id = self.library_symbol(routine.name);
        let symbol = &mut self.image.symbols[id];
        if symbol.is_defined() {
            return id;
        }
        (symbol.binding, symbol.visibility) = (Binding::Weak, Visibility::Hidden);
        let body = if is_text {
            let lines = lines_of(routine);
            Body::Instructions(Instructions {
                lines,
                references: Vec::new(),
                rows: Vec::new(),
                is_intel: false,
            })
        } else {
            let (item, bytes) = (self.image.items.next_key(), routine.code());
            self.unwinding.push(Unwinding { item, length: bytes.len() as u32, rules: rules_of(routine) });
            Body::bytes(bytes, Vec::new())
        };
        let section = self.image.section(".text.hoist", SectionKind::Code);
        self.image.add(Item { section, align: 16, symbol: Some(id), body });
        id
    }
}

/// Only routines for x86-64 have frames, and there the return address is on the stack too.
fn rules_of(routine: &Routine) -> Vec<(u32, CallFrameInstruction)> {
    let rule = |(offset, depth): (u32, u32)| (offset, CallFrameInstruction::CfaOffset(depth as i32 + 8));
    routine.stack_depths().into_iter().map(rule).collect()
}

fn lines_of(routine: &Routine) -> Vec<Line> {
    let (mut lines, mut offset) = (Vec::new(), 0);
    let mut rules = rules_of(routine).into_iter().peekable();
    for instruction in routine.instructions() {
        lines.extend(rules.next_if(|&(start, _)| start == offset).map(|(_, rule)| Line::Unwind(rule)));
        match instruction.text.split_once(": ") {
            Some((label, text)) => lines.extend([Line::Label(label.into()), Line::Instruction(text.into())]),
            None => lines.push(Line::Instruction(instruction.text.into())),
        }
        offset += instruction.bytes.len() as u32;
    }
    lines
}
