//! Writes everything in a module but the functions that it defines.

use cranelift_entity::EntitySet;

use super::{literal, push_line};
use crate::ir::{
    Canary, Data, Definition, Inlining, Linkage, Module, Operand, Purity, Symbol, SymbolData, Symbols,
    ThreadModel, Visibility,
};

/// How many of an object's bytes go on one line.
const BYTES_PER_LINE: usize = 64;

pub(super) fn write_declarations(text: &mut String, module: &Module) {
    if let Some(target) = module.target {
        *text += &format!("target {target}\n");
    }
    let name_of = |symbol: Symbol| literal::symbol_name(&module.symbols[symbol].name);
    let mentioned = mentioned_symbols(module);
    for (symbol, data) in &module.symbols {
        let kind = data.kind;
        match &data.definition {
            Definition::Import if mentioned.contains(symbol) => {
                *text += &format!("import {kind} {}{}\n", name_of(symbol), marks(data));
            }
            Definition::Alias(original) => {
                *text +=
                    &format!("alias {kind} {} = {}{}\n", name_of(symbol), name_of(*original), marks(data));
            }
            Definition::Data(content) => {
                *text += &format!("{kind} {}[{}]{}", name_of(symbol), content.size, marks(data));
                write_content(text, content, &module.symbols);
            }
            Definition::Import | Definition::Function => {}
        }
    }
    for (keyword, hooks) in [("constructor", &module.constructors), ("destructor", &module.destructors)] {
        for hook in hooks {
            let priority = hook.priority.map(|priority| format!(" !priority={priority}")).unwrap_or_default();
            *text += &format!("{keyword} {}{priority}\n", name_of(hook.function));
        }
    }
    for register in &module.reserved_registers {
        *text += &format!("reserve {}\n", literal::string(register));
    }
    for assembly in &module.assembly {
        *text += &format!("asm {}\n", literal::string(assembly));
    }
}

/// An import that nothing mentions has no effect on the object, so the text leaves it out too.
fn mentioned_symbols(module: &Module) -> EntitySet<Symbol> {
    let mut mentioned = EntitySet::new();
    for function in &module.functions {
        for inst in function.instructions() {
            function[inst].op.for_each_operand(|operand| {
                if let Operand::Symbol(symbol) = *operand {
                    mentioned.insert(symbol);
                }
            });
        }
    }
    for data in module.symbols.values() {
        match &data.definition {
            Definition::Data(data) => {
                mentioned.extend(data.relocations.iter().map(|relocation| relocation.symbol))
            }
            Definition::Alias(original) => mentioned.extend([*original]),
            Definition::Import | Definition::Function => {}
        }
    }
    mentioned.extend(module.constructors.iter().chain(&module.destructors).map(|hook| hook.function));
    mentioned
}

fn write_content(text: &mut String, content: &Data, symbols: &Symbols) {
    if content.relocations.is_empty() && content.bytes.len() <= BYTES_PER_LINE {
        if !content.bytes.is_empty() {
            *text += &format!(" = {}", literal::string(&content.bytes));
        }
        text.push('\n');
        return;
    }
    *text += " = {\n";
    for chunk in content.bytes.chunks(BYTES_PER_LINE) {
        push_line(text, literal::string(chunk));
    }
    for relocation in &content.relocations {
        let name = literal::symbol_name(&symbols[relocation.symbol].name);
        let addend = if relocation.addend == 0 { String::new() } else { format!(" + {}", relocation.addend) };
        push_line(text, format_args!("{}: &{name}{addend}", relocation.offset));
    }
    *text += "}\n";
}

/// Whatever about a symbol is not the default, each after a space and a `!`.
pub(super) fn marks(symbol: &SymbolData) -> String {
    let attributes = symbol.attributes;
    let flags = [
        (symbol.linkage != Linkage::External, symbol.linkage.spelling()),
        (symbol.visibility != Visibility::Default, symbol.visibility.spelling()),
        (symbol.data().is_some_and(|data| data.read_only), "read_only"),
        (attributes.used, "used"),
        (attributes.confined, "confined"),
        (attributes.returns_twice, "returns_twice"),
        (attributes.cold, "cold"),
        (attributes.allocates, "allocates"),
        (attributes.builtin, "builtin"),
        (attributes.purity != Purity::Impure, attributes.purity.spelling()),
        (attributes.inlining != Inlining::Unspecified, attributes.inlining.spelling()),
        (attributes.may_be_null, "may_be_null"),
        (attributes.hot, "hot"),
        (attributes.opaque, "opaque"),
        (attributes.no_plt, "no_plt"),
        (attributes.canary != Canary::Unspecified, attributes.canary.spelling()),
        (attributes.thread_model != ThreadModel::Unspecified, attributes.thread_model.spelling()),
    ];
    let mut marks: String = flags.iter().filter(|flag| flag.0).flat_map(|flag| [" !", flag.1]).collect();
    marks += &alignment(symbol.align);
    if let Some(section) = &symbol.section {
        marks += &format!(" !section={}", literal::string(section));
    }
    marks
}

pub(super) fn alignment(align: u64) -> String {
    if align == 1 { String::new() } else { format!(" !align={align}") }
}
