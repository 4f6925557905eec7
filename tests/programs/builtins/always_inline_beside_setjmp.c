// An inline definition gives no symbol, so `always_inline` must be honoured even where nothing else is optimized.
#include <setjmp.h>

#include "../check.h"

#define INLINE inline __attribute__((always_inline))

INLINE int twice(int x) { return x + x; }

INLINE int sum_of_doubles(int n) {
    int sum = 0;
    for (int i = 1; i <= n; i++) sum += twice(i);
    return sum;
}

INLINE void leave(jmp_buf target, int value) { longjmp(target, value); }

int main(void) {
    jmp_buf target;
    int before = sum_of_doubles(HIDDEN(4));
    volatile int rounds = 0;
    if (setjmp(target) < 3) leave(target, ++rounds + sum_of_doubles(0));
    CHECK(before == 20 && rounds == 3 && twice(before) == 40);
}
