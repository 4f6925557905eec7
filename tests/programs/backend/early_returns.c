// Paths that return before the prologue, beside paths that need the frame.
#include "../check.h"

NOINLINE static long slow(long x) { return HIDDEN(x) + 1; }

NOINLINE static long two_ways_in(long a, long b, double c) {
    if (a < 0)
        return b;
    if (a == 1)
        b += slow(a) + a;
    else if (c != c)
        return -1;
    else if (c > 2)
        b = slow(b) * slow(a) + c;
    return a + b;
}

NOINLINE static int through_a_table(int kind, int x) {
    switch (kind) {
    case 0: return x;
    case 1: return x * 7;
    case 2: return slow(x) + x;
    case 3: return -x;
    case 4: return x >> 1;
    case 5: return slow(x);
    case 6: return 99;
    }
    return 0;
}

NOINLINE static long after_a_loop(const long *cells, long wanted) {
    for (int i = 0; i < 4; i++)
        if (cells[i] == wanted)
            return i;
    return slow(wanted) + cells[0] + wanted;
}

int main(void) {
    CHECK(two_ways_in(HIDDEN(-1), 4, 0) == 4 && two_ways_in(1, 4, 0) == 8 && two_ways_in(2, 4, 1) == 6);
    CHECK(two_ways_in(2, 4, 3) == 20 && two_ways_in(2, HIDDEN(4), __builtin_nan("")) == -1);
    static const int expected[] = {6, 42, 13, -6, 3, 7, 99, 0};
    for (int kind = 0; kind < 8; kind++)
        CHECK(through_a_table(kind, HIDDEN(6)) == expected[kind]);
    long cells[] = {5, 6, 7, 8};
    CHECK(after_a_loop(cells, HIDDEN(7)) == 2 && after_a_loop(cells, 10) == 26);
}
