// Pointer arithmetic, differences, comparisons and arrays of arrays.
#include "../check.h"

struct odd { char bytes[12]; };
static int grid[3][4] = {{1, 2, 3, 4}, {5, 6, 7, 8}, {9, 10, 11, 12}};

int main(void) {
    int *middle = HIDDEN(&grid[1][2]), back = HIDDEN(-2);
    CHECK(middle[back] == 5 && *(middle + 1) == 8 && 1[middle] == 8 && *(middle - HIDDEN(1u)) == 6);
    CHECK(middle - grid[1] == 2 && grid[1] - middle == -2 && middle > grid[1] && middle <= middle);
    CHECK(grid[HIDDEN(2)][HIDDEN(1)] == 10 && **(grid + 1) == 5);

    int (*row)[4] = HIDDEN(&grid[0]);
    CHECK((*++row)[3] == 8 && row[1][0] == 9 && row - grid == 1);

    struct odd odds[9], *last = HIDDEN(&odds[8]);
    CHECK(last - odds == 8 && odds - last == -8 && (char *)last - (char *)odds == 96);

    int x = 1, *p = &x, **pp = HIDDEN(&p);
    **pp = 5;
    CHECK(x == 5 && &*p == &x && "abc"[HIDDEN(1)] == 'b');
}
