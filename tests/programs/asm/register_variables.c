// A global register variable lives in its register, and a local one is there as an operand.
#include "../check.h"
#include "instructions.h"

#if defined __x86_64__
#define SP "rsp"
register long counter __asm__("r12");
register const char *cursor __asm__("%r15");
#define FIRST "r10"
#define SECOND "r8"
#define ADD_SECOND_TO_FIRST ADD(%%r10, %%r8)
#define READ_COUNTER MOVE(%0, %%r12)
#define DOUBLE_COUNTER ADD(%%r12, %%r12)
#define READ_SP MOVE(%0, %%rsp)
#elif defined __aarch64__
#define SP "sp"
register long counter __asm__("x19");
register const char *cursor __asm__("x28");
#define FIRST "x9"
#define SECOND "x3"
#define ADD_SECOND_TO_FIRST ADD(x9, x3)
#define READ_COUNTER MOVE(%0, x19)
#define DOUBLE_COUNTER ADD(x19, x19)
#define READ_SP MOVE(%0, sp)
#else
#define SP "sp"
register long counter __asm__("s2");
register const char *cursor __asm__("s11");
#define FIRST "t1"
#define SECOND "a3"
#define ADD_SECOND_TO_FIRST ADD(t1, a3)
#define READ_COUNTER MOVE(%0, s2)
#define DOUBLE_COUNTER ADD(s2, s2)
#define READ_SP MOVE(%0, sp)
#endif

register char *stack_pointer __asm__(SP);

NOINLINE long locals(long a, long b) {
    register long first __asm__(FIRST) = a;
    register long second __asm__(SECOND) = 20;
    __asm__(ADD_SECOND_TO_FIRST : "+r"(first) : "r"(second));
    __asm__(ADD_SECOND_TO_FIRST : "=r"(first) : "0"(first + b), "r"(second));
    return first;
}

// A function does not restore the register for its caller.
NOINLINE void count(void) { counter++, cursor += 2; }
NOINLINE long identity(long value) { return HIDDEN(value); }

// More values live across calls than there are registers to keep them, and the reserved ones are not taken.
NOINLINE long crowded(void) {
    long a = identity(1), b = identity(2), c = identity(3), d = identity(4), e = identity(5), f = identity(6);
    long g = identity(7), h = identity(8), i = identity(9), j = identity(10), k = identity(11), l = identity(12);
    count();
    return a * b + c * d + e * f + g * h + i * j + k * l;
}

NOINLINE void globals(void) {
    long seen;
    counter = 5, cursor = "abcdef";
    count();
    CHECK(counter++ == 6 && *cursor == 'c');
    CHECK(crowded() == 322 && counter == 8 && *cursor == 'e');
    __asm__ volatile(READ_COUNTER : "=r"(seen) : "r"(counter));
    __asm__ volatile(DOUBLE_COUNTER : "+r"(counter));
    CHECK(seen == 8 && counter == 16);
    __asm__ volatile(SET(%0, 3) : "=r"(counter));
    CHECK((counter *= 2) == 6);
}

static int is_near(const char *a, const char *b) { return (unsigned long)a - (unsigned long)b + 4096 < 8192; }

NOINLINE void stack(void) {
    char here, *seen;
    register char *plain __asm__(SP), *as_output __asm__(SP);
    __asm__ volatile(READ_SP : "=r"(seen), "+r"(stack_pointer));
    __asm__("" : "=r"(as_output));
    CHECK(is_near(&here, seen) && is_near(stack_pointer, seen) && is_near(plain, seen) && is_near(as_output, seen));
#ifdef __riscv
    register void *thread __asm__("tp");
    void *expected;
    __asm__("mv %0, tp" : "=r"(expected));
    CHECK(thread == expected);
#endif
}

int main(void) {
    // The C library expects to find these as it left them.
    long old_counter = counter;
    const char *old_cursor = cursor;
    CHECK(locals(HIDDEN(1), HIDDEN(2)) == 43);
    globals();
    stack();
    counter = old_counter, cursor = old_cursor;
}
