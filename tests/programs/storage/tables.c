// Long lists of plain values, which the compiler reads without building their syntax tree.
#include "../check.h"

#define TEN(...) __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, \
                 __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__
#define HUNDRED(...) TEN(TEN(__VA_ARGS__))

enum { SEVEN = 7 };
static char buffer[4];

struct row { int low : 3, high : 9; char name[3]; const char *text; double weight[2]; };

#define CASES(storage) \
    storage int flat[] = {HUNDRED(1, -2, 'a', -SEVEN), }; \
    CHECK(sizeof flat == 400 * sizeof(int) && flat[397] == -2 && flat[398] == 'a' && flat[399] == -7); \
    storage struct row rows[] = {HUNDRED({-1, 200, "ab", "text", {0.5}}, {}), 1, 2, "c", buffer, 3}; \
    CHECK(sizeof rows == 201 * sizeof *rows && rows[198].low == -1 && rows[198].high == 200); \
    CHECK(rows[198].name[1] == 'b' && rows[198].text[3] == 't' && rows[198].weight[0] == 0.5); \
    CHECK(!rows[199].text && rows[200].low == 1 && rows[200].text == buffer && rows[200].weight[0] == 3); \
    storage short elided[][3] = {HUNDRED(1, 2)}; \
    CHECK(sizeof elided == 67 * sizeof *elided && elided[66][1] == 2 && elided[66][2] == 0); \
    storage struct { int count; long items[300]; } nested = {1 + 1, {HUNDRED(3, 4)}}; \
    CHECK(nested.count == 2 && nested.items[199] == 4 && nested.items[200] == 0)

int main(void) {
    { CASES(static); }
    { CASES(auto); }

    int variable = HIDDEN(5);
    int computed[] = {HUNDRED(variable, -variable)};
    CHECK(computed[198] == 5 && computed[199] == -5);
}
