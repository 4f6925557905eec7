// Counts of bits, at each position and at each width.
#include "../check.h"

int main(void) {
    for (int bit = 0; bit < 64; bit++) {
        unsigned long one = HIDDEN(1ul << bit), below = one - 1, above = -one;
        CHECK(__builtin_clzl(one | below) == 63 - bit && __builtin_clzl(one) == 63 - bit);
        CHECK(__builtin_ctzl(above) == bit && __builtin_popcountl(below) == bit && __builtin_ffsl(below) == (bit > 0));
        if (bit < 32)
            CHECK(__builtin_clz(one | below) == 31 - bit && __builtin_ctz(above) == bit && __builtin_popcount(above) == 32 - bit);
    }
    CHECK(__builtin_clrsbl(HIDDEN(0l)) == 63 && __builtin_clrsb(HIDDEN(-1)) == 31 && __builtin_popcountl(HIDDEN(-1ul)) == 64);
    return 0;
}
