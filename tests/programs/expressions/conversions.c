// Conversions among integers, floats, pointers and _Bool.
#include "../check.h"

int main(void) {
    long all = HIDDEN(0x1234567889abcdefL);
    CHECK((signed char)all == -17 && (unsigned char)all == 239);
    CHECK((short)all == -12817 && (unsigned short)all == 52719);
    CHECK((long)(int)all == -1985229329 && (long)(unsigned)all == 2309737967);

    CHECK((int)HIDDEN(-2.9) == -2 && (signed char)HIDDEN(-100.5f) == -100);
    CHECK((unsigned char)HIDDEN(250.9) == 250 && (unsigned)HIDDEN(4e9) == 4000000000u);
    CHECK((unsigned long)HIDDEN(1.8e19) == 18000000000000000000u);
    CHECK((double)HIDDEN(~0ul) == 0x1p64 && (float)HIDDEN(~0u) == 0x1p32f);
    CHECK((double)HIDDEN((signed char)-3) == -3 && (float)HIDDEN((unsigned short)65535) == 65535);
    CHECK((float)HIDDEN(0x8000008000000001ul) == 0x1.000002p63f);
    CHECK((float)HIDDEN(0.1) != 0.1 && (double)HIDDEN(0.5f) == 0.5);

    CHECK((_Bool)HIDDEN(256) == 1 && (_Bool)HIDDEN(1L << 40) == 1 && (_Bool)HIDDEN(0.25) == 1);
    CHECK((_Bool)HIDDEN(-0.0) == 0 && (_Bool)HIDDEN(&all) == 1);
    CHECK(!(char)HIDDEN(256) && !(int)HIDDEN(0.5) && !(float)HIDDEN(1e-300));

    CHECK((long *)HIDDEN((unsigned long)&all) == &all);
    CHECK((long)(void *)(long)HIDDEN(-1) == -1);
}
