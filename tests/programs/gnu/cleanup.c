// A cleanup runs on every way out of its variable's scope, the latest first.
#include "../check.h"

struct pair { int first, second; };

static int trace;
static void note(int *digit) { trace = trace * 10 + *digit; *digit = 0; }
static void wipe(struct pair *pair) { pair->first = 0; }
static int traced(void) { int result = trace; trace = 0; return result; }

#define NOTED(name, digit) int name __attribute__((cleanup(note))) = digit

static int returns(int early) {
    NOTED(a, 1);
    if (early) return a;
    NOTED(b, 2);
    { NOTED(c, 3); }
    return b;
}

static struct pair returns_struct(void) {
    struct pair pair __attribute__((cleanup(wipe))) = {4, 5};
    return pair;
}

int main(void) {
    CHECK(returns(1) == 1 && traced() == 1 && returns(0) == 2 && traced() == 321);
    CHECK(returns_struct().first == 4);
    for (NOTED(i, 1); ; i++) {
        NOTED(inner, 7);
        if (i == 1) continue;
        if (i == 3) break;
    }
    CHECK(traced() == 7773);
    {
        NOTED(a, 1);
        { NOTED(b, 2); goto out; }
    }
out:
    CHECK(traced() == 21 && ({ NOTED(a, 8); a; }) == 8 && traced() == 8);
}
