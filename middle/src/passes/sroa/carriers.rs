//! Splits the vectors that only carry bytes from one place to others, where one of those has smaller fields.
//!
//! `unpack` makes such vectors of copies between slots that cannot be split yet, such as an array that a
//! loop indexes. Once the loop is unrolled, they would keep the array in memory.

use cranelift_entity::SecondaryMap;

use super::survey::{Field, Spot, Survey};
use super::unpack::chunks;
use crate::analysis::Variables;
use crate::ir::{Access, Address, Expr, Function, Op, Operand, Type, Var};
use crate::passes::Changed;
use crate::passes::rebuild::Rebuild;

#[derive(Clone, Default)]
struct Carrier {
    stores: u32,
    is_loaded: bool,
    spots: Vec<Spot>,
    /// The variables that take its place, and their offsets.
    parts: Vec<(i64, Var)>,
}

pub(super) fn split(function: &mut Function, survey: &Survey) -> Changed {
    let mut carriers = find(function, survey);
    if carriers.values().all(|carrier| carrier.spots.is_empty()) {
        return Changed::No;
    }
    let variables = Variables::new(function);
    for (var, carrier) in carriers.iter_mut() {
        if carrier.is_loaded && variables.definitions(var) == 1 && variables.uses(var) == carrier.stores {
            let fields = carrier.spots.iter().flat_map(|&spot| survey.fields(spot, 16));
            let fields: Vec<Field> = fields.filter(|(_, ty)| ty.bytes() < 16).collect();
            let parts = if fields.is_empty() { Vec::new() } else { chunks(fields, 16) };
            carrier.parts =
                parts.into_iter().map(|(offset, ty)| (offset as i64, function.temporary(ty))).collect();
        }
    }
    if carriers.values().all(|carrier| carrier.parts.is_empty()) {
        return Changed::No;
    }
    for block in function.layout.clone() {
        let (mut out, insts) = Rebuild::start(function, block);
        for inst in insts {
            let op = out.take(inst);
            match carrying(out.function, &op).filter(|&(var, ..)| !carriers[var].parts.is_empty()) {
                Some((var, address, access)) => {
                    transfer(&mut out, &carriers[var].parts, address, access, op.defined().is_some());
                }
                None => out.put(inst, op),
            }
        }
    }
    Changed::Instructions
}

/// The vector that an operation loads or stores, and where.
fn carrying(function: &Function, op: &Op) -> Option<(Var, Address, Access)> {
    let (Op::Assign(var, Expr::Load(address, access)) | Op::Store(address, Operand::Var(var), access)) = *op
    else {
        return None;
    };
    (function[var].ty == Type::I64x2 && !access.volatile).then_some((var, address, access))
}

fn find(function: &Function, survey: &Survey) -> SecondaryMap<Var, Carrier> {
    let mut carriers = SecondaryMap::<Var, Carrier>::new();
    for op in function.instructions().map(|inst| &function[inst].op) {
        let Some((var, address, _)) = carrying(function, op) else { continue };
        let carrier = &mut carriers[var];
        carrier.is_loaded |= op.defined().is_some();
        carrier.stores += u32::from(op.defined().is_none());
        carrier.spots.extend(survey.spot(address));
    }
    carriers
}

fn transfer(out: &mut Rebuild<'_>, parts: &[(i64, Var)], address: Address, access: Access, is_load: bool) {
    for &(offset, part) in parts {
        let address = out.displaced(address, offset);
        out.emit(if is_load {
            Op::Assign(part, Expr::Load(address, access))
        } else {
            Op::Store(address, part.into(), access)
        });
    }
}
