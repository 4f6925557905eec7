// Tables, bit tests and searches, at the ends of each type and just outside each cluster.
#include "../check.h"

#define CASES(F) \
    F(-0x7fffffffffffffff - 1, 1) F(-1000, 2) F(-3, 3) F(1, 4) F(2, 5) F(3, 6) F(5, 7) F(6, 8) F(9, 4) \
    F(500, 9) F(502, 9) F(510, 9) F(563, 9) F(564, 10) F(0x100000001, 11) \
    F(0x7ffffffffffffffa, 12) F(0x7ffffffffffffffb, 13) F(0x7ffffffffffffffc, 14) F(0x7ffffffffffffffe, 15) \
    F(0x7fffffffffffffff, 16)
#define BYTES(F) F(-128, 1) F(-127, 2) F(-126, 3) F(-124, 4) F(-120, 5) F(0, 6) F(' ', 7) F('\t', 7) F('\n', 7) F(127, 8)

#define CASE(value, result) case value: seen = result; break;
#define TEST(value, result) x == value ? result:
#define VALUE(value, result) value,

static volatile int seen;

NOINLINE static void on_long(long x) {
    switch (x) { CASES(CASE) default: seen = 0; }
}

NOINLINE static void on_byte(signed char x) {
    switch (x) { BYTES(CASE) default: seen = 0; }
}

NOINLINE static void on_known(unsigned x) {
    switch (x) { CASE(2, 1) CASE(3, 2) CASE(4, 3) CASE(6, 4) CASE(7, 5) CASE(90, 6) default: __builtin_unreachable(); }
}

int main(void) {
    static const long values[] = {CASES(VALUE)};
    for (unsigned i = 0; i < sizeof values / sizeof *values; i++)
        for (long distance = -70; distance <= 70; distance++)
            for (unsigned long high = 0; high < 2; high++) {
                long x = (unsigned long)values[i] + distance + (high << 32);
                on_long(x);
                CHECK(seen == (CASES(TEST) 0));
            }
    for (int x = -128; x < 128; x++) {
        on_byte(x);
        CHECK(seen == (BYTES(TEST) 0));
    }
    static const unsigned known[] = {2, 3, 4, 6, 7, 90};
    for (int i = 0; i < 6; i++) {
        on_known(HIDDEN(known[i] + 0));
        CHECK(seen == i + 1);
    }
}
