//! The frame. A function that calls has a frame record, so that profilers can follow the chain of those.

use smallvec::SmallVec;

use super::expand::add_constant;
use super::table::{BRANCH_CONDITION, EXTENSION, Op, PAIRS, UPDATES_AFTER, UXTX, WIDE, condition};
use super::{FRAME_POINTER, LINK, REGISTERS, STACK_POINTER};
use crate::machine::frame::{Needs, PAGE, Plan, STACK_ALIGNMENT, Saved, Step};
use crate::machine::ir::{Address, BASE, Bank, Instruction, Register, Registers, Role, SECOND};
use crate::machine::write::Expansion;

/// The most that a store of a pair, or of one register, can lower the stack pointer, for a load to raise it again.
const FARTHEST: [u32; 2] = [240, 496];

/// The first store opens the whole of a small frame, so the saved registers lie at its bottom. In any other they lie
/// at the top.
pub(super) fn plan(needs: &Needs) -> Plan {
    let (record, has_record) = (Registers::of(&[FRAME_POINTER, LINK]), needs.has_pointer || needs.calls);
    let mut groups = SmallVec::<[(Register, Option<Register>); 12]>::new();
    groups.extend(has_record.then_some((FRAME_POINTER, Some(LINK))));
    for bank in [Bank::General, Bank::Vector] {
        let mut saved = ((needs.saved & Registers::bank(bank))
            - if has_record { record } else { Registers::NONE })
        .iter();
        groups.extend(std::iter::from_fn(|| Some((saved.next()?, saved.next()))));
    }
    let size = |(_, second): (Register, Option<Register>)| if second.is_some() { 16 } else { 8 };
    let area = groups.iter().copied().map(size).sum::<u32>().next_multiple_of(STACK_ALIGNMENT);
    let is_plain = needs.outgoing == 0 && !needs.is_dynamic && !needs.probes;
    let is_small = is_plain
        && groups
            .first()
            .is_some_and(|first| area + needs.room() <= FARTHEST[usize::from(first.1.is_some())]);
    let (mut plan, mut at) = (Plan { under_areas: if is_small { area } else { 0 }, ..Plan::default() }, 0);
    for (first, second) in groups {
        let lowers = if at > 0 {
            0
        } else if is_small {
            area + needs.room()
        } else {
            area
        };
        plan.steps.push(Step::Save(Saved { first, second, lowers, at }));
        plan.steps.extend((at == 0 && has_record).then_some(Step::SetPointer(0)));
        at += size((first, second));
    }
    if !is_small && needs.room() > 0 {
        plan.make_room(needs.room(), needs.probes);
        // A call touches nothing, so the callee could start a page below the last touch.
        plan.steps.extend(needs.probes.then_some(Step::Touch));
    }
    plan
}

pub(super) fn expand_step(step: Step, out: &mut Expansion<'_>) {
    let touch = Op::Str.access(None, Address::at(STACK_POINTER, 0));
    match step {
        Step::Lower(bytes) => add_constant(STACK_POINTER, STACK_POINTER, -i64::from(bytes), out),
        Step::Raise(bytes) => add_constant(STACK_POINTER, STACK_POINTER, bytes.into(), out),
        Step::SetPointer(bytes) => add_constant(FRAME_POINTER, STACK_POINTER, bytes.into(), out),
        Step::ResetStack(bytes) => add_constant(STACK_POINTER, FRAME_POINTER, -i64::from(bytes), out),
        Step::SetLimit(bytes) => add_constant(REGISTERS.temporary, STACK_POINTER, -i64::from(bytes), out),
        Step::Save(saved) => out.put(transfer(saved, true)),
        Step::Restore(saved) => out.put(transfer(saved, false)),
        Step::Touch => out.put(touch),
        Step::DropPointer => {}
        Step::Probe(_) => {
            out.put(Instruction::label(0));
            add_constant(STACK_POINTER, STACK_POINTER, -i64::from(PAGE), out);
            let compare = Op::SubsExtended.make(
                WIDE | EXTENSION.put(UXTX),
                [None, None, Some(STACK_POINTER), Some(REGISTERS.temporary)],
            );
            out.code.extend([
                touch,
                compare,
                Op::Branch.make(BRANCH_CONDITION.put(condition::NOT_EQUAL), [None; 4]).to_label(0),
            ]);
        }
    }
}

fn transfer(Saved { first, second, lowers, at }: Saved, is_store: bool) -> Instruction {
    let single = Op::transfer(first, 8, is_store);
    let pair = PAIRS.into_iter().find(|pair| pair.0 == single && second.is_some());
    let displacement = if is_store { at as i32 - lowers as i32 } else { (at + lowers) as i32 };
    let mut access =
        pair.map_or(single, |pair| pair.1).access(Some(first), Address::at(STACK_POINTER, displacement));
    if let Some(second) = second {
        access = access.with(SECOND, second, access.roles[0]);
    }
    if lowers > 0 {
        access = Instruction {
            bits: if is_store { 0 } else { UPDATES_AFTER },
            ..access.with(BASE, STACK_POINTER, Role::Updated)
        };
    }
    access
}
