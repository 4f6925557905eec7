// `mulx` gives only the high half of a product when both halves have one register, also from memory.
// targets: x86_64
// flags: -mbmi2
#include "../check.h"

NOINLINE unsigned long remainder_of(unsigned long x) { return x % 113; }
NOINLINE unsigned long high(unsigned long x, unsigned long *y) { return (unsigned __int128)x * *y >> 64; }

int main(void) {
    unsigned long y = 6;
    CHECK(remainder_of(1ul << 63) == 15 && high(1ul << 63, &y) == 3);
    return 0;
}
