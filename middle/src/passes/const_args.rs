//! Gives a parameter its value inside the callee when every call passes the same constant or address.
//!
//! A parameter that is only passed on, as a recursive function's often is, counts as whatever it receives.

use rustc_hash::FxHashMap;

use crate::Options;
use crate::analysis::References;
use crate::ir::{Function, Linkage, Module, Op, Operand, Position, Var};

/// A function's index in the module, and a position among its parameters.
type Parameter = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
enum Received {
    Always(Operand),
    Various,
}

#[derive(Default)]
struct Flow {
    /// A parameter that no call has been seen to reach is absent.
    received: FxHashMap<Parameter, Received>,
    /// The parameters that each is passed on to.
    onward: FxHashMap<Parameter, Vec<Parameter>>,
}

pub(super) fn run(module: &mut Module, _: &Options) {
    let references = References::new(module);
    let has_known_callers = |function: &Function| {
        module.symbols[function.symbol].linkage == Linkage::Internal
            && references.all_calls(function.symbol).is_some()
    };
    let is_open: Vec<bool> = module.functions.iter().map(|function| !has_known_callers(function)).collect();
    let mut flow = Flow::of_calls(module, &is_open);
    flow.spread();
    for (index, function) in module.functions.iter_mut().enumerate() {
        for position in 0..function.parameters.len() {
            if let Some(var) = function.parameters[position].var()
                && let Some(&Received::Always(constant)) = flow.received.get(&(index, position))
            {
                function.insert(function.entry(), 0, Op::copy(var, constant), Position::NONE);
            }
        }
    }
}

impl Flow {
    /// `is_open` says which functions may have other callers.
    fn of_calls(module: &Module, is_open: &[bool]) -> Flow {
        let (mut flow, indexes) = (Flow::default(), module.function_indexes());
        for (index, caller) in module.functions.iter().enumerate() {
            let steady = if is_open[index] { FxHashMap::default() } else { steady_parameters(caller) };
            for inst in caller.instructions() {
                let Op::Call(call) = &caller[inst].op else { continue };
                let Operand::Symbol(callee) = call.callee else { continue };
                let Some(callee) = indexes[callee].filter(|&callee| !is_open[callee]) else { continue };
                let expected = &module.functions[callee].signature.parameters;
                let matches = call.signature.parameters == *expected;
                for position in 0..expected.len() {
                    let to = (callee, position);
                    match call.arguments.get(position).filter(|_| matches) {
                        Some(&constant @ (Operand::Const(_) | Operand::Symbol(_))) => {
                            flow.receive(to, Received::Always(constant));
                        }
                        Some(Operand::Var(var)) if steady.contains_key(var) => {
                            flow.onward.entry((index, steady[var])).or_default().push(to);
                        }
                        _ => _ = flow.receive(to, Received::Various),
                    }
                }
            }
        }
        flow
    }

    /// Says whether that is news.
    fn receive(&mut self, parameter: Parameter, value: Received) -> bool {
        let old = self.received.get(&parameter).copied();
        let new = if old.is_none_or(|old| old == value) { value } else { Received::Various };
        self.received.insert(parameter, new);
        old != Some(new)
    }

    fn spread(&mut self) {
        let onward = std::mem::take(&mut self.onward);
        let mut worklist: Vec<Parameter> = self.received.keys().copied().collect();
        while let Some(from) = worklist.pop() {
            let value = self.received[&from];
            worklist.extend(onward.get(&from).into_iter().flatten().filter(|&&to| self.receive(to, value)));
        }
    }
}

/// The position of each parameter that the function never assigns.
fn steady_parameters(function: &Function) -> FxHashMap<Var, usize> {
    let parameters = function.parameters.iter().enumerate();
    let mut steady: FxHashMap<Var, usize> =
        parameters.filter_map(|(position, parameter)| Some((parameter.var()?, position))).collect();
    for var in function.instructions().filter_map(|inst| function[inst].op.defined()) {
        steady.remove(&var);
    }
    steady
}
