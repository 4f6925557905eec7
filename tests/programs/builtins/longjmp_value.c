// gcc lets `__builtin_longjmp` carry only 1. Hoist's first release let it carry any value, and programs may.
#include "../check.h"

static void *buffer[5];

NOINLINE static void leap(int value) { __builtin_longjmp(buffer, value); }

NOINLINE static int carried(int value) {
    int found = __builtin_setjmp(buffer);
    if (!found) leap(value);
    return found;
}

int main(void) { CHECK(carried(1) == 1 && carried(7) == 7 && carried(0) == 1); }
