// A thousand variables that are live at once, round a loop of a thousand branches.
#include "../check.h"

#define TEN(F, n) F(n##0) F(n##1) F(n##2) F(n##3) F(n##4) F(n##5) F(n##6) F(n##7) F(n##8) F(n##9)
#define HUNDRED(F, n) TEN(F, n##0) TEN(F, n##1) TEN(F, n##2) TEN(F, n##3) TEN(F, n##4) \
    TEN(F, n##5) TEN(F, n##6) TEN(F, n##7) TEN(F, n##8) TEN(F, n##9)
#define ALL(F) HUNDRED(F, 10) HUNDRED(F, 11) HUNDRED(F, 12) HUNDRED(F, 13) HUNDRED(F, 14) \
    HUNDRED(F, 15) HUNDRED(F, 16) HUNDRED(F, 17) HUNDRED(F, 18) HUNDRED(F, 19)

#define DECLARE(n) int v##n = n;
#define STEP(n) if ((n + round) % 3 == 0) v##n += seen;
#define ADD(n) +v##n

static volatile int seen = 1;

NOINLINE static long crowd(int rounds) {
    ALL(DECLARE)
    // Only one block mentions it, and its value comes round the loop.
    int carried;
    for (int round = 0; round < rounds; round++) {
        ALL(STEP)
        if (seen) seen = carried = round ? carried + 1 : 2;
    }
    return 0L ALL(ADD);
}

int main(void) {
    // The variables start at 1000 to 1999. The rounds add 1, 2 and 3 to 333, 333 and 334 of them.
    CHECK(crowd(HIDDEN(3)) == 1499500 + 333 + 2 * 333 + 3 * 334);
    CHECK(seen == 4);
}
