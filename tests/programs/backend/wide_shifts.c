// A shift of 128 bits by a constant gives what one by the same count at run time does.
#include "../check.h"

#define SAME(x, n) CHECK((x) << n == (x) << HIDDEN(n) && (x) >> n == (x) >> HIDDEN(n))
#define ALL(x) SAME(x, 0), SAME(x, 1), SAME(x, 63), SAME(x, 64), SAME(x, 65), SAME(x, 127)

NOINLINE static void shift(unsigned long high, unsigned long low) {
    unsigned __int128 whole = (unsigned __int128)high << 64 | low;
    ALL(whole);
    ALL((unsigned __int128)low);
    CHECK((__int128)whole >> 1 == (__int128)whole >> HIDDEN(1));
    CHECK((__int128)whole >> 64 == (long)high && (__int128)whole >> 127 == (long)high >> 63);
    CHECK((unsigned long)((whole ^ low) >> 64) == high && (unsigned long)(whole ^ low) == 0);
}

int main(void) {
    shift(0x8123456789abcdef, 0xfedcba9876543211);
    shift(0x7fffffffffffffff, 1);
}
