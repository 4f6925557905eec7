// Fall-through, defaults, ranges, wide and unsigned values, and cases inside other statements.
#include "../check.h"

NOINLINE static int fall(int x) {
    int sum = 0;
    switch (x) {
        sum = 1000;
    case -1: sum += 1;
    default: sum += 10;
    case 2: case 3: sum += 100; break;
    case 10 ... 20: return -1;
    }
    return sum;
}

NOINLINE static int across_sign(unsigned x) {
    switch (x) {
    case 0x7ffffffe ... 0x80000001: return 1;
    case 0xffffffff: return 2;
    case 0: return 3;
    }
    return 0;
}

NOINLINE static int wide(long x) {
    switch (x) {
    case 1L << 32: return 1;
    case 0: return 2;
    case -0x7fffffffffffffff - 1: return 3;
    default: return 0;
    }
}

NOINLINE static int widest(__int128 x) {
    switch (x) {
    case (__int128)1 << 100: return 1;
    case -3 ... 3: return 2;
    default: return 0;
    }
}

NOINLINE static int unrolled(int count) {
    int done = 0, rounds = (count + 2) / 3;
    switch (count % 3) {
    case 0: do { done++;
    case 2:      done++;
    case 1:      done++;
            } while (--rounds);
    }
    return done;
}

int main(void) {
    CHECK(fall(-1) == 111 && fall(0) == 110 && fall(3) == 100 && fall(10) == -1 && fall(21) == 110);
    CHECK(across_sign(0x7fffffff) == 1 && across_sign(0x80000001) == 1 && across_sign(0x80000002) == 0);
    CHECK(across_sign(-1) == 2 && across_sign(0) == 3);
    CHECK(wide(1L << 32) == 1 && wide(0) == 2 && wide(1UL << 63) == 3 && wide(1L << 33) == 0);
    CHECK(widest((__int128)1 << 100) == 1 && widest(-3) == 2 && widest((__int128)1 << 64) == 0);
    for (int count = 1; count < 9; count++)
        CHECK(unrolled(count) == count);

    int seen = 0;
    for (int i = 0; i < 4; i++) {
        switch (i) {
        case 1: continue;
        case 2: switch (seen) { case 1: break; }
        }
        seen++;
    }
    switch (2) { case 1: seen = 0; case 2: seen *= 2; }
    switch (seen++) {}
    CHECK(seen == 7);
}
