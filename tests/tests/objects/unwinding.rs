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

/// Single-steps through prologues and epilogues, and walks the stack at each instruction.
const STEPS: &str = r#"#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#define FRAME __attribute__((noinline)) long
static void *outermost;
static int steps, lost;
static void step(int number) {
    void *frames[32];
    int count = backtrace(frames, 32);
    if (!outermost) outermost = frames[count - 1];
    steps++, lost += frames[count - 1] != outermost;
}
FRAME leaf(long x) { volatile long copy = x; return copy; }
FRAME wrapped(long x, long y) { return x ? y + leaf(x) * x : y; }
FRAME dynamic(long size) { volatile char room[size]; room[0] = 0; return wrapped(size, room[0]) + room[0]; }
FRAME large(long x) { volatile char room[9000]; room[0] = 0; return dynamic(x) + wrapped(room[0], x); }
FRAME helped(long double x) { return x / 2 < x ? large(x) : 0; }
FRAME tail(long x) { return helped(x + leaf(x)); }
void trace(long flag);
__asm__("trace: .cfi_startproc; pushfq; .cfi_adjust_cfa_offset 8; andq $~256, (%rsp); orq %rdi, (%rsp)\n"
        "popfq; .cfi_adjust_cfa_offset -8; ret; .cfi_endproc");
int main(int argc, char **argv) {
    step(0);
    signal(SIGTRAP, step);
    trace(256);
    long result = tail(argc);
    trace(0);
    printf("result %ld, %s steps, %d lost\n", result, steps > 50 ? "many" : "few", lost);
}
"#;

#[test]
fn the_tables_are_right_at_every_instruction_on_x86_64() {
    let (scratch, target) = (Scratch::with_files(&[("a.c", STEPS)]), Target::named("x86_64").unwrap());
    for level in ["-O0", "-O2"] {
        scratch.hoist(&[target.flag(), level, "-fstack-clash-protection", "a.c", "-o", "a"]).succeeds();
        target.command(scratch.path("a")).succeeds().prints("result 6, many steps, 0 lost");
    }
}
