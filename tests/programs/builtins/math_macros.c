// The macros of <math.h> and <complex.h>, which the compiler expands in place.
#include <complex.h>
#include <float.h>
#include <math.h>

#include "../check.h"

static const double complex unbounded = CMPLX(0.0, INFINITY);

#define CLASSIFY(type, smallest_normal) \
    CHECK(fpclassify(HIDDEN((type)NAN)) == FP_NAN && fpclassify(HIDDEN(-(type)INFINITY)) == FP_INFINITE); \
    CHECK(fpclassify(HIDDEN(-(type)0)) == FP_ZERO && fpclassify(HIDDEN(smallest_normal)) == FP_NORMAL); \
    CHECK(fpclassify(HIDDEN(smallest_normal) / 2) == FP_SUBNORMAL && !isnormal(HIDDEN((type)0))); \
    CHECK(isnan(HIDDEN((type)NAN)) && isinf(HIDDEN(-(type)INFINITY)) == -1 && !isinf(HIDDEN((type)NAN))); \
    CHECK(isfinite(HIDDEN((type)1)) && !isfinite(HIDDEN((type)NAN)) && !isfinite(HIDDEN((type)INFINITY))); \
    CHECK(signbit(HIDDEN(-(type)0)) && !signbit(HIDDEN((type)0)) && isunordered(HIDDEN((type)NAN), 1))

int main(void) {
    CLASSIFY(float, FLT_MIN);
    CLASSIFY(double, DBL_MIN);
    CLASSIFY(long double, LDBL_MIN);
    CHECK(creal(unbounded) == 0 && cimag(conj(unbounded)) == -INFINITY && cimagf(CMPLXF(1, HIDDEN(2))) == 2);
}
