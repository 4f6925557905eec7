//! The allocator: mimalloc, except that running out of memory is an error like any other, and not an abort.

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

use super::shutdown;

pub(crate) struct Allocator;

// SAFETY: each method hands its arguments to mimalloc, and gives back its result or never returns.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: our caller makes the same promises.
        or_exit(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: our caller makes the same promises.
        or_exit(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        // SAFETY: our caller makes the same promises, and the block is mimalloc's.
        or_exit(unsafe { MiMalloc.realloc(block, layout, new_size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: our caller makes the same promises, and the block is mimalloc's.
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() { shutdown::exit_out_of_memory() } else { block }
}
