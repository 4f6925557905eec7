// Allocated memory takes the type of each store (C17 6.5p6), so a store of one type may replace one of another.
#include <stdlib.h>
#include <string.h>

#include "../check.h"

struct first { int a; };
struct second { int b; };

NOINLINE float read_as_the_new_type(void *p, void *q) {
    *(int *)p = 1;
    *(float *)q = 2;
    return *(float *)p;
}

NOINLINE int read_as_bytes(void *p, void *q) {
    int bits;
    *(int *)p = 1;
    *(float *)q = 0;
    memcpy(&bits, p, sizeof bits);
    return bits;
}

NOINLINE int read_as_the_new_member(void *p, void *q) {
    ((struct first *)p)->a = 1;
    ((struct second *)q)->b = 2;
    return ((struct second *)p)->b;
}

NOINLINE float read_after_a_join(void *p, void *q, int replaces) {
    *(int *)p = 0;
    if (replaces) *(float *)q = 2;
    return *(float *)p;
}

NOINLINE void store_the_old_value_again(void *p, void *q) {
    *(int *)p = 1;
    *(float *)q = 2;
    *(int *)p = 1;
}

NOINLINE void store_both_in_a_loop(int *p, float *q, int n) {
    for (int i = 0; i < n; i++) {
        *p = i;
        q[i & 1] = 2;
    }
}

NOINLINE int read_ahead_of_the_new_type(float *to, int *from, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++) {
        to[i] = i;
        sum += from[i + 1];
    }
    return sum;
}

NOINLINE void store_ahead_of_the_new_type(int *to, float *ahead, int n) {
    for (int i = 0; i < n; i++) {
        to[i] = i;
        ahead[i + 1] = 2;
    }
}

int main(void) {
    void *memory = malloc(65 * sizeof(int)), *same = HIDDEN(memory);
    CHECK(read_as_the_new_type(memory, same) == 2);
    CHECK(read_as_bytes(memory, same) == 0);
    CHECK(read_as_the_new_member(memory, same) == 2);
    CHECK(read_after_a_join(memory, same, HIDDEN(1)) == 2);
    store_the_old_value_again(memory, same);
    CHECK(*(int *)memory == 1);
    store_both_in_a_loop(memory, same, HIDDEN(3));
    CHECK(*(float *)memory == 2);
    for (int i = 0; i < 65; i++) ((int *)memory)[i] = 1;
    CHECK(read_ahead_of_the_new_type(memory, same, HIDDEN(64)) == 64);
    store_ahead_of_the_new_type(memory, same, HIDDEN(64));
    CHECK(((int *)memory)[2] == 2);
}
