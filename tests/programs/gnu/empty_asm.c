// An asm statement with no text passes its operands through unchanged.
#include "../check.h"

int main(void) {
    int x = 5, y, cells[2] = {1, 2};
    long wide;
    int *pointer = cells, *copy;

    __asm__ volatile("" ::: "memory");
    __asm__("" : "+r"(x));
    __asm__("" : "=r"(y), "=r"(copy) : "0"(x + 1), "1"(pointer++));
    __asm__("" : "=r"(wide) : "0"(copy));
    __asm__ volatile("" : "+m"(cells[1]), "+r"(cells[0]) : "r"(x++), "m"(y));
    __asm__("" : "=r"(x), "=r"(y) : "0"(y), "1"(x + 1));
    CHECK(x == 6 && y == 7 && copy == cells && pointer == cells + 1 && wide == (long)cells);
    CHECK(cells[0] == 1 && cells[1] == 2);
}
