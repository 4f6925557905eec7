//! Reads a function's heading, locals and blocks.

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use hoist_middle::ir::{
    AbiType, Block, Function, Op, Operand, Parameter, Position, Signature, SlotData, Symbol, Type, Var,
    VarData,
};
use rustc_hash::FxHashMap;

use super::Reader;
use super::marks::Marks;
use super::syntax::{self, Node, Rule};
use crate::diagnostics::Diagnostic;
use crate::tac::line::Line;
use crate::tac::{Parsed, error, unknown};

/// A function while it is read.
pub(super) struct Body<'a, 'r> {
    reader: &'a mut Reader<'r>,
    pub function: Function,
    /// Each variable and slot.
    locals: FxHashMap<&'a str, Operand>,
    labels: FxHashMap<&'a str, Block>,
}

/// The lines of one block.
#[derive(Default)]
struct Run<'a> {
    label: Option<Node<'a>>,
    instructions: Vec<Node<'a>>,
}

pub(super) fn read(reader: &mut Reader, symbol: Symbol, heading: &Node, lines: &[Line]) -> Parsed<Function> {
    let mut items = Vec::with_capacity(lines.len());
    for line in lines {
        items.extend(reader.report(syntax::parse(line, Rule::body_line)).iter().flat_map(Node::children));
    }
    let function = Function::new(symbol, Arc::default());
    let mut body = Body { reader, function, locals: FxHashMap::default(), labels: FxHashMap::default() };
    for item in &items {
        let declared = body.declare(item);
        body.reader.report(declared);
    }
    body.read_heading(heading)?;
    for name in items.iter().filter(|item| item.rule() == Rule::live).flat_map(|live| live.all(Rule::name)) {
        let var = body.var(&name)?;
        body.function.live_on_exit.push(var);
    }
    let runs = split_into_runs(items);
    body.lay_out(&runs)?;
    for (index, run) in runs.iter().enumerate() {
        body.fill(index, run);
    }
    body.protect_entry();
    Ok(body.function)
}

/// A block starts at each label and after each jump. An `if` at the very end falls into one more.
fn split_into_runs(items: Vec<Node>) -> Vec<Run> {
    let (mut runs, mut is_open) = (Vec::<Run>::new(), false);
    let mut falls_off = true;
    for item in items.into_iter().filter(|item| matches!(item.rule(), Rule::label | Rule::instruction)) {
        if item.rule() == Rule::label {
            runs.push(Run { label: Some(item), instructions: Vec::new() });
            (is_open, falls_off) = (true, false);
            continue;
        }
        let form = item.first();
        if !is_open {
            runs.push(Run::default());
        }
        is_open = !matches!(form.rule(), Rule::jump | Rule::branch | Rule::switch | Rule::leave | Rule::stop);
        falls_off = match form.rule() {
            Rule::branch => form.all(Rule::name).count() == 1,
            Rule::switch => form.optional(Rule::default).is_none(),
            _ => false,
        };
        runs.last_mut().expect("a run is open").instructions.push(item);
    }
    runs.extend(falls_off.then(Run::default));
    runs
}

