// The common constraints and modifiers of RISC-V.
// targets: riscv64
#include "../check.h"

static int table[4] = {10, 11, 12, 13};

static void immediates(void) {
    long x = HIDDEN(1l);
    __asm__("addi %0, %0, %1; slli %0, %0, %2" : "+r"(x) : "I"(-2048), "K"(31));
    CHECK(x == -2047 * (1l << 31));
    __asm__("add%i2 %0, %z1, %2" : "=r"(x) : "rJ"(0), "rI"(5));
    CHECK(x == 5);
    __asm__("add%i2 %0, %z1, %2" : "=r"(x) : "rJ"(x), "rI"(5000));
    CHECK(x == 5005);
    __asm__("li %0, %1; addi %0, %0, %2" : "=r"(x) : "n"(0x123456789l), "i"(1));
    CHECK(x == 0x12345678a);
    int *address;
    __asm__("lla %0, %1" : "=r"(address) : "S"(&table[3]));
    CHECK(address == table + 3);
}

// A register holds a 32-bit value with its sign extended, even an unsigned one.
static void widths(void) {
    long wide;
    __asm__("mv %0, %1" : "=r"(wide) : "r"(HIDDEN(-5)));
    CHECK(wide == -5);
    __asm__("mv %0, %1" : "=r"(wide) : "r"(HIDDEN(0x80000000u)));
    CHECK(wide == -0x80000000l);
    unsigned narrow;
    __asm__("li %0, -9" : "=r"(narrow));
    CHECK((unsigned long)narrow == 0xfffffff7);
}

static void memory(void) {
    int old;
    __asm__("amoadd.w %0, %2, %1" : "=r"(old), "+A"(table[2]) : "r"(5));
    CHECK(old == 12 && table[2] == 17);
    long cells[600] = {1, 2, 3, [599] = 4}, value, failed;
    __asm__("1: lr.d %0, %2; addi %0, %0, 1; sc.d %1, %0, %2; bnez %1, 1b"
            : "=&r"(value), "=&r"(failed), "+A"(cells[HIDDEN(2)]));
    CHECK(value == 4 && cells[2] == 4);
    __asm__("ld %0, %2; sd %z3, %1" : "=&r"(value), "=m"(cells[0]) : "m"(cells[599]), "rJ"(0));
    CHECK(value == 4 && cells[0] == 0);
}

static void floats(void) {
    float f = HIDDEN(1.5f);
    double d;
    __asm__("fadd.s %0, %0, %0; fcvt.d.s %1, %0" : "+f"(f), "=f"(d));
    CHECK(f == 3 && d == 3);
    __asm__("fmadd.d %0, %1, %2, %3" : "=f"(d) : "f"(d), "f"(2.0), "f"(0.5));
    long bits;
    __asm__("mv %0, %1" : "=r"(bits) : "r"(d));
    CHECK(d == 6.5 && bits == 0x401a000000000000);
}

int main(void) {
    immediates();
    widths();
    memory();
    floats();
}
