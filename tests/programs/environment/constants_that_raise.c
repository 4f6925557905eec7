// In a function, an operation on constants still raises its exception. In a static initializer it is folded.
#include "raised.h"

static const double infinite = 1.0 / 0.0;

static double divide(double x, double y) { return x / y; }

int main(void) {
    double zero = 0, huge = 1e308;
    CHECK(RAISED(1.0 / 0.0) == FE_DIVBYZERO && result == infinite);
    CHECK(RAISED(0.0f / 0.0f) == FE_INVALID && isnan(result));
    CHECK(RAISED(1.0L / 0) == FE_DIVBYZERO);
    CHECK(RAISED(huge * 10) == FE_OVERFLOW);
    CHECK(RAISED(infinite - infinite) == FE_INVALID);
    CHECK(RAISED(divide(-1, zero)) == FE_DIVBYZERO && result == -infinite);
    CHECK(!RAISED(1.0 / 3) && !RAISED(infinite + 1));
}
