// Under -fno-builtin a library name means nothing special, but its __builtin_ form still does.
// flags: -fno-builtin
#include "../check.h"

int abs(int value) { return value + 100; }
double fabs(double value) { return value * 2; }

int main(void) {
    CHECK(abs(-1) == 99 && fabs(-1) == -2);
    CHECK(__builtin_abs(HIDDEN(-1)) == 1 && __builtin_fabs(HIDDEN(-1.0)) == 1);
}
