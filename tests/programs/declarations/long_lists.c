// Lists long enough to be parsed item by item mean what short ones do.
#include "../check.h"

#define TIMES_4(...) __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__
#define TIMES_256(...) TIMES_4(TIMES_4(TIMES_4(TIMES_4(__VA_ARGS__))))

typedef struct { int a, b; } pair;
int target[4];

int overridden[] = {TIMES_256(1 + 2), [3] = 7, [10 ... 12] = sizeof(pair), [299] = -1};
pair replaced[] = {TIMES_256({.b = 2, .a = 1}), [1] = {5}, [2].b = 0, [4 ... 5] = {.b = 9}};
int *addresses[] = {TIMES_256(&target[1]), [1] = 0, [2] = target + 3};
union { long whole; char byte; } switched[] = {TIMES_256({-1}), [7].byte = 1};
int repeated_rows[3][256] = {[0 ... 1] = {TIMES_256(4)}, [1][9] = 5};
struct { char name[4]; unsigned low : 3, high : 5; short rest[]; } mixed = {"abc", 1, 2, {TIMES_256(6)}, .low = 3};

int main(void) {
    CHECK(sizeof overridden == 300 * sizeof(int) && overridden[2] == 3 && overridden[3] == 7);
    CHECK(overridden[11] == 8 && overridden[255] == 3 && overridden[256] == 0 && overridden[299] == -1);
    CHECK(replaced[1].a == 5 && replaced[1].b == 0 && replaced[2].a == 1 && replaced[2].b == 0);
    CHECK(replaced[4].a == 0 && replaced[4].b == 9 && replaced[5].a == 0 && replaced[6].b == 2);
    CHECK(addresses[0] == &target[1] && !addresses[1] && addresses[2] == &target[3]);
    CHECK(switched[7].whole == 1 && switched[8].whole == -1);
    CHECK(repeated_rows[0][255] == 4 && repeated_rows[0][9] == 4 && repeated_rows[1][9] == 5 && !repeated_rows[2][0]);
    CHECK(mixed.name[2] == 'c' && mixed.low == 3 && mixed.high == 2 && mixed.rest[255] == 6);

    int count = 0;
    typedef char inner;
    int automatic[] = {TIMES_256((inner)1 + count), [5] = 9};
    static const unsigned long sizes[] = {TIMES_256(sizeof(inner) + sizeof count)};
    int *literal = (int[]){TIMES_256(count + 2)};
    CHECK(automatic[4] == 1 && automatic[5] == 9 && sizes[255] == 5 && literal[255] == 2);
}
