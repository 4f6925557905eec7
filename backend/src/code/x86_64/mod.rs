//! Finishes code for x86-64, by reading Cranelift's machine code back, changing it and writing it again.
//!
//! Some of the changes are needed: Cranelift cannot set `al` for a variadic call, move the stack pointer
//! or read the thread pointer. The others do what it leaves undone, such as short jumps.

mod align;
mod body;
mod effects;
mod emit;
mod encoding;
mod frame;
mod instruction;
mod layout;
mod lift;

use cranelift_codegen::CompiledCode;

use super::Code;
use crate::translate::{Translation, outgoing_slot};
use crate::{Effort, Options};
use frame::{Frame, Needs};

/// `outgoing` is the size of the arguments that the function's calls put on the stack.
pub(super) fn finish(
    options: &Options<'_>,
    compiled: &CompiledCode,
    translation: &Translation,
    outgoing: u32,
    index: usize,
) -> Code {
    let layout = compiled.buffer.frame_layout().expect("Cranelift describes every frame");
    assert_eq!(layout.stackslots[outgoing_slot()].offset, 0, "the first slot is at the stack pointer");
    let size = layout.frame_to_fp_offset;
    let mut body = lift::lift(compiled, &translation.names, size > 0);
    let needs = Needs {
        slots: size - frame::saved_area(&body),
        pointer: translation.frame.needs_frame_pointer,
        is_dynamic: translation.frame.is_dynamic,
        probes: options.probe_stack,
    };
    if needs.is_dynamic {
        frame::address_from_frame_pointer(&mut body, outgoing, size);
    }
    if options.effort != Effort::Quick {
        layout::thread_jumps(&mut body);
        layout::merge_blocks(&mut body);
        if !translation.frame.outlasts_calls {
            layout::make_tail_calls(&mut body);
        }
    }
    if options.effort == Effort::Speed {
        layout::rotate_loops(&mut body);
        layout::duplicate_tails(&mut body);
    }
    let frame = Frame::new(&body, needs);
    emit::emit(&body, &frame, options.effort == Effort::Speed, index)
}
