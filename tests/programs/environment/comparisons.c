// With a NaN, the ordering operators raise "invalid". Equality and the macros of <math.h> do not.
#include "raised.h"

#define DEFINE(name, type)                                                                          \
    NOINLINE static void name(volatile type nan, volatile type one) {                               \
        CHECK(RAISED(nan < one) == FE_INVALID && RAISED(nan <= one) == FE_INVALID);                 \
        CHECK(RAISED(nan > one) == FE_INVALID && RAISED(!(nan >= one)) == FE_INVALID);              \
        CHECK(RAISED(one < nan ? HIDDEN(1) : HIDDEN(2)) == FE_INVALID && result == 2);              \
        CHECK(!RAISED(nan == one) && !RAISED(nan != one) && !RAISED(!nan));                         \
        CHECK(!RAISED(isless(nan, one)) && !RAISED(islessequal(nan, one)));                         \
        CHECK(!RAISED(isgreater(nan, one)) && !RAISED(isgreaterequal(nan, one)));                   \
        CHECK(!RAISED(islessgreater(nan, one)) && !result && !RAISED(isunordered(nan, one)));       \
        CHECK(!RAISED(isfinite(nan)) && !RAISED(isnormal(nan)) && !RAISED(isinf(nan)));             \
        CHECK(!RAISED(isnan(nan)) && !RAISED(fpclassify(nan)) && result == FP_NAN);                 \
        CHECK(isless(one, 2) && !isless(one, 1) && islessequal(one, 1) && islessgreater(one, 0));   \
    }

DEFINE(floats, float)
DEFINE(doubles, double)
DEFINE(long_doubles, long double)

int main(void) {
    floats(NAN, 1), doubles(NAN, 1), long_doubles(NAN, 1);
    CHECK(!RAISED(sqrt(HIDDEN((double)NAN))));
}
