//! Reads a fragment, and makes it the `main` function of a module.
//!
//! Arrays, and scalars whose address is taken, become objects of the module. The other names become
//! variables, and those that are read before they are written become parameters.

mod expression;
mod inference;
mod labels;
mod lower;
mod parse;
mod tree;

use std::sync::Arc;

use hoist_middle::analysis::{Coverage, FlowGraph, Liveness};
use hoist_middle::ir::{AbiType, Function, Module, Op, Operand, Parameter, Position, Var};

use super::line::Line;
use super::unknown;
use crate::Options;
use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use inference::{Inference, Storage};
use labels::Labels;
use tree::{Atom, Fragment};

pub(super) fn read(lines: &[Line], options: &Options, diagnostics: &mut Diagnostics) -> Option<Module> {
    let fragment = parse::parse(lines, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let labels = Labels::new(&fragment, diagnostics);
    let inference = Inference::new(&fragment, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let mut module = lower::lower(&fragment, &labels, &inference, options, diagnostics)?;
    let function = &mut module.functions[0];
    let read_early = live_on_entry(function);
    function.live_on_exit = live_on_exit(&fragment, &inference, function, diagnostics);
    if options.executable {
        check_runnable(&fragment, &inference, diagnostics);
        warn_of_inputs(&read_early, function, &inference, diagnostics);
        start_at_zero(&read_early, function);
    } else {
        pass_inputs_as_parameters(function);
    }
    Some(module)
}

fn live_on_entry(function: &Function) -> Vec<Var> {
    Liveness::new(function, &FlowGraph::new(function), Coverage::Sparse).live_in(function.entry())
}

fn live_on_exit(
    fragment: &Fragment,
    inference: &Inference,
    function: &Function,
    diagnostics: &mut Diagnostics,
) -> Vec<Var> {
    for word in fragment.live.iter().flatten().filter(|word| inference.index(word.text).is_none()) {
        let known = inference.names.iter().map(|name| name.word.text);
        diagnostics.report(unknown(word.span, format!("no instruction mentions '{word}'"), word.text, known));
    }
    let is_live = |name| fragment.is_live_on_exit(name);
    function
        .vars
        .iter()
        .filter(|(_, data)| data.name.as_deref().is_some_and(is_live))
        .map(|(var, _)| var)
        .collect()
}

fn pass_inputs_as_parameters(function: &mut Function) {
    for var in live_on_entry(function) {
        function.parameters.push(Parameter::Var(var));
        let ty = AbiType::scalar(function[var].ty);
        Arc::make_mut(&mut function.signature).parameters.push(ty);
    }
}

/// A program has no caller to give it inputs.
fn start_at_zero(inputs: &[Var], function: &mut Function) {
    for &var in inputs {
        function.insert(
            function.entry(),
            0,
            Op::copy(var, Operand::int(function[var].ty, 0)),
            Position::NONE,
        );
    }
}

fn warn_of_inputs(inputs: &[Var], function: &Function, inference: &Inference, diagnostics: &mut Diagnostics) {
    for index in inputs.iter().filter_map(|&var| inference.index(function[var].name.as_deref()?)) {
        let word = inference.names[index].word;
        let message = format!("'{word}' can be read before it is written, and starts at 0");
        let warning = Diagnostic::warning(Warning::FragmentInput, word.span, message);
        diagnostics.report(warning.with_help(format!("'read {word}' takes it from standard input")));
    }
}

fn check_runnable(fragment: &Fragment, inference: &Inference, diagnostics: &mut Diagnostics) {
    let has_unknown =
        |statement: &&tree::Statement| statement.kind.atoms().any(|atom| matches!(atom, Atom::Unknown));
    if let Some(statement) = fragment.statements.iter().find(has_unknown) {
        diagnostics.error(statement.span, "a fragment with '?' can be explained, but not run");
    }
    for name in inference.names.iter().filter(|name| name.storage == Storage::Array(None)) {
        let (word, ty) = (name.word, inference.target_type(name.word));
        let mistake = Diagnostic::error(
            word.span,
            format!("the array '{word}' needs a size before the fragment can run"),
        );
        diagnostics.report(mistake.with_help(format!("declare it, as in '{ty} {word}[100]'")));
    }
}
