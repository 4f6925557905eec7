// `__builtin_setjmp` keeps its state in the buffer, so a frame may be put back as it was before the call.
#include "../check.h"

static void *buffer[5];
static char saved[8192], *bottom, *top;

NOINLINE static void copy(volatile char *to, const volatile char *from) {
    for (long i = 0; i < top - bottom; i++) to[i] = from[i];
}

NOINLINE static void save_stack(void) {
    bottom = __builtin_frame_address(0);
    copy(saved, bottom);
}

NOINLINE static void restore_stack(void) {
    copy(bottom, saved);
    __builtin_longjmp(buffer, 1);
}

NOINLINE static void go_deep(void) {
    volatile char room[2 * sizeof saved];
    for (unsigned i = 0; i < sizeof room; i++) room[i] = 0;
    restore_stack();
    room[0] = 1;
}

NOINLINE static int is_resumed(void) {
    save_stack();
    if (__builtin_setjmp(buffer)) return 1;
    return 0;
}

NOINLINE static long with_live_values(long whole, double real) {
    if (!is_resumed()) go_deep();
    return whole + real;
}

int main(void) {
    top = __builtin_frame_address(0);
    CHECK(with_live_values(HIDDEN(40), HIDDEN(2.0)) == 42);
}
