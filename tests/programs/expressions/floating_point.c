// Floating arithmetic, and what NaN and negative zero do to comparisons.
#include "../check.h"

int main(void) {
    double x = HIDDEN(7.5), zero = HIDDEN(0.0), nan = zero / zero;
    CHECK(x + 1 == 8.5 && x - 8 == -0.5 && x * x == 56.25 && x / 2 == 3.75 && -x == -7.5);
    CHECK(HIDDEN(16777216.0f) + 1.0f == 16777216.0f && HIDDEN(16777216.0f) + 1.0 == 16777217.0);

    CHECK(nan != nan && !(nan == nan) && nan);
    CHECK(!(nan < x) && !(nan <= x) && !(nan > x) && !(nan >= x));
    CHECK(!(nan < x) + !(nan >= x) + !nan + (nan != nan) == 3);
    CHECK((_Bool)nan == 1 && (nan ? 1 : 2) == 1);

    CHECK(-zero == zero && !-zero && 1 / -zero < 0 && 1 / (-zero + 0.0) > 0 && 1 / (zero * -1) < 0);
}
