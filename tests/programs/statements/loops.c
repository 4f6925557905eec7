// Each kind of loop, with break and continue.
#include "../check.h"

int main(void) {
    int n = HIDDEN(10), sum = 0, i;
    for (i = 0; i < n; i++) {
        if (i % 2) continue;
        if (i == 8) break;
        sum += i;
    }
    CHECK(sum == 12 && i == 8);

    while (i--)
        for (int j = 0;; j++) {
            if (j == i) break;
            sum++;
        }
    CHECK(sum == 40 && i == -1);

    do {
        if (++i < 3) continue;
        sum++;
    } while (i < 5);
    CHECK(sum == 43);

    do {
        if (n) continue;
        sum = 0;
    } while (0);
    do {
        if (n) break;
        sum = 0;
    } while (0);
    while (0) sum = 0;
    for (; n < 0;) sum = 0;
    CHECK(sum == 43);

    for (i = 0; i < n; i++);
    while (n-- > 4) {}
    CHECK(i == 10 && n == 3);
}
