// Optimized, objects of disjoint scopes share room, and so do those of inlined calls. Live ones never do.
// flags: -O2
#include "../check.h"

enum { SIZE = 4000 };

static char *lowest;

__attribute__((noipa)) static void fill(char *room, int value) {
    __builtin_memset(room, value, SIZE);
    lowest = __builtin_frame_address(0);
}

__attribute__((always_inline)) static inline void use_room(int value) {
    char room[SIZE];
    fill(room, value);
    CHECK(room[0] == value && room[SIZE - 1] == value);
}

#define SCOPE(value) { char room[SIZE]; fill(room, value); CHECK(room[SIZE / 2] == value); }

NOINLINE static void scopes(void) {
    char outer[SIZE];
    fill(outer, 9);
    SCOPE(1) SCOPE(2) SCOPE(3) SCOPE(4) SCOPE(5) SCOPE(6)
    CHECK(outer[0] == 9 && outer[SIZE - 1] == 9);
}

NOINLINE static void calls(void) {
    use_room(1), use_room(2), use_room(3), use_room(4), use_room(5), use_room(6);
}

// A jump backwards stays within the lifetime of what is declared later in the block.
NOINLINE static void declared_later(void) {
    char *kept = 0;
again:
    SCOPE(1)
    if (kept) return CHECK(kept[0] == 7);
    char later[SIZE];
    fill(kept = later, 7);
    goto again;
}

int main(void) {
    char *top = __builtin_frame_address(0);
    scopes();
    CHECK(top - lowest < 3 * SIZE);
    calls();
    CHECK(top - lowest < 2 * SIZE);
    declared_later();
}
