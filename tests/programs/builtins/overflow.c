// Checked arithmetic on mixed types, against exact results, on constants and at run time.
#include "../check.h"

typedef unsigned __int128 u128;
#define TOP ((u128)1 << 127)

#define EXPECT(operation, left, right, type, overflows, low_bits) do { \
    type known, unknown; \
    CHECK(__builtin_##operation##_overflow(left, right, &known) == overflows && known == (type)(low_bits)); \
    CHECK(__builtin_##operation##_overflow(HIDDEN(left), HIDDEN(right), &unknown) == overflows && unknown == known); \
} while (0)

int main(void) {
    EXPECT(add, 2147483647, 1, int, 1, 0x80000000);
    EXPECT(add, 2147483647, 1, unsigned, 0, 0x80000000);
    EXPECT(add, -1, 1u, unsigned char, 0, 0);
    EXPECT(sub, 0u, 1u, int, 0, -1);
    EXPECT(sub, 0, 1, unsigned long, 1, -1);
    EXPECT(sub, ~0ul, -1, unsigned long, 1, 0);
    EXPECT(mul, 16, 8, signed char, 1, 128);
    EXPECT(mul, ~0u, ~0u, int, 1, 1);
    EXPECT(mul, ~0u, ~0u, unsigned long, 0, 0xfffffffe00000001);
    EXPECT(mul, ~0ul, ~0ul, long, 1, 1);
    EXPECT(mul, 1ul << 63, -1, long, 0, 1ul << 63);
    EXPECT(mul, ~0ul, ~0ul, __int128, 1, 1 - ((u128)1 << 65));
    EXPECT(mul, TOP, -1, __int128, 0, TOP);
    EXPECT(mul, TOP, 2, u128, 1, 0);
    EXPECT(mul, (u128)0, -5, u128, 0, 0);
    EXPECT(add, TOP, TOP, u128, 1, 0);
    EXPECT(add, TOP, -1, __int128, 0, TOP - 1);
    EXPECT(sub, (__int128)TOP, 1, __int128, 1, TOP - 1);
    EXPECT(sub, (u128)3, 5, short, 0, -2);

    struct { int three : 3, one : 1; unsigned five : 5, whole : 32; long forty : 40; unsigned char two : 2; } field = {0};
    CHECK(!__builtin_add_overflow_p(HIDDEN(3), 0, field.three) && __builtin_add_overflow_p(HIDDEN(3), 1, field.three));
    CHECK(!__builtin_sub_overflow_p(HIDDEN(-3), 1, field.three) && __builtin_sub_overflow_p(-4, 1, field.three));
    CHECK(!__builtin_sub_overflow_p(HIDDEN(0), 1, field.one) && __builtin_add_overflow_p(HIDDEN(0), 1, field.one));
    CHECK(!__builtin_mul_overflow_p(HIDDEN(3), 10, field.five) && __builtin_mul_overflow_p(HIDDEN(3), 11, field.five));
    CHECK(!__builtin_add_overflow_p(HIDDEN(~0u), 0, field.whole) && __builtin_add_overflow_p(HIDDEN(~0u), 1, field.whole));
    CHECK(!__builtin_mul_overflow_p(HIDDEN(1 << 19), 1 << 19, field.forty) && __builtin_mul_overflow_p(HIDDEN(1 << 20), 1 << 19, field.forty));
    CHECK(!__builtin_add_overflow_p(HIDDEN(1), 2, field.two) && __builtin_add_overflow_p(HIDDEN(2), 2, field.two));

    long product;
    CHECK(__builtin_smull_overflow(HIDDEN(1L << 32), 1L << 31, &product));
    _Static_assert(__builtin_add_overflow_p(255, 1, (unsigned char)0), "folds to a constant");
}
