// vector_size types: operators, comparisons, subscripts, casts and calls.
#include "../check.h"

typedef int ints __attribute__((vector_size(16)));
typedef float floats __attribute__((vector_size(16)));
typedef unsigned char bytes __attribute__((vector_size(8)));
typedef signed char chars __attribute__((vector_size(16)));
typedef long longs __attribute__((vector_size(32)));

#define HOLDS(v, a, b, c, d) ((v)[0] == (a) && (v)[1] == (b) && (v)[2] == (c) && (v)[3] == (d))

NOINLINE static floats scaled(floats v, float factor) { return v * factor; }

int main(void) {
    ints a = {HIDDEN(1), -2, 3, -4}, b = {5, 6, -7, HIDDEN(8)};
    CHECK(HOLDS(a + b, 6, 4, -4, 4) && HOLDS(a * b, 5, -12, -21, -32) && HOLDS(b / a, 5, -3, -2, -2));
    CHECK(HOLDS(-a, -1, 2, -3, 4) && HOLDS(~a & 7, 6, 1, 4, 3) && HOLDS(a >> 1, 0, -1, 1, -2));
    CHECK(HOLDS(a < b, -1, -1, 0, -1) && HOLDS(10 - a, 9, 12, 7, 14) && HOLDS(1 << (a & 3), 2, 4, 8, 1));
    a += a;
    a[HIDDEN(2)] = 0;
    CHECK(HOLDS(a, 2, -4, 0, -8));

    floats f = scaled(__builtin_convertvector(a, floats), 0.5f);
    CHECK(HOLDS(f, 1, -2, 0, -4) && HOLDS(f >= 0, -1, 0, -1, 0) && ((ints)f)[0] == 0x3f800000);
    CHECK(HOLDS(-f / 2, -0.5f, 1, 0, 2) && HOLDS(f != f, 0, 0, 0, 0));

    bytes small = (bytes)HIDDEN(0x00000000ff800201L);
    CHECK(HOLDS(small + small, 2, 4, 0, 254) && HOLDS(small > 2, 0, 0, -1, -1) && (long)(small >> 1) == 0x7f400100);
    chars tiny = {HIDDEN(100), -100, 3};
    CHECK(HOLDS(tiny * 2, -56, 56, 6, 0) && HOLDS(tiny / 7, 14, -14, 0, 0));

    longs wide = {1, 2, 3, HIDDEN(1L << 40)};
    wide = HIDDEN(1) ? wide * wide[1] : wide;
    CHECK(HOLDS(wide, 2, 4, 6, 1L << 41));
}
