// An `aligned` after a `*` belongs to that pointer, which need not be the one that is declared.
#include "../check.h"

struct outer { char c; int **__attribute__((aligned(32))) p; };
struct inner { char c; int *__attribute__((aligned(32))) *p; };

int main(void) {
    struct inner inner;
    CHECK(sizeof(struct outer) == 64 && sizeof inner == 16 && __alignof__(*inner.p) == 32);
}
