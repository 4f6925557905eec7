//! Finishes code for x86-64, by reading Cranelift's machine code back, changing it and writing it again.
//!
//! Some of the changes are needed: Cranelift cannot set `al` for a variadic call, move the stack pointer
//! or read the thread pointer. The others do what it leaves undone, such as short jumps.

mod align;
mod allocate;
mod body;
mod emit;
mod encoding;
mod frame;
mod instruction;
mod layout;
mod lift;
mod listing;
mod liveness;
mod registers;
mod reload;
mod shape;
mod signal;
mod tidy;
mod wrap;

use cranelift_codegen::{CompiledCode, ir as clif};

use super::Code;
use crate::translate::{Translation, outgoing_slot};
use crate::{Effort, Options};
use allocate::Setting;
use body::Body;
use frame::{Frame, Needs};
use instruction::{RBP, RSP};
pub(super) use listing::list;
use registers::Registers;

/// Gives `None` if the registers were to be given out again, and cannot be.
pub(super) fn finish(
    options: &Options<'_>,
    function: &clif::Function,
    compiled: &CompiledCode,
    translation: &Translation,
    reallocates: bool,
) -> Option<Code> {
    let slots = compiled.buffer.frame_layout().expect("Cranelift describes every frame");
    assert_eq!(slots.stackslots[outgoing_slot()].offset, 0, "the first slot is at the stack pointer");
    let outgoing = function.sized_stack_slots[outgoing_slot()].size;
    let mut body = lift::lift(compiled, translation, slots.frame_to_fp_offset > 0);
    layout::drop_unreachable(&mut body);
    if translation.orders_floats {
        signal::make_orderings_signal(&mut body);
    }
    let mut needs = Needs {
        slots: slots.frame_to_fp_offset - frame::saved_area(&body),
        pointer: translation.frame.needs_frame_pointer,
        is_dynamic: translation.frame.is_dynamic,
        probes: options.probe_stack,
    };
    let may_wrap = options.effort == Effort::Speed && !needs.pointer;
    if let Some(loops) = translation.loops.as_ref().filter(|_| reallocates) {
        let ends =
            function.sized_stack_slots.iter().map(|(slot, data)| slots.stackslots[slot].offset + data.size);
        let frame_pointer = if needs.pointer { Registers::only(RBP) } else { Registers::NONE };
        let setting = Setting {
            loops,
            results: result_registers(&function.signature),
            reserved: Registers::only(RSP) | frame_pointer,
            outgoing,
            slots_end: ends.max().unwrap_or(0).next_multiple_of(8),
            orders_loads: translation.orders_loads,
            may_wrap,
        };
        needs.slots = setting.slots_end + improve_registers(&mut body, &setting)?;
    }
    if translation.frame.saves_all {
        body.saved = (Registers::PRESERVED - Registers::only(RBP)).iter().collect();
    }
    improve_layout(&mut body, options.effort, options.tail_calls && !translation.frame.outlasts_calls);
    let mut frame = Frame::new(&body, needs);
    if may_wrap {
        frame.shrink_wrap(&mut body);
    }
    if needs.is_dynamic {
        frame.address_from_pointer(&mut body, outgoing);
    }
    Some(emit::emit(&body, &frame, options.effort == Effort::Speed))
}

fn result_registers(signature: &clif::Signature) -> Registers {
    let integers = signature.returns.iter().filter(|result| result.value_type.is_int()).count();
    Registers::results([integers as u8, (signature.returns.len() - integers) as u8])
}

/// Returns the size of the spill slots.
fn improve_registers(body: &mut Body, setting: &Setting<'_>) -> Option<u32> {
    layout::merge_blocks(body);
    let size = allocate::reallocate(body, setting)?;
    let spills = setting.outgoing as i32..(setting.outgoing + size) as i32;
    reload::reuse_loads(body, &spills);
    tidy::tidy(body, setting.results, spills);
    Some(size)
}

fn improve_layout(body: &mut Body, effort: Effort, allows_tail_calls: bool) {
    if effort != Effort::Quick {
        layout::thread_jumps(body);
        layout::merge_blocks(body);
        if allows_tail_calls {
            layout::make_tail_calls(body);
        }
    }
    if effort == Effort::Speed {
        layout::rotate_loops(body);
        layout::duplicate_tails(body);
    }
}
