//! Writes a function: its heading, the locals that it uses, and its blocks.

use std::collections::{BTreeMap, BTreeSet};

use super::instruction::{Detail, Writer};
use super::{Names, literal, push_line, symbols};
use crate::ir::{Function, Operand, Parameter, Slot, Type, Var};

/// Lists of names wrap before this column.
const LINE_WIDTH: usize = 100;

pub(super) fn write_function(text: &mut String, function: &Function, mut names: Names) {
    let (vars, slots) = mentioned_locals(function);
    names.forget_all_but(&vars, &slots);
    let names = &names;
    write_heading(text, function, names);
    write_locals(text, function, names, vars, slots);
    let writer = Writer { names, function, detail: Detail::Exact };
    for (index, &block) in function.layout.iter().enumerate() {
        *text += &names.block(block);
        *text += if function[block].cold { ": !cold\n" } else { ":\n" };
        let shown = if function.falls_through(index) { function.body(block) } else { &function[block].insts };
        for &inst in shown {
            push_line(text, writer.op(&function[inst].op, function.layout.get(index + 1).copied()));
        }
    }
    *text += "}\n";
}

fn write_heading(text: &mut String, function: &Function, names: &Names) {
    let (symbol, signature) = (&names.symbols[function.symbol], &function.signature);
    let declare = |(&parameter, ty)| match parameter {
        Parameter::Var(var) => format!("{} {}", literal::abi_type(ty), names.var(var)),
        Parameter::Restrict(var) => format!("{} {} !restrict", literal::abi_type(ty), names.var(var)),
        Parameter::Slot(slot) => format!("{} {}", literal::abi_type(ty), names.slot(slot)),
    };
    let mut parameters: Vec<String> =
        function.parameters.iter().zip(&signature.parameters).map(declare).collect();
    if let Some(named) = signature.named {
        parameters.insert(named.min(parameters.len()), "...".to_owned());
    }
    let result =
        signature.result.as_ref().map(|ty| format!(" -> {}", literal::abi_type(ty))).unwrap_or_default();
    let name = literal::symbol_name(&symbol.name);
    let mut marks = symbols::marks(symbol);
    marks.extend(function.float_environment.trapping.then_some(" !trapping_math"));
    marks.extend(function.float_environment.rounding.then_some(" !rounding_math"));
    *text += &format!("function {name}({}){result}{marks} {{\n", parameters.join(", "));
}

fn write_locals(
    text: &mut String,
    function: &Function,
    names: &Names,
    mut vars: BTreeSet<Var>,
    slots: BTreeSet<Slot>,
) {
    for declared_in_heading in function.parameters.iter().filter_map(|parameter| parameter.var()) {
        vars.remove(&declared_in_heading);
    }
    let mut by_type = BTreeMap::<Type, Vec<Var>>::new();
    for var in vars {
        by_type.entry(function[var].ty).or_default().push(var);
    }
    for (ty, vars) in by_type {
        write_list(text, ty.spelling(), &vars, names);
    }
    for slot in slots {
        let data = &function[slot];
        push_line(
            text,
            format_args!("slot {}[{}]{}", names.slot(slot), data.size, symbols::alignment(data.align)),
        );
    }
    write_list(text, "live", &function.live_on_exit, names);
}

fn mentioned_locals(function: &Function) -> (BTreeSet<Var>, BTreeSet<Slot>) {
    let mut vars: BTreeSet<Var> = function.live_on_exit.iter().copied().collect();
    let mut slots = BTreeSet::new();
    for inst in function.instructions() {
        vars.extend(function[inst].op.defined());
        function[inst].op.for_each_operand(|operand| match *operand {
            Operand::Var(var) => vars.extend([var]),
            Operand::Slot(slot) => slots.extend([slot]),
            Operand::Symbol(_) | Operand::Const(_) => {}
        });
    }
    for parameter in &function.parameters {
        match *parameter {
            Parameter::Var(var) | Parameter::Restrict(var) => vars.insert(var),
            Parameter::Slot(slot) => slots.insert(slot),
        };
    }
    (vars, slots)
}

fn write_list(text: &mut String, keyword: &str, vars: &[Var], names: &Names) {
    let mut line = String::new();
    for &var in vars {
        let name = names.var(var);
        if !line.is_empty() && line.len() + name.len() > LINE_WIDTH {
            push_line(text, std::mem::take(&mut line));
        }
        line += &if line.is_empty() { format!("{keyword} {name}") } else { format!(", {name}") };
    }
    if !line.is_empty() {
        push_line(text, line);
    }
}
