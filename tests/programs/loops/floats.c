/* Vectorized floating-point loops give the very results of scalar ones, NaN and negative zero included. */
#include <math.h>
#include <stdio.h>

#define APART __attribute__((noinline)) static

enum { COUNT = 11 };

APART void scale(double *to, const double *from, double by, int n) {
    for (int i = 0; i < n; i++)
        to[i] = -from[i] / by;
}

APART void choose(float *to, const float *from, int n) {
    for (int i = 0; i < n; i++)
        to[i] = from[i] < 1 ? from[i] : 2;
}

APART void convert(int *to, float *through, const short *from, int n) {
    for (int i = 0; i < n; i++) {
        through[i] = from[i] * 0.75f;
        to[i] = through[i];
    }
}

APART float sum(const float *values, int n) {
    float total = 0;
    for (int i = 0; i < n; i++)
        total += values[i];
    return total;
}

int main(void) {
    double doubles[COUNT] = {0.0, -0.0, 1, -3, INFINITY, 1e-310, 7, 8, 9, 10, 11};
    float floats[COUNT] = {-0.0f, NAN, 0.5f, 1, -INFINITY, 3, 0, 0.25f, NAN, -1, 5};
    short shorts[COUNT] = {-32768, 32767, -1, 1, 5, -5, 100, -100, 7, -7, 0};
    float uneven[COUNT] = {1e8f, 1, 1, 1, -1e8f, 1, 1, 1, 1, 1, 1}, through[COUNT];
    int ints[COUNT];
    scale(doubles, doubles, 4, COUNT);
    choose(floats, floats, COUNT);
    convert(ints, through, shorts, COUNT);
    for (int i = 0; i < COUNT; i++)
        printf("%g %g %g %d\n", doubles[i], floats[i], through[i], ints[i]);
    printf("%g\n", sum(uneven, COUNT));
    return 0;
}
