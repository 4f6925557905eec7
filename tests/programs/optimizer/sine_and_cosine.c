// The sine and the cosine of one angle, which one call may give, and `errno` after each.
#include <errno.h>
#include <math.h>

#include "../check.h"

static volatile double zero = 0, half = 0.5, infinite = INFINITY;

int main(void) {
    double x = half, y = zero;
    double cosine = cos(x), other = sin(y), sine = sin(x);
    CHECK(fabs(sine - 0.479425538604203) < 1e-15 && fabs(cosine - 0.877582561890373) < 1e-15);
    CHECK(other == 0);

    float narrow = half, narrow_sine = sinf(narrow), narrow_cosine = cosf(narrow);
    CHECK(fabs(narrow_sine - sine) < 1e-7 && fabs(narrow_cosine - cosine) < 1e-7);

    x = infinite;
    int *error = &errno;
    sine = sin(x);
    *error = 0;
    cosine = cos(x);
    CHECK(*error == EDOM && isnan(sine) && isnan(cosine));
    return 0;
}
