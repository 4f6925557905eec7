// Labels as values: in tables, in variables and as differences.
#include "../check.h"

NOINLINE static int interpret(const char *program) {
    static void *const handlers[] = {&&stop, &&increment, &&twice};
    int value = 0;
    goto *handlers[*program++];
increment:
    value++;
    goto *handlers[*program++];
twice:
    value *= 2;
    goto *handlers[*program++];
stop:
    return value;
}

NOINLINE static int relative(int which) {
    static const int distances[] = {&&first - &&first, &&second - &&first};
    goto *(&&first + distances[which]);
first:
    return 10;
second:
    return 20;
}

int main(void) {
    CHECK(interpret("\1\2\1\2\2") == 12 && interpret("") == 0);
    CHECK(relative(0) == 10 && relative(1) == 20);
    void *target = HIDDEN(1) ? &&right : &&wrong;
    CHECK(target && target != &&wrong);
    goto *target;
wrong:
    CHECK(0);
right:;
}
