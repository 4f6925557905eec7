// Loops nested more deeply than the register allocator cuts values, with calls at every depth.
#include "../check.h"

__attribute__((noipa)) static long weigh(long value) { return value + 1; }

#define LOOP(n, ...) for (int i##n = 0; i##n < two; i##n++) { sum += weigh(i##n); __VA_ARGS__ sum += i##n; }
#define FOUR(n, ...) LOOP(n##0, LOOP(n##1, LOOP(n##2, LOOP(n##3, __VA_ARGS__))))
#define ALL_FOUR(n) (i##n##0 + i##n##1 + i##n##2 + i##n##3)

int main(void) {
    long sum = 0, two = HIDDEN(2);
    FOUR(1, FOUR(2, FOUR(3, sum += ALL_FOUR(1) + ALL_FOUR(2) + ALL_FOUR(3);)))
    CHECK(sum == 4 * 4095 + 6 * 4096);
}
