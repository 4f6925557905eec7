// Globals, constants and slots as the direct operands of instructions.
#include "../check.h"

static double sum;
static unsigned char byte = 200;
static short half = -2;
static long cells[4] = {1, 2, 3, 4}, counter;
static __int128 wide = (__int128)3 << 70;

NOINLINE static void accumulate(double x) { sum += x * x; }
NOINLINE static float less_one(float x) { return x - 1; }
NOINLINE static long extended(void) { return byte + (long)half; }
NOINLINE static void count(void) { counter++, cells[2] ^= counter, wide += cells[3]; }

// The load must not move past the store.
NOINLINE static long before_a_store(long *other, long x) {
    long old = cells[1];
    *other = 50;
    return old + x;
}

int main(void) {
    accumulate(HIDDEN(3.0)), accumulate(HIDDEN(0.5));
    CHECK(sum == 9.25 && less_one(HIDDEN(4.5f)) == 3.5f);
    byte = HIDDEN(201), half = HIDDEN(-3);
    CHECK(extended() == 198);
    __builtin_prefetch(HIDDEN((char *)8)), __builtin_prefetch(&cells[HIDDEN(1L << 40)]), __builtin_prefetch(&sum);
    count(), count();
    CHECK(counter == 2 && cells[2] == 0 && wide == ((__int128)3 << 70) + 8);
    CHECK(before_a_store(HIDDEN(&cells[1]), 1) == 3 && cells[1] == 50);
}
