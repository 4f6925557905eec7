// One side of a `__builtin_setjmp` and of a `__builtin_longjmp`, and uses of the `__hoist_` helpers.
// The objects beside this file are of version 1: commit 99cbaf3 made them of it at -O2, with names that start with `old_`.
#include <stdarg.h>

int NAME(catching)(void **buffer, void (*run)(void **)) {
    if (__builtin_setjmp(buffer)) return 1;
    run(buffer);
    return 0;
}

void NAME(throwing)(void **buffer) { __builtin_longjmp(buffer, 1); }

int NAME(helped)(int size, ...) {
    volatile char room[size];
    va_list list;
    __builtin_unwind_init();
    va_start(list, size);
    long double third = va_arg(list, long double) / 3;
    room[0] = third < 100 ? third : 0;
    return room[0];
}
