// Structs and unions as values: assigned, chosen, and taken apart.
#include "../check.h"

struct point { int x, y; };
struct shape { char name[5]; struct point corners[2]; union { double area; unsigned long bits; }; };

NOINLINE static struct point swapped(struct point p) { return (struct point){p.y, p.x}; }
NOINLINE static struct shape named(char letter) { return (struct shape){.name = {letter, letter}}; }

static struct point global = {1, 2};
NOINLINE static struct point from_global(void) {
    struct point result;
    result.x = global.y;
    result.y = global.x;
    return result;
}

int main(void) {
    struct point a = {1, 2}, b, c;
    c = b = a;
    b.x = 5;
    CHECK(a.x == 1 && b.x == 5 && c.x == 1 && c.y == 2);

    a = swapped(a);
    CHECK(a.x == 2 && a.y == 1);
    a = (struct point){a.y, a.x};
    CHECK(a.x == 1 && a.y == 2);
    global = from_global();
    CHECK(global.x == 2 && global.y == 1);

    CHECK((HIDDEN(0) ? a : b).x == 5 && (b.y++, b).y == 3 && (c = b).y == 3);
    a = HIDDEN(1) ? swapped(a) : a;
    CHECK(a.x == 2 && swapped(swapped(a)).x == 2 && named('q').name[HIDDEN(1)] == 'q');

    struct shape shapes[2] = {0}, *second = HIDDEN(&shapes[1]);
    second->corners[HIDDEN(1)] = b;
    second->area = 1;
    shapes[0] = *second;
    *second = *HIDDEN(second);
    CHECK(shapes[0].corners[1].x == 5 && shapes[0].bits == 0x3ff0000000000000 && second->area == 1);
}
