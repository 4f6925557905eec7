// targets: riscv64
// Inline assembly with each kind of operand.
#include "../check.h"

__asm__(".text\n.globl twice\n.type twice, @function\ntwice: addw a0, a0, a0\nret\n");
int twice(int);

static long write_bytes(long file, const char *bytes, long count) {
    register long a0 __asm__("a0") = file, a2 __asm__("a2") = count, a7 __asm__("a7") = 64;
    register const char *a1 __asm__("a1") = bytes;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

int main(void) {
    CHECK(twice(21) == 42 && write_bytes(-1, "x", 1) == -9);
    __asm__ volatile("fence rw, rw" ::: "memory");

    int cell = 4, old;
    long negative;
    __asm__ volatile("amoadd.w %0, %2, %1" : "=r"(old), "+A"(cell) : "r"(6));
    __asm__("addi %0, %1, %2" : "=r"(negative) : "r"(-1), "I"(-30));
    CHECK(old == 4 && cell == 10 && negative == -31);
    __asm__("sw %z1, %0" : "=m"(cell) : "J"(0));
    CHECK(cell == 0);

    double root;
    float half;
    __asm__("fsqrt.d %0, %1" : "=f"(root) : "f"(HIDDEN(49.0)));
    __asm__("fmul.s %0, %1, %2" : "=f"(half) : "f"(3.0f), "f"(0.5f));
    CHECK(root == 7 && half == 1.5f);

    long sum = 0;
    for (long i = 0; i < HIDDEN(10); i++) {
        __asm__ volatile("li a0, 0; li a1, 0; li s1, 0; fmv.d.x fa0, zero" ::: "a0", "x11", "s1", "fa0");
        sum += i * root;
    }
    CHECK(sum == 315);
}
