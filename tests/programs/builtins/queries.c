// The builtins that are answered while compiling, and the truthfulness of the __has_ tests.
#include "../check.h"

#if !__has_builtin(__builtin_clzll) || !__has_builtin(__builtin_memcpy) || !__has_builtin(__sync_fetch_and_add)
#error a builtin is denied
#endif
#if !__has_attribute(cleanup) || !__has_attribute(__packed__) || __has_attribute(no_such) || __has_builtin(__builtin_no_such)
#error an answer is wrong
#endif

_Static_assert(__builtin_clz(1) == 31 && __builtin_ctzl(1L << 40) == 40 && __builtin_popcountll(-1) == 64, "");
_Static_assert(__builtin_ffs(0) == 0 && __builtin_ffs(12) == 3 && __builtin_clrsb(-2) == 30 && __builtin_parity(7), "");
_Static_assert(__builtin_bswap16(0x1234) == 0x3412 && __builtin_strlen("four") == 4 && __builtin_abs(-3) == 3, "");
static int signs[] = {__builtin_signbit(-0.0L) != 0, __builtin_isinf_sign(-__builtin_inff()), __builtin_isnan(__builtin_nan(""))};

struct { char head[6], tail[10]; } object;

int main(void) {
    int calls = 0;
    CHECK(signs[0] == 1 && signs[1] == -1 && signs[2] == 1);
    CHECK(__builtin_constant_p(2 * 3.5) && __builtin_constant_p("text") && !__builtin_constant_p(calls++) && calls == 0);
    CHECK(__builtin_object_size(object.head + 2, 0) == 14 && __builtin_object_size(&object.head[2], 1) == 4);
    CHECK(__builtin_object_size(HIDDEN(&object), 0) == -1ul && __builtin_object_size(HIDDEN(&object), 2) == 0);
    CHECK(__builtin_classify_type(1.0) == 8 && __builtin_classify_type(&calls) == 5);
    CHECK(__builtin_fpclassify(0, 1, 2, 3, 4, HIDDEN(0x1p-1040)) == 3 && __builtin_fabsl(HIDDEN(-2.5L)) == 2.5);
    CHECK(__builtin_copysignl(HIDDEN(3.0L), -0.0L) == -3 && __builtin_bswap128(HIDDEN((__int128)1)) >> 120 == 1);
}
