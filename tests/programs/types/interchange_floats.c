// _Float32 and its kin are types of their own, with or without glibc's typedefs of those names.
#include "../check.h"

_Float32 before_headers = 1.5f32;

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#define KIND(value) \
    _Generic(value, float: 1, double: 2, long double: 3, _Float32: 4, _Float64: 5, _Float32x: 6, _Float64x: 7)

// `...` does not promote a _Float32.
static double sum(int count, ...) {
    va_list list;
    va_start(list, count);
    double total = 0;
    while (count--) total += va_arg(list, _Float32);
    va_end(list);
    return total;
}

int main(void) {
    _Float32 x = HIDDEN(before_headers);
    CHECK(KIND(x) == 4 && KIND(1.f64) == 5 && KIND(1.F32x) == 6 && KIND(1.f64x) == 7 && KIND(1.f) == 1);
    CHECK(KIND(x + 1.f) == 4 && KIND(x + 1.) == 2 && KIND(1. + 1.f64) == 5 && KIND(1.f32x + 1.) == 2);
    CHECK(KIND(1.f64x + 1.L) == 3 && KIND(x * 2) == 4 && sizeof 1.f64x == sizeof(long double));
    CHECK(sum(10, x, x, x, x, x, x, x, x, x, x) == 15);
    CHECK(fpclassify(x * 1e-40f32) == FP_SUBNORMAL && isinf(x / 0) && sqrt(x * x) == 1.5);
    _Complex _Float32 z = x;
    CHECK(sizeof z == 8 && KIND(__real__ z) == 4);
}
