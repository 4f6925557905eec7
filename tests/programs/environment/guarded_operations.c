// An operation that may raise an exception runs only where the source runs it.
#include "raised.h"

#define OPAQUE __attribute__((noipa)) static

OPAQUE double chosen(double x, double y) { return y != 0 ? x / y : x; }
OPAQUE double scaled(int wanted, double x) { return wanted ? x * x : x; }
OPAQUE int converted(int fits, double x) { return fits ? (int)x : 0; }
OPAQUE int both(int is_number, double x) { return is_number && x < 1; }

OPAQUE double invariant(const int *wanted, int count, double x, double y) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        if (wanted[i]) sum += x / y;
    return sum;
}

OPAQUE int invariant_test(const int *wanted, int count, double x) {
    int sum = 0;
    for (int i = 0; i < count; i++)
        if (wanted[i] && x < 1) sum += i;
    return sum;
}

OPAQUE float each(float *restrict to, const float *from, int count) {
    for (int i = 0; i < count; i++) to[i] = from[i] != 0 ? 1 / from[i] : 0;
    return to[0];
}

int main(void) {
    static int nowhere[32];
    static float zeros[32], reciprocals[32];
    CHECK(!RAISED(chosen(1, 0)) && !RAISED(scaled(0, 1e300)));
    CHECK(!RAISED(converted(0, 1e300)) && !RAISED(both(0, NAN)));
    CHECK(!RAISED(invariant(nowhere, 32, 1, 0)) && !RAISED(invariant_test(nowhere, 32, NAN)));
    CHECK(!RAISED(each(reciprocals, zeros, 32)));
    CHECK(RAISED(scaled(1, 1e300)) == FE_OVERFLOW && RAISED(converted(1, 1e300)) == FE_INVALID);
    CHECK(RAISED((int)HIDDEN(1e10L)) == FE_INVALID && !RAISED((int)HIDDEN(-2e9L)) && result == -2e9L);
}
