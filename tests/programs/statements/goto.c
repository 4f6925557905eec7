// Jumps backwards, into loops and into code that nothing else reaches.
#include "../check.h"

void never_defined(void);

NOINLINE static int two_entries(int n, int start_inside) {
    int total = 0;
    if (start_inside) goto inside;
    while (n > 0) {
        total += 10;
    inside:
        total++;
        n--;
    }
    return total;
}

NOINLINE static int into_dead_code(int x) {
    if (x) goto hidden;
    if (0) {
        never_defined();
    hidden:
        return 1;
    }
    while (0) {
    again:
        x += 5;
    }
    if (x < 12) goto again;
    return x;
    never_defined();
}

int main(void) {
    CHECK(two_entries(2, 0) == 22 && two_entries(2, 1) == 12);
    CHECK(into_dead_code(1) == 1 && into_dead_code(0) == 15);

    int count = 0;
first:
second:;
    if (++count == 1) goto first;
    if (count == 2) goto second;
    CHECK(count == 3);
    if (0 && count) never_defined();
}
