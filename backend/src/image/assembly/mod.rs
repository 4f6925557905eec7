//! Writes an image as text for the GNU assembler.
//!
//! The module's own assembly text comes first, and shares its symbols. The items follow in their order. Nothing
//! depends on the size of an instruction: the assembler makes the unwind tables and the line table, and the other
//! sections refer to code by labels.

mod data;
mod spelling;
mod unwind;

use std::fmt::{self, Write};

use cranelift_entity::{EntityRef, SecondaryMap};
use hoist_middle::Target;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Base, Binding, Body, Definition, Image, Instructions, Item, ItemId, Point, Row};
use super::{COMMENT, RISCV_STACK_ALIGNMENT, SectionId, SectionKind, Symbol, SymbolKind, Visibility};
use crate::Options;
use crate::compiled::Line;
use crate::features::has_unused_extension;
pub(crate) use spelling::Name;
use spelling::Quoted;

struct Writer<'a, 'b> {
    out: String,
    image: &'a Image<'a>,
    options: &'a Options<'b>,
    /// The points in code that something refers to.
    labelled: FxHashSet<(ItemId, Point)>,
    section: Option<SectionId>,
    /// Whether the assembler is reading Intel syntax, in which `eax` or `offset` cannot name a symbol.
    is_intel: bool,
}

/// The label of a point in a function.
struct PointLabel(ItemId, Point);

impl fmt::Display for PointLabel {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, ".LP{}_{}", self.0.index(), self.1)
    }
}

/// `statements` are the module's own assembly text.
pub(crate) fn write(image: &Image<'_>, statements: &[String], options: &Options<'_>) -> String {
    let point = |base| match base {
        Base::Code(item, point) => Some((item, point)),
        Base::Symbol(_) => None,
    };
    let relocations = image.items.values().flat_map(Item::relocations);
    let labelled = relocations.filter_map(|relocation| point(relocation.base)).collect();
    let mut writer = Writer { out: String::new(), image, options, labelled, section: None, is_intel: false };
    writer.write_image(statements).expect("a string accepts any text");
    writer.out
}

impl Writer<'_, '_> {
    fn write_image(&mut self, statements: &[String]) -> fmt::Result {
        let image = self.image;
        self.choose_syntax(self.options.is_intel())?;
        self.write_heading()?;
        if !statements.is_empty() {
            self.write_verbatim(&statements.join("\n"))?;
        }
        let mut names: SecondaryMap<ItemId, SmallVec<[&Symbol; 1]>> = SecondaryMap::new();
        let mut others = Vec::new();
        for (_, symbol) in image.needed_symbols() {
            match symbol.definition {
                Definition::Item(item) => names[item].push(symbol),
                _ => others.push(symbol),
            }
        }
        for (id, item) in &image.items {
            self.write_item(id, item, &names[id])?;
        }
        self.choose_syntax(false)?;
        self.out.push('\n');
        others.into_iter().try_for_each(|symbol| self.declare(symbol))?;
        if self.options.identifies_compiler {
            writeln!(self.out, "\t.ident \"{COMMENT}\"")?;
        }
        writeln!(self.out, "\t.section .note.GNU-stack,\"\",@progbits")
    }

    fn write_heading(&mut self) -> fmt::Result {
        let Writer { out, options, .. } = self;
        writeln!(out, "\t.file {}", Quoted(options.source_name.as_bytes()))?;
        match options.target {
            Target::X86_64 => {}
            // These add to what the assembler's command line allows, where `.arch` would replace it.
            Target::Aarch64 => {
                let mut names = options.features.names(options.target);
                names.try_for_each(|name| writeln!(out, "\t.arch_extension {name}"))?;
            }
            Target::Riscv64 => {
                // Without relaxation, the program is the one that an object would hold.
                writeln!(out, "\t.option pic\n\t.option norelax")?;
                writeln!(out, "\t.attribute arch, {}", Quoted(riscv64_architecture(options).as_bytes()))?;
                writeln!(out, "\t.attribute stack_align, {RISCV_STACK_ALIGNMENT}")?;
            }
        }
        if !options.unwind_tables {
            writeln!(out, "\t.cfi_sections .debug_frame")?;
        }
        for (number, name) in (1..).zip(&self.image.files) {
            writeln!(out, "\t.file {number} {}", Quoted(name.as_bytes()))?;
        }
        Ok(())
    }

    fn choose_syntax(&mut self, is_intel: bool) -> fmt::Result {
        match (std::mem::replace(&mut self.is_intel, is_intel), is_intel) {
            (false, true) => writeln!(self.out, "\t.intel_syntax noprefix"),
            (true, false) => writeln!(self.out, "\t.att_syntax"),
            _ => Ok(()),
        }
    }

    fn write_verbatim(&mut self, text: &str) -> fmt::Result {
        writeln!(self.out, "#APP\n\t{text}\n#NO_APP")
    }

