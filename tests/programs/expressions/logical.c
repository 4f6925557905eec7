// Short-circuit operators, ?: and the comma, as values, as conditions and as statements.
#include "../check.h"

static int trace;
static int step(int digit, int result) { return trace = trace * 10 + digit, result; }
static int traced(void) { int result = trace; trace = 0; return result; }

int main(void) {
    CHECK((step(1, 0) && step(2, 1)) + 5 == 5 && traced() == 1);
    CHECK((step(1, 7) && step(2, 9)) + 5 == 6 && traced() == 12);
    CHECK((step(1, 7) || step(2, 0)) + 5 == 6 && traced() == 1);
    CHECK(!(step(1, 0) || step(2, 0)) + 5 == 6 && traced() == 12);
    CHECK((step(1, 0) || (step(2, 1) && !step(3, 0))) == 1 && traced() == 123);
    CHECK((step(1, 0) ? step(2, 1) : step(3, 0) ? 0 : step(4, 1)) && traced() == 134);
    CHECK((step(1, 0), step(2, 0), step(3, 1)) && traced() == 123);

    step(1, 0) && step(2, 0);
    step(3, 0) || step(4, 0);
    step(5, 1) ? (void)step(6, 0) : (void)step(7, 0);
    CHECK(traced() == 13456);

    CHECK((1 || step(1, 0)) && !(0 && step(2, 0)) && (0 || step(3, 1)) && !(step(4, 1) && 0));
    CHECK(traced() == 34);

    int x = HIDDEN(3);
    x = x > 2 ? x + 1 : x - 1;
    x = !x || x == 4;
    CHECK(x == 1 && !!HIDDEN(8) == 1 && (HIDDEN(1) ? -1 : 1u) > 0 && (HIDDEN(1) ? 1 : 0.5) / 2 == 0.5);
}
