// A copy of a small record changes what any of its members' types can see, and brings its padding.
#include <string.h>
#include "../check.h"

union payload { double real; void *pointer; int integer; };
struct value { union payload as; long tag; };
struct holder { struct value value; int *count; };
struct padded { long wide; char narrow; };

NOINLINE static long seen_as_long(struct value *to, const struct value *from, long *tag) { *tag = 1; *to = *from; return *tag; }
NOINLINE static double seen_as_double(struct value *to, const struct value *from, double *real) { *real = 1; *to = *from; return *real; }
NOINLINE static int seen_as_member(struct holder *to, const struct holder *from, struct value *inner) { inner->as.integer = 1; *to = *from; return inner->as.integer; }
NOINLINE static int seen_in_union(union payload *to, const union payload *from, struct value *outer) { outer->as.integer = 1; *to = *from; return outer->as.integer; }
NOINLINE static void copy_padded(struct padded *to, const struct padded *from) { *to = *from; }

int main(void) {
    struct holder source = {{{.real = 2.5}, 7}}, target;
    CHECK(seen_as_long(&target.value, &source.value, HIDDEN(&target.value.tag)) == 7);
    CHECK(seen_as_double(&target.value, &source.value, HIDDEN(&target.value.as.real)) == 2.5);
    source.value.as.integer = 9;
    CHECK(seen_as_member(&target, &source, HIDDEN(&target.value)) == 9);
    CHECK(seen_in_union(&target.value.as, &source.value.as, HIDDEN(&target.value)) == 9);

    struct padded first, second;
    memset(&first, 1, sizeof first);
    memset(&second, 2, sizeof second);
    copy_padded(HIDDEN(&second), HIDDEN(&first));
    CHECK(memcmp(&first, &second, sizeof first) == 0);
}
