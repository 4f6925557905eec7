//! The frame, with the psABI's record at its top: the frame pointer points just above the return address.

use super::expand::add_constant;
use super::table::{Op, is_small};
use super::{RA, REGISTERS, S0, SP, T0};
use crate::machine::frame::{Needs, PAGE, Plan, STACK_ALIGNMENT, Saved, Step};
use crate::machine::ir::{Address, Instruction};
use crate::machine::write::Expansion;

/// One step opens the whole of a frame in which the saved registers stay within reach.
pub(super) fn plan(needs: &Needs) -> Plan {
    let area = (8 * needs.saved.count()).next_multiple_of(STACK_ALIGNMENT) + needs.under_arguments;
    let is_small = is_small((area + needs.room()).into()) && !needs.is_dynamic && !needs.probes;
    let (mut plan, first) = (Plan::default(), if is_small { area + needs.room() } else { area });
    plan.make_room(first, false);
    let top = first - needs.under_arguments;
    // The return address and the frame pointer have the lowest numbers, so they come first.
    debug_assert!(needs.saved.iter().all(|register| register == RA || register >= S0));
    for (register, number) in needs.saved.iter().zip(1..) {
        plan.steps.push(Step::Save(Saved { first: register, second: None, lowers: 0, at: top - 8 * number }));
    }
    plan.steps.extend(needs.has_pointer.then_some(Step::SetPointer(top)));
    if !is_small && needs.room() > 0 {
        plan.make_room(needs.room(), needs.probes);
        // A call touches nothing, so the callee could start a page below the last touch.
        plan.steps.extend(needs.probes.then_some(Step::Touch));
    }
    plan
}

pub(super) fn expand_step(step: Step, out: &mut Expansion<'_>) {
    let transfer = |Saved { first, at, .. }, is_store| {
        Op::transfer(first, is_store).access(Some(first), Address::at(SP, at as i32))
    };
    let touch = Op::Sd.access(None, Address::at(SP, 0));
    match step {
        Step::Lower(bytes) => add_constant(SP, SP, -i64::from(bytes), out),
        Step::Raise(bytes) => add_constant(SP, SP, bytes.into(), out),
        Step::SetPointer(bytes) => add_constant(S0, SP, bytes.into(), out),
        Step::ResetStack(bytes) => add_constant(SP, S0, -i64::from(bytes), out),
        Step::SetLimit(bytes) => add_constant(REGISTERS.temporary, SP, -i64::from(bytes), out),
        Step::Save(saved) => out.put(transfer(saved, true)),
        Step::Restore(saved) => out.put(transfer(saved, false)),
        Step::Touch => out.put(touch),
        Step::DropPointer => {}
        Step::Probe(_) => out.code.extend([
            Op::Lui.make([Some(T0), None, None, None], PAGE as i32),
            Instruction::label(0),
            Op::Sub.binary(SP, SP, T0),
            touch,
            Op::Bne.make([None, None, Some(SP), Some(REGISTERS.temporary)], 0).to_label(0),
        ]),
    }
}
