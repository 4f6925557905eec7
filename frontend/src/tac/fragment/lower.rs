//! Finds a fragment's blocks from its leaders, and turns each statement into instructions.

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use hoist_middle::ir::{
    AbiType, Access, Block, Call, Case, Data, Definition, Destination, Function, Inst, Linkage, Listing,
    Module, Op, Operand, Overflow, Position, Primitive, Resident, Signature, Statement, Switch, Symbol,
    SymbolData, SymbolKind, Symbols, Type, VarData,
};
use rustc_hash::FxHashMap;

use super::inference::{Inference, Name, Storage};
use super::labels::Labels;
use super::tree::{Atom, Fragment, Kind, Label, Value, Word};
use crate::Options;
use crate::diagnostics::Diagnostics;
use crate::source::Span;
use crate::tac::{Parsed, error};

/// The function being built, and the statement being lowered.
pub(super) struct Lowering<'a> {
    pub inference: &'a Inference<'a>,
    pub function: Function,
    pub overflow: Overflow,
    /// Each name's variable, or its address.
    pub homes: FxHashMap<&'a str, Operand>,
    /// Where the statement is.
    pub span: Span,
    labels: &'a Labels<'a>,
    symbols: Symbols,
    callees: FxHashMap<&'a str, Symbol>,
    /// The block that each leader starts, by the statement's index.
    blocks: Vec<Option<Block>>,
    block: Block,
    /// The statement's instructions so far.
    emitted: Vec<Inst>,
    /// The values of the `param` statements that no call has taken yet.
    arguments: Vec<(Operand, Span)>,
}

pub(super) fn lower<'a>(
    fragment: &'a Fragment<'a>,
    labels: &'a Labels<'a>,
    inference: &'a Inference<'a>,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Option<Module> {
    let mut lowering = Lowering::new(labels, inference, options);
    inference.names.iter().for_each(|name| lowering.make_home(name));
    lowering.lay_out(fragment);
    let mut listing = Listing { statements: Vec::new(), residents: lowering.residents(fragment) };
    for (index, statement) in fragment.statements.iter().enumerate() {
        lowering.enter(index);
        lowering.span = statement.span;
        if let Err(mistake) = lowering.statement(&statement.kind, index) {
            diagnostics.report(mistake);
        }
        let insts = std::mem::take(&mut lowering.emitted);
        listing.statements.push(Statement {
            number: labels.numbers[index],
            text: statement.kind.to_string(),
            insts,
        });
    }
    lowering.enter(fragment.statements.len());
    lowering.fall_through(lowering.function.implicit_return());
    if let Some(&(_, span)) = lowering.arguments.first().filter(|_| !diagnostics.has_errors()) {
        diagnostics.error(span, "no call takes this 'param'");
    }
    lowering.function.listing = Some(Arc::new(listing));
    let mut module = Module::default();
    (module.symbols, module.functions) = (lowering.symbols, vec![lowering.function]);
    (!diagnostics.has_errors()).then_some(module)
}

