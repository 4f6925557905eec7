// A bit-field's value keeps the field's width through statement expressions, commas and conditionals.
#include "../check.h"

#define KIND(value) _Generic(value, int: 'i', unsigned: 'u', unsigned char: 'c', unsigned long: 'l', default: '?')

struct { unsigned small : 3, whole : 32; unsigned long wide : 40, byte : 8; long negative : 5; } s = {1, 1, 1, 1, -1};

int main(void) {
    CHECK(({ s.small; }) - 2 < 0 && ({ s.whole++; s.small; }) - 2 < 0 && ({ ({ s.small; }); }) - 2 < 0);
    CHECK((unsigned)({ s.small; }) - 2 > 0 && KIND(({ s.negative; }) + 0) == 'i');
    CHECK(({ s.wide; }) - 2 == 0xffffffffff);
    CHECK((s.small ? s.wide : s.wide) - 2 == 0xffffffffff && (s.wide ?: 0) - 2 == 0xffffffffff);
    CHECK((s.small ? s.wide : 0ul) - 2 == -1ul && (s.whole ? s.small : s.small) - 2 < 0);

    CHECK(sizeof({ s.whole++; s.small; }) == 1 && sizeof(s.small = 1) == 1 && sizeof(s.wide + 0) == 8);
    CHECK(KIND(s.small) == '?' && KIND(s.whole) == 'u' && KIND(s.byte) == 'c' && KIND(s.wide) == '?');
    __auto_type copy = ({ s.whole++; s.small; });
    CHECK(copy - 2 < 0);
}
