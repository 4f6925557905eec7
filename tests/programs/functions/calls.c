// Arguments and results of each kind, direct and through pointers.
#include "../check.h"

struct mixed { float real; int integer; double wide; };
struct large { long cells[9]; };
struct empty {};

NOINLINE static double many(char a, short b, int c, long d, float e, double f, unsigned char g, void *h, int i,
                            long j, signed char k) {
    return a + b + c + d + e + f + g + (h != 0) + i + j + k;
}
NOINLINE static signed char narrow(int x) { return x; }
NOINLINE static struct mixed doubled(struct empty none, struct mixed m) {
    return (struct mixed){2 * m.real, 2 * m.integer, 2 * m.wide};
}
NOINLINE static struct large changed(struct large copy, struct large *original) {
    copy.cells[8]++;
    original->cells[0] = 5;
    return copy;
}
NOINLINE static int addressed(int x) { int *p = HIDDEN(&x); return ++*p, x; }
static int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }
static int (*choose(int which))(int) { return which ? factorial : addressed; }

int main(void) {
    CHECK(many(1, -2, 3, 4, 0.5f, 0.25, 255, "", 6, 7, -8) == 267.75 && narrow(0x1ff) == -1);
    struct mixed m = doubled((struct empty){}, (struct mixed){1.5f, 2, 3});
    CHECK(m.real == 3 && m.integer == 4 && m.wide == 6);

    struct large original = {{1, [8] = 9}}, result = changed(original, &original);
    CHECK(result.cells[0] == 1 && result.cells[8] == 10 && original.cells[0] == 5 && original.cells[8] == 9);
    changed(result, &result);
    CHECK(choose(HIDDEN(1))(5) == 120 && (**choose(HIDDEN(0)))(5) == 6);
}
