//! Turns every use of a chosen slot into loads and stores of its fields.

use super::promote::pieces;
use super::survey::{Field, Survey, transfer_size};
use crate::evaluate::Value;
use crate::ir::{
    AbiType, Access, Address, Destination, Expr, Function, Op, Operand, Parameter, Position, Primitive,
    SlotData, Type,
};
use crate::passes::Changed;
use crate::passes::rebuild::Rebuild;

pub(super) fn run(function: &mut Function, survey: &Survey) -> Changed {
    let count = function.insts.len();
    let mut changed = Changed::No;
    for block in function.layout.clone() {
        let (mut out, insts) = Rebuild::start(function, block);
        if block == out.function.entry() {
            stage_parameters(&mut out, survey);
        }
        for inst in insts {
            let mut op = out.take(inst);
            let after = unpack(&mut out, survey, &mut op);
            changed |= Changed::Instructions.when(op == Op::Nop);
            out.put(inst, op);
            if let Some((to, from, size)) = after {
                copy(&mut out, survey, to, from, size);
            }
        }
    }
    changed |= Changed::Instructions.when(function.insts.len() > count);
    changed
}

/// Rewrites one operation, and gives the copy that must follow it, if any.
fn unpack(out: &mut Rebuild<'_>, survey: &Survey, op: &mut Op) -> Option<(Operand, Operand, u64)> {
    let is_chosen = |pointer| survey.spot(Address::at(pointer, 0)).is_some();
    let stage_in = |out: &mut Rebuild<'_>, value: &mut Operand, ty: Option<&AbiType>| {
        if let Some((from, size)) = stage(out, survey, value, ty) {
            copy(out, survey, *value, from, size);
        }
    };
    match op {
        Op::Primitive(call) if call.arguments.iter().any(|&argument| is_chosen(argument)) => {
            let (to, source, size) = (call.arguments[0], call.arguments[1], transfer_size(call)?);
            match call.primitive {
                Primitive::MemSet => fill(out, survey, to, source.as_int()? as u8, size),
                _ => copy(out, survey, to, source, size),
            }
            *op = Op::Nop;
        }
        Op::Call(call) => {
            for (argument, ty) in call.arguments.iter_mut().zip(&call.signature.parameters) {
                stage_in(out, argument, Some(ty));
            }
            if let Destination::Memory(address) = &mut call.destination {
                let (to, size) = stage(out, survey, address, call.signature.result.as_ref())?;
                return Some((to, *address, size));
            }
        }
        Op::Return(Some(value)) => stage_in(out, value, out.function.signature.result.clone().as_ref()),
        _ => {}
    }
    None
}

fn stage_parameters(out: &mut Rebuild<'_>, survey: &Survey) {
    out.position = Position::NONE;
    for (index, ty) in out.function.signature.clone().parameters.iter().enumerate() {
        let Parameter::Slot(slot) = out.function.parameters[index] else { continue };
        let mut address = Operand::Slot(slot);
        if let Some((to, size)) = stage(out, survey, &mut address, Some(ty))
            && let Operand::Slot(staging) = address
        {
            out.function.parameters[index] = Parameter::Slot(staging);
            copy(out, survey, to, address, size);
        }
    }
}

/// If an aggregate lies in a chosen slot, points `address` at a new slot, and gives the old address and the size.
fn stage(
    out: &mut Rebuild<'_>,
    survey: &Survey,
    address: &mut Operand,
    ty: Option<&AbiType>,
) -> Option<(Operand, u64)> {
    survey.spot(Address::at(*address, 0))?;
    let AbiType::Aggregate(aggregate) = ty? else { return None };
    let staging =
        out.function.slots.push(SlotData { size: aggregate.size, align: aggregate.align, name: None });
    Some((std::mem::replace(address, Operand::Slot(staging)), aggregate.size))
}

fn copy(out: &mut Rebuild<'_>, survey: &Survey, to: Operand, from: Operand, size: u64) {
    for (offset, ty) in chunks(fields_at(survey, &[to, from], size), size) {
        let value = out.compute(ty, Expr::Load(Address::at(from, offset as i64), Access::default()));
        out.emit(Op::Store(Address::at(to, offset as i64), value, Access::default()));
    }
}

fn fill(out: &mut Rebuild<'_>, survey: &Survey, to: Operand, byte: u8, size: u64) {
    for (offset, ty) in chunks(fields_at(survey, &[to], size), size) {
        let value = out.compute(ty, Value::new(ty, u128::from_le_bytes([byte; 16])).to_expr());
        out.emit(Op::Store(Address::at(to, offset as i64), value, Access::default()));
    }
}

fn fields_at(survey: &Survey, pointers: &[Operand], size: u64) -> Vec<Field> {
    let spots = pointers.iter().filter_map(|&pointer| survey.spot(Address::at(pointer, 0)));
    spots.flat_map(|spot| survey.fields(spot, size)).collect()
}

/// Scalars that cover `size` bytes: the fields there, and integers or vectors in the gaps between them.
pub(super) fn chunks(fields: Vec<Field>, size: u64) -> Vec<Field> {
    let fields = pieces(fields);
    // An `f80` does not carry the last six of its bytes.
    let mut fields = fields.into_iter().filter(|&(_, ty)| ty != Type::F80).peekable();
    let (mut chunks, mut offset) = (Vec::new(), 0);
    while offset < size {
        let gap = fields.peek().map_or(size, |&(next, _)| next) - offset;
        let filler = || Type::integer(1 << gap.ilog2()).filter(|_| gap < 16).unwrap_or(Type::I64x2);
        let ty = fields.next_if(|_| gap == 0).map_or_else(filler, |(_, ty)| ty);
        chunks.push((offset, ty));
        offset += u64::from(ty.bytes());
    }
    chunks
}
