// Which operands may share a register, which must, and which must not.
#include "../check.h"
#include "instructions.h"

NOINLINE long early_clobber(long a, long b) {
    long sum;
    __asm__(SET(%0, 100) ADD(%0, %1) ADD(%0, %2) : "=&r"(sum) : "r"(a), "r"(b));
    return sum;
}

NOINLINE long early_clobber_of_an_equal_value(long a) {
    __asm__(ADD(%0, %1) ADD(%0, %1) : "+&r"(a) : "r"(a));
    return a;
}

NOINLINE long early_clobber_beside_an_address(long *cells) {
    long sum;
    __asm__(LOAD(%0, %2) LOAD(%1, %3) ADD(%0, %1) : "=&r"(sum), "=r"(cells) : "m"(cells[0]), "m"(cells[1]));
    return sum;
}

NOINLINE long tied_input_lives_on(long a, long b) {
    long sum;
    __asm__(ADD(%0, %2) : "=r"(sum) : "0"(a), "r"(b));
    return sum * 100 + a;
}

NOINLINE long one_value_tied_twice(long a) {
    long first, second;
    __asm__(ADD(%[first], %[first]) : [first] "=r"(first), [second] "=r"(second) : "[first]"(a), "[second]"(a));
    return first * 100 + second;
}

NOINLINE long crossed_ties(long a, long b) {
    __asm__("nop" : "=r"(a), "=r"(b) : "1"(a), "0"(b));
    return a * 100 + b;
}

NOINLINE long commutative(long a, long b) {
    long sum;
    __asm__(ADD(%0, %2) : "=r"(sum) : "%0"(a), "r"(b));
    return sum * 100 + a;
}

NOINLINE long unused_outputs(long a) {
    long kept, first, second;
    __asm__(MOVE(%0, %3) SET(%1, 1) SET(%2, 2) : "=r"(kept), "=r"(first), "=r"(second) : "r"(a));
    return kept + a;
}

NOINLINE long alternatives(long a, long *cell) {
#ifdef __x86_64__
    __asm__("addq %1, %0" : "+r,m"(a) : "m,r"(*cell));
    __asm__("addq %1, %0" : "+m,r"(*cell) : "er,m"(a));
    __asm__("addq %2, %0" : "=r,m"(a) : "0,0"(a), "rm,e"(5l));
#else
    __asm__(ADD(%0, %1) : "+r,r"(a) : "I,r"(*cell));
    __asm__(ADD(%0, %1) : "+r,r"(*cell) : "I,r"(a));
    __asm__(ADD(%0, %2) : "=r,r"(a) : "0,0"(a), "I,r"(5l));
#endif
    return a;
}

NOINLINE long other_places(long a) {
    struct { long field : 20, next : 20; } bits = {3, 4};
    struct { _Alignas(8) int low; int high; } pair = {1, 2};
    volatile long cell = 5;
    __asm__(ADD(%0, %2) ADD(%1, %2) : "+&r"(pair), "+&r"(cell) : "r"(a));
    __asm__("nop" : "=r"(bits.field) : "0"(bits.next));
    return bits.field * 1000 + pair.low * 100 + pair.high * 10 + cell;
}

NOINLINE long thirteen_inputs(const long *v) {
    long sum = v[0];
    __asm__(ADD(%0, %1) ADD(%0, %2) ADD(%0, %3) ADD(%0, %4) ADD(%0, %5) ADD(%0, %6) ADD(%0, %7) ADD(%0, %8)
            ADD(%0, %9) ADD(%0, %10) ADD(%0, %11) ADD(%0, %12) ADD(%0, %13)
            : "+&r"(sum)
            : "r"(v[1]), "r"(v[2]), "r"(v[3]), "r"(v[4]), "r"(v[5]), "r"(v[6]), "r"(v[7]), "r"(v[8]), "r"(v[9]),
              "r"(v[10]), "r"(v[11]), "r"(v[12]), "r"(v[13]));
    return sum + v[13];
}

NOINLINE void thirteen_updates(long *v) {
    __asm__(ADD(%1, %0) ADD(%2, %1) ADD(%3, %2) ADD(%4, %3) ADD(%5, %4) ADD(%6, %5) ADD(%7, %6) ADD(%8, %7)
            ADD(%9, %8) ADD(%10, %9) ADD(%11, %10) ADD(%12, %11)
            : "+r"(v[0]), "+r"(v[1]), "+r"(v[2]), "+r"(v[3]), "+r"(v[4]), "+r"(v[5]), "+r"(v[6]), "+r"(v[7]),
              "+r"(v[8]), "+r"(v[9]), "+r"(v[10]), "+r"(v[11]), "+r"(v[12]));
}

int main(void) {
    long one = HIDDEN(1l), two = HIDDEN(2l), v[14];
    for (int i = 0; i < 14; i++) v[i] = i + one;
    CHECK(early_clobber(one, two) == 103);
    CHECK(early_clobber_of_an_equal_value(two) == 6);
    CHECK(early_clobber_beside_an_address(v) == 3);
    CHECK(tied_input_lives_on(one, two) == 301);
    CHECK(one_value_tied_twice(two) == 402);
    CHECK(crossed_ties(one, two) == 201);
    CHECK(commutative(one, two) == 301);
    CHECK(unused_outputs(7 * one) == 14);
    long cell = 10;
    CHECK(alternatives(one, &cell) == 16 && cell == 21);
    CHECK(other_places(two) == 4327);
    CHECK(thirteen_inputs(v) == 105 + 14);
    thirteen_updates(v);
    for (int i = 0; i < 13; i++) CHECK(v[i] == (i + 1) * (i + 2) / 2);
}
