// Each operation at each width and place in a word, with operands whose registers hold more than their own bits.
// flags: -pthread
#include "../check.h"

#define RUBBISH 0x5aa5c33c8ff880f1
#define SEQ __ATOMIC_SEQ_CST

// The value is the low part of a register whose other bits are rubbish.
#define NARROWED(type, value) (type) HIDDEN(with_rubbish(value, sizeof(type)))

static unsigned long with_rubbish(unsigned long value, int size) {
    return size == 8 ? value : RUBBISH << 8 * size | value & (1ul << 8 * size) - 1;
}

#define CHECK_UPDATE(type, name, result)                                     \
    *at = old, CHECK(__atomic_fetch_##name(at, operand, SEQ) == old);        \
    CHECK(*at == (type)(result));                                            \
    *at = old, CHECK(__atomic_##name##_fetch(at, operand, SEQ) == (type)(result)); \
    *at = old, CHECK(__sync_fetch_and_##name(at, operand) == old);           \
    CHECK(*at == (type)(result))

#define DEFINE(name, type)                                                                          \
    NOINLINE static void try_##name(type *at, unsigned long a, unsigned long b) {                   \
        type old = NARROWED(type, a), operand = NARROWED(type, b), seen = old;                      \
        CHECK_UPDATE(type, add, a + b);                                                             \
        CHECK_UPDATE(type, sub, a - b);                                                             \
        CHECK_UPDATE(type, and, a & b);                                                             \
        CHECK_UPDATE(type, or, a | b);                                                              \
        CHECK_UPDATE(type, xor, a ^ b);                                                             \
        CHECK_UPDATE(type, nand, ~(a & b));                                                         \
        __atomic_store_n(at, old, SEQ);                                                             \
        CHECK(__atomic_load_n(at, SEQ) == (type)a);                                                 \
        CHECK(__atomic_exchange_n(at, operand, SEQ) == old && *at == (type)b);                      \
        *at = old;                                                                                  \
        CHECK(__atomic_compare_exchange_n(at, &seen, operand, 0, SEQ, SEQ) && *at == (type)b);      \
        *at = old;                                                                                  \
        CHECK(__sync_bool_compare_and_swap(at, NARROWED(type, a), operand) && *at == (type)b);      \
        *at = old, seen = ~old;                                                                     \
        CHECK(!__atomic_compare_exchange_n(at, &seen, operand, 0, SEQ, SEQ) && seen == old);        \
        CHECK(__sync_val_compare_and_swap(at, NARROWED(type, a + 1), operand) == old && *at == old); \
    }                                                                                               \
    static void test_##name(void) {                                                                 \
        static const long values[] = { 0, 1, -1, 0x7f, -0x80, 0x8000, 0x80000000, 0x123456789abcdef }; \
        for (int place = 0; place < 8; place++)                                                     \
            for (int pair = 0; pair < 64; pair++) {                                                 \
                _Alignas(8) type row[8] = { 9, 9, 9, 9, 9, 9, 9, 9 };                               \
                try_##name(&row[place], values[pair / 8], values[pair % 8]);                        \
                for (int other = 0; other < 8; other++) CHECK(other == place || row[other] == 9);   \
            }                                                                                       \
    }

DEFINE(i8, signed char)
DEFINE(u8, unsigned char)
DEFINE(i16, short)
DEFINE(u16, unsigned short)
DEFINE(i32, int)
DEFINE(u32, unsigned)
DEFINE(i64, long)

int main(void) {
    test_i8(), test_u8(), test_i16(), test_u16(), test_i32(), test_u32(), test_i64();
}
