/* Conway's game of life on a torus, and union-find to count the colonies that remain. */
#include "kernel.h"
#include <stdbool.h>

enum { WIDTH = 120, HEIGHT = 90 };

struct world {
    bool alive[HEIGHT][WIDTH];
};

static int neighbours(const struct world *world, int x, int y) {
    int count = 0;
    for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
            if (dx || dy)
                count += world->alive[(y + dy + HEIGHT) % HEIGHT][(x + dx + WIDTH) % WIDTH];
    return count;
}

static void advance(struct world *world) {
    struct world next;
    for (int y = 0; y < HEIGHT; y++)
        for (int x = 0; x < WIDTH; x++) {
            int count = neighbours(world, x, y);
            next.alive[y][x] = count == 3 || (count == 2 && world->alive[y][x]);
        }
    *world = next;
}

static int root(int *parents, int cell) {
    while (parents[cell] != cell)
        cell = parents[cell] = parents[parents[cell]];
    return cell;
}

static int join(int *parents, int a, int b) {
    a = root(parents, a);
    b = root(parents, b);
    parents[a] = b;
    return a != b;
}

static int colonies(const struct world *world) {
    int parents[HEIGHT * WIDTH], count = 0;
    for (int cell = 0; cell < HEIGHT * WIDTH; cell++) {
        int y = cell / WIDTH, x = cell % WIDTH;
        parents[cell] = cell;
        if (!world->alive[y][x])
            continue;
        count++;
        if (x > 0 && world->alive[y][x - 1])
            count -= join(parents, cell, cell - 1);
        if (y > 0 && world->alive[y - 1][x])
            count -= join(parents, cell, cell - WIDTH);
    }
    return count;
}

int main(int argc, char **argv) {
    struct world world;
    for (int round = rounds(argc, argv, 35); round > 0; round--) {
        for (int y = 0; y < HEIGHT; y++)
            for (int x = 0; x < WIDTH; x++)
                world.alive[y][x] = random_below(3) == 0;
        for (int generation = 0; generation < 30; generation++) {
            advance(&world);
            record(colonies(&world));
        }
    }
    return finish();
}
