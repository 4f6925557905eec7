//! Gives a parameter its value inside the callee when every call passes the same constant or address.

use cranelift_entity::SecondaryMap;

use crate::Options;
use crate::analysis::References;
use crate::ir::{Call, Linkage, Module, Op, Operand, Position, Symbol};

pub(super) fn run(module: &mut Module, _: &Options) {
    let references = References::new(module);
    let indexes = module.function_indexes();
    let mut agreed: SecondaryMap<Symbol, Option<Vec<Option<Operand>>>> = SecondaryMap::new();
    for caller in &module.functions {
        for inst in caller.instructions() {
            if let Op::Call(call) = &caller[inst].op
                && let Operand::Symbol(callee) = call.callee
                && let Some(index) = indexes[callee].filter(|_| references.all_calls(callee).is_some())
            {
                let matches = call.signature.parameters == module.functions[index].signature.parameters;
                let agreed = agreed[callee].get_or_insert_with(|| constants(call).collect());
                agreed
                    .iter_mut()
                    .zip(constants(call))
                    .filter(|(old, new)| **old != *new)
                    .for_each(|(old, _)| *old = None);
                if !matches {
                    agreed.clear();
                }
            }
        }
    }
    for function in module
        .functions
        .iter_mut()
        .filter(|function| module.symbols[function.symbol].linkage == Linkage::Internal)
    {
        for (index, &constant) in agreed[function.symbol].iter().flatten().enumerate() {
            if let Some((var, constant)) = function.parameters[index].var().zip(constant) {
                function.insert(function.entry(), 0, Op::copy(var, constant), Position::NONE);
            }
        }
    }
}

/// Each argument, if it means the same in the callee.
fn constants(call: &Call) -> impl Iterator<Item = Option<Operand>> + '_ {
    call.arguments
        .iter()
        .map(|&argument| matches!(argument, Operand::Const(_) | Operand::Symbol(_)).then_some(argument))
}
