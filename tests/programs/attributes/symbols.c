// The attributes that name, place and order symbols.
#include "../check.h"

static int target(void) { return 3; }
int other_name(void) __attribute__((alias("target")));
int value = 4;
extern int same_value __attribute__((weak, alias("value")));
extern int absent(void) __attribute__((weak));
static int absent_too(void) __attribute__((weakref("no_such_function")));
__attribute__((weak, visibility("hidden"))) int fallback(void) { return 5; }

__attribute__((section("entries"), used)) static const int first = 20, second = 22;
extern const int __start_entries[], __stop_entries[];

static int order;
__attribute__((constructor)) static void last(void) { order = order * 10 + 3; }
__attribute__((constructor(300))) static void middle(void) { order = order * 10 + 2; }
__attribute__((constructor(200))) static void early(void) { order = order * 10 + 1; }

int main(void) {
    CHECK(other_name() == 3 && HIDDEN(&same_value) == &value && fallback() == 5);
    CHECK(!absent && !absent_too && order == 123);
    CHECK(__stop_entries - __start_entries == 2 && __start_entries[0] + __start_entries[1] == 42);
}
