//! The operations that every target has, and the accesses whose displacements do not fit, as rows of the table.

use smallvec::{SmallVec, smallvec};

use super::table::{DOUBLE, Op, is_small, split};
use super::{A0, RA, SP, T1, TP, atomic, f};
use crate::machine::ir::{Address, BASE, Instruction, Opcode, Place, Register};
use crate::machine::write::Expansion;
use crate::reference::{Reference, Referent};

/// A constant that takes more instructions than this is loaded from read-only data, which takes two.
const LONGEST_CONSTANT: usize = 3;

/// How many instructions a repeatable one takes.
pub(super) fn length(instruction: &Instruction) -> usize {
    match (instruction.as_constant(), instruction.place) {
        (Some(value), _) => constant(A0, value).map_or(2, |steps| steps.len()),
        (_, Place::Linked(_)) => 2,
        _ => 1,
    }
}

pub(super) fn expand(instruction: &Instruction, out: &mut Expansion<'_>) {
    let [register, _, source, _] = instruction.registers;
    match (instruction.opcode, instruction.address()) {
        (Opcode::Copy, _) if register >= f(0) => {
            out.put(Instruction { bits: DOUBLE, ..Op::Fsgnj.binary(register, source, source) })
        }
        (Opcode::Copy, _) => out.put(Op::Addi.unary(register, source, 0)),
        (Opcode::Constant, _) => load_constant(register, instruction.as_constant().unwrap_or_default(), out),
        (Opcode::Address, Some(Address { place: Place::Memory, displacement, .. })) => {
            add_constant(register, source, displacement.into(), out)
        }
        (Opcode::Address, Some(address)) => out.put(match out.references.get(address.place) {
            Some(Reference::ThreadPointer) => Op::Addi.unary(register, TP, 0),
            Some(Reference::Direct(_)) => linked(Op::Addi, Some(register), register, address),
            _ => linked(Op::Ld, Some(register), register, address),
        }),
        (Opcode::Spill | Opcode::Reload, Some(address)) => {
            expand_access(
                &Op::transfer(register, instruction.opcode == Opcode::Spill).access(Some(register), address),
                out,
            );
        }
        (Opcode::Call | Opcode::Jump, Some(address)) => transfer_to(address, instruction.is_call(), out),
        (Opcode::Call | Opcode::Jump, None) => out.put(
            Op::Jalr.make([instruction.is_call().then_some(RA), None, instruction.register(BASE), None], 0),
        ),
        (Opcode::Target(_), Some(_)) => expand_access(instruction, out),
        (Opcode::Target(_), None)
            if matches!(Op::of(instruction), Some(Op::NandLoop | Op::CompareSwapLoop)) =>
        {
            atomic::expand_loop(instruction, out)
        }
        (Opcode::Target(_), None) => out.put(*instruction),
        (other, _) => unreachable!("{other:?} does not reach the writer"),
    }
}

/// An instruction that completes a linked address, whose upper bits it first puts in `base`.
fn linked(op: Op, register: Option<Register>, base: Register, address: Address) -> Instruction {
    op.access(register, Address { base: Some(base), ..address })
}

fn transfer_to(mut callee: Address, is_call: bool, out: &mut Expansion<'_>) {
    match out.references.get(callee.place) {
        Some(Reference::Neighbour(_)) => {
            return out.put((if is_call { Op::Jal } else { Op::Jump }).access(None, callee));
        }
        Some(Reference::ThreadAddress(_)) => {
            out.put(linked(Op::Addi, Some(A0), A0, callee));
            callee.place = out.references.link(Reference::Direct(Referent::THREAD_ADDRESS_FUNCTION));
        }
        _ => {}
    }
    out.put(if is_call {
        linked(Op::Jalr, Some(RA), RA, callee)
    } else {
        linked(Op::Jalr, None, T1, callee)
    });
}

/// The instructions that compute a constant, if few enough do.
fn constant(to: Register, value: i64) -> Option<SmallVec<[Instruction; 4]>> {
    let (upper, lower) = split(value);
    let then = |start: i64, op: Op, immediate: i32| {
        let mut steps = constant(to, start)?;
        steps.push(op.unary(to, to, immediate));
        Some(steps).filter(|steps| steps.len() <= LONGEST_CONSTANT)
    };
    let lui = Op::Lui.make([Some(to), None, None, None], upper as i32);
    match i32::try_from(value) {
        _ if is_small(value) => Some(smallvec![Op::Addi.make([Some(to), None, None, None], lower)]),
        Ok(_) if lower == 0 => Some(smallvec![lui]),
        Ok(_) => Some(smallvec![lui, Op::Addiw.unary(to, to, lower)]),
        Err(_) if value > 0 && (value as u64 + 1).is_power_of_two() => {
            then(-1, Op::Srli, value.leading_zeros() as i32)
        }
        Err(_) if lower == 0 => {
            then(value >> value.trailing_zeros(), Op::Slli, value.trailing_zeros() as i32)
        }
        Err(_) => then(upper, Op::Addi, lower),
    }
}

fn load_constant(to: Register, value: i64, out: &mut Expansion<'_>) {
    match constant(to, value) {
        Some(steps) => out.code.extend(steps),
        None => {
            let place = out.references.constant(&value.to_le_bytes());
            out.put(linked(Op::Ld, Some(to), to, Address::of(place, 0)));
        }
    }
}

/// If the result is the stack pointer, it changes in one step.
pub(super) fn add_constant(to: Register, from: Register, value: i64, out: &mut Expansion<'_>) {
    let first = value.clamp(-2048, 2047);
    if is_small(value) {
        out.put(Op::Addi.unary(to, from, value as i32));
    } else if to != SP && is_small(value - first) {
        out.code
            .extend([Op::Addi.unary(to, from, first as i32), Op::Addi.unary(to, to, (value - first) as i32)]);
    } else {
        load_constant(out.scratch, value, out);
        out.put(Op::Add.binary(to, from, out.scratch));
    }
}

fn expand_access(access: &Instruction, out: &mut Expansion<'_>) {
    let (address, scratch) = (access.address().unwrap_or_default(), out.scratch);
    let (upper, lower) = split(address.displacement.into());
    let first = address.displacement.clamp(-2048, 2040);
    match (address.place, address.base) {
        (Place::Linked(_), _) => {
            let own = access.result().filter(|&result| result < f(0));
            out.put(access.at(Address { base: Some(own.unwrap_or(scratch)), ..address }));
        }
        (_, Some(base)) if upper != 0 && is_small((address.displacement - first).into()) => {
            out.code.extend([
                Op::Addi.unary(scratch, base, first),
                access.at(Address::at(scratch, address.displacement - first)),
            ]);
        }
        (_, Some(base)) if upper != 0 => {
            load_constant(scratch, upper, out);
            out.code.extend([Op::Add.binary(scratch, scratch, base), access.at(Address::at(scratch, lower))]);
        }
        _ => out.put(*access),
    }
}
