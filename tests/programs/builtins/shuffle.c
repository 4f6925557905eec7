// Rearranging and converting the lanes of vectors.
#include "../check.h"

typedef int ints __attribute__((vector_size(16)));
typedef int pair __attribute__((vector_size(8)));
typedef float floats __attribute__((vector_size(16)));

int main(void) {
    ints low = {HIDDEN(10), 11, 12, 13}, high = low + 4, mask = {HIDDEN(7), 0, 9, 2};
    ints one = __builtin_shuffle(low, mask), two = __builtin_shuffle(low, high, mask);
    CHECK(one[0] == 13 && one[2] == 11 && two[0] == 17 && two[1] == 10 && two[2] == 11);
    pair ends = __builtin_shufflevector(low, high, 7, 0);
    CHECK(ends[0] == 17 && ends[1] == 10 && __builtin_convertvector(low, floats)[3] == 13.0f);
}
