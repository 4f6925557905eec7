// The ways of reaching one object through two types or names that C allows.
#include "../check.h"

struct inner { int first, second; };
struct outer { long tag; struct inner inner; int cells[4]; };
struct tagged { union { int integer; float real; } as; int tag; };
union either { struct inner inner; struct { int left, right; } pair; };
typedef short __attribute__((may_alias)) any_short;

NOINLINE static int through_char(int *p, unsigned char *q) { *p = 1; *q = 2; return *p; }
NOINLINE static int through_unsigned(int *p, unsigned *q) { *p = 1; *q = 2; return *p; }
NOINLINE static int through_attribute(int *p, any_short *q) { *p = 1; *q = 2; return *p; }
NOINLINE static int through_scalar(struct inner *p, int *q) { p->second = 1; *q = 2; return p->second; }
NOINLINE static int through_part(struct outer *p, struct inner *q) { p->inner.first = 1; q->first = 2; return p->inner.first; }
NOINLINE static int through_element(struct outer *p, int *q, int i) { p->cells[i] = 1; *q = 2; return p->cells[i]; }
NOINLINE static int through_copy(struct inner *p, struct inner *q) { p->first = 1; *q = (struct inner){2, 3}; return p->first; }
NOINLINE static int through_union(struct tagged *p, struct tagged *q) { p->as.integer = 1; q->as.real = 2; return p->as.integer; }
NOINLINE static int through_records(union either *p, union either *q) { p->inner.second = 1; q->pair.right = 2; return p->inner.second; }
NOINLINE static int unaliased(int *restrict p, int *restrict q) { *p = 1; *q = 2; return *p; }

int main(void) {
    int x, y;
    struct outer outer;
    struct tagged tagged;
    union either either;
    CHECK(through_char(&x, HIDDEN((unsigned char *)&x)) == 2);
    CHECK(through_unsigned(&x, HIDDEN((unsigned *)&x)) == 2);
    CHECK(through_attribute(&x, HIDDEN((any_short *)&x)) == 2);
    CHECK(through_scalar(&outer.inner, HIDDEN(&outer.inner.second)) == 2);
    CHECK(through_part(&outer, HIDDEN(&outer.inner)) == 2);
    CHECK(through_element(&outer, HIDDEN(&outer.cells[2]), HIDDEN(2)) == 2);
    CHECK(through_copy(&outer.inner, HIDDEN(&outer.inner)) == 2);
    CHECK(through_union(&tagged, HIDDEN(&tagged)) == 0x40000000);
    CHECK(through_records(&either, HIDDEN(&either)) == 2);
    CHECK(unaliased(&x, &y) == 1 && y == 2);
}
