// Each macro of <tgmath.h> picks the function for its arguments' type.
#include <assert.h>
#include <tgmath.h>

#define HAS_TYPE(value, type) static_assert(_Generic(value, type: 1, default: 0), #value)

HAS_TYPE(sqrt(4.0f), float);
HAS_TYPE(sqrt(4), double);
HAS_TYPE(sqrt(4.0L), long double);
HAS_TYPE(sqrt(4.0f * I), float complex);
HAS_TYPE(pow(2.0f, 2), double);
HAS_TYPE(pow(2.0L, I), long double complex);
HAS_TYPE(fabs(I), float);
HAS_TYPE(creal(1), double);
HAS_TYPE(ldexp(1.0f, 2), float);
HAS_TYPE(lround(1.0f), long);

int main(void) {
    int calls = 0;
    assert(sqrt(fabs(-16.0f + calls++)) == 4 && calls == 1);
    assert(fabs(3 + 4 * I) == 5 && cimag(sqrt(-4.0 + 0 * I)) == 2);
    assert(fma(2, 3.0f, 4.0L) == 10 && fmax(1, 2.5f) == 2.5);
}
