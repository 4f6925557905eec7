// long double has more range and precision than double on every target.
#include "../check.h"

NOINLINE static long double mean(long double a, int unused, long double b) { return (a + b) / 2; }

int main(void) {
    long double one = HIDDEN(1.0L), tiny = HIDDEN(0x1p-60L), zero = one - one;
    CHECK(one + tiny > one && (double)(one + tiny) == 1 && (one + tiny) - one == tiny);
    CHECK(HIDDEN(1e4000L) / 1e3999L > 9.99L && mean(one, 0, 4) == 2.5L && -one < 0);
    CHECK((unsigned long)HIDDEN(18446744073709551615.0L) == ~0ul && (long double)HIDDEN(~0ul) == 0x1p64L - 1);
    CHECK((int)HIDDEN(-7.9L) == -7 && (long double)HIDDEN((short)-3) == -3 && (float)tiny == 0x1p-60f);
    CHECK(!zero && tiny && zero / zero != zero / zero && !(zero / zero < one) && 1 / -zero < 0);
    one *= 3;
    CHECK(one++ == 3 && one == 4);
}
