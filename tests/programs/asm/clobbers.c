// What a statement clobbers holds no operand and no live value, and is saved for the caller if it must be.
#include "../check.h"
#include "instructions.h"

#if defined __x86_64__
#define WRECK "movq $-1, %%rbx; movq $-1, %%r12; movq $-1, %%r13; movq $-1, %%r14; movq $-1, %%r15;" \
              "movq $-1, %%rax; movq $-1, %%rdi; movq $-1, %%rsi; pcmpeqd %%xmm0, %%xmm0; pcmpeqd %%xmm15, %%xmm15;"
#define WRECKED "rbx", "%r12", "r13", "r14", "r15", "eax", "di", "rsi", "xmm0", "xmm15", "cc"
// gcc's numbers for rax, rdx, rcx and rbx.
#define WRECK_NUMBERED "movq $-1, %%rax; movq $-1, %%rdx; movq $-1, %%rcx; movq $-1, %%rbx;"
#define NUMBERED "0", "1", "2", "3"
#elif defined __aarch64__
#define WRECK "mov x19, -1; mov x20, -1; mov x21, -1; mov x22, -1; mov x27, -1; mov x28, -1; mov x30, -1;" \
              "mov x0, -1; mov x1, -1; mov x16, -1; mov x17, -1; movi v0.8b, 255; movi v8.8b, 255; movi v15.8b, 255;"
#define WRECKED "x19", "x20", "w21", "r22", "x27", "x28", "x30", "x0", "x1", "x16", "x17", "v0", "d8", "v15", "cc"
#define WRECK_NUMBERED "mov x0, -1; mov x1, -1; mov x2, -1; mov x19, -1;"
#define NUMBERED "0", "1", "2", "19"
#else
#define WRECK "li s1, -1; li s2, -1; li s3, -1; li s4, -1; li s11, -1; li ra, -1; li a0, -1; li a1, -1; li t0, -1;" \
              "li t5, -1; li t6, -1; fmv.d.x fa0, a0; fmv.d.x fs0, a0; fmv.d.x fs11, a0;"
#define WRECKED "s1", "s2", "x19", "s4", "s11", "ra", "a0", "a1", "t0", "t5", "t6", "fa0", "fs0", "f27"
#define WRECK_NUMBERED "li a0, -1; li a1, -1; li a5, -1; li s1, -1;"
#define NUMBERED "10", "11", "15", "9"
#endif

NOINLINE void leaf(void) { __asm__ volatile(WRECK : : : WRECKED); }

NOINLINE void on_one_path(long wrecks) {
    if (wrecks) __asm__ volatile(WRECK : : : WRECKED);
}

NOINLINE double with_operands(long a, long b, double scale) {
    long sum;
    __asm__(WRECK MOVE(%0, %1) ADD(%0, %2) WRECK : "=&r"(sum) : "r"(a), "r"(b) : WRECKED);
    return (sum + a * b) * scale;
}

NOINLINE long with_memory(long *cell, long a) {
    long value;
    __asm__(WRECK_NUMBERED LOAD(%0, %1) WRECK_NUMBERED : "=r"(value) : "m"(cell[1]) : NUMBERED);
    return value + a + cell[0];
}

NOINLINE long through_a_pointer(void) {
    long cell = 1, before = cell;
#if defined __x86_64__
    __asm__ volatile("movq %1, (%0)" : : "r"(&cell), "r"(20l) : "memory");
#elif defined __aarch64__
    __asm__ volatile("str %1, [%0]" : : "r"(&cell), "r"(20l) : "memory");
#else
    __asm__ volatile("sd %1, 0(%0)" : : "r"(&cell), "r"(20l) : "memory");
#endif
    return before + cell;
}

// The comparison is made once, and its outcome is needed on both sides.
NOINLINE long across_flags(long a, long b) {
    long least = a < b ? a : b;
#if defined __x86_64__
    __asm__ volatile("cmpq %0, %0" : "+r"(least));
#elif defined __aarch64__
    __asm__ volatile("cmp %0, %0" : "+r"(least) : : "cc");
#endif
    return a < b ? least : -least;
}

int main(void) {
    long a = HIDDEN(1l), b = HIDDEN(2l), c = HIDDEN(3l), d = HIDDEN(4l), e = HIDDEN(5l), f = HIDDEN(6l);
    double x = HIDDEN(0.5), y = HIDDEN(0.25);
    long cells[2] = {10, 20};
    for (int round = 0; round < HIDDEN(3); round++) {
        leaf();
        on_one_path(round);
        CHECK(with_operands(b, c, x) == 5.5 && with_memory(cells, d) == 34);
        __asm__ volatile(WRECK : : : WRECKED);
        __asm__ volatile("" : : : WRECKED);
        CHECK(a == 1 && b == 2 && c == 3 && d == 4 && e == 5 && f == 6 && x == 0.5 && y == 0.25);
    }
    CHECK(through_a_pointer() == 21 && across_flags(a, b) == 1);
}
