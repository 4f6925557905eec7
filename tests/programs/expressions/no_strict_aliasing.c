// With these flags, any two pointers may overlap and signed arithmetic wraps.
// flags: -fno-strict-aliasing -fwrapv
#include "../check.h"

struct first { int value; };
struct second { int value; };

NOINLINE static int through_float(int *p, float *q) { *p = 1; *q = 2; return *p; }
NOINLINE static int through_struct(struct first *p, struct second *q) { p->value = 1; q->value = 2; return p->value; }

int main(void) {
    struct first object;
    CHECK(through_float(&object.value, HIDDEN((float *)&object)) == 0x40000000);
    CHECK(through_struct(&object, HIDDEN((struct second *)&object)) == 2);

    int greatest = HIDDEN(0x7fffffff), rounds = 0;
    CHECK(greatest + 1 < greatest && greatest * 2 / 2 == -1);
    for (int i = greatest - 2; i > 0; i++)
        rounds++;
    CHECK(rounds == 3);
}
