// Operands on the x87's stack. Each case runs more often than the stack is deep, to show that it stays level.
// targets: x86_64
#include "../check.h"

NOINLINE long double absolute(long double x) { __asm__("fabs" : "+t"(x)); return x; }
NOINLINE double root(double x) { __asm__("fsqrt" : "=t"(x) : "0"(x)); return x; }
NOINLINE float nearest(float x) { __asm__("frndint" : "+t"(x)); return x; }
NOINLINE long double one(void) { long double x; __asm__("fld1" : "=t"(x)); return x; }

NOINLINE long to_integer(long double x) {
    long result;
    __asm__("fistpll %0" : "=m"(result) : "t"(x) : "st");
    return result;
}

NOINLINE int to_integer_and_keep(long double x) {
    int result;
    __asm__("fistl %0" : "=m"(result) : "t"(x));
    return result + (int)x;
}

NOINLINE long double modulo(long double x, long double y) {
    unsigned short status;
    do __asm__("fprem; fnstsw %%ax" : "+t"(x), "=a"(status) : "u"(y));
    while (status & 0x400);
    return x;
}

NOINLINE long double times_logarithm(long double x, long double y) {
    long double result;
    __asm__("fyl2x" : "=t"(result) : "0"(x), "u"(y) : "st(1)");
    return result;
}

NOINLINE long double split(long double x) {
    long double significand, exponent;
    __asm__("fxtract" : "=t"(significand), "=u"(exponent) : "0"(x));
    return exponent * 10 + significand;
}

NOINLINE long double swapped(long double x, long double y) {
    __asm__("fxch" : "+t"(x), "+u"(y));
    return x - y;
}

NOINLINE double anywhere(double x, double y, float z) {
    __asm__("fadd %1, %0; fmul %2, %0" : "+&t"(x) : "f"(y), "f"(z));
    return x;
}

NOINLINE int is_above(long double x, long double y) {
    int above;
    __asm__("fucomip %2, %1" : "=@cca"(above) : "t"(x), "u"(y) : "st");
    return above;
}

NOINLINE long double in_memory(long double x) {
    long double doubled;
    __asm__("fldt %1; fadd %%st(0); fstpt %0" : "=m"(doubled) : "m"(x) : "st(7)");
    __asm__ volatile("fninit" : : : "st", "st(1)", "st(2)", "st(3)", "st(4)", "st(5)", "st(6)", "st(7)");
    return doubled + x;
}

int main(void) {
    for (int round = 0; round < 20; round++) {
        CHECK(absolute(HIDDEN(-2.5L)) == 2.5L && root(HIDDEN(6.25)) == 2.5 && nearest(HIDDEN(2.5f)) == 2);
        CHECK(one() == 1 && to_integer(HIDDEN(1e18L)) == 1000000000000000000);
        CHECK(to_integer_and_keep(HIDDEN(2.75L)) == 5 && modulo(HIDDEN(0x1p200L), 3) == 1);
        CHECK(times_logarithm(HIDDEN(8.0L), 5) == 15 && split(HIDDEN(12.0L)) == 31.5L);
        CHECK(swapped(HIDDEN(1.0L), 5) == 4 && anywhere(HIDDEN(1.0), 2, 4) == 12);
        CHECK(is_above(HIDDEN(2.0L), 1) && !is_above(HIDDEN(1.0L), 2));
    }
    CHECK(in_memory(HIDDEN(1.5L)) == 4.5L);
}
