//! Reads a whole module: first the names of its symbols, so that any can be mentioned early, then the rest.

mod body;
mod call;
mod instruction;
mod marks;
mod syntax;

use hoist_middle::Target;
use hoist_middle::ir::{
    Attributes, Canary, Data, Definition, Hook, Inlining, Linkage, Module, Purity, Relocation, Symbol,
    SymbolData, SymbolKind, ThreadModel, Type, Visibility,
};
use rustc_hash::FxHashMap;

use super::line::Line;
use super::{Parsed, error, unknown};
use crate::Options;
use crate::diagnostics::{Diagnostic, Diagnostics};
use crate::source::Span;
use marks::Marks;
use syntax::{Node, Rule};

/// Whether some line declares what only a module can.
pub(super) fn is_module(lines: &[Line]) -> bool {
    lines.iter().any(|line| opening(line).is_some())
}

fn opening<'a>(line: &'a Line<'a>) -> Option<Node<'a>> {
    // Failing costs pest more than this test does.
    let first_word = line.text.split_whitespace().next()?;
    let may_open = matches!(first_word, "target" | "asm" | "import" | "alias");
    (may_open || SymbolKind::from_spelling(first_word).is_some())
        .then(|| syntax::parse(line, Rule::opening).ok())?
}

pub(super) fn read(lines: &[Line], options: &Options, diagnostics: &mut Diagnostics) -> Module {
    let mut reader =
        Reader { module: Module::default(), symbols: FxHashMap::default(), options, diagnostics };
    for opening in lines.iter().filter_map(opening) {
        let declared = reader.declare(&opening);
        reader.report(declared);
    }
    let mut rest = lines;
    while let Some(line) = rest.split_off_first() {
        let enclosed = take_enclosed(line, &mut rest);
        let item = syntax::parse(line, Rule::top_line).and_then(|node| reader.item(&node.first(), enclosed));
        reader.report(item);
    }
    if !reader.diagnostics.has_errors() {
        reader.check_references();
    }
    reader.module
}

/// The lines up to the `}` that closes a `{` at the end of `line`. There are none if nothing closes it.
fn take_enclosed<'a>(line: &Line, rest: &mut &'a [Line<'a>]) -> Option<&'a [Line<'a>]> {
    let after_strings = line.text.rsplit('"').next().unwrap_or_default();
    let is_comment = line.text.trim_start().starts_with(['#', '/']);
    if is_comment || !after_strings.split(['#', '/']).next()?.trim_end().ends_with('{') {
        return None;
    }
    let Some(end) = rest.iter().position(|line| line.text.trim_start().starts_with('}')) else {
        *rest = &[];
        return None;
    };
    rest.split_off(..=end)
}

struct Reader<'a> {
    module: Module,
    symbols: FxHashMap<String, Symbol>,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
}

