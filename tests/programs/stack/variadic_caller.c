// A variadic function has one frame, whose return address is in its caller.
#include <stdarg.h>

#include "../check.h"

__attribute__((noipa)) static char *plain(void) { return __builtin_return_address(0); }

__attribute__((noipa)) static char *variadic(int first, ...) {
    va_list list;
    va_start(list, first);
    return va_arg(list, int) == 7 ? __builtin_return_address(0) : 0;
}

int main(void) {
    char *before = plain(), *within = variadic(0, 7), *after = plain();
    CHECK(before < within && within < after);
}
