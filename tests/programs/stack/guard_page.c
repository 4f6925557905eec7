// However the stack grows, it meets the guard page before anything beyond that is touched.
// flags: -fstack-clash-protection
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "../check.h"

enum { PAGE = 4096, BEYOND = 40 * PAGE, STACK = 3 * PAGE };

static sigjmp_buf faulted;
static char *guard, *volatile fault;

static void on_fault(int number, siginfo_t *information, void *context) {
    fault = information->si_addr;
    siglongjmp(faulted, 1);
}

__attribute__((noipa)) static void touch(volatile char *room) { *room = 1; }

NOINLINE static void large_frame(void) { char room[20 * PAGE]; touch(room); }
NOINLINE static void one_allocation(void) { touch(__builtin_alloca(HIDDEN(20 * PAGE))); }
NOINLINE static void variable_array(void) { char room[HIDDEN(9 * PAGE + 24)]; touch(room); }
NOINLINE static void middling_frames(void) { char room[PAGE + 2000]; middling_frames(); touch(room); }

NOINLINE static void many_allocations(void) {
    char *room = 0;
    for (int i = 0; i < HIDDEN(30); i++) room = __builtin_alloca(HIDDEN(PAGE - 200));
    touch(room);
}

NOINLINE static void variadic_frame(int first, ...) {
    char room[20 * PAGE];
    va_list list;
    va_start(list, first);
    touch(room + va_arg(list, int));
}

static void call_variadic(void) { variadic_frame(0, 0); }

static void overflow(void (*grow)(void), int depth) {
    static ucontext_t context;
    if (!sigsetjmp(faulted, 1)) {
        getcontext(&context);
        context.uc_stack = (stack_t){ .ss_sp = guard + PAGE, .ss_size = STACK - depth };
        makecontext(&context, grow, 0);
        setcontext(&context);
    }
    CHECK(fault >= guard && fault < guard + PAGE);
    for (char *at = guard - BEYOND; at < guard; at++) CHECK(*at == 0x77);
}

int main(void) {
    static char signal_stack[1 << 16];
    char *memory = mmap(0, BEYOND + PAGE + STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    __builtin_memset(memory, 0x77, BEYOND);
    mprotect(guard = memory + BEYOND, PAGE, PROT_NONE);
    sigaltstack(&(stack_t){ .ss_sp = signal_stack, .ss_size = sizeof signal_stack }, 0);
    sigaction(SIGSEGV, &(struct sigaction){ .sa_sigaction = on_fault, .sa_flags = SA_ONSTACK | SA_SIGINFO }, 0);
    void (*const ways[])(void) = {
        large_frame, one_allocation, variable_array, middling_frames, many_allocations, call_variadic,
    };
    for (int way = 0; way < 6; way++)
        for (int depth = 0; depth < PAGE; depth += 496) overflow(ways[way], depth);
}
