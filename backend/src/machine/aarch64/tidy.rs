//! Merges neighbouring accesses into pairs, and increments into accesses, once registers are allocated.

use super::REGISTERS;
use super::expand::as_access;
use super::immediate::{increment, is_unscaled, reaches};
use super::table::{Access, Op, PAIRS, Row, UPDATES_AFTER, is_comparison, width};
use crate::machine::ir::{
    Address, BASE, Block, Instruction, Opcode, Place, RESULT, Register, Registers, Role, SECOND, Traits,
};
use crate::machine::liveness::Effects;

/// How many instructions are searched for a partner.
const REACH: usize = 12;

pub(super) fn tidy(block: &mut Block, has_volatile: bool) {
    let code = &mut block.instructions[..];
    for transfer in code.iter_mut().filter(|own| matches!(own.opcode, Opcode::Spill | Opcode::Reload)) {
        *transfer = as_access(transfer);
    }
    for index in 0..code.len() {
        drop_repeated_comparison(code, index);
        pair(code, index, has_volatile);
    }
    (0..code.len()).for_each(|index| _ = fold_increment(code, index));
    block.instructions.retain(|instruction| !instruction.is_deleted());
}

fn used(instruction: &Instruction) -> (Registers, Registers) {
    let Effects { reads, writes } = Effects::of(instruction, &REGISTERS);
    (reads.registers, writes.registers)
}

/// Cranelift compares anew for each choice that depends on a comparison.
fn drop_repeated_comparison(code: &mut [Instruction], index: usize) {
    let comparison = code[index];
    if !is_comparison(&comparison) {
        return;
    }
    for next in code[index + 1..].iter_mut().take(REACH) {
        if next.beside(&comparison) == comparison {
            *next = Instruction::deleted();
        } else if next.has(Traits::WRITES_FLAGS) || used(next).1.meets(used(&comparison).0) {
            return;
        }
    }
}

/// The address of a load or a store that has a base or a place in the frame, and only a displacement besides.
fn simple_address(access: &Instruction) -> Option<Address> {
    let is_simple = |address: &Address| address.index.is_none() && !matches!(address.place, Place::Linked(_));
    access
        .address()
        .filter(is_simple)
        .filter(|_| access.roles[BASE] != Role::Updated && access.has(Traits::LOADS | Traits::STORES))
}

fn bytes(access: &Instruction) -> Option<i32> {
    match Row::of(access)?.format.access {
        Access::Single(bytes) => Some(bytes.into()),
        Access::Pair(bytes) => Some(2 * i32::from(bytes)),
        Access::None => None,
    }
}

/// Whether two accesses are sure to touch different bytes, given that their bases have not changed in between.
fn are_apart(first: &Instruction, second: &Instruction) -> bool {
    let is_spill = |access: &Instruction| access.place == Place::Frame(crate::machine::ir::Area::Spills);
    let extent = |access| Some((simple_address(access)?, bytes(access)?));
    match (extent(first), extent(second)) {
        (Some((left, left_size)), Some((right, right_size)))
            if (left.place, left.base) == (right.place, right.base) =>
        {
            left.displacement + left_size <= right.displacement
                || right.displacement + right_size <= left.displacement
        }
        _ => {
            is_spill(first) != is_spill(second)
                && !first.has(Traits::HAS_EFFECT)
                && !second.has(Traits::HAS_EFFECT)
        }
    }
}

/// Whether an access can be moved past those instructions, in either direction.
fn can_pass(access: &Instruction, between: &[Instruction], has_volatile: bool) -> bool {
    let (reads, writes) = used(access);
    let conflicts = if access.has(Traits::STORES) || has_volatile {
        Traits::LOADS | Traits::STORES
    } else {
        Traits::STORES
    };
    between.iter().all(|other| {
        let (other_reads, other_writes) = used(other);
        !other_writes.meets(reads | writes)
            && !other_reads.meets(writes)
            && (!other.has(conflicts) || are_apart(access, other))
    })
}

fn pair(code: &mut [Instruction], index: usize, has_volatile: bool) -> Option<()> {
    let first = code[index];
    let address = simple_address(&first)
        .filter(|address| !has_volatile || address.place == Place::Frame(crate::machine::ir::Area::Spills))?;
    let (_, op) = PAIRS.into_iter().find(|pair| Some(pair.0) == Op::of(&first))?;
    let (size, changes_base) =
        (bytes(&first)?, |other: &Instruction| address.base.is_some_and(|base| used(other).1.contains(base)));
    let reachable = (index + 1..code.len()).take(REACH).take_while(|&at| !changes_base(&code[at - 1]));
    let (at, other) = reachable.filter(|&at| code[at].opcode == first.opcode).find_map(|at| {
        let other = simple_address(&code[at])
            .filter(|other| (other.place, other.base) == (address.place, address.base))?;
        ((other.displacement - address.displacement).abs() == size).then_some((at, other))
    })?;
    let (second, between) = (code[at], &code[index + 1..at]);
    let (low, high) =
        if address.displacement < other.displacement { (first, second) } else { (second, first) };
    let is_in_reach = address.place != Place::Memory || reaches(op.row().format.access, low.displacement);
    if !is_in_reach || first.has(Traits::LOADS) && first.registers[RESULT] == second.registers[RESULT] {
        return None;
    }
    let both = op.access(low.register(RESULT), low.address()?).with(
        SECOND,
        high.registers[RESULT],
        high.roles[RESULT],
    );
    let (kept, dropped) = match can_pass(&second, between, has_volatile) {
        true => (index, at),
        false => can_pass(&first, between, has_volatile).then_some((at, index))?,
    };
    (code[kept], code[dropped]) = (both.beside(&code[kept]), Instruction::deleted());
    Some(())
}

/// Moves an increment of a register into the nearest access through it, before or after.
fn fold_increment(code: &mut [Instruction], index: usize) -> Option<()> {
    let own = code[index];
    let base: Register =
        own.result().filter(|&result| own.register(BASE) == Some(result) && width(&own) == 64)?;
    let step = increment(&own)? as i32;
    let uses_base =
        |&at: &usize| (used(&code[at]).0 | used(&code[at]).1).contains(base) || code[at].is_call();
    let before = (0..index).rev().take(REACH).find(uses_base).map(|at| (at, 0));
    let after = (index + 1..code.len()).take(REACH).find(uses_base).map(|at| (at, step));
    // `added` is how much has been added to the base where the access is.
    let (at, updating) = before.into_iter().chain(after).find_map(|(at, added)| {
        let access = code[at];
        let address = simple_address(&access).filter(|address| address.base == Some(base))?;
        let fits = match Row::of(&access)?.format.access {
            Access::Single(_) => is_unscaled(step),
            kind => reaches(kind, step),
        };
        let bits = match address.displacement + added {
            0 => UPDATES_AFTER,
            total => (total == step).then_some(0)?,
        };
        let is_moved_too = [RESULT, SECOND].iter().any(|&position| access.register(position) == Some(base));
        (fits && !is_moved_too)
            .then(|| (at, Instruction { bits, displacement: step, ..access.with(BASE, base, Role::Updated) }))
    })?;
    (code[at], code[index]) = (updating, Instruction::deleted());
    Some(())
}
