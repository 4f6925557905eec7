// Complex integers are divided by Smith's method, as in gcc, whose roundings show in the result.
#include "../check.h"

#define CHECK_QUOTIENT(T, a, b, c, d, real, imaginary) do { \
        static const T _Complex folded = (T _Complex)(a + b * 1i) / (T _Complex)(c + d * 1i); \
        T _Complex z = HIDDEN(a) + b * 1i, w = HIDDEN(c) + d * 1i, quotient = z / w; \
        z /= w; \
        CHECK(__real__ quotient == real && __imag__ quotient == imaginary && z == quotient && folded == z); \
    } while (0)

int main(void) {
    CHECK_QUOTIENT(int, 7, 3, 2, 1, 3, 1);
    CHECK_QUOTIENT(int, 100, 50, 3, 7, 7, -14);
    CHECK_QUOTIENT(long, -100, 33, 5, 5, -6, 13);
    CHECK_QUOTIENT(int, 1000, 1, -9, 2, -111, 0);
    CHECK_QUOTIENT(unsigned, 100, 50, 3, 7, 7, 613566742);
    CHECK_QUOTIENT(signed char, -100, 33, 5, 5, -6, -12);
}
