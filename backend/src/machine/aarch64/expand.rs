//! The operations that every target has, and the accesses whose displacements do not fit, as rows of the table.

use smallvec::SmallVec;

use super::immediate::{add, encode_bit_mask, ones, reaches};
use super::table::{Access, EXTENSION, FULL, HALFWORD, HALFWORD_POSITION, Op, PAIRS, Row, UXTX, WIDE};
use super::{atomic, v};
use crate::machine::ir::{Address, BASE, INDEX, Instruction, Opcode, Place, RESULT, Register, Role, SECOND};
use crate::machine::write::Expansion;
use crate::reference::Reference;

/// How many instructions a repeatable one takes.
pub(super) fn length(instruction: &Instruction) -> usize {
    match (instruction.as_constant(), instruction.place) {
        (Some(value), _) => constant(0, value as u64).len(),
        (_, Place::Linked(_)) => 2,
        _ => 1,
    }
}

pub(super) fn expand(instruction: &Instruction, out: &mut Expansion<'_>) {
    let [register, _, source, _] = instruction.registers;
    match (instruction.opcode, instruction.address()) {
        (Opcode::Copy, _) if register >= v(0) => out.put(Op::OrrLanes.binary(FULL, register, source, source)),
        (Opcode::Copy, _) => add_constant(register, source, 0, out),
        (Opcode::Constant, _) => {
            out.code.extend(constant(register, instruction.as_constant().unwrap_or_default() as u64))
        }
        (Opcode::Address, Some(Address { place: Place::Memory, displacement, .. })) => {
            add_constant(register, source, displacement.into(), out)
        }
        (Opcode::Address, Some(address)) => load_address(register, address, out),
        (Opcode::Spill | Opcode::Reload, _) => expand_access(&as_access(instruction), out),
        (Opcode::Call, Some(address))
            if matches!(out.references.get(address.place), Some(Reference::ThreadAddress(_))) =>
        {
            find_thread_local(address, out);
        }
        (Opcode::Call, Some(address)) => out.put(Op::Call.plain().at(address)),
        (Opcode::Jump, Some(address)) => out.put(Op::Jump.plain().at(address)),
        (Opcode::Call, None) => out.put(Op::CallIndirect.make(0, [None, None, Some(source), None])),
        (Opcode::Jump, None) => out.put(Op::JumpIndirect.make(0, [None, None, Some(source), None])),
        (Opcode::Target(_), Some(_)) => expand_access(instruction, out),
        (Opcode::Target(_), None)
            if matches!(Op::of(instruction), Some(Op::UpdateLoop | Op::CompareSwapLoop)) =>
        {
            atomic::expand_loop(instruction, out)
        }
        (Opcode::Target(_), None) => out.put(*instruction),
        (other, _) => unreachable!("{other:?} does not reach the writer"),
    }
}

/// A spill or a reload as a row of the table.
pub(super) fn as_access(transfer: &Instruction) -> Instruction {
    let register = transfer.registers[RESULT];
    let op = Op::transfer(register, transfer.size, transfer.opcode == Opcode::Spill);
    op.access(Some(register), transfer.address().unwrap_or_default()).beside(transfer)
}

/// The fewest moves of sixteen bits that make a constant, or one `orr`.
fn constant(to: Register, value: u64) -> SmallVec<[Instruction; 4]> {
    let (wide, parts) = if value >> 32 == 0 { (0, 2) } else { (WIDE, 4) };
    let part = |position: u32| (value >> (16 * position) & ones(16)) as u32;
    let differing = |usual: u32| (0..parts).filter(move |&position| part(position) != usual);
    let (first, usual) =
        if differing(0xffff).count() < differing(0).count() { (Op::Movn, 0xffff) } else { (Op::Movz, 0) };
    let put = |op: Op, position, bits| {
        op.make(wide | HALFWORD_POSITION.put(position) | HALFWORD.put(bits), [Some(to), None, None, None])
    };
    if differing(usual).count() > 1
        && let Some(mask) = encode_bit_mask(value, 16 * parts)
    {
        return SmallVec::from_slice(&[Op::OrrImmediate.make(wide | mask, [Some(to), None, None, None])]);
    }
    let start = differing(usual).next().unwrap_or(0);
    let rest = differing(usual).skip(1).map(|position| put(Op::Movk, position, part(position)));
    std::iter::once(put(first, start, part(start) ^ usual)).chain(rest).collect()
}