impl Reader<'_> {
    fn report<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|mistake| self.diagnostics.report(mistake)).ok()
    }

    fn declare(&mut self, opening: &Node) -> Parsed<()> {
        let Some(node) = opening.optional(Rule::symbol) else { return Ok(()) };
        let name = syntax::symbol_name(&node)?;
        if let Some(&earlier) = self.symbols.get(&name) {
            let earlier = Span::at(self.module.symbols[earlier].position);
            let mistake = Diagnostic::error(node.span(), format!("'{name}' is declared twice"));
            return Err(mistake.with_note(earlier, "it is first declared here"));
        }
        let kind =
            SymbolKind::from_spelling(opening.child(Rule::kind).text()).expect("the grammar lists the kinds");
        let mut data = SymbolData::import(&name, kind);
        data.position = node.span().position();
        self.symbols.insert(name, self.module.symbols.push(data));
        Ok(())
    }

    fn symbol(&self, node: &Node) -> Parsed<Symbol> {
        let name = syntax::symbol_name(node)?;
        let known = self.symbols.keys().map(String::as_str);
        let missing = || unknown(node.span(), format!("'{name}' is not declared"), &name, known);
        self.symbols.get(&name).copied().ok_or_else(missing)
    }

    fn item(&mut self, item: &Node, enclosed: Option<&[Line]>) -> Parsed<()> {
        let enclosed = match item.optional(Rule::open_brace) {
            Some(brace) => {
                enclosed.ok_or_else(|| Diagnostic::error(brace.span(), "this '{' is never closed"))?
            }
            None => &[],
        };
        let mut marks = Marks::of(item);
        match item.rule() {
            Rule::target => self.target(&item.child(Rule::triple))?,
            Rule::file_asm => self.module.assembly.push(syntax::string(&item.first())?),
            Rule::reserve => self.module.reserved_registers.push(syntax::string(&item.first())?),
            Rule::hook => self.hook(item, &mut marks)?,
            Rule::import | Rule::alias | Rule::object | Rule::heading => {
                let symbol = self.symbol(&item.child(Rule::symbol))?;
                let definition = self.definition(symbol, item, enclosed, &mut marks)?;
                describe(&mut self.module.symbols[symbol], definition, &mut marks)?;
            }
            _ => {}
        }
        marks.finish()
    }

    fn target(&mut self, triple: &Node) -> Parsed<()> {
        let Some(target) = Target::parse(triple.text()) else {
            return error(triple.span(), format!("'{}' is not a supported target", triple.text()));
        };
        if target != self.options.target {
            let message = format!("this module is for {target}, but the target is {}", self.options.target);
            return Err(
                Diagnostic::error(triple.span(), message).with_help(format!("pass --target={target}"))
            );
        }
        self.module.target = Some(target);
        Ok(())
    }

    fn hook(&mut self, item: &Node, marks: &mut Marks) -> Parsed<()> {
        let name = item.child(Rule::symbol);
        let function = self.symbol(&name)?;
        if self.module.symbols[function].kind != SymbolKind::Function {
            return error(name.span(), format!("'{}' is not a function", name.text()));
        }
        let hook = Hook { function, priority: marks.value("priority", Rule::integer, syntax::integer)? };
        match item.first().text() {
            "constructor" => self.module.constructors.push(hook),
            _ => self.module.destructors.push(hook),
        }
        Ok(())
    }

    fn definition(
        &mut self,
        symbol: Symbol,
        item: &Node,
        enclosed: &[Line],
        marks: &mut Marks,
    ) -> Parsed<Definition> {
        Ok(match item.rule() {
            Rule::alias => Definition::Alias(self.symbol(&item.nth(Rule::symbol, 1))?),
            Rule::object => {
                Definition::Data(Data { read_only: marks.flag("read_only"), ..self.data(item, enclosed)? })
            }
            Rule::heading => {
                let mut function = body::read(self, symbol, item, enclosed)?;
                function.float_environment.trapping = marks.flag("trapping_math");
                function.float_environment.rounding =
                    marks.flag("rounding_math") || self.options.rounding_math;
                self.module.functions.push(function);
                Definition::Function
            }
            _ => Definition::Import,
        })
    }

    fn data(&self, item: &Node, enclosed: &[Line]) -> Parsed<Data> {
        let mut data = Data { size: syntax::size(&item.child(Rule::integer))?, ..Data::default() };
        let lines = enclosed.iter().map(|line| Ok(syntax::parse(line, Rule::content_line)?.first()));
        for part in item.all(Rule::string).map(Ok).chain(lines) {
            let part = part?;
            match part.rule() {
                Rule::string => data.bytes.extend(syntax::bytes(&part)),
                Rule::relocation => data.relocations.push(self.relocation(&part, &data)?),
                _ => {}
            }
            if data.bytes.len() as u64 > data.size {
                return error(part.span(), format!("the object has room for only {} bytes", data.size));
            }
        }
        Ok(data)
    }

    fn relocation(&self, node: &Node, data: &Data) -> Parsed<Relocation> {
        let width = u64::from(Type::Ptr.bytes());
        let offset = syntax::size(&node.first())?;
        let free = data.relocations.last().map_or(0, |last| last.offset + width);
        if offset < free || offset + width > data.size {
            return error(
                node.first().span(),
                "an address must follow the previous one and fit in its object",
            );
        }
        let addend = node.all(Rule::integer).nth(1).map_or(Ok(0), |addend| syntax::integer(&addend))?;
        Ok(Relocation { offset, symbol: self.symbol(&node.child(Rule::symbol))?, addend })
    }

    /// Checks that each alias leads to a definition of its own kind.
    fn check_references(&mut self) {
        let symbols = &self.module.symbols;
        let original = |data: &&SymbolData| match data.definition {
            Definition::Alias(original) => Some(&symbols[original]),
            _ => None,
        };
        for alias in symbols.values().filter(|data| original(data).is_some()) {
            let end =
                std::iter::successors(Some(alias), original).take(symbols.len()).last().unwrap_or(alias);
            if end.kind != alias.kind || !matches!(end.definition, Definition::Function | Definition::Data(_))
            {
                let message = "an alias must lead to a definition of the same kind in this module";
                self.diagnostics.error(Span::at(alias.position), message);
            }
        }
    }
}

fn attributes(marks: &mut Marks) -> Attributes {
    let mut attributes = Attributes::default();
    attributes.used = marks.flag("used");
    attributes.confined = marks.flag("confined");
    attributes.returns_twice = marks.flag("returns_twice");
    attributes.cold = marks.flag("cold");
    attributes.allocates = marks.flag("allocates");
    attributes.builtin = marks.flag("builtin");
    attributes.purity = marks.variant(Purity::from_spelling).unwrap_or_default();
    attributes.inlining = marks.variant(Inlining::from_spelling).unwrap_or_default();
    attributes.may_be_null = marks.flag("may_be_null");
    attributes.hot = marks.flag("hot");
    attributes.opaque = marks.flag("opaque");
    attributes.no_plt = marks.flag("no_plt");
    attributes.canary = marks.variant(Canary::from_spelling).unwrap_or_default();
    attributes.thread_model = marks.variant(ThreadModel::from_spelling).unwrap_or_default();
    attributes
}

fn describe(symbol: &mut SymbolData, definition: Definition, marks: &mut Marks) -> Parsed<()> {
    symbol.definition = definition;
    symbol.linkage = marks.variant(Linkage::from_spelling).unwrap_or(Linkage::External);
    symbol.visibility = marks.variant(Visibility::from_spelling).unwrap_or(Visibility::Default);
    symbol.align = marks.alignment()?;
    symbol.section = marks.value("section", Rule::string, syntax::string)?;
    symbol.attributes = attributes(marks);
    let suits = match (symbol.linkage, &symbol.definition) {
        (Linkage::Common, Definition::Data(data)) => {
            data.relocations.is_empty() && data.bytes.iter().all(|&byte| byte == 0)
        }
        (Linkage::InlineOnly, definition) => *definition == Definition::Function,
        (Linkage::Common, _) | (Linkage::Internal, Definition::Import) => false,
        _ => true,
    };
    if suits {
        Ok(())
    } else {
        error(Span::at(symbol.position), format!("'{}' cannot be {}", symbol.name, symbol.linkage))
    }
}
