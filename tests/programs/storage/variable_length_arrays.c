// Variable-length arrays: their sizes, and that every way out of a scope frees them.
#include "../check.h"

NOINLINE static int trace(int n, int matrix[n][n]) {
    int sum = 0;
    for (int i = 0; i < n; i++) sum += matrix[i][i];
    return sum;
}

NOINLINE static void touch(char *bytes, int size) { bytes[0] = bytes[size - 1] = 1; }

static int through_return(int size) {
    char bytes[size];
    touch(bytes, size);
    return bytes[0];
}

int main(void) {
    int n = HIDDEN(3), matrix[n][n], (*row)[n] = matrix;
    typedef long fixed_now[n++];
    CHECK(sizeof matrix == 36 && sizeof *row == 12 && sizeof(fixed_now) == 24 && n == 4);
    for (int i = 0; i < 9; i++) matrix[i / 3][i % 3] = i;
    CHECK(trace(3, matrix) == 12 && (*++row)[1] == 4 && &matrix[2] - row == 1);

    // Any of these would take gigabytes if it leaked.
    int size = HIDDEN(100000), rounds = 0;
    for (int i = 0; i < 30000; i++) {
        char outer[size];
        touch(outer, size);
        if (i % 2) continue;
        for (;;) {
            char inner[size];
            touch(inner, size);
            break;
        }
        through_return(size);
    }
again:;
    char jumped[size];
    touch(jumped, size);
    if (++rounds < 30000) goto again;
    CHECK(matrix[2][2] == 8);
}
