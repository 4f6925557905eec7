// A choice between two floats by their order takes the second when either is NaN, or when both are zeros.
#include <math.h>

#include "../check.h"

NOINLINE static double greater(double a, double b) { return a > b ? a : b; }
NOINLINE static float lesser(float a, float b) { return b > a ? a : b; }

int main(void) {
    CHECK(greater(1, 2) == 2 && greater(2, 1) == 2 && lesser(1, 2) == 1 && lesser(2, 1) == 1);
    CHECK(greater(NAN, 1) == 1 && isnan(greater(1, NAN)) && lesser(NAN, 1) == 1 && isnan(lesser(1, NAN)));
    CHECK(signbit(greater(0.0, -0.0)) && !signbit(greater(-0.0, 0.0)));
    CHECK(signbit(lesser(0.0f, -0.0f)) && !signbit(lesser(-0.0f, 0.0f)));
    return 0;
}
