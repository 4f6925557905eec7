// Statement expressions, jumps out of them, local labels, and ?: without a middle.
#include "../check.h"

struct point { int x, y; };

#define MAX(a, b) ({ __auto_type first = (a); __typeof__(b) second = (b); first > second ? first : second; })
#define FIND(cells, wanted) ({ \
        __label__ found; \
        int at = 0; \
        for (; cells[at]; at++) if (cells[at] == wanted) goto found; \
        at = -1; \
    found: at; })

NOINLINE static int leaves_early(int x) { return 1 + ({ if (x < 0) return -1; x; }); }

int main(void) {
    int x = HIDDEN(3), cells[] = {4, 5, 0};
    CHECK(MAX(x++, 2) == 3 && x == 4 && MAX(0.5, x) == 4);
    CHECK(FIND(cells, 5) == 1 && FIND(cells, 6) == -1);
    CHECK(({ struct point p = {x, 2}; p; }).x == 4 && leaves_early(-5) == -1 && leaves_early(5) == 6);

    int sum = 0;
    for (int i = 0; i < 9; i++)
        sum += ({ if (i == 1) continue; if (i == 4) break; i; });
    ({ sum++; (void)0; });
    CHECK(sum == 6 && (sum++ ?: 9) == 6 && sum == 7 && (HIDDEN(0) ?: 9) == 9);
}
