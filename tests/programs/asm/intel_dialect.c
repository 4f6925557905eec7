// Under -masm=intel a template takes its second dialect, and operands are spelled Intel's way.
// targets: x86_64
// flags: -masm=intel
#include "../check.h"

long global[4] = {1, 2, 3, 4};

int main(void) {
    long x = HIDDEN(10l);
    __asm__("sub{q %1, %0| %0, %1}" : "+r"(x) : "r"(3l) : "cc");
    __asm__("{addq %1, %0|add %0, %1}" : "+r"(x) : "i"(100) : "cc");
    __asm__("add %0, %1; add %0, %2" : "+&r"(x) : "m"(global[1]), "m"(global[HIDDEN(3)]) : "cc");
    CHECK(x == 113);
    char c = -1;
    short s = -1;
    int i = -1;
    __asm__("inc %0; inc %1; inc %2; inc %3" : "+m"(c), "+m"(s), "+m"(i), "+m"(global[0]) : : "cc");
    CHECK(c == 0 && s == 0 && i == 0 && global[0] == 2);
    __asm__("mov eax, %k1; mov %b0, al" : "+r"(x) : "r"(0x105) : "rax");
    CHECK(x == 5);
    double d = HIDDEN(1.5), half = 0.5;
    __asm__("subsd %0, %1" : "+x"(d) : "m"(half));
    CHECK(d == 1);
    __asm__ goto("test %0, %0; jnz %l[out]" : : "r"(x) : "cc" : out);
    return 1;
out:
    __asm__("mov rax, rax");
}
