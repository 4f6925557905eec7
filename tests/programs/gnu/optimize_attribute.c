// One function can ask for what -fno-strict-aliasing and -fwrapv give.
#include "../check.h"

NOINLINE __attribute__((optimize("-fno-strict-aliasing"))) static int punned(int *p, float *q) {
    *p = 1;
    *q = 2;
    return *p;
}

NOINLINE __attribute__((optimize("wrapv"))) static int rounds_until_wrapped(int i) {
    int rounds = 0;
    for (; i > 0; i++) rounds++;
    return rounds;
}

int main(void) {
    int x;
    CHECK(punned(&x, HIDDEN((float *)&x)) == 0x40000000);
    CHECK(rounds_until_wrapped(HIDDEN(0x7ffffffd)) == 3);
}
