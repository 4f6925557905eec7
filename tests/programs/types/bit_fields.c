// Bit-fields keep their width and sign, and leave their neighbours alone.
#include "../check.h"

struct flags { int low : 3; unsigned middle : 9; _Bool bit : 1; int : 0; long wide : 40; char after; };
struct __attribute__((packed)) straddling { unsigned head : 5; long body : 63; int tail : 20; };
struct __attribute__((packed)) three_bytes { char before; int value : 23; char after; };
struct widest { unsigned pad : 3; __int128 value : 100; };

int main(void) {
    struct flags f = {.low = -1, .middle = HIDDEN(300), .wide = -2, .after = 9};
    CHECK(f.low == -1 && f.middle == 300 && !f.bit && f.wide == -2);
    CHECK((f.low = HIDDEN(5)) == -3 && (f.middle = HIDDEN(513)) == 1 && (f.bit = HIDDEN(4)) == 1);
    CHECK(f.middle - 2 < 0 && f.middle-- == 1 && --f.middle == 511 && (f.middle += 3) == 2);
    f.low = 3;
    CHECK(f.low++ == 3 && f.low == -4 && (f.low /= 2) == -2);
    f.wide = HIDDEN(0x8000000001);
    CHECK(f.wide == -0x7fffffffff && f.after == 9 && f.middle == 2 && f.bit);

    struct straddling s = {31, 0, -1}, *p = HIDDEN(&s);
    p->body = -0x123456789abcdef;
    CHECK(sizeof s == 11 && p->head == 31 && p->body == -0x123456789abcdef && p->tail == -1);
    p->tail = 0x7abcd;
    p->head = 0;
    CHECK(p->body == -0x123456789abcdef && p->tail == 0x7abcd);

    struct three_bytes t = {1, HIDDEN(-4000000), 2};
    t.value++;
    CHECK(t.before == 1 && t.value == -3999999 && t.after == 2);

    struct widest w = {7, HIDDEN((__int128)-1 << 99)};
    CHECK(w.pad == 7 && w.value >> 98 == -2);

    volatile struct flags v = {0};
    v.middle |= 0x101;
    CHECK(v.middle == 0x101 && v.low == 0);
}
