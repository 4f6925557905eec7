// Variable lengths in parameters, typedefs, casts and the operands of sizeof and typeof.
#include "../check.h"

int corner(int, int, int[*][*]);
int corner(int rows, int columns, int grid[rows][columns]) { return grid[rows - 1][columns - 1]; }
static int bumped(int n, int items[static const n++]) { return n + items[0]; }
static int *const changing = (int[]){1};

int main(void) {
    int grid[2][3] = {{1, 2, 3}, {4, 5, 6}}, n = HIDDEN(3);
    CHECK(corner(2, n, grid) == 6 && bumped(1, grid[1]) == 6);

    typedef int row[n++];
    n = 10;
    CHECK(sizeof(row) == 12 && ((row *)grid)[1][0] == 4);
    CHECK(sizeof(char[n++]) == 10 && n == 11);
    CHECK(sizeof(char (*)[n]) == sizeof(void *));

    row *cursor = grid;
    CHECK(sizeof *cursor++ == 12 && cursor == grid + 1 && cursor - (row *)grid == 1);
    __typeof__(*cursor) copy;
    CHECK(sizeof copy == 12 && _Alignof(copy) >= 4);
    *changing = 5;
    CHECK(sizeof(char[*changing]) == 5);
    n = 2;
    CHECK(((int (*)[n++])grid)[2][0] == 5 && n == 3);
}
