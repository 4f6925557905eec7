/* The fast Fourier transform, there and back, on an array of structs. */
#include "kernel.h"
#include <math.h>

typedef struct { double re, im; } Complex;

static Complex times(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static void reorder(Complex *data, unsigned count) {
    for (unsigned i = 1, j = 0; i < count; i++) {
        unsigned bit = count >> 1;
        for (; j & bit; bit >>= 1)
            j ^= bit;
        j |= bit;
        if (i < j) {
            Complex kept = data[i];
            data[i] = data[j];
            data[j] = kept;
        }
    }
}

static void transform(Complex *data, unsigned count, const Complex *roots) {
    reorder(data, count);
    for (unsigned half = 1; half < count; half *= 2)
        for (unsigned start = 0, stride = count / half / 2; start < count; start += 2 * half)
            for (unsigned k = 0; k < half; k++) {
                Complex even = data[start + k], odd = times(data[start + k + half], roots[k * stride]);
                data[start + k] = (Complex){even.re + odd.re, even.im + odd.im};
                data[start + k + half] = (Complex){even.re - odd.re, even.im - odd.im};
            }
}

int main(int argc, char **argv) {
    enum { COUNT = 2048 };
    static Complex signal[COUNT], roots[COUNT / 2];
    for (int k = 0; k < COUNT / 2; k++)
        roots[k] = (Complex){cos(2 * M_PI * k / COUNT), -sin(2 * M_PI * k / COUNT)};
    for (int round = rounds(argc, argv, 6000); round > 0; round--) {
        for (int i = 0; i < COUNT; i++)
            signal[i] = (Complex){random_below(100), 0};
        transform(signal, COUNT, roots);
        for (int i = 0; i < COUNT; i++)
            signal[i] = times(signal[i], signal[i]);
        transform(signal, COUNT, roots);
        record((int64_t)(signal[round % COUNT].re / COUNT + 0.5));
    }
    return finish();
}
