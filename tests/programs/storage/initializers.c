// Automatic objects: what an initializer leaves out is zero, and a later designator wins.
#include <string.h>
#include "../check.h"

struct point { int x, y; };
struct record { char name[6]; struct point points[2]; unsigned bits : 4, more : 4; double real; };

NOINLINE static void dirty_the_stack(void) {
    volatile char junk[512];
    for (int i = 0; i < 512; i++) junk[i] = 0x55;
}

NOINLINE static void check(int seven) {
    struct record partial = {"ab", seven, 2, 3, .more = seven};
    CHECK(memcmp(partial.name, "ab\0\0\0", 6) == 0 && partial.points[0].x == 7 && partial.points[1].x == 3);
    CHECK(partial.points[1].y == 0 && partial.bits == 0 && partial.more == 7 && partial.real == 0);

    int cells[8] = {[1 ... 5] = seven, [3] = 0, 4, [0] = 1};
    CHECK(memcmp(cells, (int[]){1, 7, 7, 0, 4, 7, 0, 0}, sizeof cells) == 0);

    struct point origin = {seven, seven};
    struct record nested = {.points = {origin, (struct point){.y = seven}}};
    CHECK(nested.points[0].y == 7 && nested.points[1].x == 0 && nested.points[1].y == 7);

    char exact[3] = "abc";
    int braced = {seven};
    union { char small; long large; } first = {seven};
    CHECK(exact[2] == 'c' && braced == 7 && first.small == 7);

    for (int round = 0; round < 2; round++) {
        int fresh[20] = {0}, *literal = (int[2]){round};
        CHECK(fresh[19] == 0 && literal[0] == round && literal[1] == 0);
        fresh[HIDDEN(19)] = literal[1] = 1;
    }
}

int main(void) {
    dirty_the_stack();
    check(HIDDEN(7));
}
