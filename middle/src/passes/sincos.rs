//! Gets the sine and the cosine of one angle from a single call to `sincos`, which shares their work.
//!
//! Needs `sincos` to be declared, which `infer` sees to. Keeps the flow graph. It runs late, since later passes
//! would know less about `sincos` than about the two calls.

use std::cell::LazyCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::libc::library_call;
use super::rebuild::Rebuild;
use super::{Changed, Context};
use crate::ir::{
    AbiType, Access, Address, Block, Call, Destination, Expr, Function, Inst, Op, Operand, Signature,
    SlotData, SymbolData, SymbolKind, Symbols, Type, Var,
};

/// The names of the sine, the cosine and the function for both, for each type.
const FAMILIES: [(Type, [&str; 3]); 2] =
    [(Type::F64, ["sin", "cos", "sincos"]), (Type::F32, ["sinf", "cosf", "sincosf"])];

/// Each call is compared with those that are waiting for their other half.
const MOST_WAITING: usize = 16;

/// A call for a sine or a cosine.
#[derive(Clone, Copy)]
struct Half {
    inst: Inst,
    angle: Operand,
    result: Var,
    is_cosine: bool,
    /// An index into `FAMILIES`.
    family: usize,
}

/// Declares `sincos` in a module that has both `sin` and `cos`, and no other use for the name.
pub(super) fn declare(symbols: &mut Symbols) {
    for (_, [sine, cosine, both]) in FAMILIES {
        if builtin(symbols, sine).and(builtin(symbols, cosine)).is_some()
            && symbols.values().all(|symbol| symbol.name != both)
        {
            let mut import = SymbolData::import(both, SymbolKind::Function);
            import.attributes.builtin = true;
            symbols.push(import);
        }
    }
}

fn builtin(symbols: &Symbols, name: &str) -> Option<Operand> {
    let is_wanted = |data: &SymbolData| data.is_from_library() && data.name == name;
    symbols.iter().find(|(_, data)| is_wanted(data)).map(|(symbol, _)| Operand::Symbol(symbol))
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let symbols = context.symbols;
    let callees = LazyCell::new(|| FAMILIES.map(|(_, [.., both])| builtin(symbols, both)));
    let mut changed = Changed::No;
    for index in 0..function.layout.len() {
        let block = function.layout[index];
        let mut merges = FxHashMap::default();
        for [first, second] in pairs(function, symbols, block) {
            let Some(callee) = callees[first.family] else { continue };
            context.remark(function, second.inst, |_| "one call gives the sine and the cosine".to_owned());
            merges.insert(first.inst, (callee, [first, second]));
        }
        if !merges.is_empty() {
            merge(function, block, &merges);
            changed = Changed::Instructions;
        }
    }
    changed
}

fn as_half(function: &Function, symbols: &Symbols, inst: Inst) -> Option<Half> {
    let (name, call) = library_call(function, symbols, &function[inst].op)?;
    let (&[angle], Destination::Var(result)) = (&call.arguments[..], call.destination) else { return None };
    let ty = function.type_of(angle);
    let family = FAMILIES.iter().position(|family| family.0 == ty)?;
    let [sine, cosine, _] = FAMILIES[family].1;
    let half = Half { inst, angle, result, is_cosine: name == cosine, family };
    (function[result].ty == ty && (name == sine || name == cosine)).then_some(half)
}

/// The two calls set `errno` alike, so the second can go if nothing between them sets it to anything else.
fn pairs(function: &Function, symbols: &Symbols, block: Block) -> Vec<[Half; 2]> {
    let (mut pairs, mut waiting) = (Vec::new(), Vec::<Half>::new());
    for &inst in function.body(block) {
        match (as_half(function, symbols, inst), &function[inst].op) {
            (Some(half), _) => {
                let is_other = |other: &Half| other.angle == half.angle && other.is_cosine != half.is_cosine;
                match waiting.iter().position(is_other) {
                    Some(index) => pairs.push([waiting.swap_remove(index), half]),
                    None => waiting.extend((waiting.len() < MOST_WAITING).then_some(half)),
                }
            }
            _ if waiting.is_empty() => continue,
            (None, &Op::Store(_, value, _)) if function.type_of(value).lane().is_float() => {}
            _ if function.effects(inst, symbols).writes => waiting.clear(),
            _ => {}
        }
        if let Some(var) = function[inst].op.defined() {
            waiting.retain(|half| half.angle != var.into());
        }
    }
    pairs
}

/// `merges` has the callee and the pair, under the first call of each.
fn merge(function: &mut Function, block: Block, merges: &FxHashMap<Inst, (Operand, [Half; 2])>) {
    let (mut out, insts) = Rebuild::start(function, block);
    for inst in insts {
        let mut op = out.take(inst);
        if let Some(&(callee, [first, second])) = merges.get(&inst) {
            let results = call_for_both(&mut out, callee, first.angle);
            op = Op::Assign(first.result, Expr::Copy(results[usize::from(first.is_cosine)]));
            out.function[second.inst].op =
                Op::Assign(second.result, Expr::Copy(results[usize::from(second.is_cosine)]));
        }
        out.put(inst, op);
    }
}

/// Gives the sine and the cosine.
fn call_for_both(out: &mut Rebuild<'_>, callee: Operand, angle: Operand) -> [Operand; 2] {
    let ty = out.function.type_of(angle);
    let room = SlotData { size: ty.bytes().into(), align: ty.bytes().into(), name: None };
    let slots = [room.clone(), room].map(|room| Operand::Slot(out.function.slots.push(room)));
    let parameters = [ty, Type::Ptr, Type::Ptr].map(AbiType::scalar).into();
    out.emit(Op::Call(Box::new(Call {
        callee,
        signature: Arc::new(Signature { parameters, result: None, named: None }),
        arguments: vec![angle, slots[0], slots[1]],
        destination: Destination::Discard,
    })));
    slots.map(|slot| out.compute(ty, Expr::Load(Address::at(slot, 0), Access::default())))
}
