// More values than registers, round loops and calls.
#include "../check.h"

#define TWENTY(F) \
    F(0) F(1) F(2) F(3) F(4) F(5) F(6) F(7) F(8) F(9) F(10) F(11) F(12) F(13) F(14) F(15) F(16) F(17) F(18) F(19)

static int calls;
NOINLINE static long disturb(long x) {
    char text[32];
    int snprintf(char *, unsigned long, const char *, ...);
    calls += snprintf(text, sizeof text, "%g", x * 0.5) > 0;
    return x ^ 5;
}

// The same work, on variables and on memory.
#define WORK(n, r) \
    for (int round = 0; round < rounds; round++) { \
        for (int i = 0; i < 3; i++) { \
            TWENTY(STEP_##n) \
            if (__builtin_expect(round == 2 && i == 1, 0)) n(3) += disturb(n(7)); \
        } \
        n(0) += disturb(n(19)); \
        unsigned long first = n(1); \
        n(1) = n(2), n(2) = n(4), n(4) = first; \
        for (int i = 0; i < 4; i++) n(5) += n(6) >> i, r(5) += r(6); \
    } \
    unsigned long total = 0; \
    TWENTY(SUM_##n) \
    return total;

#define DECLARE(k) unsigned long n##k = seed + k; double r##k = k;
#define VARIABLE(k) n##k
#define REAL_VARIABLE(k) r##k
#define STEP_VARIABLE(k) n##k = n##k * 3 + (n0 >> (k & 7)) + (unsigned)n9 / (k + 1u + i); r##k += r3 * 0.25 - i;
#define SUM_VARIABLE(k) total = total * 31 + n##k + (long)r##k;
NOINLINE static unsigned long in_variables(int rounds, long seed) {
    TWENTY(DECLARE)
    WORK(VARIABLE, REAL_VARIABLE)
}

#define FILL(k) cells[k] = seed + k, reals[k] = k;
#define CELL(k) cells[k]
#define REAL_CELL(k) reals[k]
#define STEP_CELL(k) \
    cells[k] = cells[k] * 3 + (cells[0] >> (k & 7)) + (unsigned)cells[9] / (k + 1u + i); reals[k] += reals[3] * 0.25 - i;
#define SUM_CELL(k) total = total * 31 + cells[k] + (long)reals[k];
NOINLINE static unsigned long in_memory(int rounds, long seed) {
    volatile unsigned long cells[20];
    volatile double reals[20];
    TWENTY(FILL)
    WORK(CELL, REAL_CELL)
}

int main(void) {
    for (int rounds = 0; rounds < 6; rounds++)
        CHECK(in_variables(rounds, HIDDEN(rounds * 77)) == in_memory(rounds, rounds * 77));
    CHECK(calls == 36);
}
