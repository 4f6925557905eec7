// flags: -ffreestanding -std=c23
// Without the C library, the compiler's own headers describe the integer types.
#include <iso646.h>
#include <limits.h>
#include <stdarg.h>
#include <stdckdint.h>
#include <stddef.h>
#include <stdint.h>

static_assert(INT_MAX == (int)(~0u >> 1) and LLONG_MIN < 0 and ULONG_MAX == ~0ul and LONG_WIDTH == 64);
static_assert((CHAR_MIN < 0) == ((char)-1 < 0) and (WCHAR_MIN < 0) == ((wchar_t)-1 < 0));
static_assert(sizeof(int16_t) == 2 and sizeof(uint_fast32_t) == 8 and UINT32_MAX == (uint32_t)-1);
static_assert(SIZE_MAX == (size_t)-1 and INT64_MIN == -INT64_C(0x7fffffffffffffff) - 1);
static_assert(alignof(max_align_t) == 16 and sizeof(nullptr_t) == 8);

static int first(...) {
    va_list list;
    va_start(list);
    int value = va_arg(list, int);
    va_end(list);
    return value;
}

int main(void) {
    int8_t small;
    return not ckd_add(&small, 100, 100) or ckd_mul(&small, -8, 16) or small != INT8_MIN or first(7) != 7;
}
