//! Replaces a `switch` whose cases only choose a constant by a load from a table.
//!
//! It works on the module because the tables are new symbols. The cases' blocks are left for `jumps`.

use crate::Options;
use crate::ir::{
    Access, Address, BinaryOp, Block, Comparison, Conversion, Data, Definition, Expr, Function, Linkage,
    Module, Op, Operand, Relation, Relocation, Switch, SymbolData, SymbolKind, Symbols, Type, Var,
};
use crate::passes::rebuild::Rebuild;

const FEWEST_CASES: usize = 4;
/// A table may have this many entries for each case.
const MOST_SPARSE: u64 = 8;

/// What a case does with its constant.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Return,
    /// Assigns it to the variable and goes to the block.
    Assign(Var, Block),
}

pub(super) fn run(module: &mut Module, _: &Options) {
    for function in &mut module.functions {
        for index in (0..function.layout.len()).rev() {
            if let Op::Switch(switch) = function.terminator(function.layout[index])
                && let Some((usage, entries)) = entries(function, &module.symbols, switch)
            {
                let switch = switch.clone();
                let table = add_table(&mut module.symbols, function.type_of(entries[0]), &entries);
                let load = look_up(
                    function,
                    function.layout[index],
                    &switch,
                    usage,
                    (table, function.type_of(entries[0])),
                );
                function.layout.insert(index + 1, load);
            }
        }
    }
}

fn choice(function: &Function, symbols: &Symbols, block: Block) -> Option<(Use, Operand)> {
    let (usage, value) = match (function.body(block), function.terminator(block)) {
        ([], &Op::Return(Some(value))) => (Use::Return, value),
        (&[inst], &Op::Jump(next)) => match function[inst].op {
            Op::Assign(var, Expr::Copy(value)) => (Use::Assign(var, next), value),
            _ => return None,
        },
        _ => return None,
    };
    let is_storable = match value {
        Operand::Const(constant) => constant.ty().bytes() <= 8,
        Operand::Symbol(symbol) => {
            symbols[symbol].kind != SymbolKind::ThreadLocal && !symbols[symbol].attributes.confined
        }
        Operand::Var(_) | Operand::Slot(_) => false,
    };
    is_storable.then_some((usage, value))
}

/// The constant for each value from the first case to the last.
fn entries(function: &Function, symbols: &Symbols, switch: &Switch) -> Option<(Use, Vec<Operand>)> {
    let (low, high) = (switch.cases.first()?.low, switch.cases.last()?.high);
    if switch.cases.len() < FEWEST_CASES || high.abs_diff(low) / MOST_SPARSE >= switch.cases.len() as u64 {
        return None;
    }
    let (usage, _) = choice(function, symbols, switch.cases[0].target)?;
    let entry = |value| choice(function, symbols, switch.target(value)).filter(|&(same, _)| same == usage);
    Some((usage, (low..=high).map(|value| Some(entry(value)?.1)).collect::<Option<_>>()?))
}

fn add_table(symbols: &mut Symbols, ty: Type, entries: &[Operand]) -> Operand {
    let mut data = Data { read_only: true, ..Data::default() };
    for &entry in entries {
        let bits = match entry {
            Operand::Const(constant) => constant.unsigned(),
            _ => 0,
        };
        if let Operand::Symbol(symbol) = entry {
            data.relocations.push(Relocation { offset: data.size, symbol, addend: 0 });
        }
        data.bytes.extend(&bits.to_le_bytes()[..ty.bytes() as usize]);
        data.size += u64::from(ty.bytes());
    }
    let import = SymbolData::import(format!(".Llookup.{}", symbols.len()), SymbolKind::Data);
    let definition = Definition::Data(data);
    Operand::Symbol(symbols.push(SymbolData {
        linkage: Linkage::Internal,
        definition,
        align: ty.bytes().into(),
        ..import
    }))
}

/// Ends `head` with a bounds check, and gives the new block that loads from the table.
fn look_up(
    function: &mut Function,
    head: Block,
    switch: &Switch,
    usage: Use,
    (table, ty): (Operand, Type),
) -> Block {
    let (low, high) = (switch.cases[0].low, switch.cases[switch.cases.len() - 1].high);
    let (last, load) = (function[head].insts.pop().expect("it ends with the switch"), function.new_block());
    let mut out = Rebuild::at_end(function, head);
    out.take(last);
    let value_ty = out.function.type_of(switch.value);
    let index = out.binary(BinaryOp::Sub, switch.value, Operand::int(value_ty, low));
    let right = Operand::int(value_ty, high - low);
    out.put(
        last,
        Op::branch(Comparison { relation: Relation::UnsignedLe, left: index, right }, load, switch.default),
    );

    out.switch_to(load);
    let index = out.convert(Conversion::ZeroExtend, Type::I64, index);
    let offset = out.binary(BinaryOp::Mul, index, Operand::int(Type::I64, ty.bytes().into()));
    let value = out.compute(ty, Expr::Load(Address { base: table, offset }, Access::default()));
    match usage {
        Use::Return => out.emit(Op::Return(Some(value))),
        Use::Assign(var, next) => {
            out.emit(Op::copy(var, value));
            out.emit(Op::Jump(next));
        }
    }
    load
}
