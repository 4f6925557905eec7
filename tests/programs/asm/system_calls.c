// System calls as a C library makes them. A statement has no frame of its own for a vfork child to overwrite.
#include "../check.h"
#include <signal.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static inline __attribute__((always_inline)) long call(long number, long a, long b, long c, long d, long e, long f) {
#if defined __x86_64__
    register long r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = f;
    __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9) : "rcx", "r11", "memory");
    return number;
#elif defined __aarch64__
    register long x8 __asm__("x8") = number, x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c;
    register long x3 __asm__("x3") = d, x4 __asm__("x4") = e, x5 __asm__("x5") = f;
    __asm__ volatile("svc 0" : "=r"(x0) : "r"(x8), "0"(x0), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5) : "memory", "cc");
    return x0;
#else
    register long a7 __asm__("a7") = number, a0 __asm__("a0") = a, a1 __asm__("a1") = b, a2 __asm__("a2") = c;
    register long a3 __asm__("a3") = d, a4 __asm__("a4") = e, a5 __asm__("a5") = f;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5) : "memory");
    return a0;
#endif
}

enum { SHARES_MEMORY = 0x100, SUSPENDS_PARENT = 0x4000 };

NOINLINE void leave_as_child(void) {
    volatile char room[512];
    for (int i = 0; i < 512; i++) room[i] = 0;
    _exit(7);
}

NOINLINE int status_of_child(void) {
#ifdef SYS_vfork
    long child = call(SYS_vfork, 0, 0, 0, 0, 0, 0);
#else
    long child = call(SYS_clone, SHARES_MEMORY | SUSPENDS_PARENT | SIGCHLD, 0, 0, 0, 0, 0);
#endif
    if (child == 0) leave_as_child();
    int status;
    CHECK(waitpid(child, &status, 0) == child);
    return WEXITSTATUS(status);
}

int main(void) {
    CHECK(call(SYS_getpid, 0, 0, 0, 0, 0, 0) == getpid());
    CHECK(call(SYS_close, -1, 0, 0, 0, 0, 0) < 0);
    char *page = (char *)call(SYS_mmap, 0, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK((unsigned long)page < -4096ul);
    int ends[2];
    CHECK(call(SYS_pipe2, (long)ends, 0, 0, 0, 0, 0) == 0);
    CHECK(call(SYS_write, ends[1], (long)"abc", 3, 0, 0, 0) == 3);
    CHECK(call(SYS_read, ends[0], (long)page, 9, 0, 0, 0) == 3 && page[2] == 'c');
    CHECK(status_of_child() == 7);
}
