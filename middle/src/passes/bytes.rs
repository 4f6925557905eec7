//! Finds words that are put together or taken apart a byte at a time, as portable code does, and moves them whole.
//!
//! It traces each byte of a value, within a block, to a byte of memory or of another variable. Bytes in order
//! become one load or store, and bytes in reverse a `bswap` as well. Keeps the flow graph.

use rustc_hash::FxHashMap;

use super::rebuild::Rebuild;
use super::{Changed, Context};
use crate::analysis::Variables;
use crate::ir::{
    Access, Address, BinaryOp, Block, Conversion, Expr, Function, Inst, Op, Operand, Type, UnaryOp, Var,
};

/// Where a value's bytes come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    Variable(Var),
    /// Memory, by offsets from this base.
    Memory(Operand),
}

/// For each byte of a value, from the lowest, its index in the origin, or `None` if it is zero.
#[derive(Clone, Copy, Debug)]
struct Trace {
    origin: Origin,
    bytes: [Option<i64>; 8],
}

impl Trace {
    fn whole(origin: Origin, start: i64, ty: Type) -> Trace {
        Trace {
            origin,
            bytes: std::array::from_fn(|index| {
                (index < ty.bytes() as usize).then(|| start.wrapping_add(index as i64))
            }),
        }
    }

    /// The value of type `ty` whose byte `i` is this one's `from(i)`.
    fn arranged(self, ty: Type, from: impl Fn(usize) -> Option<usize>) -> Trace {
        Trace {
            bytes: std::array::from_fn(|index| {
                *self.bytes.get(from(index).filter(|_| index < ty.bytes() as usize)?)?
            }),
            ..self
        }
    }

    fn merged(self, other: Trace) -> Option<Trace> {
        let is_disjoint = self.bytes.iter().zip(other.bytes).all(|(a, b)| a.is_none() || b.is_none());
        (is_disjoint && self.origin == other.origin).then(|| Trace {
            bytes: std::array::from_fn(|index| self.bytes[index].or(other.bytes[index])),
            ..self
        })
    }

    /// The word that its nonzero bytes are: its type, where it starts in the origin, and whether it is reversed.
    fn as_word(self) -> Option<(Type, i64, bool)> {
        let count = self.bytes.iter().rposition(Option::is_some)? + 1;
        let ty = Type::integer(count as u64).filter(|_| count > 1)?;
        let (first, last) = (self.bytes[0]?, self.bytes[count - 1]?);
        let step = if first < last { 1 } else { -1 };
        (0..count).all(|index| self.bytes[index] == first.checked_add(step * index as i64)).then_some((
            ty,
            first.min(last),
            step < 0,
        ))
    }
}

/// What is known of the variables assigned so far in a block.
#[derive(Default)]
struct Traces(FxHashMap<Var, Trace>);

impl Traces {
    fn of(&self, function: &Function, operand: Operand) -> Option<Trace> {
        let var = operand
            .as_var()
            .filter(|&var| function[var].ty.is_integer() && function[var].ty != Type::I128)?;
        Some(self.0.get(&var).copied().unwrap_or(Trace::whole(Origin::Variable(var), 0, function[var].ty)))
    }

