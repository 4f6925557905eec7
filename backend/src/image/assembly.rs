//! Writes an image as text for the GNU assembler.
//!
//! The other sections depend on the size of each instruction, so code is written as bytes with `.reloc`
//! directives. The module's own assembly text comes first, and shares its symbols.

use std::fmt::{self, Write};

use cranelift_entity::SecondaryMap;
use hoist_middle::Target;

use super::{
    Base, Binding, Definition, Image, Section, SectionId, SectionKind, Symbol, SymbolKind, Visibility,
};

const BYTES_PER_LINE: usize = 16;
const CHARACTERS_PER_LINE: usize = 512;

/// What is written between a section's bytes.
#[derive(Clone, Copy)]
enum Mark<'a> {
    Label(&'a Symbol),
    Comment(&'a str),
}

pub(crate) fn write(image: &Image, source_name: &str) -> String {
    let mut text = String::new();
    write_image(&mut text, image, source_name).expect("a string accepts any text");
    text
}

fn write_image(out: &mut String, image: &Image, source_name: &str) -> fmt::Result {
    writeln!(out, "\t.file {}", Quoted(source_name.as_bytes()))?;
    if image.target == Target::Riscv64 {
        // The linker must not shorten the assembled code, since our relocations count from its section.
        writeln!(out, "\t.option norelax")?;
    }
    if !image.has_unwind_tables {
        writeln!(out, "\t.cfi_sections .debug_frame")?;
    }
    writeln!(out, "\t.text\n{}", image.assembly)?;
    let mut labels: SecondaryMap<SectionId, Vec<(u64, Mark<'_>)>> = SecondaryMap::new();
    for (_, symbol) in image.needed_symbols() {
        declare_symbol(out, symbol)?;
        if let Definition::At { address, .. } = symbol.definition {
            labels[address.section].push((address.offset, Mark::Label(symbol)));
        }
    }
    for (address, text) in &image.comments {
        labels[address.section].push((address.offset, Mark::Comment(text)));
    }
    for (id, section) in &image.sections {
        labels[id].sort_by_key(|&(offset, _)| offset);
        write_section(out, image, id, section, &labels[id])?;
    }
    if image.identifies_compiler {
        writeln!(out, "\t.ident \"{}\"", super::COMMENT)?;
    }
    writeln!(out, "\t.section .note.GNU-stack,\"\",@progbits")
}

fn declare_symbol(out: &mut String, symbol: &Symbol) -> fmt::Result {
    let name = Name::of(symbol);
    let is_defined = !matches!(symbol.definition, Definition::Elsewhere);
    match symbol.binding {
        Binding::Global if is_defined => writeln!(out, "\t.globl {name}")?,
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
        SymbolKind::Function if is_defined => writeln!(out, "\t.type {name}, @function")?,
        SymbolKind::Object if is_defined => writeln!(out, "\t.type {name}, @object")?,
        _ => {}
    }
    match symbol.definition {
        Definition::Common { size, align } => writeln!(out, "\t.comm {name}, {size}, {align}"),
        Definition::At { size, .. } if size > 0 => writeln!(out, "\t.size {name}, {size}"),
        Definition::At { .. } | Definition::Elsewhere => Ok(()),
    }
}

fn write_section(
    out: &mut String,
    image: &Image,
    id: SectionId,
    section: &Section,
    labels: &[(u64, Mark<'_>)],
) -> fmt::Result {
    let attributes = match section.kind {
        SectionKind::Code => "\"ax\",@progbits",
        SectionKind::Data => "\"aw\",@progbits",
        SectionKind::ReadOnly => "\"a\",@progbits",
        SectionKind::Zeroed => "\"aw\",@nobits",
        SectionKind::ThreadData => "\"awT\",@progbits",
        SectionKind::ThreadZeroed => "\"awT\",@nobits",
        SectionKind::EarlyConstructors => "\"aw\",@preinit_array",
        SectionKind::Constructors => "\"aw\",@init_array",
        SectionKind::Destructors => "\"aw\",@fini_array",
        SectionKind::Note => "\"a\",@note",
        SectionKind::Debug => "\"\",@progbits",
    };
    writeln!(out, "\n\t.section {},{attributes}", Quoted(section.name.as_bytes()))?;
    writeln!(out, "\t.balign {}, 0\n.L{id}:", section.align)?;
    let mut written = 0;
    for (index, &(offset, mark)) in labels.iter().enumerate() {
        write_contents(out, section, written, offset)?;
        let has_bytes = labels.get(index + 1).map_or(section.size, |next| next.0) > offset;
        match mark {
            Mark::Label(symbol) => writeln!(out, "{}:", Name::of(symbol))?,
            Mark::Comment(text) if has_bytes => write!(out, "/* {text:52} */")?,
            Mark::Comment(text) => writeln!(out, "/* {text:52} */")?,
        }
        written = offset;
    }
    write_contents(out, section, written, section.size)?;
    for relocation in &section.relocations {
        write!(out, "\t.reloc .L{id}+{}, {}, ", relocation.offset, relocation.kind.name)?;
        match relocation.base {
            Base::Symbol(symbol) => write!(out, "{}", Name::of(&image.symbols[symbol]))?,
            Base::Section(base) => write!(out, ".L{base}")?,
        }
        writeln!(out, "{:+}", relocation.addend)?;
    }
    Ok(())
}

fn write_contents(out: &mut String, section: &Section, start: u64, end: u64) -> fmt::Result {
    if start == end {
        return Ok(());
    }
    if section.kind.is_zeroed() {
        return writeln!(out, "\t.zero {}", end - start);
    }
    let bytes = &section.bytes[start as usize..end as usize];
    if section.kind != SectionKind::Code {
        let mut lines = bytes.chunks(CHARACTERS_PER_LINE);
        return lines.try_for_each(|line| writeln!(out, "\t.ascii {}", Quoted(line)));
    }
    for line in bytes.chunks(BYTES_PER_LINE) {
        for (index, byte) in line.iter().enumerate() {
            write!(out, "{}{byte:#04x}", if index == 0 { "\t.byte " } else { "," })?;
        }
        out.push('\n');
    }
    Ok(())
}

/// A symbol's name, quoted if the assembler would take it for something else.
pub(crate) struct Name<'a>(pub(crate) &'a str);

impl Name<'_> {
    /// A label loses its `.L`, or the assembler would put its section in its place, which RISC-V forbids.
    fn of(symbol: &Symbol) -> Name<'_> {
        let name = &symbol.name[..];
        Name(if symbol.kind == SymbolKind::Label { name.trim_start_matches(".L") } else { name })
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
        if self.0.bytes().all(is_plain) && !self.0.starts_with(|first: char| first.is_numeric()) {
            out.write_str(self.0)
        } else {
            write!(out, "\"{}\"", self.0.replace('\\', "\\\\").replace('"', "\\\""))
        }
    }
}

struct Quoted<'a>(&'a [u8]);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_char('"')?;
        for &byte in self.0 {
            match byte {
                b'"' | b'\\' => write!(out, "\\{}", char::from(byte))?,
                b' '..=b'~' => out.write_char(char::from(byte))?,
                _ => write!(out, "\\{byte:03o}")?,
            }
        }
        out.write_char('"')
    }
}
