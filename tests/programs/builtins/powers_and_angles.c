// Integer powers, which libgcc computes, and a sine and cosine in one call.
#include "../check.h"

int main(void) {
    CHECK(__builtin_powi(HIDDEN(2.0), 10) == 1024 && __builtin_powif(2, HIDDEN(-2)) == 0.25f);
    CHECK(__builtin_powil(HIDDEN(3), 40) == 12157665459056928801ul && sizeof __builtin_powif(1, 1) == 4);

    double sine, cosine;
    float short_sine, short_cosine;
    long double long_sine, long_cosine;
    __builtin_sincos(HIDDEN(0.0), &sine, &cosine);
    __builtin_sincosf(HIDDEN(0.0), &short_sine, &short_cosine);
    __builtin_sincosl(HIDDEN(0.0), &long_sine, &long_cosine);
    CHECK(sine + short_sine + long_sine == 0 && cosine + short_cosine + long_cosine == 3);
}
