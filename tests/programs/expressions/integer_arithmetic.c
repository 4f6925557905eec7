// Integer operators, signed and unsigned, in each width.
#include "../check.h"

int main(void) {
    int a = HIDDEN(-17), b = HIDDEN(5);
    CHECK(a + b == -12 && a - b == -22 && a * b == -85);
    CHECK(a / b == -3 && a % b == -2 && -a % -b == 2);
    CHECK((a & b) == 5 && (a | b) == -17 && (a ^ b) == -22 && ~a == 16);
    CHECK(a >> 2 == -5 && b << 28 == 0x50000000);

    unsigned u = HIDDEN(0xfffffff0u);
    CHECK(u + 0x20 == 0x10 && u / 7 == 613566754 && u % 7 == 2 && u >> 28 == 15 && -u == 16);
    CHECK(u > b && !(a < 1u) && a < 1L);

    long wide = HIDDEN(-5000000000L);
    CHECK(wide / 3 == -1666666666 && wide % 3 == -2 && wide >> b == -156250000);
    CHECK((unsigned long)wide / 3 == 6148914689569850538u && 1L << (b + 35) == 0x10000000000);
    CHECK(b << HIDDEN(3L) == 40 && 1L << HIDDEN((char)33) == 0x200000000);

    unsigned char byte = HIDDEN(200);
    unsigned short half = HIDDEN(40000);
    CHECK(byte + byte == 400 && -byte == -200 && ~byte == -201 && byte << 8 == 51200);
    CHECK(half * 2 == 80000 && half - 50000 < 0);
}
