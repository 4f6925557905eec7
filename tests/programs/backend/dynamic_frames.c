// flags: -fstack-clash-protection -fstack-protector-strong
// A stack pointer that moves, with all that must stay put while it does.
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include "../check.h"

typedef struct { _Alignas(64) long cells[9]; } Wide;

NOINLINE static long add_up(int count, ...) {
    va_list list;
    va_start(list, count);
    long *copies = __builtin_alloca(count * sizeof(long)), total = 0;
    for (int i = 0; i < count; i++)
        copies[i] = va_arg(list, long);
    va_end(list);
    while (count--)
        total = total * 2 + copies[count];
    return total;
}

NOINLINE static Wide shifted(int by, Wide wide) {
    CHECK((uintptr_t)HIDDEN(&wide) % 64 == 0);
    wide.cells[8] += by;
    return wide;
}

NOINLINE static void jump(jmp_buf *back, int size) {
    char noise[size];
    memset(HIDDEN(&noise[0]), -1, size);
    longjmp(*back, 1);
}

NOINLINE static Wide everything(int size, long kept, double also_kept) {
    jmp_buf back;
    Wide wide = {{1, 2, 3, 4, 5, 6, 7, 8, 9}};
    char *first = memset(__builtin_alloca(size), 1, size);
    if (!setjmp(back)) {
        memset(__builtin_alloca(3 * size), 2, 3 * size);
        jump(&back, size);
    }
    for (int round = 0; round < 100; round++) {
        char scoped[size + round];
        memset(scoped, 3, sizeof scoped);
        CHECK(add_up(11, 1L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 1L, (long)scoped[round]) == 3585);
    }
    CHECK(first[0] == 1 && first[size - 1] == 1 && kept == 12 && also_kept == 0.5);
    return shifted(size, wide);
}

NOINLINE static int large_frame(int at) {
    volatile char pages[100000];
    pages[at] = 7, pages[0] = 1;
    return pages[at] + pages[0];
}

int main(void) {
    CHECK(everything(HIDDEN(20), 12, 0.5).cells[8] == 29);
    CHECK(everything(30000, HIDDEN(12), HIDDEN(0.5)).cells[8] == 30009);
    CHECK(large_frame(HIDDEN(99999)) == 8);
}
