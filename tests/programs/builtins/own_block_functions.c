// A file that defines `memcpy` and `memset` may use the builtins for small blocks in them.
// flags: -ffreestanding
#include "../check.h"

static int calls;

void *memcpy(void *to, const void *from, unsigned long size) {
    calls++;
    for (unsigned long at = 0; at < size; at += 4) __builtin_memcpy((char *)to + at, (const char *)from + at, 4);
    return to;
}

void *memset(void *to, int value, unsigned long size) {
    calls++;
    for (unsigned long at = 0; at < size; at += 4) __builtin_memset((char *)to + at, 0, 4);
    return to;
}

unsigned long strlen(const char *text) { return 99; }

int main(void) {
    static char source[16] = "fifteen letters", target[16];
    memcpy(target, source, 16);
    memset(source, 0, 16);
    CHECK(calls == 2 && target[14] == 's' && source[14] == 0);
    CHECK(strlen("abc") == 99 && __builtin_strlen("abc") == 3);
}
