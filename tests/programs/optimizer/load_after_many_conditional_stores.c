/* More stores lie between the two loads than the optimizer will look at one by one. */
#include <stdio.h>

#define TEN(at) q[at] = 1, q[at + 1] = 2, q[at + 2] = 3, q[at + 3] = 4, q[at + 4] = 5, \
                q[at + 5] = 6, q[at + 6] = 7, q[at + 7] = 8, q[at + 8] = 9, q[at + 9] = 10
#define FIFTY(at) TEN(at), TEN(at + 10), TEN(at + 20), TEN(at + 30), TEN(at + 40)

__attribute__((noinline)) int change(int *p, int *q, int wanted) {
    int before = *p;
    if (wanted)
        FIFTY(0), FIFTY(50), FIFTY(100), FIFTY(150);
    return *p - before;
}

int main(void) {
    static int cells[200];
    printf("%d\n", change(cells + 6, cells, 1));
}
