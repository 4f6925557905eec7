//! Switches on the index into a constant table, in place of the entry that was loaded from it.
//!
//! An interpreter's `goto *labels[opcode]` loads a label's number and then jumps through a second table.
//! Afterward it is a `switch` on the opcode. A label that comes from elsewhere is numbered after the entries.

use super::{Changed, Context};
use crate::evaluate::Value;
use crate::ir::{
    BinaryOp, Block, Case, Conversion, Expr, Function, Inst, Op, Operand, Overflow, Switch, Symbol, Symbols,
    Type, Var,
};

const LONGEST_TABLE: u64 = 1024;

/// An assignment of the switch's value.
struct Source {
    block: Block,
    inst: Inst,
    entry: Option<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    table: Symbol,
    /// The entry's number, as an `i64`.
    index: Expr,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let mut changed = Changed::No;
    for block in function.layout.clone() {
        let Op::Switch(switch) = function.terminator(block) else { continue };
        // A computed `goto` is the one kind of switch that has nowhere else to go. A default that calls
        // `exit` is somewhere, and the values that reach it must not be taken for indexes.
        let is_jump = function.body(switch.default).is_empty()
            && *function.terminator(switch.default) == Op::Unreachable;
        let Some(label) = switch.value.as_var().filter(|_| is_jump) else { continue };
        let Some((table, sources)) = sources(function, label) else { continue };
        let Some(mut cases) = compose(context.symbols, table, function[label].ty, switch) else { continue };
        let entries = cases.len() as i64;
        if sources.iter().any(|source| source.entry.is_none()) {
            let Some(others) = renumbered(function, switch, entries) else { continue };
            cases.extend(others);
        }
        context.remark(function, function.last(block), |_| {
            format!("the index into `{}` chooses the target", context.symbols[table].name)
        });
        let (default, index) = (switch.default, function.temporary(Type::I64));
        for Source { block, inst, entry } in sources {
            let at = function[block].insts.iter().position(|&other| other == inst).unwrap_or_default();
            let numbered = Expr::binary(BinaryOp::Add, label.into(), Operand::int(Type::I64, entries));
            let (at, value) = entry.map_or((at + 1, numbered), |entry| (at, entry.index));
            function.insert(block, at, Op::Assign(index, value), function[inst].position);
        }
        *function.terminator_mut(block) =
            Op::Switch(Box::new(Switch { value: index.into(), cases, default }));
        changed = Changed::FlowGraph;
    }
    changed
}

/// Every definition of the variable, if most load from one table. The others are given no entry.
fn sources(function: &Function, var: Var) -> Option<(Symbol, Vec<Source>)> {
    if function.parameters.iter().any(|parameter| parameter.var() == Some(var)) {
        return None;
    }
    let mut sources = Vec::new();
    for &block in &function.layout {
        let body = function.body(block);
        for at in (0..body.len()).filter(|&at| function[body[at]].op.defined() == Some(var)) {
            let entry = table_entry(function, &body[..=at], function[var].ty);
            sources.push(Source { block, inst: body[at], entry });
        }
    }
    // A table that most of them load from is in the middle of the sorted list.
    let mut tables: Vec<Symbol> = sources.iter().filter_map(|source| Some(source.entry?.table)).collect();
    tables.sort_unstable();
    let table = *tables.get(tables.len() / 2)?;
    sources.iter_mut().for_each(|source| source.entry = source.entry.filter(|entry| entry.table == table));
    let loads = sources.iter().filter(|source| source.entry.is_some()).count();
    (2 * loads > sources.len()).then_some((table, sources))
}

/// The switch's cases, moved up past a table's entries.
fn renumbered(function: &Function, switch: &Switch, entries: i64) -> Option<Vec<Case>> {
    if function.type_of(switch.value) != Type::I64 {
        return None;
    }
    let moved = |case: &Case| {
        let (low, high) = (case.low.checked_add(entries)?, case.high.checked_add(entries)?);
        (low >= entries).then_some(Case { low, high, ..*case })
    };
    switch.cases.iter().map(moved).collect()
}

/// Matches `offset = index * size; entry = table[offset]; bitcast(entry)` at the end of a run of instructions.
fn table_entry(function: &Function, insts: &[Inst], ty: Type) -> Option<Entry> {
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
        (Operand::Symbol(table), (offset, Expr::Binary(BinaryOp::Mul, overflow, index, size)))
            if size == Operand::int(Type::I64, ty.bytes().into())
                && index != offset.into()
                && !access.volatile =>
        {
            // A product that wraps loses the index's top bits.
            let kept = Operand::int(Type::I64, (u64::MAX / u64::from(ty.bytes())) as i64);
            let index = match overflow {
                Overflow::Never => Expr::Copy(index),
                Overflow::Wraps => Expr::binary(BinaryOp::And, index, kept),
            };
            Some(Entry { table, index })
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
