// Over-aligned locals, and alloca.
#include <alloca.h>
#include "../check.h"

#define IS_ALIGNED(pointer, alignment) (HIDDEN((unsigned long)(pointer)) % (alignment) == 0)

struct line { _Alignas(64) char bytes[3]; };
static _Alignas(4096) char page[5];

NOINLINE static void check(int depth, struct line passed) {
    _Alignas(128) char small = 1;
    struct line lines[depth + 1];
    CHECK(IS_ALIGNED(&small, 128) && IS_ALIGNED(lines, 64) && passed.bytes[2] == 3);
    if (depth) check(depth - 1, passed);
}

int main(void) {
    check(3, (struct line){{1, 2, 3}});
    CHECK(IS_ALIGNED(page, 4096));

    int *blocks[4];
    for (int i = 0; i < 4; i++) *(blocks[i] = alloca(HIDDEN(4) + i)) = i;
    for (int i = 0; i < 4; i++) CHECK(*blocks[i] == i && IS_ALIGNED(blocks[i], 16));
}
