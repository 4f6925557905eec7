// The builtins that give the place of their own use.
#include "../check.h"

#define HERE __builtin_LINE()

#line 100 "renamed.c"
static const int line = __builtin_LINE();
static const char *const file = __builtin_FILE();

int main(void) {
    enum { in_macro = HERE };
    CHECK(line == 100 && in_macro == 104 && __builtin_strcmp(file, "renamed.c") == 0);
}
