/* Backtracking and plain recursion: queens, integer partitions and the towers of Hanoi. */
#include "kernel.h"

static int is_safe(const int *columns, int row, int column) {
    for (int above = 0; above < row; above++)
        if (columns[above] == column || abs(columns[above] - column) == row - above)
            return 0;
    return 1;
}

static int queens(int *columns, int size, int row) {
    if (row == size)
        return 1;
    int found = 0;
    for (int column = 0; column < size; column++)
        if (is_safe(columns, row, column)) {
            columns[row] = column;
            found += queens(columns, size, row + 1);
        }
    return found;
}

static long partitions(int total, int largest) {
    if (total == 0)
        return 1;
    if (total < 0 || largest == 0)
        return 0;
    return partitions(total - largest, largest) + partitions(total, largest - 1);
}

static long moves[3][3];

static void hanoi(int discs, int from, int to, int via) {
    if (discs == 0)
        return;
    hanoi(discs - 1, from, via, to);
    moves[from][to]++;
    hanoi(discs - 1, via, to, from);
}

int main(int argc, char **argv) {
    int columns[16];
    for (int round = rounds(argc, argv, 75); round > 0; round--) {
        record(queens(columns, 8 + round % 3, 0));
        record(partitions(42 + round % 5, 30));
        hanoi(19 + round % 2, 0, 1, 2);
        record(moves[0][1]);
    }
    return finish();
}