    fn trace(&self, function: &Function, ty: Type, expr: Expr) -> Option<Trace> {
        let size = Some(ty.bytes() as usize).filter(|&size| ty.is_integer() && size <= 8)?;
        match expr {
            Expr::Load(address, access) if !access.volatile => {
                Some(Trace::whole(Origin::Memory(address.base), address.offset.as_int()?, ty))
            }
            Expr::Convert(Conversion::ZeroExtend | Conversion::Truncate, from) => {
                Some(self.of(function, from)?.arranged(ty, Some))
            }
            Expr::Unary(UnaryOp::ByteSwap, from) => {
                Some(self.of(function, from)?.arranged(ty, |index| size.checked_sub(index + 1)))
            }
            Expr::Convert(Conversion::SignExtend, from) => {
                let trace = self.of(function, from)?;
                trace.bytes[function.type_of(from).bytes() as usize - 1].is_none().then_some(trace)
            }
            Expr::Binary(op, _, left, right) => {
                let trace = self.of(function, left)?;
                let Some(constant) = right.as_int() else {
                    return trace.merged(
                        self.of(function, right)
                            .filter(|_| matches!(op, BinaryOp::Or | BinaryOp::Add | BinaryOp::Xor))?,
                    );
                };
                let (mask, by) = (
                    constant.to_le_bytes(),
                    usize::try_from(constant / 8).ok().filter(|&by| constant % 8 == 0 && by < size),
                );
                match (op, by) {
                    (BinaryOp::And, _) if mask.iter().all(|byte| matches!(byte, 0 | 0xff)) => {
                        Some(trace.arranged(ty, |index| (mask[index] != 0).then_some(index)))
                    }
                    (BinaryOp::Shl, Some(by)) => Some(trace.arranged(ty, |index| index.checked_sub(by))),
                    (BinaryOp::UnsignedShr, Some(by)) => Some(trace.arranged(ty, |index| Some(index + by))),
                    (BinaryOp::RotateLeft, Some(by)) => {
                        Some(trace.arranged(ty, |index| Some((index + size - by) % size)))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) -> Changed {
    let shifts_bytes = |&inst: &Inst| is_shift_by_a_byte(&function[inst].op);
    let blocks: Vec<Block> = function
        .layout
        .iter()
        .copied()
        .filter(|&block| function.body(block).iter().any(shifts_bytes))
        .collect();
    if blocks.is_empty() {
        return Changed::No;
    }
    let variables = Variables::new(function);
    let mut changed = Changed::No;
    for block in blocks {
        changed |= merge_in_block(function, block, &variables, context);
    }
    changed
}

fn is_shift_by_a_byte(op: &Op) -> bool {
    let Op::Assign(_, Expr::Binary(op, _, _, count)) = op else { return false };
    matches!(op, BinaryOp::Shl | BinaryOp::UnsignedShr) && count.as_int() == Some(8)
}

/// Whether an expression joins two variables that nothing else reads.
fn consumes_both(expr: Expr, variables: &Variables) -> bool {
    let Expr::Binary(_, _, Operand::Var(a), Operand::Var(b)) = expr else { return false };
    variables.uses(a) + variables.uses(b) == 2
}

fn merge_in_block(
    function: &mut Function,
    block: Block,
    variables: &Variables,
    context: &mut Context<'_>,
) -> Changed {
    let mut changed = Changed::No;
    let (mut out, insts) = Rebuild::start(function, block);
    let (mut traces, mut stores) = (Traces::default(), Vec::new());
    for inst in insts {
        let effects = out.function.effects(inst, context.symbols);
        let mut op = out.take(inst);
        let (trace, replacement) = match op {
            Op::Assign(var, expr) => {
                let trace = traces.trace(out.function, out.function[var].ty, expr);
                let is_last_step = consumes_both(expr, variables);
                let word = trace.filter(|_| is_last_step).and_then(|trace| fetch(&mut out, trace, var));
                (trace, word.map(|word| Op::copy(var, word)))
            }
            Op::Store(address, value, access) if !access.volatile => {
                (None, merge_store(&mut out, &traces, &mut stores, (inst, address, value)))
            }
            _ => (None, None),
        };
        if let Some(replacement) = replacement {
            context.remark(out.function, inst, |_| "these bytes can move as one word".to_owned());
            (op, changed) = (replacement, Changed::Instructions);
        }
        if effects.reads || effects.observable || effects.writes && !matches!(op, Op::Store(..)) {
            stores.clear();
        }
        if effects.writes {
            traces.0.retain(|_, trace| !matches!(trace.origin, Origin::Memory(_)));
        }
        if let Some(var) = op.defined() {
            let reads_var = |origin| origin == Origin::Variable(var) || origin == Origin::Memory(var.into());
            if variables.definitions(var) > 1 || variables.crosses_blocks(var) {
                traces.0.retain(|&other, trace| other != var && !reads_var(trace.origin));
                stores.retain(|store: &ByteStore| store.base != var.into() && store.source != var);
            }
            traces.0.extend(trace.filter(|trace| !reads_var(trace.origin)).map(|trace| (var, trace)));
        }
        out.put(inst, op);
    }
    changed
}

/// Computes a traced value as one word, for `var`.
fn fetch(out: &mut Rebuild<'_>, trace: Trace, var: Var) -> Option<Operand> {
    let (ty, start, is_reversed) = trace.as_word()?;
    let word = match trace.origin {
        Origin::Memory(base) => out.compute(ty, Expr::Load(Address::at(base, start), Access::default())),
        Origin::Variable(source) => part(out, source, start, ty),
    };
    let word = if is_reversed { out.compute(ty, Expr::Unary(UnaryOp::ByteSwap, word)) } else { word };
    Some(out.convert(Conversion::ZeroExtend, out.function[var].ty, word))
}

/// The bytes of `source` from `start`, as a `ty`.
fn part(out: &mut Rebuild<'_>, source: Var, start: i64, ty: Type) -> Operand {
    let shifted = out.binary(BinaryOp::UnsignedShr, source.into(), Operand::int(Type::I32, 8 * start));
    out.convert(Conversion::Truncate, ty, shifted)
}

/// A store of one byte of a variable.
struct ByteStore {
    inst: Inst,
    base: Operand,
    offset: i64,
    source: Var,
    byte: i64,
}

/// Notes a store. If it completes a whole variable, deletes the earlier ones and gives one for them all.
fn merge_store(
    out: &mut Rebuild<'_>,
    traces: &Traces,
    stores: &mut Vec<ByteStore>,
    (inst, address, value): (Inst, Address, Operand),
) -> Option<Op> {
    let trace = traces.of(out.function, value).filter(|_| out.function.type_of(value) == Type::I8);
    let (Some(Trace { origin: Origin::Variable(source), bytes: [Some(byte), ..] }), Some(offset)) =
        (trace, address.offset.as_int())
    else {
        stores.clear();
        return None;
    };
    if stores
        .iter()
        .any(|store| (store.base, store.source) != (address.base, source) || store.offset == offset)
        || stores.len() == 8
    {
        stores.clear();
    }
    stores.push(ByteStore { inst, base: address.base, offset, source, byte });
    let first = stores.iter().map(|store| store.offset).min()?;
    let at = |index: usize| {
        stores.iter().find(|store| store.offset.wrapping_sub(first) == index as i64).map(|store| store.byte)
    };
    let (ty, start, is_reversed) =
        Trace { origin: Origin::Variable(source), bytes: std::array::from_fn(at) }.as_word()?;
    if ty != out.function[source].ty || stores.len() != ty.bytes() as usize {
        return None;
    }
    stores.drain(..).for_each(|store| out.function[store.inst].op = Op::Nop);
    let word = part(out, source, start, ty);
    let word = if is_reversed { out.compute(ty, Expr::Unary(UnaryOp::ByteSwap, word)) } else { word };
    Some(Op::Store(Address::at(address.base, first), word, Access::default()))
}
