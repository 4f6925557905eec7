/* Edit distance and the knapsack problem. */
#include "kernel.h"

enum { LENGTH = 700, ITEMS = 120, CAPACITY = 5000 };

static int min(int a, int b) { return a < b ? a : b; }
static int max(int a, int b) { return a > b ? a : b; }

static int edit_distance(const char *a, const char *b) {
    int rows[2][LENGTH + 1], *above = rows[0], *row = rows[1];
    int height = strlen(a), width = strlen(b);
    for (int j = 0; j <= width; j++)
        above[j] = j;
    for (int i = 1; i <= height; i++) {
        row[0] = i;
        for (int j = 1; j <= width; j++)
            row[j] = min(above[j - 1] + (a[i - 1] != b[j - 1]), min(above[j], row[j - 1]) + 1);
        int *finished = row;
        row = above;
        above = finished;
    }
    return above[width];
}

static int knapsack(const int *weights, const int *values, int count, int capacity) {
    int *best = calloc(capacity + 1, sizeof *best);
    for (int item = 0; item < count; item++)
        for (int room = capacity; room >= weights[item]; room--)
            best[room] = max(best[room], best[room - weights[item]] + values[item]);
    int result = best[capacity];
    free(best);
    return result;
}

int main(int argc, char **argv) {
    char a[LENGTH + 1] = "", b[LENGTH + 1] = "";
    int weights[ITEMS], values[ITEMS];
    for (int round = rounds(argc, argv, 200); round > 0; round--) {
        for (int i = 0; i < LENGTH; i++) {
            a[i] = "ACGT"[random_below(4)];
            b[i] = "ACGT"[random_below(4)];
        }
        for (int i = 0; i < ITEMS; i++) {
            weights[i] = 10 + random_below(200);
            values[i] = random_below(1000);
        }
        record(edit_distance(a, b));
        record(knapsack(weights, values, ITEMS, CAPACITY - round % 10));
    }
    return finish();
}
