// The builtins that look at callers' frames and jump back to them.
#include "../check.h"

static void *context[5], *outer_frame, *outer_return;

NOINLINE static void leave(void) { __builtin_longjmp(context, 1); }

NOINLINE static int inner(void) {
#ifdef __riscv
    return !__builtin_frame_address(1) && !__builtin_return_address(1);
#else
    return __builtin_frame_address(1) == outer_frame && __builtin_return_address(1) == outer_return;
#endif
}

NOINLINE static int outer(void) {
    outer_frame = __builtin_frame_address(0);
    outer_return = __builtin_return_address(0);
    return inner() + HIDDEN(1);
}

int main(void) {
    CHECK(outer() == 2);
    int rounds = 0;
    if (__builtin_setjmp(context) == 0 || rounds < 3) {
        rounds++;
        leave();
    }
    CHECK(rounds == 3);
}
