/* A wave on a two-dimensional grid, in single precision. */
#include "kernel.h"

enum { ROWS = 150, COLUMNS = 250 };

static float height[ROWS][COLUMNS], velocity[ROWS][COLUMNS];

static void step(float tension, float damping) {
    for (int y = 1; y < ROWS - 1; y++)
        for (int x = 1; x < COLUMNS - 1; x++) {
            float around = height[y - 1][x] + height[y + 1][x] + height[y][x - 1] + height[y][x + 1];
            velocity[y][x] = damping * (velocity[y][x] + tension * (around - 4 * height[y][x]));
        }
    for (int y = 1; y < ROWS - 1; y++)
        for (int x = 1; x < COLUMNS - 1; x++)
            height[y][x] += velocity[y][x];
}

int main(int argc, char **argv) {
    for (int round = rounds(argc, argv, 180); round > 0; round--) {
        double energy = 0;
        for (int y = 0; y < ROWS; y++)
            for (int x = 0; x < COLUMNS; x++) {
                energy += velocity[y][x] * velocity[y][x];
                height[y][x] = random_unit();
            }
        for (int i = 0; i < 80; i++)
            step(0.2f, 0.99f);
        record((int64_t)(energy * 100));
        record((int64_t)(height[ROWS / 2][COLUMNS / 2] * 1e5));
    }
    return finish();
}
