//! Switches on the index into a constant table, in place of the entry that was loaded from it.
//!
//! An interpreter's `goto *labels[opcode]` loads a label's number and then jumps through a second table.
//! Afterward it is a `switch` on the opcode. Every value of the switch must come from the one table.

use super::{Changed, Context};
use crate::analysis::Variables;
use crate::evaluate::Value;
use crate::ir::{
    BinaryOp, Block, Case, Conversion, Expr, Function, Inst, Op, Operand, Switch, Symbol, Symbols, Type, Var,
};

const LONGEST_TABLE: u64 = 1024;

/// An assignment of the switch's value.
struct Source {
    block: Block,
    inst: Inst,
    table: Symbol,
    /// The `i64` that is multiplied by the size of an entry.
    index: Operand,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut changed = Changed::No;
    let mut variables = None;
    for block in function.layout.clone() {
        let Op::Switch(switch) = function.terminator(block) else { continue };
        // A computed `goto` is the one kind of switch that has nowhere else to go.
        let Some(var) =
            switch.value.as_var().filter(|_| *function.terminator(switch.default) == Op::Unreachable)
        else {
            continue;
        };
        let variables = variables.get_or_insert_with(|| Variables::new(function));
        let Some(sources) = sources(function, variables, var) else { continue };
        let Some(cases) = compose(context.symbols, sources[0].table, function[var].ty, switch) else {
            continue;
        };
        context.remark(function, function.last(block), |_| {
            format!("the index into `{}` chooses the target", context.symbols[sources[0].table].name)
        });
        let (default, index) = (switch.default, function.temporary(Type::I64));
        for source in sources {
            let at =
                function[source.block].insts.iter().position(|&inst| inst == source.inst).unwrap_or_default();
            function.insert(source.block, at, Op::copy(index, source.index), function[source.inst].position);
        }
        *function.terminator_mut(block) =
            Op::Switch(Box::new(Switch { value: index.into(), cases, default }));
        changed = Changed::FlowGraph;
    }
    changed
}

/// Every definition of the variable, if each loads from the same table.
fn sources(function: &Function, variables: &Variables, var: Var) -> Option<Vec<Source>> {
    let mut sources = Vec::new();
    for &block in &function.layout {
        let body = function.body(block);
        for at in (0..body.len()).filter(|&at| function[body[at]].op.defined() == Some(var)) {
            let (table, index) = table_entry(function, &body[..=at], function[var].ty)?;
            sources.push(Source { block, inst: body[at], table, index });
        }
    }
    let table = sources.first()?.table;
    (sources.len() == variables.definitions(var) as usize
        && sources.iter().all(|source| source.table == table))
    .then_some(sources)
}

/// Matches `offset = index * size; entry = table[offset]; bitcast(entry)` at the end of a run of instructions.
fn table_entry(function: &Function, insts: &[Inst], ty: Type) -> Option<(Symbol, Operand)> {
    let mut earlier = insts.iter().rev().map(|&inst| &function[inst].op);
    let mut recipe = |operand: Option<Operand>| match *earlier.next()? {
        Op::Assign(var, expr) if operand.is_none_or(|operand| operand == var.into()) => Some((var, expr)),
        _ => None,
    };
    let load = match recipe(None)?.1 {
        Expr::Convert(Conversion::Bitcast, entry) => recipe(Some(entry))?.1,
        other => other,
    };
    let Expr::Load(address, access) = load else { return None };
    match (address.base, recipe(Some(address.offset))?) {
        (Operand::Symbol(table), (offset, Expr::Binary(BinaryOp::Mul, _, index, size)))
            if size == Operand::int(Type::I64, ty.bytes().into())
                && index != offset.into()
                && !access.volatile =>
        {
            Some((table, index))
        }
        _ => None,
    }
}

/// Where each entry of the table leads.
fn compose(symbols: &Symbols, table: Symbol, ty: Type, switch: &Switch) -> Option<Vec<Case>> {
    let size = u64::from(ty.bytes());
    let data = symbols[table]
        .constant_data()
        .filter(|data| data.relocations.is_empty() && data.size <= LONGEST_TABLE * size)?;
    let case = |index: u64| {
        let entry = Value::new(ty, data.bits_at(index * size, ty.bytes())).signed() as i64;
        Case { low: index as i64, high: index as i64, target: switch.target(entry) }
    };
    Some((0..data.size / size).map(case).collect())
}
