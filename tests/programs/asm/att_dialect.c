// By default a template takes its first dialect, and `%` makes a brace or a bar plain.
// targets: x86_64
#include "../check.h"

int main(void) {
    long x = HIDDEN(10l);
    __asm__("sub{q %1, %0| %0, %1}; add{q} {$(1 %| 2), %0|%0, 0}" : "+r"(x) : "r"(4l) : "cc");
    CHECK(x == 9);
    __asm__("movq $'%{', %0" : "=r"(x));
    CHECK(x == '{');
    __asm__(".intel_syntax noprefix; mov rax, 5; .att_syntax" : "=a"(x));
    CHECK(x == 5);
}