impl<'a> Body<'a, '_> {
    fn declare(&mut self, item: &Node<'a>) -> Parsed<()> {
        match item.rule() {
            Rule::variables => {
                let ty = syntax::scalar_type(&item.first())?;
                item.all(Rule::name).try_for_each(|name| self.new_var(&name, ty).map(drop))
            }
            Rule::slot => {
                let (name, mut marks) = (item.child(Rule::name), Marks::of(item));
                let (size, align) = (syntax::size(&item.child(Rule::integer))?, marks.alignment()?);
                let slot = self.function.slots.push(SlotData { size, align, name: Some(name.text().into()) });
                self.bind(&name, Operand::Slot(slot))?;
                marks.finish()
            }
            _ => Ok(()),
        }
    }

    fn new_var(&mut self, name: &Node<'a>, ty: Type) -> Parsed<Var> {
        let var = self.function.vars.push(VarData { ty, name: Some(name.text().into()) });
        self.bind(name, var.into()).map(|()| var)
    }

    fn bind(&mut self, name: &Node<'a>, local: Operand) -> Parsed<()> {
        match self.locals.insert(name.text(), local) {
            Some(_) => error(name.span(), format!("'{}' is declared twice", name.text())),
            None => Ok(()),
        }
    }

    fn read_heading(&mut self, heading: &Node<'a>) -> Parsed<()> {
        let mut signature = Signature { result: syntax::result_type(heading)?, ..Signature::default() };
        for node in heading.children() {
            match (node.rule(), signature.named) {
                (Rule::ellipsis | Rule::parameter, Some(_)) => {
                    return error(node.span(), "nothing can follow '...'");
                }
                (Rule::ellipsis, None) => signature.named = Some(signature.parameters.len()),
                (Rule::parameter, None) => {
                    let ty = syntax::abi_type(&node.first())?;
                    let parameter = self.parameter(&node, &ty)?;
                    self.function.parameters.push(parameter);
                    signature.parameters.push(ty);
                }
                _ => {}
            }
        }
        self.function.signature = Arc::new(signature);
        Ok(())
    }

    fn parameter(&mut self, node: &Node<'a>, ty: &AbiType) -> Parsed<Parameter> {
        let (name, mut marks) = (node.child(Rule::name), Marks::of(node));
        let parameter = match (ty, self.locals.get(name.text())) {
            (AbiType::Scalar(Type::Ptr, _), _) if marks.flag("restrict") => {
                Parameter::Restrict(self.new_var(&name, Type::Ptr)?)
            }
            (&AbiType::Scalar(ty, _), _) => Parameter::Var(self.new_var(&name, ty)?),
            (AbiType::Aggregate(layout), Some(&Operand::Slot(slot)))
                if self.function[slot].size >= layout.size =>
            {
                Parameter::Slot(slot)
            }
            (AbiType::Aggregate(layout), _) => {
                return error(
                    name.span(),
                    format!("this parameter needs a 'slot {}[{}]'", name.text(), layout.size),
                );
            }
        };
        marks.finish().map(|()| parameter)
    }

    /// Makes the blocks. `ENTRY` gets the last id, so that remarks call the others by their printed names.
    fn lay_out(&mut self, runs: &[Run<'a>]) -> Parsed<()> {
        self.function.blocks = PrimaryMap::new();
        self.function.layout = runs.iter().map(|_| self.function.new_block()).collect();
        if runs[0].label.as_ref().is_some_and(|label| label.first().text() == "ENTRY") {
            self.function.layout.rotate_right(1);
        }
        for (run, &block) in runs.iter().zip(&self.function.layout) {
            let Some(label) = &run.label else { continue };
            let (name, mut marks) = (label.first(), Marks::of(label));
            self.function.blocks[block].cold = marks.flag("cold");
            marks.finish()?;
            if self.labels.insert(name.text(), block).is_some() {
                return error(name.span(), format!("there are two labels '{}'", name.text()));
            }
        }
        Ok(())
    }

    fn fill(&mut self, index: usize, run: &Run) {
        let (block, next) = (self.function.layout[index], self.function.layout.get(index + 1).copied());
        for node in &run.instructions {
            let op = self.instruction(node, next);
            if let Some(op) = self.reader.report(op) {
                self.function.append(block, op, node.span().position());
            }
        }
        if !self.function[block].insts.last().is_some_and(|&last| self.function[last].op.is_terminator()) {
            let op = next.map_or_else(|| self.function.implicit_return(), Op::Jump);
            self.function.append(block, op, Position::NONE);
        }
    }

    /// Nothing may jump to the entry, so a first block that is a target gets another before it.
    fn protect_entry(&mut self) {
        let (function, mut is_target) = (&mut self.function, false);
        let first = function.entry();
        for &block in &function.layout {
            function.terminator(block).for_each_target(|target| is_target |= target == first);
        }
        if is_target {
            let entry = function.new_block();
            function.append(entry, Op::Jump(first), Position::NONE);
            function.layout.insert(0, entry);
        }
    }

    pub(super) fn block(&self, name: &Node) -> Parsed<Block> {
        let missing = || {
            let message = format!("there is no label '{}'", name.text());
            unknown(name.span(), message, name.text(), self.labels.keys().copied())
        };
        self.labels.get(name.text()).copied().ok_or_else(missing)
    }

    /// A variable, or the address of a slot or a symbol. A local name hides a symbol, except after `@`.
    pub(super) fn named(&self, name: &Node) -> Parsed<Operand> {
        match self.locals.get(name.text()) {
            Some(&local) => Ok(local),
            None => self.reader.symbol(name).map(Operand::Symbol),
        }
    }

    pub(super) fn var(&self, name: &Node) -> Parsed<Var> {
        let text = name.text();
        self.named(name)?.as_var().ok_or_else(|| {
            Diagnostic::error(name.span(), format!("'{text}' is in memory, and is not a variable"))
                .with_help(format!("its address is '&{text}', and its content is '{text}[0]'"))
        })
    }
}
