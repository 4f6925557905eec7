// The types and values of numbers, characters and strings.
#include "../check.h"

#define HAS_TYPE(value, type) _Generic(value, type: 1, default: 0)

int main(void) {
    CHECK(HAS_TYPE(2147483647, int) && HAS_TYPE(2147483648, long) && HAS_TYPE(0x80000000, unsigned));
    CHECK(HAS_TYPE(0xffffffffffffffff, unsigned long) && HAS_TYPE(1ull, unsigned long long) && HAS_TYPE(1Lu, unsigned long));
    CHECK(HAS_TYPE(1.f, float) && HAS_TYPE(1e0L, long double) && HAS_TYPE(2.0i, _Complex double));
    CHECK(017 == 15 && 0x1.8p1 == 3 && .5e1 == 5 && 0.1f != 0.1 && 0.1L != 0.1);
    CHECK(HAS_TYPE('a', int) && '\377' == (char)255 && u'é' == 0xe9 && U'\U0001F600' == 0x1f600);
    CHECK(sizeof "a\0b" == 4 && sizeof u8"é" == 3 && sizeof u"😀" == 6 && sizeof("a" L"b") == 12);
    CHECK(u"😀"[1] == 0xde00 && "\x41\101"[1] == 'A' && "\1234"[1] == '4');
    CHECK(sizeof __func__ == 5 && __func__[0] == 'm');
}