impl<'a> Lowering<'a> {
    fn new(labels: &'a Labels<'a>, inference: &'a Inference<'a>, options: &Options) -> Lowering<'a> {
        let mut symbols = Symbols::new();
        let main = SymbolData::defined("main", SymbolKind::Function, Definition::Function);
        let signature = Signature { result: Some(AbiType::scalar(Type::I32)), ..Signature::default() };
        let mut function = Function::new(symbols.push(main), Arc::new(signature));
        function.float_environment.rounding = options.rounding_math;
        Lowering {
            inference,
            overflow: if options.wrapping_overflow { Overflow::Wraps } else { Overflow::Never },
            homes: FxHashMap::default(),
            span: Span::NONE,
            labels,
            symbols,
            callees: FxHashMap::default(),
            blocks: Vec::new(),
            block: function.entry(),
            emitted: Vec::new(),
            arguments: Vec::new(),
            function,
        }
    }

    /// An object is marked as used, so that any call may change it and its last value counts.
    fn make_home(&mut self, name: &Name<'a>) {
        let word = name.word;
        let (ty, length) = match name.storage {
            Storage::Variable => {
                let data = VarData { ty: self.inference.type_of(word), name: Some(word.text.into()) };
                self.homes.insert(word.text, self.function.vars.push(data).into());
                return;
            }
            Storage::Memory => (self.inference.type_of(word), Some(1)),
            Storage::Array(length) => (self.inference.target_type(word), length),
        };
        let mut object =
            SymbolData::import(if word.text == "main" { "main.2" } else { word.text }, SymbolKind::Data);
        (object.align, object.position) = (ty.bytes().into(), word.span.position());
        if let Some(length) = length {
            object.definition =
                Definition::Data(Data { size: u64::from(length) * object.align, ..Data::default() });
            (object.linkage, object.attributes.used) = (Linkage::Internal, true);
        }
        self.homes.insert(word.text, Operand::Symbol(self.symbols.push(object)));
    }

    fn residents(&self, fragment: &Fragment) -> Vec<Resident> {
        let resident = |name: &Name| match (name.storage, self.homes[name.word.text]) {
            (Storage::Memory, Operand::Symbol(symbol)) => Some(Resident {
                symbol,
                ty: self.inference.type_of(name.word),
                is_live_on_exit: fragment.is_live_on_exit(name.word.text),
            }),
            _ => None,
        };
        self.inference.names.iter().filter_map(resident).collect()
    }

    /// The leaders are the first statement, each target of a jump, and whatever follows a jump.
    fn lay_out(&mut self, fragment: &Fragment<'a>) {
        let mut is_leader = vec![false; fragment.statements.len() + 1];
        for (index, statement) in fragment.statements.iter().enumerate() {
            statement.kind.targets().iter().for_each(|&target| is_leader[self.labels.place(target)] = true);
            let reaches_next = matches!(statement.kind, Kind::Branch { .. } | Kind::Switch(..));
            let is_last = index + 1 == fragment.statements.len();
            is_leader[index + 1] |= if is_last { reaches_next } else { statement.kind.ends_block() };
        }
        let needs_entry = std::mem::replace(&mut is_leader[0], true);
        self.function.blocks = PrimaryMap::new();
        self.blocks =
            is_leader.iter().map(|is_leader| is_leader.then(|| self.function.new_block())).collect();
        let entry = needs_entry.then(|| self.function.new_block());
        self.function.layout = entry.into_iter().chain(self.blocks.iter().flatten().copied()).collect();
        self.block = self.function.entry();
    }

    /// Moves on to the block that the statement leads, if it leads one.
    fn enter(&mut self, index: usize) {
        if let Some(block) = self.blocks[index].filter(|&block| block != self.block) {
            self.fall_through(Op::Jump(block));
            self.block = block;
        }
    }

    /// Ends the block in a way that the text does not show, unless the text has ended it.
    fn fall_through(&mut self, op: Op) {
        if !self.function[self.block].insts.last().is_some_and(|&last| self.function[last].op.is_terminator())
        {
            self.function.append(self.block, op, Position::NONE);
        }
    }

    pub(super) fn emit(&mut self, op: Op) {
        self.emitted.push(self.function.append(self.block, op, self.span.position()));
    }

    fn block_at(&self, index: usize) -> Block {
        self.blocks[index].expect("a jump's target, and what follows it, are leaders")
    }

    fn target(&self, label: Label<'a>) -> Block {
        self.block_at(self.labels.place(label))
    }

    fn statement(&mut self, kind: &Kind<'a>, index: usize) -> Parsed<()> {
        let op = match *kind {
            Kind::Assign(name, Value::Atom(Atom::Unknown)) => {
                return self.define(name, |var| Op::primitive(Primitive::Unknown, &[], Some(var)));
            }
            Kind::Assign(name, value) => return self.assign(name, value),
            Kind::Read(name) if self.inference.type_of(name) == Type::Ptr => {
                return error(name.span, format!("'{name}' is not a number, so it cannot be read"));
            }
            Kind::Read(name) => {
                return self.define(name, |var| Op::primitive(Primitive::Read, &[], Some(var)));
            }
            Kind::Call { result, callee, count } => return self.call(result, callee, count),
            Kind::Param(atom) => {
                let value = self.promoted(atom)?;
                let copy = self.function.temporary(self.function.type_of(value));
                self.arguments.push((copy.into(), self.span));
                Op::copy(copy, value)
            }
            Kind::Store(memory, atom) => {
                let value = self.atom_as(atom, self.inference.target_type(memory.base))?;
                Op::Store(self.address(memory)?, value, Access::default())
            }
            Kind::Print(atom) => Op::primitive(Primitive::Print, &[self.promoted(atom)?], None),
            Kind::Return(atom) => {
                Op::Return(Some(self.atom_as(atom.unwrap_or(Atom::Integer(0)), Type::I32)?))
            }
            Kind::Jump(target) => Op::Jump(self.target(target)),
            Kind::Branch { condition, jumps_if, target } => {
                let (taken, next) = (self.target(target), self.block_at(index + 1));
                let condition = self.condition(condition)?;
                if jumps_if { Op::branch(condition, taken, next) } else { Op::branch(condition, next, taken) }
            }
            Kind::Switch(atom, ref targets) => {
                let case = |(&target, value)| Case { low: value, high: value, target: self.target(target) };
                let cases = targets.iter().zip(0..).map(case).collect();
                let value = self.integer(atom, "a switch")?;
                Op::Switch(Box::new(Switch { value, cases, default: self.block_at(index + 1) }))
            }
        };
        self.emit(op);
        Ok(())
    }

    /// The arguments are the last `count` values passed by `param`, or else all of them.
    fn call(&mut self, result: Option<Word<'a>>, callee: Word<'a>, count: Option<u32>) -> Parsed<()> {
        let pending = self.arguments.len();
        let count = count.map_or(pending, |count| count as usize);
        let Some(first) = pending.checked_sub(count) else {
            return error(
                self.span,
                format!("this call takes {count} 'param' values, but has only {pending} before it"),
            );
        };
        let arguments: Vec<Operand> = self.arguments.drain(first..).map(|(argument, _)| argument).collect();
        let signature = Arc::new(Signature {
            parameters: arguments
                .iter()
                .map(|&argument| AbiType::scalar(self.function.type_of(argument)))
                .collect(),
            result: result.map(|name| AbiType::scalar(self.inference.type_of(name))),
            named: None,
        });
        let callee = Operand::Symbol(self.callee(callee)?);
        let call = |destination| Op::Call(Box::new(Call { callee, signature, arguments, destination }));
        match result {
            Some(name) => self.define(name, |var| call(Destination::Var(var)))?,
            None => self.emit(call(Destination::Discard)),
        }
        Ok(())
    }

    fn callee(&mut self, word: Word<'a>) -> Parsed<Symbol> {
        if word.text == "main" || matches!(self.homes.get(word.text), Some(Operand::Symbol(_))) {
            return error(word.span, format!("'{word}' is part of the fragment, and cannot be called"));
        }
        Ok(*self.callees.entry(word.text).or_insert_with(|| {
            let mut import = SymbolData::import(word.text, SymbolKind::Function);
            import.position = word.span.position();
            self.symbols.push(import)
        }))
    }
}
