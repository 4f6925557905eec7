//! Replaces the loads and stores of each chosen slot by operations on variables.
//!
//! Accesses that overlap, as a union's do, share an integer variable if one is wide enough. Otherwise
//! those bytes stay in memory.

use cranelift_entity::SecondaryMap;

use super::survey::{Field, Spot, Survey};
use crate::ir::{BinaryOp, Conversion, Expr, Function, Immediate, Op, Operand, Slot, Type, Var, VarData};
use crate::passes::rebuild::Rebuild;
use crate::passes::{Changed, Context};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>, survey: &Survey) -> Changed {
    let mut accesses: SecondaryMap<Slot, Vec<Field>> = SecondaryMap::new();
    let mut first_accesses = Vec::new();
    for inst in function.instructions() {
        if let Some(((slot, offset), ty)) = access(function, survey, &function[inst].op) {
            first_accesses.extend(accesses[slot].is_empty().then_some((slot, inst)));
            accesses[slot].push((offset, ty));
        }
    }
    let mut homes: SecondaryMap<Slot, Vec<(u64, Var)>> = SecondaryMap::new();
    for (slot, inst) in first_accesses {
        for (offset, ty) in pieces(std::mem::take(&mut accesses[slot])) {
            let is_whole = u64::from(ty.bytes()) == function[slot].size;
            let name = function[slot]
                .name
                .clone()
                .map(|name| if is_whole { name } else { format!("{name}_{offset}").into() });
            homes[slot].push((offset, function.vars.push(VarData { ty, name })));
        }
        if !homes[slot].is_empty() {
            context.remark(function, inst, |names| {
                format!("no pointer to `{}` escapes, so it can live in variables", names.slot(slot))
            });
        }
    }
    for block in function.layout.clone() {
        let (mut out, insts) = Rebuild::start(function, block);
        for inst in insts {
            let op = out.take(inst);
            let op = promoted(&mut out, survey, &homes, &op).unwrap_or(op);
            out.put(inst, op);
        }
    }
    Changed::Instructions.when(homes.values().any(|homes| !homes.is_empty()))
}

fn access(function: &Function, survey: &Survey, op: &Op) -> Option<(Spot, Type)> {
    match *op {
        Op::Assign(var, Expr::Load(address, _)) => Some((survey.spot(address)?, function[var].ty)),
        Op::Store(address, value, _) => Some((survey.spot(address)?, function.type_of(value))),
        _ => None,
    }
}

/// Disjoint scalars, in order, that each hold one group of overlapping fields. A group that none can hold is
/// left out.
pub(super) fn pieces(mut fields: Vec<Field>) -> Vec<Field> {
    let end_of = |&(offset, ty): &Field| offset + u64::from(ty.bytes());
    fields.sort_unstable();
    fields.dedup();
    let (mut pieces, mut rest) = (Vec::new(), &fields[..]);
    while let Some(first @ &(start, ty)) = rest.first() {
        let mut end = end_of(first);
        let overlaps = |field: &&Field| {
            let overlaps = field.0 < end;
            end = if overlaps { end.max(end_of(field)) } else { end };
            overlaps
        };
        let count = rest.iter().take_while(overlaps).count();
        let shared = Type::integer(end - start).filter(|&shared| shared != Type::I128);
        pieces.extend(if count == 1 { Some(ty) } else { shared }.map(|ty| (start, ty)));
        rest = &rest[count..];
    }
    pieces
}

fn promoted(
    out: &mut Rebuild<'_>,
    survey: &Survey,
    homes: &SecondaryMap<Slot, Vec<(u64, Var)>>,
    op: &Op,
) -> Option<Op> {
    let ((slot, offset), ty) = access(out.function, survey, op)?;
    let &(start, home) = homes[slot][..homes[slot].partition_point(|&(start, _)| start <= offset)].last()?;
    let home_ty = out.function[home].ty;
    let shift = Some(8 * (offset - start)).filter(|&shift| shift < home_ty.bits().into())? as i64;
    let bits_ty = Type::integer(ty.bytes().into())?;
    let count = Operand::int(Type::I32, shift);
    Some(match *op {
        Op::Assign(var, _) if ty == home_ty => Op::copy(var, home),
        Op::Store(_, value, _) if ty == home_ty => Op::copy(home, value),
        Op::Assign(var, _) => {
            let shifted = out.binary(BinaryOp::UnsignedShr, home.into(), count);
            let bits = out.convert(Conversion::Truncate, bits_ty, shifted);
            Op::copy(var, out.convert(Conversion::Bitcast, ty, bits))
        }
        Op::Store(_, value, _) if bits_ty == home_ty => {
            Op::Assign(home, Expr::Convert(Conversion::Bitcast, value))
        }
        Op::Store(_, value, _) => {
            let bits = out.convert(Conversion::Bitcast, bits_ty, value);
            let widened = out.convert(Conversion::ZeroExtend, home_ty, bits);
            let placed = out.binary(BinaryOp::Shl, widened, count);
            let others = !(Immediate::new(bits_ty, -1).unsigned() << shift);
            let kept = out.binary(BinaryOp::And, home.into(), Operand::int(home_ty, others as i64));
            Op::Assign(home, Expr::binary(BinaryOp::Or, kept, placed))
        }
        _ => return None,
    })
}
