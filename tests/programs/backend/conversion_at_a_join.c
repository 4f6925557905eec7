// A conversion to an integer that ends its block, with other blocks between it and where it goes on.
#include "../check.h"

NOINLINE static long other(void) { return HIDDEN(7); }

NOINLINE static long converted(int which, double real) {
    long result;
    if (which)
        result = real;
    else
        result = other() + other();
    return other() * result;
}

NOINLINE static int discarded(int which, double real) {
    volatile long kept = 0;
    long unused;
    if (which == 1)
        unused = real;
    else
        kept = unused = other();
    return which > 5 ? unused : kept;
}

int main(void) {
    CHECK(converted(HIDDEN(1), 3.9) == 21 && converted(HIDDEN(0), HIDDEN(3.9)) == 98);
    CHECK(discarded(HIDDEN(1), 2.5) == 0 && discarded(HIDDEN(2), HIDDEN(2.5)) == 7);
}
