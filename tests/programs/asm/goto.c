// An asm goto jumps to its labels, and its outputs are good on every way out.
#include "../check.h"
#include "instructions.h"

NOINLINE int plain(void) {
    __asm__ goto(JUMP(%l0) : : : : out);
    return 1;
out:
    return 2;
}

static inline int choose(long a, long b) {
    __asm__ inline volatile goto(JUMP_IF_ZERO(%0, %l[first]) JUMP_IF_ZERO(%[b], %l3) : : "r"(a), [b] "r"(b) : "cc" : first, second);
    return 0;
first:
    return 1;
second:
    return 2;
}

// The `+` output counts twice, so the label is number 4.
NOINLINE long with_outputs(long a, long jumps_if_zero) {
    long set;
    __asm__ volatile goto(ADD(%0, %0) SET(%1, 5) JUMP_IF_ZERO(%2, %l4) SET(%1, 6)
                          : "+&r"(a), "=&r"(set) : "r"(jumps_if_zero) : "cc" : jumped);
    return a * 10 + set;
jumped:
    return -(a * 10 + set);
}

NOINLINE long to_memory(long *cell, long a) {
    __asm__ volatile goto(STORE(%0, %1) JUMP_IF_ZERO(%1, %l[zero]) : "=m"(*cell) : "r"(a) : "cc" : zero);
    return *cell + 100;
zero:
    return *cell + 200;
}

NOINLINE long loop(long count) {
    long sum = 0;
again:
    sum += count;
    __asm__ volatile goto(ADD(%0, %1) JUMP_IF_ZERO(%0, %l[done]) JUMP(%l[again]) : "+r"(count) : "r"(-1l) : "cc" : again, done);
    __builtin_unreachable();
done:
    return sum;
}

// Each way into the label brings other values.
NOINLINE long merging(const long *cells, int count) {
    long a = 1, b = 2, c = 3;
    for (int i = 0; i < count; i++) {
        long old = a;
        __asm__ goto(JUMP_IF_ZERO(%0, %l[next]) : : "r"(cells[i]) : "cc" : next);
        a = b, b = c, c = old;
        __asm__ goto(JUMP_IF_ZERO(%0, %l[next]) : : "r"(cells[i] - 1) : "cc" : next);
        c += 10;
    next:
        a += i;
    }
    return a * 10000 + b * 100 + c;
}

NOINLINE int to_the_next_statement(long a) {
    __asm__ goto(JUMP_IF_ZERO(%0, %l[next]) : : "r"(a) : "cc" : next);
next:
    __asm__ goto("" : : : : never);
    return 1;
never:
    return 2;
}

#define IS_ZERO(value) \
    ({ \
        __label__ zero, done; \
        int is_zero = 0; \
        __asm__ goto(JUMP_IF_ZERO(%0, %l[zero]) : : "r"((long)(value)) : "cc" : zero); \
        goto done; \
    zero: \
        is_zero = 1; \
    done: \
        is_zero; \
    })

// The jump is in another section, as that of a fault handler is.
NOINLINE int by_way_of_a_section(void) {
    __asm__ goto(JUMP(1f) ".pushsection .text.fixup, \"ax\"\n1:" JUMP(%l[fixed]) ".popsection" : : : : fixed);
    return 1;
fixed:
    return 2;
}

int main(void) {
    long zero = HIDDEN(0l), one = HIDDEN(1l), cell = 9;
    CHECK(plain() == 2 && choose(one, one) == 0 && choose(zero, one) == 1 && choose(one, zero) == 2);
    CHECK(with_outputs(3 * one, one) == 66 && with_outputs(3 * one, zero) == -65);
    CHECK(to_memory(&cell, one) == 101 && to_memory(&cell, zero) == 200);
    CHECK(loop(100 * one) == 5050);
    CHECK(merging((long[]){0, 1, 2, 0}, 4 * one) == 80113);
    CHECK(to_the_next_statement(zero) == 1 && to_the_next_statement(one) == 1);
    CHECK(IS_ZERO(zero) && !IS_ZERO(one) && by_way_of_a_section() == 2);
}
