// `alloca` takes what it is asked for, rounded up to the stack's alignment, whatever else is in the frame.
#include "../check.h"

NOINLINE long ten(long a, long b, long c, long d, long e, long f, long g, long h, long i, long j) {
    return a + b + c + d + e + f + g + h + i + j;
}

int main(void) {
    volatile char other[300] = {1};
    char *last = __builtin_alloca(HIDDEN(16));
    for (int turn = 0; turn < 1000; turn++) {
        char *next = __builtin_alloca(HIDDEN(9));
        CHECK((unsigned long)last - (unsigned long)next == 16);
        next[0] = 7, last = next;
        CHECK(ten(1, 1, 1, 1, 1, 1, 1, 1, 1, other[0]) == 10 && next[0] == 7);
    }
    return 0;
}
