// Compound assignments, increments, and the values that they give.
#include "../check.h"

static int calls;
static int *counted(int *pointer) { return calls++, pointer; }

int main(void) {
    int x = HIDDEN(10), y;
    CHECK((x += 5) == 15 && (x -= 3) == 12 && (x *= 4) == 48 && (x /= 5) == 9 && (x %= 5) == 4);
    CHECK((x <<= 3) == 32 && (x >>= 1) == 16 && (x |= 3) == 19 && (x &= 6) == 2 && (x ^= 7) == 5);
    CHECK(x++ == 5 && x == 6 && ++x == 7 && x-- == 7 && --x == 5);
    y = x++;
    CHECK(y == 5 && x == 6);
    x = y = x + 1;
    CHECK(x == 7 && y == 7);
    x *= 1.5;
    CHECK(x == 10);

    *counted(&x) += 2;
    (*counted(&x))++;
    CHECK(x == 13 && calls == 2);

    unsigned char byte = HIDDEN(250);
    CHECK((byte += 10) == 4 && (byte -= 5) == 255 && byte++ == 255 && byte == 0);
    CHECK((byte = 0x1234) == 0x34 && (byte /= -2) == 230);
    signed char small = HIDDEN(127);
    CHECK(++small == -128 && (small >>= 1) == -64);

    _Bool flag = HIDDEN(0);
    CHECK(flag++ == 0 && flag++ == 1 && flag == 1 && --flag == 0 && --flag == 1 && (flag += 255) == 1);

    float real = HIDDEN(0.5f);
    CHECK(real++ == 0.5f && real == 1.5f && (real *= 3) == 4.5f);

    long cells[4] = {1, 2, 3, 4}, *p = cells;
    *p++ += 10;
    *++p = 7;
    p -= 2;
    CHECK(p == cells && cells[0] == 11 && cells[2] == 7);
}
