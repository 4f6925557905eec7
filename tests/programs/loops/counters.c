/* Counters at the edges of their types, where a trip count or a wider variable is easy to get wrong. */
#include <limits.h>
#include <stddef.h>
#include <stdio.h>

#define APART __attribute__((noinline)) static

APART int count_up(int from, int to) {
    int trips = 0;
    for (int i = from; i < to; i += 7)
        trips++;
    return trips;
}

APART unsigned count_down(int from, int to) {
    unsigned trips = 0;
    for (int i = from; i >= to; i--)
        trips++;
    return trips;
}

APART unsigned round_the_top(unsigned from, unsigned to) {
    unsigned total = 0;
    for (unsigned i = from; i != to; i++)
        total += 3;
    return total;
}

APART int at_least_once(int from, int to) {
    int i = from, last;
    do
        last = 5 * i;
    while (++i < to);
    return last + i;
}

APART int wrapping_index(const int *table, unsigned char from, int n) {
    int total = 0;
    for (unsigned char i = from; n-- > 0; i++)
        total += table[i];
    return total;
}

APART int wrapping_sum(const int *table, unsigned offset, unsigned from, unsigned to) {
    int total = 0;
    for (unsigned i = from; i < to; i++)
        total += table[i + offset];
    return total;
}

APART size_t find(const int *table, size_t limit, int wanted) {
    const int *at = table;
    for (size_t left = limit; left > 0; left--, at++)
        if (*at == wanted)
            break;
    return at - table;
}

APART int resumed(int rounds) {
    int i = 0, total = 0;
    for (int round = 1; round <= rounds; round++) {
        while (i < 10 * round)
            i += 4;
        total += i;
    }
    return total;
}

APART void spread(char *text, int n) {
    for (int i = 0; i < n; i++)
        text[i + 2] = text[i];
}

APART int accumulate(int *total, const int *values, int n) {
    for (int i = 0; i < n; i++)
        *total += values[i];
    return n ? *total : 0;
}

int main(void) {
    int table[256];
    for (int i = 0; i < 256; i++)
        table[i] = i * i;
    printf("%d %d %d\n", count_up(0, 0), count_up(-3, 12), count_up(INT_MAX - 70, INT_MAX));
    printf("%u %u %u\n", count_down(0, 1), count_down(5, 5), count_down(INT_MIN + 40, INT_MIN + 1));
    printf("%u %u\n", round_the_top(9, 9), round_the_top(UINT_MAX - 2, 4));
    printf("%d %d\n", at_least_once(8, -100), at_least_once(-8, 3));
    printf("%d %d\n", wrapping_index(table, 250, 40), wrapping_sum(table, -100u, 100, 140));
    printf("%zu %d\n", find(table, (size_t)1 << 62 | 1, 81), resumed(5));
    char text[41] = "ab";
    spread(text, 38);
    puts(text);
    printf("%d %d\n", accumulate(NULL, NULL, 0), accumulate(&table[9], table, 20));
    return 0;
}
