// Designators, brace elision and overriding, in static and automatic objects alike.
#include "../check.h"

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; union { long whole; struct { short low, high; }; }; };

#define CASES(storage) \
    storage struct shape elided = {"ab", 1, 2, 3, 4, 5}; \
    CHECK(elided.name[1] == 'b' && elided.corners[1].x == 3 && elided.whole == 5); \
    storage struct shape resumed = {.corners[0].y = 2, 3, 4, 5}; \
    CHECK(resumed.corners[0].x == 0 && resumed.corners[1].y == 4 && resumed.whole == 5); \
    storage struct shape rebraced = {.corners = {{1, 2}, {3, 4}}, .corners[0] = {9}}; \
    CHECK(rebraced.corners[0].x == 9 && rebraced.corners[0].y == 0 && rebraced.corners[1].y == 4); \
    storage struct shape patched = {.corners[0] = {1, 2}, .corners[0].x = 7}; \
    CHECK(patched.corners[0].x == 7 && patched.corners[0].y == 2); \
    storage struct shape switched = {.whole = -1, .high = 6}; \
    CHECK(switched.low == 0 && switched.high == 6); \
    storage struct shape renamed = {.name = "abc", .name = "z"}; \
    CHECK(renamed.name[0] == 'z' && renamed.name[2] == 0); \
    storage int sparse[] = {[5] = 1, 2, [1] = 3}; \
    CHECK(sizeof sparse == 7 * sizeof(int) && sparse[6] == 2 && sparse[1] == 3 && sparse[2] == 0); \
    storage int grid[3][4] = {[0 ... 1][1 ... 2] = 8, 9}; \
    CHECK(grid[0][1] == 8 && grid[0][3] == 0 && grid[1][2] == 8 && grid[1][3] == 9 && grid[2][1] == 0); \
    storage struct point row[3] = {[1].y = 5, [0 ... 2] = {4}}; \
    CHECK(row[0].x == 4 && row[1].y == 0 && row[2].x == 4); \
    storage struct { int a : 3, : 5, b : 4; } bits = {1, 2}; \
    CHECK(bits.a == 1 && bits.b == 2); \
    storage char exact[3] = "abc", words[][3] = {"a", {"bc"}, 'd'}; \
    CHECK(exact[2] == 'c' && sizeof words == 9 && words[1][1] == 'c' && words[2][0] == 'd'); \
    storage struct { char text[6]; } word = {.text = "hello", .text[1] = {'a'}}; \
    CHECK(word.text[0] == 'h' && word.text[1] == 'a' && word.text[4] == 'o'); \
    storage int scalar = {7}, empty = {}; \
    CHECK(scalar == 7 && empty == 0)

static struct { int count; short items[]; } flexible = {3, {4, 5, 0}};
static short after_flexible = 99;

int main(void) {
    { CASES(static); }
    { CASES(auto); }
    CHECK(flexible.items[1] == 5 && flexible.items[2] == 0 && after_flexible == 99);

    int calls = 0;
    int once[4] = {[0 ... 3] = ++calls};
    CHECK(calls == 1 && once[0] == 1 && once[3] == 1);
    struct point overridden[2] = {[0 ... 1] = {++calls, 4}, [1] = {9}};
    CHECK(calls == 2 && overridden[0].x == 2 && overridden[0].y == 4 && overridden[1].y == 0);
    struct { int id; char name[4]; } named[2] = {[0 ... 1] = {++calls, "abc"}, [1] = {0}};
    CHECK(named[0].id == 3 && named[0].name[2] == 'c' && named[1].name[2] == 0);

    struct point start = {1, 2};
    struct shape copied = {"", start, 3};
    CHECK(copied.corners[0].y == 2 && copied.corners[1].x == 3);

    // Enough constants to be copied from static data, which must stay as it was.
    for (int round = 0; round < 2; round++) {
        int table[64] = {[0 ... 47] = 3};
        CHECK(table[0] == 3 && table[47] == 3 && table[48] == 0);
        table[0] = table[48] = 1;
    }
}
