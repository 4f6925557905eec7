// Exits that share their cleanups each run the right ones, innermost first, and go on to their own target.
#include "../check.h"

static long order;

static void note(int *digit) { order = order * 10 + *digit; }

#define GUARD(n) __attribute__((cleanup(note))) int guard##n = n;

NOINLINE static int leave(int way) {
    GUARD(1)
    for (int turn = 0; turn < 2; turn++) {
        GUARD(2) GUARD(3) GUARD(4)
        if (way == 0) return 10;
        GUARD(5) GUARD(6) GUARD(7)
        if (way == 1) return 11 + order;
        if (way == 2) break;
        if (way == 3) continue;
        GUARD(8)
        if (way == 4) goto out;
        if (way == 5) break;
        return 16;
    }
    return 20;
out:
    return 30;
}

struct pair { long first, second[3]; };

static void spoil(struct pair *pair) { pair->first = 0; }

// The result is taken before a cleanup changes it.
NOINLINE static struct pair leave_with_pair(int way) {
    __attribute__((cleanup(spoil))) struct pair pair = { 5, { 6 } };
    GUARD(1) GUARD(2) GUARD(3) GUARD(4)
    if (way) return (struct pair){ 7 };
    return pair;
}

int main(void) {
    CHECK(leave_with_pair(0).first == 5 && leave_with_pair(1).first == 7 && order == 43214321);
    static const struct { int result; long order; } expected[] = {
        { 10, 4321 }, { 11, 7654321 }, { 20, 7654321 }, { 20, 7654327654321 },
        { 30, 87654321 }, { 20, 87654321 }, { 16, 87654321 },
    };
    for (int way = 0; way < 7; way++) {
        order = 0;
        CHECK(leave(way) == expected[way].result && order == expected[way].order);
    }
}
