// Each constant of <float.h> is the value that its definition describes.
#include <assert.h>
#include <float.h>
#include <math.h>

#define CHECK(type, P, suffix) \
    assert(P##_MAX == nextafter##suffix(INFINITY, 0)); \
    assert(P##_TRUE_MIN == nextafter##suffix(0, 1)); \
    assert(P##_EPSILON == nextafter##suffix(1, 2) - 1); \
    assert(P##_EPSILON == ldexp##suffix(1, 1 - P##_MANT_DIG)); \
    assert(P##_MIN == ldexp##suffix(1, P##_MIN_EXP - 1)); \
    assert(ilogb##suffix(P##_MAX) == P##_MAX_EXP - 1); \
    assert(P##_MAX_10_EXP == (int)log10##suffix(P##_MAX) && P##_MIN_10_EXP == (int)log10##suffix(P##_MIN)); \
    assert(P##_DIG == (int)((P##_MANT_DIG - 1) * log10(2))); \
    assert(P##_DECIMAL_DIG == 2 + (int)(P##_MANT_DIG * log10(2))); \
    static_assert(_Generic(P##_MAX, type: 1), "")

int main(void) {
    CHECK(float, FLT, f);
    CHECK(double, DBL, );
    CHECK(long double, LDBL, l);
}
