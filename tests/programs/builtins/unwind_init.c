// After `__builtin_unwind_init`, a value that a caller keeps in a register is somewhere on the stack.
#include "../check.h"

#define MARK 0x5a17c0de12345678

static char *volatile stack_base;

__attribute__((noipa)) static int is_on_stack(long inverted) {
    for (volatile long *word = __builtin_frame_address(0); (char *)word < stack_base; word++)
        if (~*word == inverted) return 1;
    return 0;
}

__attribute__((noipa)) static int collect(void) {
    __builtin_unwind_init();
    volatile int is_found = is_on_stack(HIDDEN(~MARK));
    return is_found;
}

__attribute__((noipa)) static long hold(void) {
    long held = ~HIDDEN(~MARK);
    __asm__ volatile("" : "+r"(held));
    return collect() ? held : 0;
}

int main(void) {
    char base;
    stack_base = &base;
    CHECK(hold() == MARK);
}
