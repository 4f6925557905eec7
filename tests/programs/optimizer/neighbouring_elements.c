// Arithmetic that goes into vectors although no loop is vectorized, or that needs a vector form of its own.
#include "../check.h"

typedef struct { float v[4]; } Quad;
typedef struct { double x, y; } Pair;

static Quad scaled_sum(Quad a, float k, Quad b) {
    Quad r;
    for (int i = 0; i < 4; i++) r.v[i] = a.v[i] * k + b.v[i];
    return r;
}

NOINLINE static void blend(Quad *to, const Quad *from, float k) { *to = scaled_sum(*to, k, *from); }

NOINLINE static void advance(Pair *position, const Pair *speed) {
    position->x += speed->x * 0.5;
    position->y += speed->y * 0.25;
}

NOINLINE static void divide(unsigned short *p) {
    for (int i = 0; i < 65536; i++) p[i] /= 255;
}

NOINLINE static void widen(double *restrict to, const int *restrict from) {
    for (int i = 0; i < 64; i++) to[i] = from[i];
}

int main(void) {
    Quad q = {{1, 2, 3, 4}};
    blend(&q, &q, HIDDEN(2));
    CHECK(q.v[0] == 3 && q.v[1] == 6 && q.v[2] == 9 && q.v[3] == 12);

    Pair p = {16, 32};
    advance(HIDDEN(&p), HIDDEN(&p));
    CHECK(p.x == 24 && p.y == 40);

    static unsigned short numbers[65536];
    for (int i = 0; i < 65536; i++) numbers[i] = i;
    divide(numbers);
    for (int i = 0; i < 65536; i++) CHECK(numbers[i] == i / HIDDEN(255));

    int integers[64];
    double reals[64];
    for (int i = 0; i < 64; i++) integers[i] = (i - 32) * 67108863;
    widen(reals, integers);
    for (int i = 0; i < 64; i++) CHECK(reals[i] == HIDDEN(integers[i]));
}