    fn write_item(&mut self, id: ItemId, item: &Item<'_>, names: &[&Symbol]) -> fmt::Result {
        self.choose_syntax(false)?;
        self.out.push('\n');
        self.enter(item.section)?;
        if item.align > 1 {
            writeln!(self.out, "\t.p2align {}", item.align.trailing_zeros())?;
        }
        let public = || names.iter().filter(|symbol| symbol.anonymous_item().is_none());
        public().try_for_each(|symbol| self.declare(symbol))?;
        names.iter().try_for_each(|symbol| writeln!(self.out, "{}:", Name(&symbol.name)))?;
        match &item.body {
            Body::Instructions(instructions) => self.write_function(id, instructions)?,
            Body::Bytes(bytes) if self.image.sections[item.section].kind.is_zeroed() => {
                data::write_zeros(&mut self.out, bytes.size)?;
            }
            Body::Bytes(bytes) => {
                data::write(&mut self.out, self.image, self.options.target, bytes, item.align)?
            }
        }
        public().try_for_each(|symbol| writeln!(self.out, "\t.size {0}, .-{0}", Name(&symbol.name)))
    }

    fn enter(&mut self, id: SectionId) -> fmt::Result {
        if self.section.replace(id) == Some(id) {
            return Ok(());
        }
        let section = &self.image.sections[id];
        let attributes = match (&section.name[..], section.kind) {
            (".text", SectionKind::Code) | (".data", SectionKind::Data) | (".bss", SectionKind::Zeroed) => {
                return writeln!(self.out, "\t{}", section.name);
            }
            (_, SectionKind::Code) => "\"ax\",@progbits",
            (_, SectionKind::Data) => "\"aw\",@progbits",
            (_, SectionKind::ReadOnly) => "\"a\",@progbits",
            (_, SectionKind::Zeroed) => "\"aw\",@nobits",
            (_, SectionKind::ThreadData) => "\"awT\",@progbits",
            (_, SectionKind::ThreadZeroed) => "\"awT\",@nobits",
            (_, SectionKind::EarlyConstructors) => "\"aw\",@preinit_array",
            (_, SectionKind::Constructors) => "\"aw\",@init_array",
            (_, SectionKind::Destructors) => "\"aw\",@fini_array",
            (_, SectionKind::Note) => "\"a\",@note",
            (_, SectionKind::Debug) => "\"\",@progbits",
        };
        writeln!(self.out, "\t.section {},{attributes}", Name(&section.name))
    }

    fn declare(&mut self, symbol: &Symbol) -> fmt::Result {
        let (out, name) = (&mut self.out, Name(&symbol.name));
        match symbol.binding {
            Binding::Global if symbol.is_defined() => writeln!(out, "\t.globl {name}")?,
            Binding::Weak => writeln!(out, "\t.weak {name}")?,
            Binding::Global | Binding::Local => {}
        }
        match symbol.visibility {
            Visibility::Default => {}
            Visibility::Protected => writeln!(out, "\t.protected {name}")?,
            Visibility::Hidden => writeln!(out, "\t.hidden {name}")?,
        }
        match symbol.kind {
            SymbolKind::ThreadLocal => writeln!(out, "\t.type {name}, @tls_object")?,
            SymbolKind::Function if symbol.is_defined() => writeln!(out, "\t.type {name}, @function")?,
            SymbolKind::Object if symbol.is_defined() => writeln!(out, "\t.type {name}, @object")?,
            _ => {}
        }
        if let Definition::Common { size, align } = symbol.definition {
            writeln!(out, "\t.comm {name}, {size}, {align}")?;
        }
        Ok(())
    }

    fn write_function(&mut self, id: ItemId, function: &Instructions) -> fmt::Result {
        let is_unwound = self.options.unwind_tables || self.options.debug.is_some();
        if is_unwound {
            writeln!(self.out, "\t.cfi_startproc")?;
        }
        self.choose_syntax(function.is_intel)?;
        let mut rows = function.rows.iter().peekable();
        for (point, line) in (0..).zip(&function.lines) {
            self.write_point(id, point)?;
            while let Some(row) = rows.next_if(|row| row.point == point) {
                self.write_row(row)?;
            }
            match line {
                Line::Instruction(text) => writeln!(self.out, "\t{text}")?,
                Line::Label(name) => writeln!(self.out, "{name}:")?,
                Line::Verbatim(text) => self.write_verbatim(text)?,
                Line::Unwind(rule) if is_unwound => unwind::write(&mut self.out, rule)?,
                Line::Unwind(_) | Line::Origin(_) => {}
            }
        }
        self.choose_syntax(false)?;
        self.write_point(id, function.lines.len() as Point)?;
        if is_unwound {
            writeln!(self.out, "\t.cfi_endproc")?;
        }
        Ok(())
    }

    fn write_point(&mut self, id: ItemId, point: Point) -> fmt::Result {
        if self.labelled.contains(&(id, point)) {
            writeln!(self.out, "{}:", PointLabel(id, point))?;
        }
        Ok(())
    }

    fn write_row(&mut self, &Row { file, line, column, ends_prologue, .. }: &Row) -> fmt::Result {
        let flag = if ends_prologue { " prologue_end" } else { "" };
        writeln!(self.out, "\t.loc {file} {line} {column}{flag}")
    }
}

/// The attribute replaces the assembler's `-march=`, so it keeps the extensions that only inline assembly uses.
fn riscv64_architecture(options: &Options<'_>) -> String {
    let Some(given) = options.architecture.filter(|name| has_unused_extension(name)) else {
        // Binutils 2.40 knows none of these, so our own code spells their instructions with `.insn`.
        let mut known = options.features;
        ["zicond", "zfa", "zcb"].into_iter().for_each(|name| _ = known.set(Target::Riscv64, name, false));
        return known.riscv64_architecture();
    };
    let missing = options.features.names(Target::Riscv64).filter(|name| !given.contains(name));
    missing.fold(given.to_owned(), |text, name| text + "_" + name)
}
