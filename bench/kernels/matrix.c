/* Dense linear algebra in double precision: a product, then Gaussian elimination. */
#include "kernel.h"
#include <math.h>

static void multiply(int n, double *product, const double *a, const double *b) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            product[i * n + j] = 0;
        for (int k = 0; k < n; k++)
            for (int j = 0; j < n; j++)
                product[i * n + j] += a[i * n + k] * b[k * n + j];
    }
}

static double log_determinant(int n, double *m) {
    double sum = 0;
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            if (fabs(m[i * n + k]) > fabs(m[pivot * n + k]))
                pivot = i;
        for (int j = k; j < n; j++) {
            double kept = m[k * n + j];
            m[k * n + j] = m[pivot * n + j];
            m[pivot * n + j] = kept;
        }
        for (int i = k + 1; i < n; i++) {
            double factor = m[i * n + k] / m[k * n + k];
            for (int j = k; j < n; j++)
                m[i * n + j] -= factor * m[k * n + j];
        }
        sum += log(fabs(m[k * n + k]));
    }
    return sum;
}

int main(int argc, char **argv) {
    for (int round = rounds(argc, argv, 90); round > 0; round--) {
        int n = 140 + round % 20;
        double *a = malloc(3 * n * n * sizeof *a), *b = a + n * n, *product = b + n * n;
        for (int i = 0; i < 2 * n * n; i++)
            a[i] = random_unit() - 0.5;
        multiply(n, product, a, b);
        record((int64_t)(log_determinant(n, product) * 1000));
        free(a);
    }
    return finish();
}
