// The common constraints and modifiers of AArch64.
// targets: aarch64
#include "../check.h"

static int table[4] = {10, 11, 12, 13};

static void widths(void) {
    long wide;
    int narrow;
    __asm__("add %x0, %x1, %w2, sxtw" : "=r"(wide) : "r"(HIDDEN(1l << 40)), "r"(HIDDEN(-1)));
    CHECK(wide == (1l << 40) - 1);
    __asm__("mov %0, -9" : "=r"(narrow));
    CHECK((long)narrow == -9 && (unsigned long)(unsigned)narrow == 0xfffffff7);
    __asm__("orr %w0, %w1, %w2" : "=r"(narrow) : "rZ"(0), "rZ"(6));
    __asm__("str %x1, %0" : "=m"(wide) : "rZ"(0l));
    CHECK(narrow == 6 && wide == 0);
}

static void immediates(void) {
    long x = HIDDEN(1l);
    __asm__("add %0, %0, %1; sub %0, %0, %n2" : "+r"(x) : "I"(4095), "J"(-7));
    CHECK(x == 4089);
    __asm__("and %w0, %w0, %1; orr %0, %0, %2" : "+r"(x) : "K"(0xf0), "L"(0xff00000000l));
    CHECK(x == 0xff000000f0);
    int word;
    __asm__("mov %w0, %2; mov %1, %3" : "=r"(word), "=r"(x) : "M"(0x12340000), "N"(0x123400000000l));
    CHECK(word == 0x12340000 && x == 0x123400000000);
    __asm__("add %0, %0, %1; add %0, %0, %2" : "+r"(x) : "rI"(5l), "rI"(0x12345l));
    CHECK(x == 0x123400000000 + 5 + 0x12345);
    __asm__("mov %0, #%c1; add %0, %0, %2" : "=r"(x) : "i"(40), "n"(2));
    CHECK(x == 42);
    int *address;
    __asm__("adrp %0, %1; add %0, %0, :lo12:%1" : "=r"(address) : "S"(&table[3]));
    CHECK(address == table + 3);
}

static void memory(void) {
    int value, failed;
    __asm__("1: ldxr %w0, %2; add %w0, %w0, 5; stxr %w1, %w0, %2; cbnz %w1, 1b"
            : "=&r"(value), "=&r"(failed), "+Q"(table[2]));
    CHECK(value == 17 && table[2] == 17);
    long cells[4] = {1, 2, 3, 4}, first, second;
    __asm__("ldp %0, %1, %2" : "=r"(first), "=r"(second) : "Ump"(cells[2]), "m"(cells));
    CHECK(first == 3 && second == 4);
    __asm__("ldar %0, %1" : "=r"(first) : "Q"(cells[HIDDEN(1)]));
    CHECK(first == 2);
    __asm__("prfm pldl1keep, %a1; ldr %0, %a1" : "=r"(first) : "p"(&cells[3]), "m"(cells));
    CHECK(first == 4);
}

static void floats(void) {
    float f = HIDDEN(1.5f);
    double d;
    __asm__("fadd %s0, %s0, %s0; fcvt %d1, %s0" : "+w"(f), "=w"(d));
    CHECK(f == 3 && d == 3);
    __asm__("fmul %d0, %d1, %2.d[0]" : "=w"(d) : "w"(d), "x"(0.5));
    CHECK(d == 1.5);
    long bits = HIDDEN(0x0103l);
    __asm__("cnt %0.8b, %0.8b; addv %b0, %0.8b" : "+w"(bits));
    CHECK(bits == 3);
    long double wide = HIDDEN(2.5L), copy;
    __asm__("str %q1, %0" : "=m"(copy) : "w"(wide));
    CHECK(copy == 2.5L);
    short half;
    __asm__("str %h1, %0" : "=m"(half) : "w"(bits));
    CHECK(half == 3);
}

static void pairs(void) {
    unsigned __int128 x = HIDDEN(-1ul);
    __asm__("adds %0, %0, 1; adc %H0, %H0, xzr" : "+r"(x) : : "cc");
    CHECK(x == (unsigned __int128)1 << 64);
    long low, high;
    __asm__("mov %0, %2; mov %1, %H2" : "=&r"(low), "=&r"(high) : "r"(x + 5));
    CHECK(low == 5 && high == 1);
}

int main(void) {
    widths();
    immediates();
    memory();
    floats();
    pairs();
}
