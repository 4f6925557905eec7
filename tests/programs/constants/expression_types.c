// The types of expressions, as _Generic and sizeof see them.
#include "../check.h"

#define HAS_TYPE(value, type) _Generic(value, type: 1, default: 0)

struct { unsigned narrow : 31, full : 32; unsigned long long wide : 40; } bits = {1, 1, 1};
const int *to_const;
volatile int *to_volatile;
int (*to_unknown)[], (*to_three)[3];
char small;

int main(void) {
    CHECK(HAS_TYPE(+small, int) && HAS_TYPE(small = 1, char) && HAS_TYPE(small << 1L, int));
    CHECK(HAS_TYPE(1u + 1L, long) && HAS_TYPE(1ul + 1LL, unsigned long long) && HAS_TYPE(1L + 1.f, float));
    CHECK(bits.narrow - 2 < 0 && bits.full - 2 > 0 && (unsigned)bits.narrow - 2 > 0);
    CHECK((0, bits.narrow) - 2 < 0 && (bits.narrow = 1) - 2 < 0);

    // Arithmetic on a wide bit-field wraps at its width, as in gcc.
    CHECK(bits.wide << 39 << 1 == 0 && bits.wide - 2 == 0xffffffffff && -bits.wide == 0xffffffffff);
    CHECK(bits.wide - 2ull == ~0ull && (unsigned long long)bits.wide << 40 != 0);

    CHECK(HAS_TYPE(small ? to_const : to_volatile, const volatile int *));
    CHECK(HAS_TYPE(small ? to_const : (void *)0, const int *) && HAS_TYPE(small ? to_const : (void *)1, const void *));
    CHECK(sizeof *(small ? to_unknown : to_three) == 12 && sizeof(0, *to_three) == sizeof(int *));
    CHECK(HAS_TYPE(*to_const, int) && HAS_TYPE(main, int (*)(void)) && sizeof(void) == 1);
    CHECK(__builtin_types_compatible_p(int[], const int[3]) && !__builtin_types_compatible_p(char, signed char));

    int calls = 0;
    __auto_type first = ++calls ?: 5;
    CHECK(first == 1 && calls == 1 && _Generic(calls++, int: calls) == 1);
    __builtin_choose_expr(sizeof(int) == 4, calls, "unused") = 8;
    CHECK(calls == 8 && __builtin_offsetof(struct { int a, b[9]; }, b[calls]) == 36);
}
