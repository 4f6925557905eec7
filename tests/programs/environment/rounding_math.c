// With -frounding-math, what is inexact is neither folded nor carried across a change of mode.
// flags: -frounding-math
#include "raised.h"

static const double nearest = 1.0 / 3;

static double third(double x) { return x / 3; }

int main(void) {
    double x = HIDDEN(1.0), quotients[2];
    fesetround(FE_UPWARD);
    CHECK(1.0 / 3 > nearest && third(1) > nearest && (float)16777217 == 16777218);
    double high = x / 3;
    fesetround(FE_DOWNWARD);
    CHECK(x / 3 < high && (float)0.1 < 0.1);
    for (int i = 0; i < HIDDEN(2); i++) {
        fesetround(i ? FE_UPWARD : FE_DOWNWARD);
        quotients[i] = x / 7;
    }
    CHECK(quotients[0] < quotients[1]);
}
