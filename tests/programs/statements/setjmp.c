// After longjmp, volatile locals have their latest values and unchanged ones are intact.
#include <setjmp.h>
#include "../check.h"

static jmp_buf buffer;

NOINLINE static void descend(int depth, int code) {
    if (depth == 0) longjmp(buffer, code);
    descend(depth - 1, code);
}

int main(void) {
    int unchanged = HIDDEN(41) + 1;
    volatile int rounds = 0;
    switch (setjmp(buffer)) {
    case 0: rounds++; descend(3, 7);
    case 7: rounds++; descend(HIDDEN(5), 0);
    case 1: break;
    default: CHECK(0);
    }
    CHECK(rounds == 2 && unchanged == 42);
}
