//! The unwind tables, as `libgcc`'s unwinder reads them.

use hoist_tests::{Run, Scratch, Target};

/// Walks up through each kind of frame.
const FRAMES: &str = r#"#include <execinfo.h>
#include <stdarg.h>
#include <stdio.h>
#define FRAME __attribute__((noinline)) int
volatile int one = 1;
FRAME depth(void) { void *frames[32]; return backtrace(frames, 32); }
FRAME wrapped(int x, int y) { return x ? y + depth() * x : y; }
FRAME dynamic(int size) { volatile char room[size]; room[0] = 0; return wrapped(size, room[0]) + room[0]; }
FRAME large(void) { volatile char room[70000]; room[0] = 0; return dynamic(one) + room[0]; }
FRAME variadic(int count, ...) { va_list list; va_start(list, count); return large() * va_arg(list, int); }
int main(void) { printf("%d frames more\n", variadic(1, one) - depth()); }
"#;

#[test]
fn every_kind_of_frame_is_described() {
    let scratch = Scratch::with_files(&[("a.c", FRAMES)]);
    for target in Target::ALL {
        for flags in [["-O0", "-g0"], ["-O2", "-fstack-clash-protection"]] {
            scratch.hoist(&[target.flag(), flags[0], flags[1], "a.c", "-o", "a"]).succeeds();
            target.command(scratch.path("a")).succeeds().prints("4 frames more");
            scratch.hoist(&[target.flag(), flags[0], flags[1], "-S", "a.c"]).succeeds();
            scratch.hoist(&[target.flag(), "a.s", "-o", "a"]).succeeds();
            target.command(scratch.path("a")).succeeds().prints("4 frames more");
        }
    }
}

/// Walks the stack from inside prologues and epilogues. An x86-64 single-steps. On the other targets a timer interrupts
/// the same calls thousands of times, and `libgcc` is kept out, since its `long double` routines may have no tables.
const STEPS: &str = r#"#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>
#define FRAME __attribute__((noinline)) long
static void *outermost;
static volatile int steps, lost, is_in_library;
static void step(int number) {
    void *frames[32];
    int count = backtrace(frames, 32);
    if (!outermost) outermost = frames[count - 1];
    steps++, lost += !is_in_library && frames[count - 1] != outermost;
}
FRAME leaf(long x) { volatile long copy = x; return copy; }
FRAME wrapped(long x, long y) { return x ? y + leaf(x) * x : y; }
FRAME dynamic(long size) { volatile char room[size]; room[0] = 0; return wrapped(size, room[0]) + room[0]; }
FRAME large(long x) { volatile char room[9000]; room[0] = 0; return dynamic(x) + wrapped(room[0], x); }
#ifdef __x86_64__
FRAME helped(long double x) { return x / 2 < x ? large(x) : 0; }
FRAME tail(long x) { return helped(x + leaf(x)); }
void trace(long flag);
__asm__("trace: .cfi_startproc; pushfq; .cfi_adjust_cfa_offset 8; andq $~256, (%rsp); orq %rdi, (%rsp)\n"
        "popfq; .cfi_adjust_cfa_offset -8; ret; .cfi_endproc");
static long run(long x) {
    signal(SIGTRAP, step);
    trace(256);
    long result = tail(x);
    trace(0);
    return result;
}
#else
FRAME tail(long x) { return large(x + leaf(x)); }
static long run(long x) {
    long result;
    is_in_library = 1;
    signal(SIGALRM, step);
    while (steps < 3000) {
        int before = steps;
        ualarm(200, 0);
        is_in_library = 0;
        do result = tail(x); while (steps == before);
        is_in_library = 1;
    }
    return result;
}
#endif
int main(int argc, char **argv) {
    step(0);
    long result = run(argc);
    printf("result %ld, %s steps, %d lost\n", result, steps > 50 ? "many" : "few", lost);
}
"#;

#[test]
fn the_tables_are_right_at_every_instruction() {
    let scratch = Scratch::with_files(&[("a.c", STEPS)]);
    for target in Target::ALL {
        for level in ["-O0", "-O2"] {
            scratch.hoist(&[target.flag(), level, "-fstack-clash-protection", "a.c", "-o", "a"]).succeeds();
            // Otherwise qemu delivers a signal only between two blocks.
            let mut program = target.command(scratch.path("a"));
            program.env("QEMU_SINGLESTEP", "1").succeeds().prints("result 6, many steps, 0 lost");
        }
    }
}
