// targets: x86_64
// Inline assembly with each kind of operand.
#include "../check.h"

__asm__(".text\n.globl twice\n.type twice, @function\ntwice: leal (%rdi,%rdi), %eax\nret\n"
        ".data\nfrom_the_top: .long 77\n");
int twice(int);
extern int from_the_top;
static int counter = 5;

static long write_bytes(long file, const char *bytes, long count) {
    long result;
    __asm__ volatile("syscall" : "=a"(result) : "0"(1L), "D"(file), "S"(bytes), "d"(count) : "rcx", "r11", "memory");
    return result;
}

static inline unsigned long select_below(unsigned long x, unsigned long limit, unsigned long other) {
    __asm__("cmp{q} {%[limit], %[x]|%[x], %[limit]}\n\tjb .Lkeep%=\n\tmov %[other], %[x]\n.Lkeep%=:"
            : [x] "+r"(x)
            : [limit] "rm"(limit), [other] "r"(other)
            : "cc");
    return x;
}

int main(void) {
    CHECK(twice(21) == 42 && from_the_top == 77);
    CHECK(write_bytes(-1, "x", 1) == -9);
    CHECK(select_below(3, 5, 9) == 3 && select_below(7, 5, 9) == 9);

    unsigned leaves, b, c, d, low, high;
    __asm__("cpuid" : "=a"(leaves), "=b"(b), "=c"(c), "=d"(d) : "a"(0), "c"(0));
    CHECK(leaves >= 1 && b != 0);
    __asm__ volatile("rdtsc" : "=a"(low), "=d"(high));
    CHECK((low | high) != 0);
    __asm__ volatile("mfence; pause" ::: "memory");

    unsigned long upper, lower;
    __asm__("mulq %3" : "=a"(lower), "=d"(upper) : "0"(1ul << 63), "rm"(6ul));
    CHECK(upper == 3 && lower == 0);

    int old = 10;
    __asm__ volatile("lock xaddl %0, %1" : "+r"(old), "+m"(counter));
    CHECK(old == 5 && counter == 15);
    __asm__("addl %1, %0" : "+m"(counter) : "i"(100));
    __asm__("leal %c1(%q0), %0" : "+r"(old) : "n"(7));
    CHECK(counter == 115 && old == 12);

    unsigned first = 1, second;
    __asm__("lea (%q0,%q2), %1; bswap %0" : "+r"(first), "=&r"(second) : "r"(old));
    CHECK(first == 1 << 24 && second == 13 && old == 12);

    unsigned short pair = 0x1234;
    __asm__("xchgb %b0, %h0" : "+Q"(pair));
    CHECK(pair == 0x3412);

    double root;
    __asm__("sqrtsd %1, %0" : "=x"(root) : "xm"(HIDDEN(49.0)));
    CHECK(root == 7);

    register long tenth __asm__("r10") = 8;
    long copied;
    _Bool carries;
    __asm__("movq %%r10, %0" : "=r"(copied) : "r"(tenth));
    __asm__("addq $-1, %0" : "+r"(copied), "=@ccc"(carries));
    CHECK(copied == 7 && carries);

    // What is live round a statement survives its clobbers.
    long sum = 0;
    for (long i = 0; i < HIDDEN(10); i++) {
        __asm__ volatile("xorl %%eax, %%eax; xorl %%ebx, %%ebx; xorl %%ecx, %%ecx; xorl %%edx, %%edx; pxor %%xmm0, %%xmm0"
                         ::: "rax", "rbx", "ecx", "%rdx", "xmm0");
        __asm__ volatile(".p2align 5");
        sum += i * root;
    }
    CHECK(sum == 315);
}
