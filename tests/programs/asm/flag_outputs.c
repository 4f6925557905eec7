// Each condition of the flags as an output, as a value and as a branch.
// targets: x86_64 aarch64
#include "../check.h"

#ifndef __GCC_ASM_FLAG_OUTPUTS__
#error "flag outputs are not announced"
#endif

#ifdef __x86_64__
#define COMPARE "cmpq %[b], %[a]"
#define SUBTRACT "subq %[b], %[a]"
#define EQUAL "=@ccz"
#define BORROW "=@ccc"
#define LESS "=@ccl"
#else
#define COMPARE "cmp %[a], %[b]"
#define SUBTRACT "subs %[a], %[a], %[b]"
#define EQUAL "=@cceq"
#define BORROW "=@cclo"
#define LESS "=@cclt"
#endif

#define IS(name, expected) \
    do { \
        int holds; \
        __asm__(COMPARE : "=@cc" #name(holds) : [a] "r"(a), [b] "r"(b)); \
        CHECK(holds == (expected)); \
    } while (0)

NOINLINE void conditions(long a, long b) {
    unsigned long ua = a, ub = b;
    long difference;
    int overflows = __builtin_sub_overflow(a, b, &difference);
#ifdef __x86_64__
    int even = !__builtin_parity(difference & 0xff);
    IS(e, a == b); IS(ne, a != b); IS(z, a == b); IS(nz, a != b);
    IS(a, ua > ub); IS(ae, ua >= ub); IS(b, ua < ub); IS(be, ua <= ub); IS(c, ua < ub); IS(nc, ua >= ub);
    IS(na, ua <= ub); IS(nae, ua < ub); IS(nb, ua >= ub); IS(nbe, ua > ub);
    IS(g, a > b); IS(ge, a >= b); IS(l, a < b); IS(le, a <= b);
    IS(ng, a <= b); IS(nge, a < b); IS(nl, a >= b); IS(nle, a > b);
    IS(o, overflows); IS(no, !overflows); IS(s, difference < 0); IS(ns, difference >= 0); IS(p, even); IS(np, !even);
#else
    IS(eq, a == b); IS(ne, a != b);
    IS(hi, ua > ub); IS(hs, ua >= ub); IS(lo, ua < ub); IS(ls, ua <= ub); IS(cc, ua < ub); IS(cs, ua >= ub);
    IS(gt, a > b); IS(ge, a >= b); IS(lt, a < b); IS(le, a <= b);
    IS(vs, overflows); IS(vc, !overflows); IS(mi, difference < 0); IS(pl, difference >= 0);
#endif
}

NOINLINE void several_at_once(long a, long b) {
    _Bool equal;
    unsigned char borrow;
    long less = -1, difference = a;
    __asm__(SUBTRACT : [a] "+r"(difference), EQUAL(equal), BORROW(borrow), LESS(less) : [b] "r"(b));
    CHECK(equal == (a == b) && borrow == ((unsigned long)a < (unsigned long)b) && less == (a < b));
    CHECK((unsigned long)difference == (unsigned long)a - b);
}

NOINLINE int quotient(long a, long b) {
    for (int count = 0;; count++) {
        _Bool borrow;
        __asm__(SUBTRACT : [a] "+r"(a), BORROW(borrow) : [b] "r"(b));
        if (borrow) return count;
    }
}

int main(void) {
    static const long values[] = {0, 1, 2, -1, __LONG_MAX__, -__LONG_MAX__ - 1};
    for (int i = 0; i < 36; i++) conditions(values[i / 6], values[i % 6]), several_at_once(values[i / 6], values[i % 6]);
    CHECK(quotient(HIDDEN(100), 7) == 14);
}
