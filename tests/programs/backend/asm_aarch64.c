// targets: aarch64
// Inline assembly with each kind of operand.
#include "../check.h"

__asm__(".text\n.globl twice\n.type twice, %function\ntwice: add w0, w0, w0\nret\n");
int twice(int);

static long write_bytes(long file, const char *bytes, long count) {
    register long x0 __asm__("x0") = file, x2 __asm__("x2") = count, x8 __asm__("x8") = 64;
    register const char *x1 __asm__("x1") = bytes;
    __asm__ volatile("svc 0" : "+r"(x0) : "r"(x1), "r"(x2), "r"(x8) : "memory");
    return x0;
}

int main(void) {
    CHECK(twice(21) == 42 && write_bytes(-1, "x", 1) == -9);
    __asm__ volatile("dmb ish" ::: "memory");

    unsigned reversed;
    int cell = 4, loaded;
    __asm__("rbit %w0, %w1" : "=r"(reversed) : "r"(1));
    __asm__("ldar %w0, %1\n\tadd %w0, %w0, %2" : "=&r"(loaded) : "Q"(cell), "I"(30));
    __asm__("str %w1, %0" : "=m"(cell) : "rZ"(0));
    CHECK(reversed == 0x80000000 && loaded == 34 && cell == 0);

    double root;
    float half;
    __asm__("fsqrt %d0, %d1" : "=w"(root) : "w"(HIDDEN(49.0)));
    __asm__("fmul %s0, %s1, %s2" : "=w"(half) : "w"(3.0f), "w"(0.5f));
    CHECK(root == 7 && half == 1.5f);

    long sum = 0;
    for (long i = 0; i < HIDDEN(10); i++) {
        __asm__ volatile("mov x0, 0; mov x1, 0; mov x19, 0; movi v0.2d, 0" ::: "x0", "w1", "x19", "v0");
        sum += i * root;
    }
    CHECK(sum == 315);
}
