// Complex arithmetic in each floating type, and in GNU's integer ones.
#include <complex.h>
#include <math.h>
#include "../check.h"

#define CHECK_ARITHMETIC(T) do { \
        T _Complex z = HIDDEN(3) + 4 * I, w = HIDDEN(1) - 2 * I; \
        CHECK(z + w == 4 + 2 * I && z - w == 2 + 6 * I && z * w == 11 - 2 * I); \
        CHECK(-z == -3 - 4 * I && ~z == 3 - 4 * I && z != w && z != 3 && z && !(z - z)); \
        CHECK(z * 2 == 6 + 8 * I && 1 - z == -2 - 4 * I && (int)z == 3); \
        CHECK((T)0.5 == 0 || (z / w == -1 + 2 * I && 5 / w == 1 + 2 * I)); \
        z *= w; \
        z += 1; \
        __imag__ z = 7; \
        CHECK(__real__ z == 12 && z == 12 + 7 * I); \
    } while (0)

NOINLINE static float _Complex narrowed(long double _Complex z, double _Complex w) { return z + w; }

int main(void) {
    CHECK_ARITHMETIC(float);
    CHECK_ARITHMETIC(double);
    CHECK_ARITHMETIC(long double);
    CHECK_ARITHMETIC(int);
    CHECK(narrowed(1 + I, 2 + 3 * I) == 3 + 4 * I && cabs(HIDDEN(3.0) + 4 * I) == 5 && (_Bool)(HIDDEN(1) * I));

    double _Complex infinite, huge = HIDDEN(1e300) + 1e300 * I;
    __real__ infinite = __imag__ infinite = HIDDEN(INFINITY);
    CHECK(isinf(creal(infinite * (HIDDEN(0.0) + I))) && huge / huge == 1);
    CHECK(isinf(cimag(infinite * HIDDEN(2.0))));

    double real = 2;
    real *= HIDDEN(3.0) + I;
    CHECK(real == 6);
}
