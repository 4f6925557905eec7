// Definitions and calls without prototypes.
// flags: -std=gnu89 -w
#include "../check.h"

double later();

static narrowed(small, real, plain) char small; float real; { return small + real + plain; }

main() {
    char text[16];
    CHECK(narrowed(0x101, 2.5, 3) == 6 && later(1.5f, (short)2) == 3);
    CHECK(sprintf(text, "%.1f", 2.5) == 3 && text[2] == '5');
    return 0;
}

double later(real, count) double real; { return real * count; }
