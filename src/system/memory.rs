//! Makes running out of memory an error like any other, and not an abort: in the allocator, which is otherwise
//! mimalloc, and on the stack.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ffi::{c_int, c_long, c_void};
use std::{mem, ptr};

use libmimalloc_sys::{mi_free, mi_malloc, mi_realloc, mi_zalloc};
use libmimalloc_sys::{mi_malloc_aligned, mi_realloc_aligned, mi_zalloc_aligned};

use super::shutdown;
use crate::internal_error::HOW_TO_REPORT;

const OUT_OF_MEMORY: &[&str] = &["hoist: error: out of memory\n"];
const RUNAWAY_RECURSION: &[&str] = &["hoist: internal compiler error: the stack overflowed\n", HOW_TO_REPORT];

pub(crate) struct Allocator;

/// Every block of mimalloc's has this alignment, and the functions that promise more are slower.
const WORD: usize = align_of::<usize>();

// SAFETY: each method has mimalloc do the work, with the alignment of the layout, and gives back its result or
// never returns.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, align) = (layout.size(), layout.align());
        // SAFETY: any size will do, and a layout's alignment is a power of two.
        or_exit(unsafe { if align <= WORD { mi_malloc(size) } else { mi_malloc_aligned(size, align) } })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let (size, align) = (layout.size(), layout.align());
        // SAFETY: any size will do, and a layout's alignment is a power of two.
        or_exit(unsafe { if align <= WORD { mi_zalloc(size) } else { mi_zalloc_aligned(size, align) } })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let (block, align) = (block.cast(), layout.align());
        // SAFETY: our caller promises that the block is one of ours, and so it is mimalloc's.
        or_exit(unsafe {
            if align <= WORD { mi_realloc(block, size) } else { mi_realloc_aligned(block, size, align) }
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        // SAFETY: our caller promises that the block is one of ours, and so it is mimalloc's.
        unsafe { mi_free(block.cast()) }
    }
}

#[inline]
fn or_exit(block: *mut c_void) -> *mut u8 {
    if block.is_null() { shutdown::exit_without_allocating(OUT_OF_MEMORY) } else { block.cast() }
}

/// What `ulimit -v` and `ulimit -d` allow, in bytes.
pub(super) fn caps() -> [usize; 2] {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call writes only to `limit`, which outlives it.
        unsafe { libc::getrlimit(resource, &raw mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    })
}

/// mimalloc reserves a GiB at a time, which a cap counts whether it is used or not. Under one, it is told to
/// take only what it needs. That must come before the first allocation, and so before `main`.
// SAFETY: the section holds functions that the loader calls once, and this one needs nothing set up.
#[unsafe(link_section = ".init_array")]
#[used]
static RESERVE_NOTHING_UNDER_A_CAP: extern "C" fn() = {
    const MI_OPTION_ARENA_RESERVE: c_int = 23;
    // SAFETY: this is the function's signature in `mimalloc.h`, and it accepts any values.
    unsafe extern "C" {
        safe fn mi_option_set(option: c_int, value: c_long);
    }
    extern "C" fn configure() {
        if caps() != [usize::MAX; 2] {
            mi_option_set(MI_OPTION_ARENA_RESERVE, 0);
        }
    }
    configure
};

/// How far from the estimated end of a stack a fault may be, and still count as its overflow.
const STACK_END_TOLERANCE: usize = 256 << 10;

#[derive(Clone, Copy)]
struct Stack {
    end: usize,
    /// What its overflow means.
    message: &'static [&'static str],
}

thread_local!(static STACK: Cell<Option<Stack>> = const { Cell::new(None) });

/// Has an overflow of this thread's stack reported. The thread must have just started. Only a stack that is
/// smaller than the `needed` size can overflow without a bug of ours.
pub(super) fn watch_stack(size: usize, needed: usize) {
    let message = if size < needed { OUT_OF_MEMORY } else { RUNAWAY_RECURSION };
    STACK.set(Some(Stack { end: (&raw const size).addr() - size, message }));
    // SAFETY: all zeros is an action with no flags and an empty mask. The handler has the signature that
    // `SA_SIGINFO` asks for, and the standard library gives each thread the other stack that it runs on.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_fault as *const () as libc::sighandler_t;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGSEGV, &raw const action, ptr::null_mut());
    }
}

extern "C" fn on_fault(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid description of the fault.
    let address = unsafe { (*info).si_addr() }.addr();
    if let Some(stack) = STACK.get().filter(|stack| stack.end.abs_diff(address) < STACK_END_TOLERANCE) {
        shutdown::exit_without_allocating(stack.message);
    }
    // SAFETY: restoring a default action touches no memory. The instruction then faults again, fatally.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}
