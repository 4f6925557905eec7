// 128-bit integers.
#include "../check.h"

typedef unsigned __int128 u128;
#define WIDE(high, low) ((u128)(high) << 64 | (low))

NOINLINE static __int128 sum(int a, __int128 b, __int128 c, __int128 d) { return a + b + c + d; }

int main(void) {
    u128 big = HIDDEN(WIDE(0x0123456789abcdef, 0xfedcba9876543210)), ones = HIDDEN(~0ul);
    CHECK(ones + 1 == WIDE(1, 0) && ones * ones == WIDE(~1ul, 1) && 0 - ones == WIDE(~0ul, 1));
    CHECK(big >> HIDDEN(68) == 0x0123456789abcde && big << HIDDEN(64) == WIDE(0xfedcba9876543210, 0));
    CHECK(big / ones == 0x0123456789abcdf0 && big % 1000 == big - big / 1000 * 1000 && big > ones);

    __int128 negative = -(__int128)big;
    CHECK(negative < 0 && negative >> 120 == -2 && negative / (__int128)ones == -0x0123456789abcdf0);
    CHECK((__int128)HIDDEN(-1) == -1 && (u128)HIDDEN(~0u) == 0xffffffff && (int)big == 0x76543210);
    CHECK((double)HIDDEN(WIDE(1, 0)) == 0x1p64 && (__int128)HIDDEN(-0x1p100) == -((__int128)1 << 100));
    CHECK(HIDDEN(WIDE(1, 0)) && !(big ^ big) && sum(1, negative, big, ones) == WIDE(1, 0));
}
