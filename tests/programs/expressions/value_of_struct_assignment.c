// The value of an assignment is what was stored, even if the source changes before that value is used.
#include "../check.h"

static struct row { long cells[5]; } source = { { 1, 2, 3, 4, 5 } }, first, second;

NOINLINE static struct row *advance(void) {
    source.cells[0]++;
    return &second;
}

NOINLINE static long head(struct row *unused, struct row row, struct row *also_unused) { return row.cells[0]; }

int main(void) {
    *advance() = first = source;
    CHECK(second.cells[0] == first.cells[0]);
    long passed = head(advance(), first = source, advance());
    CHECK(passed == first.cells[0]);
}
