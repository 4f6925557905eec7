// Builtins with operands that are known only at run time.
#include <limits.h>
#include "../check.h"

int main(void) {
    CHECK(__builtin_clz(HIDDEN(1u)) == 31 && __builtin_clzl(HIDDEN(1ul << 40)) == 23);
    CHECK(__builtin_ctz(HIDDEN(48u)) == 4 && __builtin_ctzll(HIDDEN(1ull << 63)) == 63);
    CHECK(__builtin_popcountl(HIDDEN(~0ul)) == 64 && __builtin_parity(HIDDEN(7u)) == 1);
    CHECK(__builtin_ffs(HIDDEN(0)) == 0 && __builtin_ffs(HIDDEN(8)) == 4);
    CHECK(__builtin_bswap16(HIDDEN(0x1280)) == 0x8012 && __builtin_bswap64(HIDDEN(0x0102ul)) == 0x0201ul << 48);

    int narrow;
    long wide;
    unsigned long natural;
    CHECK(__builtin_add_overflow(HIDDEN(INT_MAX), 1, &narrow) && narrow == INT_MIN);
    CHECK(!__builtin_add_overflow(HIDDEN(INT_MAX), -1, &narrow) && __builtin_sub_overflow(HIDDEN(0), INT_MIN, &narrow));
    CHECK(!__builtin_mul_overflow(HIDDEN(-65536), 32768, &narrow) && __builtin_mul_overflow(HIDDEN(65536), 32768, &narrow));
    CHECK(__builtin_mul_overflow(HIDDEN(LONG_MIN), -1L, &wide) && !__builtin_sub_overflow(HIDDEN(-1L), LONG_MAX, &wide));
    CHECK(__builtin_add_overflow(HIDDEN(~0ul), 2ul, &natural) + natural == 2);
    CHECK(__builtin_sub_overflow(HIDDEN(1ul), 2ul, &natural) && __builtin_mul_overflow(HIDDEN(1ul << 32), 1ul << 32, &natural));

    CHECK(__builtin_expect(HIDDEN(5), 0) == 5 && __builtin_expect(HIDDEN(1) && HIDDEN(2), 0));
    CHECK(!__builtin_expect(!!(HIDDEN(0) || HIDDEN(0)), 1));
    CHECK(__builtin_fabs(HIDDEN(-2.0)) == 2 && __builtin_copysignf(HIDDEN(3.0f), -0.0f) == -3);
    CHECK(__builtin_isnan(HIDDEN(0.0) / 0) && __builtin_isinf(HIDDEN(1.0L) / 0) && __builtin_signbit(HIDDEN(-0.0)));

    int *cursor = &narrow;
    __builtin_prefetch(cursor++);
    CHECK(cursor == &narrow + 1 && __builtin_frame_address(0) && __builtin_return_address(0));
    if (HIDDEN(0)) __builtin_unreachable();
    if (HIDDEN(0)) __builtin_trap();
}