/// Either register may be the stack pointer, which then changes in one step.
pub(super) fn add_constant(to: Register, from: Register, value: i64, out: &mut Expansion<'_>) {
    let (low, has_stack_pointer) = (value % 4096, to.max(from) == super::STACK_POINTER);
    let between = if to == super::STACK_POINTER { out.scratch } else { to };
    match (add(to, from, value), add(between, from, value - low)) {
        _ if value == 0 && !has_stack_pointer => {
            out.put(Op::Orr.make(WIDE, [Some(to), None, None, Some(from)]))
        }
        (Some(single), _) => out.put(single),
        (None, Some(high)) => out.code.extend([Some(high), add(to, between, low)].into_iter().flatten()),
        (None, None) => {
            out.code.extend(constant(out.scratch, value as u64));
            out.put(Op::AddExtended.binary(WIDE | EXTENSION.put(UXTX), to, from, out.scratch));
        }
    }
}

fn page(to: Register, address: Address) -> Instruction {
    Op::Adrp.make(0, [Some(to), None, None, None]).at(address)
}

/// The instruction with the low twelve bits of a linked address, added to `base`.
fn within_page(instruction: Instruction, base: Register, address: Address) -> Instruction {
    instruction.at(Address { base: Some(base), ..address })
}

fn load_address(to: Register, address: Address, out: &mut Expansion<'_>) {
    let rest = match out.references.get(address.place) {
        Some(Reference::ThreadPointer) => {
            return out.put(Op::ThreadPointer.make(0, [Some(to), None, None, None]));
        }
        Some(Reference::Direct(_)) => Op::AddImmediate.unary(WIDE, to, to),
        _ => Op::Ldr.access(Some(to), address),
    };
    out.code.extend([page(to, address), within_page(rest, to, address)]);
}

/// The psABI's call through a descriptor, which gives the distance from the thread pointer in `x0`.
fn find_thread_local(descriptor: Address, out: &mut Expansion<'_>) {
    out.code.extend([
        page(0, descriptor),
        within_page(Op::Ldr.access(Some(1), descriptor), 0, descriptor),
        within_page(Op::AddImmediate.unary(WIDE, 0, 0), 0, descriptor),
        within_page(Op::CallIndirect.plain(), 1, descriptor),
        Op::ThreadPointer.make(0, [Some(1), None, None, None]),
        Op::Add.binary(WIDE, 0, 0, 1),
    ]);
}

fn expand_access(access: &Instruction, out: &mut Expansion<'_>) {
    let (row, address) = (Row::of(access).expect("an access is a row"), access.address().unwrap_or_default());
    let Address { place, displacement, .. } = address;
    let is_plain = access.roles[BASE] == Role::Read && access.roles[INDEX] == Role::Unused;
    match row.format.access {
        _ if place != Place::Memory => {
            out.code.extend([page(out.scratch, address), within_page(*access, out.scratch, address)])
        }
        kind if !is_plain || reaches(kind, displacement) => out.put(*access),
        // Only a pair in the frame can be out of reach, so neither half overwrites the base.
        Access::Pair(bytes) => {
            let (single, _) = PAIRS.into_iter().find(|pair| pair.1 == row.op).expect("a pair has halves");
            for (position, into) in [(RESULT, 0), (SECOND, i32::from(bytes))] {
                let half = Address { displacement: displacement + into, ..address };
                expand_access(&single.access(access.register(position), half), out);
            }
        }
        kind => {
            let near = Some(displacement & 0xfff).filter(|&low| reaches(kind, low)).unwrap_or(0);
            add_constant(out.scratch, access.registers[BASE], (displacement - near).into(), out);
            out.put(access.at(Address::at(out.scratch, near)));
        }
    }
}
