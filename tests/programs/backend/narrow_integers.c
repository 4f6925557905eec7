// Rotations and bitwise operations on narrow integers, whose results are then extended either way.
#include "../check.h"

NOINLINE static unsigned rotate_7(unsigned x) { return x << 7 | x >> 25; }
NOINLINE static unsigned rotate(unsigned x, int n) { return x << (n & 31) | x >> (-n & 31); }
NOINLINE static unsigned long rotate_long(unsigned long x, int n) { return x << (n & 63) | x >> (-n & 63); }
NOINLINE static unsigned char rotate_byte(unsigned char x) { return x << 3 | x >> 5; }

NOINLINE static unsigned long mixed(const unsigned *p) { return (p[0] + 1) ^ p[1]; }
NOINLINE static long mixed_signed(const int *p) { return (p[0] >> 1) | p[1]; }
NOINLINE static unsigned long masked(const unsigned *p) { return p[0] & 0x7fffffff; }
NOINLINE static unsigned long masked_high(const unsigned *p) { return p[0] & 0x80000001; }
NOINLINE static unsigned long shifted(unsigned x, int n) { return (x >> n) + (unsigned long)(x >> 1); }

int main(void) {
    CHECK(rotate_7(0x81000001) == 0x800000c0);
    CHECK(rotate(0x80000001, 0) == 0x80000001 && rotate(0x80000001, 31) == 0xc0000000);
    CHECK(rotate_long(3, 0) == 3 && rotate_long(3, 63) == 0x8000000000000001);
    CHECK(rotate_byte(0xa1) == 0x0d);
    CHECK(mixed((unsigned[]){0x7fffffff, 5}) == 0x80000005);
    CHECK(mixed_signed((int[]){-16, 1}) == -7);
    CHECK(masked((unsigned[]){0xffffffff}) == 0x7fffffff);
    CHECK(masked_high((unsigned[]){0xffffffff}) == 0x80000001);
    CHECK(shifted(0x80000000, HIDDEN(0)) == 0xc0000000);
}
